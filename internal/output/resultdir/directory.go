// Package resultdir writes and reads the directory of a run. A [Directory] holds the lock, saves
// the result after each sweep point, and appends [Update], [Sync] and [RouteChange] rows to the CSV files.
package resultdir

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/internal/analysis/impact"
	"github.com/rpkilab/rpkilab/result"
)

// These are the names of the contents of a result's directory.
const (
	ResultFile   = "result.json"
	ScenarioFile = "scenario.yaml"
	UpdatesFile  = "updates.csv"
	SyncsFile    = "syncs.csv"
	RoutesFile   = "routes.csv"
	ImpactFile   = impact.File
	LogsDir      = "logs"
	ReportFile   = "report.html"
	ChartsDir    = "charts"
	JUnitFile    = "junit.xml"
	SummaryFile  = "summary.md"
	PooledFile   = "summary.csv"

	// ConformanceFile and FailuresFile come from "conform".
	ConformanceFile = "conformance.json"
	FailuresFile    = "failures.txt"
)

// Directory is a result being written. It is locked against other runs.
type Directory struct {
	path           string
	lock           *os.File
	updates, syncs *os.File
	routes         *os.File // nil until a router has done something
}

// ErrInUse says that a directory is locked.
var ErrInUse = errors.New("another run is writing")

func lockDirectory(path string) (*Directory, error) {
	lock, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	if errors.Is(syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
		return nil, errors.Join(fmt.Errorf("%w to %s", ErrInUse, path), lock.Close())
	}
	return &Directory{path: path, lock: lock}, nil
}

// Create starts a result with no points. The files of an earlier one move into
// a subdirectory "earlier-N", so that nothing is lost.
func Create(path string, scenario []byte, r *result.Result) (*Directory, error) {
	if err := os.MkdirAll(path, 0o755); err != nil {
		return nil, err
	}
	d, err := lockDirectory(path)
	if err != nil {
		return nil, err
	}
	r.Points = []*result.Point{}
	if err = d.setAside(resultFiles); err == nil {
		err = errors.Join(os.WriteFile(filepath.Join(path, ScenarioFile), scenario, 0o644), d.openRows(0), d.Save(r))
	}
	return d.orClose(err)
}

// orClose returns d if err is nil. Otherwise it closes d and returns the error.
func (d *Directory) orClose(err error) (*Directory, error) {
	if err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

var resultFiles = []string{
	ResultFile,
	ScenarioFile,
	UpdatesFile,
	SyncsFile,
	RoutesFile,
	ImpactFile,
	LogsDir,
	ReportFile,
	ChartsDir,
	JUnitFile,
	SummaryFile,
	PooledFile,
	ConformanceFile,
	FailuresFile,
}

// SetAside moves the files of an earlier result into a subdirectory "earlier-N",
// so that they cannot pass for those of a run that has not got as far as [Create].
func SetAside(path string) error {
	d, err := lockDirectory(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return errors.Join(d.setAside(resultFiles), d.Close())
}

// Replace handles a run that has failed with no result. It sets the earlier result aside
// unless that is to be resumed, and calls write while it holds the directory's lock.
// The scenario file stays, since it may be the input that the user has to fix.
func Replace(path string, resumable bool, write func() error) error {
	if err := os.MkdirAll(path, 0o755); err != nil {
		return err
	}
	d, err := lockDirectory(path)
	if err != nil {
		return err
	}
	if !resumable {
		isScenario := func(name string) bool { return name == ScenarioFile }
		err = d.setAside(slices.DeleteFunc(slices.Clone(resultFiles), isScenario))
	}
	return errors.Join(err, write(), d.Close())
}

// setAside moves those of the named files that exist into a new subdirectory "earlier-N".
func (d *Directory) setAside(names []string) error {
	aside := ""
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(d.path, name)); err != nil {
			continue
		}
		for n := 1; aside == ""; n++ {
			candidate := filepath.Join(d.path, "earlier-"+strconv.Itoa(n))
			if err := os.Mkdir(candidate, 0o755); err == nil {
				aside = candidate
			} else if !errors.Is(err, fs.ErrExist) {
				return err
			}
		}
		if err := os.Rename(filepath.Join(d.path, name), filepath.Join(aside, name)); err != nil {
			return err
		}
	}
	if aside != "" && !slices.Contains(names, ScenarioFile) { // the earlier result needs it too
		if text, err := os.ReadFile(filepath.Join(d.path, ScenarioFile)); err == nil {
			return os.WriteFile(filepath.Join(aside, ScenarioFile), text, 0o644)
		}
	}
	return nil
}

