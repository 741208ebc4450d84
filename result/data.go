package result

import (
	"fmt"
	"strings"
	"time"
)

// DataFile says what was read from a file.
type DataFile struct {
	File   string `json:"file"`
	Format string `json:"format"`
	// Rows counts the rows, entries or objects, including the skipped ones.
	Rows int `json:"rows"`
	// Date is when the file says that it was made, if it does.
	Date    time.Time `json:"date,omitzero"`
	Notes   []string  `json:"notes,omitempty"`
	Skipped []Skip    `json:"skipped,omitempty"`

	// Cautions are the notes that are also warnings. They are not saved.
	Cautions []string `json:"-"`
}

// Skip counts the rows that were left out for one cause.
type Skip struct {
	Cause Cause `json:"cause"`
	Count int   `json:"count"`
	// First is the position of the first such row, as in "line 7".
	First string `json:"first"`
}

// Cause is why a row is left out. The zero value keeps the row.
type Cause string

// String sums the file up in one line.
func (r DataFile) String() string {
	return strings.Join(append([]string{fmt.Sprintf("%s: %s; %d read", r.File, r.Format, r.Rows)}, r.Notes...), "; ")
}

// Warnings returns a line for each cause of skipping, and one for each caution.
func (r DataFile) Warnings() (lines []string) {
	for _, s := range r.Skipped {
		lines = append(lines, fmt.Sprintf("%s: skipped %d, the first at %s: %s", r.File, s.Count, s.First, s.Cause))
	}
	for _, caution := range r.Cautions {
		lines = append(lines, r.File+": "+caution)
	}
	return lines
}
