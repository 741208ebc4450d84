// Package report presents saved results: as one self-contained HTML page, as
// SVG charts, and for CI as JUnit XML and Markdown.
//
// [Write] and [Compare] load each result's directory and pool its repeats into combinations, each with a
// setting of the swept paths and an entry for each validator. They turn those into tables and figures, and
// pass these to the HTML templates. [WriteSummaries] needs only the [Outcome] of each scenario.
package report

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/result"
)

// detailedPoints is how many combinations of a sweep get charts of their own, which
// keeps the page small.
const detailedPoints = 24

// updateColumns are the columns of updates.csv that every release has written.
var updateColumns = resultdir.UpdateHeader[:slices.Index(resultdir.UpdateHeader, "served_s")]

// saved is a result's directory, with what the charts need of its rows.
type saved struct {
	*result.Result
	directory string
	scenario  string
	groups    []*result.Group
	details   map[series]*detail
}

// series is one validator at one point.
type series struct {
	point     *result.Point
	validator string
}

// detail is what the CSV files say about one series. The latencies and waits of a live lab are in lab time.
type detail struct {
	timed             bool // false if the validator has no latency, as when it lost data
	latencies, floors []float64
	missing           int
	held              map[string]*holdUp // by publication point
	syncs             []sync             // of the round on the timeline, in the first repeat
}

// holdUp sums the seconds for which one publication point kept updates waiting.
type holdUp struct {
	updates      int
	sum, longest float64
}

// sync is a row of syncs.csv. Its times are in seconds.
type sync struct {
	pubpoint, transport string
	start, end          float64
	failed              bool
}

// timelineRound returns the index of the first measured round, or the cold load if there is none.
func timelineRound(v *result.Validator) int { return min(1, len(v.Rounds)-1) }

func load(directory string) (*saved, error) {
	r, err := resultdir.Read(directory)
	if err != nil {
		return nil, err
	}
	scenario, err := os.ReadFile(filepath.Join(directory, resultdir.ScenarioFile))
	if err != nil {
		return nil, err
	}
	s := &saved{Result: r, directory: directory, scenario: string(scenario), details: map[series]*detail{}}
	s.groups = r.Groups()
	for _, g := range s.groups[:min(len(s.groups), detailedPoints)] {
		for _, p := range g.Points {
			for _, name := range p.Order {
				s.details[series{p, name}] = &detail{timed: p.Validators[name].Latency != nil, held: map[string]*holdUp{}}
			}
		}
	}
	err = s.eachRow(resultdir.UpdatesFile, updateColumns, func(of series, d *detail, r *row) {
		inLabTime := func(column string) float64 {
			return float64(of.point.Live.LabTime(result.Seconds(r.number(column))))
		}
		d.floors = append(d.floors, r.number("floor_s"))
		if r.text("outcome") == string(resultdir.Delivered) {
			d.latencies = append(d.latencies, inLabTime("latency_s"))
		} else if r.text("outcome") == string(resultdir.Lost) {
			d.missing++
		}
		if by := r.text("held_by"); by != "" {
			if d.held[by] == nil {
				d.held[by] = &holdUp{}
			}
			h := d.held[by]
			wait := inLabTime("held_s")
			h.updates++
			h.sum += wait
			h.longest = max(h.longest, wait)
		}
	})
	if err != nil {
		return nil, err
	}
	if len(r.Points) > 0 && !slices.ContainsFunc(r.Points, func(p *result.Point) bool { return p.Live == nil }) {
		return s, nil // No chart of a live lab shows its syncs, which are many.
	}
	return s, s.eachRow(resultdir.SyncsFile, resultdir.SyncHeader, func(of series, d *detail, r *row) {
		shownRound := timelineRound(of.point.Validators[of.validator])
		if of.point.Repeat == 0 && int(r.number("round")) == shownRound && r.text("transport") != "https" {
			start := r.number("start_s")
			d.syncs = append(d.syncs, sync{
				pubpoint:  r.text("pubpoint"),
				transport: r.text("transport"),
				start:     start,
				end:       start + r.number("duration_s"),
				failed:    r.text("outcome") == "failed",
			})
		}
	})
}

// row is a line of a CSV file. Its err records the first bad number that is read from it.
type row struct {
	header, record []string
	err            error
}

func (r *row) text(column string) string { return r.record[slices.Index(r.header, column)] }

func (r *row) number(column string) float64 {
	x, err := strconv.ParseFloat(r.text(column), 64)
	if (err != nil || !(x >= 0 && x < 1e9)) && r.err == nil {
		x = 0
		r.err = fmt.Errorf("%s is %.40q, which is not a time or a count", column, r.text(column))
	}
	return x
}

// eachRow visits the rows of the series that have details.
func (s *saved) eachRow(name string, columns []string, visit func(series, *detail, *row)) error {
	f, err := os.Open(filepath.Join(s.directory, name))
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }()
	in := csv.NewReader(f)
	r := &row{}
	r.header, _ = in.Read()
	if slices.ContainsFunc(columns, func(c string) bool { return !slices.Contains(r.header, c) }) {
		return fmt.Errorf("%s:1: the header must have the columns %v", f.Name(), columns)
	}
	for {
		r.record, err = in.Read()
		switch {
		case errors.Is(err, io.EOF), err != nil && !s.Complete: // a killed run may end in half a row
			return nil
		case err != nil:
			return fmt.Errorf("%s: %w", f.Name(), err)
		}
		of := series{validator: r.text("validator")}
		if index := int(r.number("point")); index >= 0 && index < len(s.Points) {
			of.point = s.Points[index]
		}
		if s.details[of] != nil {
			visit(of, s.details[of], r)
		}
		if r.err != nil {
			line, _ := in.FieldPos(0)
			return fmt.Errorf("%s:%d: %w", f.Name(), line, r.err)
		}
	}
}