// CheckResumable returns an error unless path is a directory, so that a misspelt one does not start a run afresh.
func CheckResumable(path string) error {
	if path == "" {
		return errors.New("--resume needs --out, the directory of the run to go on with")
	}
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) || (err == nil && !info.IsDir()) {
		return fmt.Errorf("there is no directory %s to resume; check --out, or leave out --resume to start a run", path)
	}
	return err
}

// Resume opens a result that has r's runtime, and reads it into r. It drops the rows of a point that did not end.
//
// Before it changes any file it calls extend with the path and the text of the saved scenario. That either refuses,
// or updates r and returns the scenario to save with it.
func Resume(
	path string, r *result.Result, extend func(file string, scenario []byte) ([]byte, error),
) (*Directory, error) {
	d, err := lockDirectory(path)
	if err != nil {
		return nil, err
	}
	return d.orClose(d.resume(r, extend))
}

func (d *Directory) resume(r *result.Result, extend func(string, []byte) ([]byte, error)) error {
	saved, err := Read(d.path)
	if err != nil {
		return err
	}
	if saved.Runtime != r.Runtime {
		return fmt.Errorf("the run to resume needs --runtime %s", saved.Runtime)
	}
	file := filepath.Join(d.path, ScenarioFile)
	earlier, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	*r = *saved
	scenario, err := extend(file, earlier)
	if err != nil {
		return err
	}
	if err := d.openRows(len(r.Points)); err != nil {
		return err
	}
	if err := replaceFile(file, scenario); err != nil {
		return err
	}
	return d.Save(r)
}

// Read reads the result.json of a directory.
func Read(path string) (*result.Result, error) {
	file := filepath.Join(path, ResultFile)
	text, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	return result.Parse(file, text)
}

func (d *Directory) openRows(points int) (err error) {
	if d.updates, err = openCSV(filepath.Join(d.path, UpdatesFile), UpdateHeader, points); err == nil {
		d.syncs, err = openCSV(filepath.Join(d.path, SyncsFile), SyncHeader, points)
	}
	_, statErr := os.Stat(filepath.Join(d.path, RoutesFile))
	if err == nil && statErr == nil {
		d.routes, err = openCSV(filepath.Join(d.path, RoutesFile), RouteHeader, points)
	}
	return err
}

// Append adds rows of the point with that index.
func (d *Directory) Append(point int, updates []Update, syncs []Sync, routes []RouteChange) (err error) {
	if len(routes) > 0 && d.routes == nil {
		if d.routes, err = openCSV(filepath.Join(d.path, RoutesFile), RouteHeader, 0); err != nil {
			return err
		}
	}
	return errors.Join(
		appendRows(d.updates, point, updates),
		appendRows(d.syncs, point, syncs),
		appendRows(d.routes, point, routes),
	)
}

// Save replaces result.json atomically, after syncing the CSV rows that it summarises. Then it replaces summary.csv.
func (d *Directory) Save(r *result.Result) (err error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if d.routes != nil {
		err = d.routes.Sync()
	}
	if err := errors.Join(err, encoder.Encode(r), d.updates.Sync(), d.syncs.Sync()); err != nil {
		return err
	}
	if err := replaceFile(filepath.Join(d.path, ResultFile), text.Bytes()); err != nil {
		return err
	}
	return replaceFile(filepath.Join(d.path, PooledFile), pooledCSV(r))
}

// replaceFile writes a file atomically.
func replaceFile(path string, text []byte) error {
	f, err := os.Create(path + ".new")
	if err != nil {
		return err
	}
	_, err = f.Write(text)
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}

// Close releases the directory.
func (d *Directory) Close() (err error) {
	for _, f := range []*os.File{d.updates, d.syncs, d.routes, d.lock} {
		if f != nil {
			err = errors.Join(err, f.Close())
		}
	}
	return err
}

var unsafeInPath = regexp.MustCompile(`[^a-z0-9]+`)

// Slug turns a scenario's name into one that is safe for a file or a container.
func Slug(name string) string {
	dashed := unsafeInPath.ReplaceAllString(strings.ToLower(name), "-")
	shortened := fmt.Sprintf("%.40s", dashed)
	return cmp.Or(strings.Trim(shortened, "-"), "scenario")
}

// NewPath returns a directory name for a result that no other run will pick.
func NewPath(name string) string {
	timestamp := time.Now().Format("20060102-150405")
	suffix := strings.ToLower(rand.Text()[:4])
	return filepath.Join("results", fmt.Sprintf("%s-%s-%s", Slug(name), timestamp, suffix))
}
