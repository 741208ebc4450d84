package resultdir

import (
	"io/fs"
	"path"
	"slices"
)

// signatures are sets of files that only rpkilab puts together: those of a run, of one that failed early or of
// several scenarios, of "conform", of "impact" and of "up".
var signatures = [][]string{
	{ResultFile, ScenarioFile},
	{JUnitFile, SummaryFile},
	{ConformanceFile, FailuresFile},
	{ImpactFile, ReportFile},
	{"tls-root.pem", "vrps.csv", ".version"},
}

// IsOutput reports whether rpkilab has written a result, or a standing lab's files, to a directory.
func IsOutput(files fs.FS, directory string) bool {
	isAbsent := func(name string) bool {
		_, err := fs.Lstat(files, path.Join(directory, name))
		return err != nil
	}
	return slices.ContainsFunc(signatures, func(names []string) bool { return !slices.ContainsFunc(names, isAbsent) })
}

// IsResultFile reports whether a name is one that rpkilab writes in a result's directory.
func IsResultFile(name string) bool { return slices.Contains(resultFiles, name) }
