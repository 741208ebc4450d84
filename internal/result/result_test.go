package result

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestDescribe(t *testing.T) {
	var times []time.Duration
	for i := 200; i > 0; i-- {
		times = append(times, time.Duration(i)*time.Second)
	}
	if got := Describe(times); *got != (Stats{Mean: 100.5, P50: 100, P99: 198, Max: 200}) || Describe(nil) != nil {
		t.Errorf("got %+v", got)
	}
}

func TestDirectoryLosesNothing(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	path, scenario := t.TempDir(), []byte("name: s\n")
	fresh := func() *Result { return &Result{Format: Format, Runtime: "local"} }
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
	r.Points = append(r.Points, &Point{Order: []string{"v"}, Validators: map[string]*Validator{"v": {Rounds: []Round{{}}}}})
	must(d.Append(0, make([]Update, 2), nil, make([]RouteChange, 1)))
	must(d.Save(r))
	must(d.Append(1, make([]Update, 5), make([]Sync, 1), make([]RouteChange, 3))) // and then it is killed
	must(d.Close())

	if _, err := Resume(path, []byte("name: other\n"), fresh()); err == nil || !strings.Contains(err.Error(), "another scenario") {
		t.Errorf("another scenario: %v", err)
	}
	r = fresh()
	d, err = Resume(path, scenario, r)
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
