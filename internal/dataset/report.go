// Package dataset reads real data: routing tables, VRP dumps, registries'
// statistics, validators' caches and their timings, and AS graphs. A file is
// identified by its content, may be compressed, and is streamed.
//
// [ReadRoutes], [ReadVRPs], [ReadSyncs] and [ReadGraph] each read one file. An
// [Importer] turns files into the CAs and routes of a lab, and asks [Registries]
// where resources are registered. Each reader returns a [Report], which counts the
// skipped rows by [Cause]. Inside the package, a source is an open file, and its
// layout says how to parse it.
package dataset

import (
	"fmt"
	"slices"

	"github.com/rpkilab/rpkilab/result"
)

// maxRows bounds one file. The entries of an MRT dump count once for each origin.
const maxRows = 20_000_000

// Report says what was read from a file.
type Report result.DataFile

// Skip counts the rows that were left out for one cause.
type Skip = result.Skip

// Cause is why a row is left out. The zero value keeps the row.
type Cause = result.Cause

func (r *Report) skip(cause Cause, where func() string) {
	if i := slices.IndexFunc(r.Skipped, func(s Skip) bool { return s.Cause == cause }); i >= 0 {
		r.Skipped[i].Count++
	} else {
		r.Skipped = append(r.Skipped, Skip{Cause: cause, Count: 1, First: where()})
	}
}

func (r *Report) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// caution adds a note that casts doubt on the result, and so is a warning too.
func (r *Report) caution(format string, args ...any) {
	r.note(format, args...)
	r.Cautions = append(r.Cautions, r.Notes[len(r.Notes)-1])
}

func (r Report) String() string { return result.DataFile(r).String() }

// Warnings returns a line for each cause of skipping, and one for each caution.
func (r Report) Warnings() []string { return result.DataFile(r).Warnings() }
