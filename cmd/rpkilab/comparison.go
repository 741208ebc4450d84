package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/rpki/vrpfile"
	"github.com/rpkilab/rpkilab/internal/text/shell"
	"github.com/rpkilab/rpkilab/rov"
)

// examplesShown is how many missing VRPs are named, and how many extra ones.
const examplesShown = 3

// comparison is a run of a validator that has joined a lab, beside the ground truth.
type comparison struct {
	emulator.JoinedRun
	// rows has the validator's VRPs. RTR carries no trust anchors, so each has the one that it has in the truth.
	rows           []vrpfile.Row
	missing, extra []rov.VRP
}

func compareWithTruth(run emulator.JoinedRun) (comparison, error) {
	c := comparison{JoinedRun: run}
	truth, err := vrpfile.ReadCSV(strings.NewReader(run.Lab.VRPs))
	if err != nil {
		return c, fmt.Errorf("reading the ground truth: %w", err)
	}
	isTrue := make([]bool, len(run.VRPs))
	for _, row := range truth {
		i, given := slices.BinarySearchFunc(run.VRPs, row.VRP, rov.VRP.Compare)
		if given {
			isTrue[i] = true
			c.rows = append(c.rows, row)
		} else {
			c.missing = append(c.missing, row.VRP)
		}
	}
	c.missing = slices.Compact(c.missing) // Several trust anchors can have a VRP.
	for i, v := range run.VRPs {
		if !isTrue[i] {
			c.extra = append(c.extra, v)
			c.rows = append(c.rows, vrpfile.Row{VRP: v})
		}
	}
	slices.SortStableFunc(c.rows, func(a, b vrpfile.Row) int { return a.Compare(b.VRP) })
	return c, nil
}

func (c comparison) equal() bool { return len(c.missing)+len(c.extra) == 0 }

func (c comparison) path(directory string) string {
	return filepath.Join(directory, joinedDir, c.Validator+".csv")
}

// save writes the validator's VRPs, and the lab's files beside them.
func (c comparison) save(directory string) error {
	if err := writeLabFiles(directory, c.Lab); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Join(directory, joinedDir), 0o755); err != nil {
		return err
	}
	var text bytes.Buffer
	_ = vrpfile.WriteCSV(&text, c.rows) // A Buffer never fails.
	return replaceFile(c.path(directory), text.Bytes())
}

// describe returns the verdict, and where to look.
func (c comparison) describe(directory string) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s gave %d VRPs", c.Validator, len(c.VRPs))
	if !c.Lab.Live {
		fmt.Fprintf(&b, " in round %d", c.Lab.Round)
	}
	if c.equal() {
		fmt.Fprintf(&b, ", which equal the truth.\nThey are in %s\n", c.path(directory))
		return b.String()
	}
	fmt.Fprintf(&b, ", which differ from the truth: %d missing, %d extra.\n", len(c.missing), len(c.extra))
	for _, v := range c.missing[:min(len(c.missing), examplesShown)] {
		fmt.Fprintf(&b, "  missing  %s\n", v)
	}
	for _, v := range c.extra[:min(len(c.extra), examplesShown)] {
		fmt.Fprintf(&b, "  extra    %s\n", v)
	}
	switch {
	case c.TruthMoved:
		b.WriteString("The truth changed during the run, so the validator may be right.\n")
	case len(c.Lab.Faults) > 0:
		b.WriteString("The lab has faults, and its truth counts on a cache from before they began.\n")
	}
	diff := shell.Line("diff", "--", filepath.Join(directory, truthFile), c.path(directory))
	fmt.Fprintf(&b, "To see all:\n  %s\n", diff)
	return b.String()
}
