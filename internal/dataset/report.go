// Package dataset reads real data: routing tables, VRP dumps, registries'
// statistics, validators' caches and their timings, and AS graphs. A file is known by its
// content, may be compressed, and is streamed. Each reader gives a [Report].
package dataset

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// maxRows bounds one file. The entries of an MRT dump count once for each origin.
const maxRows = 20_000_000

// Report says what was read from a file.
type Report struct {
	File   string `json:"file"`
	Format string `json:"format"`
	// Rows counts the rows, entries or objects, the skipped ones among them.
	Rows int `json:"rows"`
	// Date is when the file says that it was made, if it does.
	Date    time.Time `json:"date,omitzero"`
	Notes   []string  `json:"notes,omitempty"`
	Skipped []Skip    `json:"skipped,omitempty"`

	cautions []string // the notes that are also warnings
}

// Skip is the rows that were left out for one cause.
type Skip struct {
	Cause Cause `json:"cause"`
	Count int   `json:"count"`
	// First is where the first is, as in "line 7".
	First string `json:"first"`
}

// Cause is why a row is left out. The zero value keeps the row.
type Cause string

func (r *Report) skip(cause Cause, where func() string) {
	if i := slices.IndexFunc(r.Skipped, func(s Skip) bool { return s.Cause == cause }); i >= 0 {
		r.Skipped[i].Count++
	} else {
		r.Skipped = append(r.Skipped, Skip{cause, 1, where()})
	}
}

func (r *Report) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// caution adds a note that casts doubt on the result, and so is a warning too.
func (r *Report) caution(format string, args ...any) {
	r.note(format, args...)
	r.cautions = append(r.cautions, r.Notes[len(r.Notes)-1])
}

func (r Report) String() string {
	return strings.Join(append([]string{fmt.Sprintf("%s: %s; %d read", r.File, r.Format, r.Rows)}, r.Notes...), "; ")
}

// Warnings has a line for each cause of skipping, and for each doubt about the rest.
func (r Report) Warnings() (lines []string) {
	for _, s := range r.Skipped {
		lines = append(lines, fmt.Sprintf("%s: skipped %d, the first at %s: %s", r.File, s.Count, s.First, s.Cause))
	}
	for _, caution := range r.cautions {
		lines = append(lines, r.File+": "+caution)
	}
	return lines
}
