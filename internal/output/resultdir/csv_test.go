package resultdir

import (
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/result"
)

// released copies a result that a release wrote, with edit applied to its updates.csv.
func released(t *testing.T, edit func(string) string) (path string) {
	t.Helper()
	path = t.TempDir()
	copyErr := os.CopyFS(path, os.DirFS("../../../test/e2e/testdata/format-1/result"))
	updates, readErr := os.ReadFile(filepath.Join(path, UpdatesFile))
	writeErr := os.WriteFile(filepath.Join(path, UpdatesFile), []byte(edit(string(updates))), 0o644)
	if err := errors.Join(copyErr, readErr, writeErr); err != nil {
		t.Fatal(err)
	}
	return path
}

func sameScenario(_ string, scenario []byte) ([]byte, error) { return scenario, nil }

func TestResumeAddsColumnsToAnEarlierRelease(t *testing.T) {
	var old []string
	path := released(t, func(text string) string {
		old = strings.Split(strings.TrimSpace(text), "\n")
		return text + "1,1,killed in mid-row"
	})
	for range 2 {
		d, err := Resume(path, &result.Result{Runtime: "local"}, sameScenario)
		if err != nil {
			t.Fatal(err)
		}
		if err := errors.Join(d.Append(1, []Update{{Live: &LiveUpdate{}}}, nil, nil), d.Close()); err != nil {
			t.Fatal(err)
		}
		text, readErr := os.ReadFile(filepath.Join(path, UpdatesFile))
		rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
		if readErr != nil || err != nil || len(rows) != len(old)+1 || !slices.Equal(rows[0], UpdateHeader) {
			t.Fatalf("%v, %v in:\n%s", readErr, err, text)
		}
		for i := 1; i < len(old); i++ {
			if got := strings.Join(rows[i], ","); got != old[i]+",,," {
				t.Errorf("%s became %s", old[i], got)
			}
		}
	}
}

func TestResumeRefusesUnknownColumns(t *testing.T) {
	path := released(t, func(text string) string { return strings.Replace(text, "held_s", "other", 1) })
	_, err := Resume(path, &result.Result{Runtime: "local"}, sameScenario)
	if err == nil || !strings.Contains(err.Error(), "updates.csv:1") {
		t.Errorf("got %v", err)
	}
}
