package resultdir

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/result"
)

func TestDirectoryLosesNothing(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	path := t.TempDir()
	scenario := []byte("name: s\n")
	fresh := func() *result.Result { return &result.Result{Format: result.Format, Runtime: "local"} }
	rows := func(name string) int {
		text, _ := os.ReadFile(filepath.Join(path, name))
		return strings.Count(string(text), "\n") - 1
	}
	r := fresh()
	d, err := Create(path, scenario, r)
	must(err)
	if _, err := Create(path, scenario, fresh()); err == nil || !strings.Contains(err.Error(), "another run") {
		t.Errorf("a second writer: %v", err)
	}
	r.Points = append(r.Points, &result.Point{Order: []string{"v"}, Validators: map[string]*result.Validator{"v": {Rounds: []result.Round{{}}}}})
	must(d.Append(0, make([]Update, 2), nil, make([]RouteChange, 1)))
	must(d.Save(r))
	must(d.Append(1, make([]Update, 5), make([]Sync, 1), make([]RouteChange, 3))) // and then it is killed
	must(d.Close())

	refusal := errors.New("another scenario")
	refuse := func(string, []byte) ([]byte, error) { return nil, refusal }
	if _, err := Resume(path, fresh(), refuse); !errors.Is(err, refusal) || rows(UpdatesFile) != 7 {
		t.Errorf("another scenario: %v, and %d updates are left", err, rows(UpdatesFile))
	}
	r = fresh()
	d, err = Resume(path, r, sameScenario)
	must(err)
	must(d.Close())
	if len(r.Points) != 1 || rows(UpdatesFile) != 2 || rows(SyncsFile) != 0 || rows(RoutesFile) != 1 {
		t.Errorf("resumed with %d points, %d updates and %d syncs", len(r.Points), rows(UpdatesFile), rows(SyncsFile))
	}

	d, err = Create(path, scenario, fresh())
	must(err)
	must(d.Close())
	if earlier, err := Read(filepath.Join(path, "earlier-1")); err != nil || len(earlier.Points) != 1 || rows("earlier-1/"+UpdatesFile) != 2 || rows(UpdatesFile) != 0 {
		t.Errorf("the earlier result: %+v, %v", earlier, err)
	}
}
