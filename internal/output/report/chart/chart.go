// Package chart draws charts as SVG that stands alone, with its text as text, so that it can be
// searched, scaled and put into a paper. No chart depends on colour, and each gives its data as CSV.
//
// A caller fills in [Lines], [Bars], [Rows] or a [Timeline], each of which is a [Chart].
// All draw on a canvas, use a scale to turn values into pixels, and tell series apart by [Style].
package chart

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/rpkilab/rpkilab/internal/text/cell"
)

// SVG is a whole chart. All text in it is escaped and it has no ids, so a page can embed any number.
type SVG string

// CSV is a chart's data, in the units of its axes.
type CSV string

// Chart is a picture with its data.
type Chart interface {
	SVG() SVG
	CSV() CSV
}

// Write writes a chart as name.svg and name.csv, and makes the directory if there is none.
func Write(directory, name string, c Chart) error {
	if err := os.MkdirAll(directory, 0o755); err != nil {
		return err
	}
	path := filepath.Join(directory, name)
	return errors.Join(
		os.WriteFile(path+".svg", []byte(c.SVG()+"\n"), 0o644),
		os.WriteFile(path+".csv", []byte(c.CSV()), 0o644),
	)
}

// Clear removes the charts that any release has written into a directory, with their data. Other files stay.
func Clear(directory string) error {
	files, err := os.ReadDir(directory)
	if err != nil {
		return unlessAbsent(err)
	}
	for _, file := range files {
		path, isSVG := strings.CutSuffix(filepath.Join(directory, file.Name()), ".svg")
		if !isSVG || !file.Type().IsRegular() {
			continue
		}
		text, err := os.ReadFile(path + ".svg")
		if err == nil && bytes.HasPrefix(text, []byte(opening)) {
			err = errors.Join(unlessAbsent(os.Remove(path+".csv")), os.Remove(path+".svg"))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func unlessAbsent(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// csvText returns a cell that neither a spreadsheet nor a terminal will run.
func csvText(text string) string { return cell.CSV(cell.Terminal(text)) }

// csvNumber drops the last digits, which hold only the error of converting units.
func csvNumber(value float64) string { return significant(value, 12) }

func csvOf(records [][]string) CSV {
	var b strings.Builder
	_ = csv.NewWriter(&b).WriteAll(records) // A Builder never fails.
	return CSV(b.String())
}
