package emulator

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/expect"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime/docker"
	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/internal/text/wrap"
	"github.com/rpkilab/rpkilab/result"
)

// sweepRowsShown is how many sweep points a plan lists.
const sweepRowsShown = 40

// Describe writes the plan, with its estimated size. For a sweep, that is the plan of the longest
// sweep point, and a table of them all.
func (e *Experiment) Describe(w io.Writer) error {
	var b strings.Builder
	shown := e.longestPoint()
	fmt.Fprintf(&b, "scenario %s\n", e.file.Name)
	switch {
	case len(e.points) > 1:
		writeFact(&b, "sweep", fmt.Sprintf("%d sweep points; this is the plan of the longest, %s",
			len(e.points), shown.sweepLabel()))
	case len(shown.Sweep) > 0:
		writeFact(&b, "sweep", "narrowed to "+shown.sweepLabel())
	}
	for _, line := range shown.outline.lines {
		writeFact(&b, line[0], line[1])
	}
	if n := e.repeatCount(); n > 1 {
		writeFact(&b, "repeats", fmt.Sprintf("%d, with the seeds %d to %d; this is the plan of the first",
			n, shown.Scenario.Seed, shown.Scenario.Repeat(n-1).Seed))
	}
	if len(e.points) == 1 {
		writeFact(&b, "estimate", e.describeEstimate(shown))
	}
	for _, warning := range e.distinctWarnings() {
		writeFact(&b, "warning", warning)
	}
	if len(e.points) > 1 {
		e.writeSweepTable(&b)
	}
	_, err := io.WriteString(w, cell.Terminal(b.String()))
	return err
}

// longestPoint returns the sweep point with the longest estimate, and the last of equals.
func (e *Experiment) longestPoint() *sweepPoint {
	points := slices.Clone(e.points)
	slices.Reverse(points)
	return slices.MaxFunc(points, func(a, b *sweepPoint) int { return cmp.Compare(a.outline.Time, b.outline.Time) })
}

func writeFact(b *strings.Builder, label, text string) {
	b.WriteString(wrap.Hanging(fmt.Sprintf("  %-11s ", label), text))
}

func (e *Experiment) describeEstimate(p *sweepPoint) string {
	o := p.outline
	took := o.Time.Round(time.Second).String()
	if n := e.repeatCount(); n > 1 {
		took = fmt.Sprintf("%s for %d repeats of %s", e.totalTime(), n, took)
	}
	return fmt.Sprintf("%d signed objects, %d containers, %s of memory, %s of disk, about %s",
		o.size.Objects(), o.Nodes, result.Bytes(o.Memory), result.Bytes(o.Disk), took)
}

// totalTime is the estimate for every repeat of every sweep point.
func (e *Experiment) totalTime() time.Duration {
	var once time.Duration
	for _, p := range e.points {
		once += p.outline.Time
	}
	return (once * time.Duration(e.repeatCount())).Round(time.Second)
}

// planWarnings returns what a user should know of a sweep point before it runs.
func (p *sweepPoint) planWarnings() []string {
	warnings := []string{}
	if p.outline.Nodes > docker.MaxNodes {
		warnings = append(warnings, fmt.Sprintf(
			"a Docker engine takes %d containers; raise topology.pubpoints_per_container, or use a swarm", docker.MaxNodes))
	}
	warnings = append(warnings, p.outline.warnings...)
	if p.Scenario.RepeatCount() == 1 && slices.ContainsFunc(p.pooled, (*expect.Pooled).NeedsInterval) {
		warnings = append(warnings, "expect_pooled uses an interval, which needs two repeats")
	}
	return warnings
}

// distinctWarnings returns each warning once. One that not every sweep point has says where it applies.
func (e *Experiment) distinctWarnings() (warnings []string) {
	where := map[string][]*sweepPoint{}
	for _, p := range e.points {
		for _, warning := range p.planWarnings() {
			if where[warning] == nil {
				warnings = append(warnings, warning)
			}
			where[warning] = append(where[warning], p)
		}
	}
	for i, warning := range warnings {
		switch points := where[warning]; {
		case len(points) >= len(e.points):
		case len(points) == 1:
			warnings[i] += fmt.Sprintf(" (at %s)", points[0].sweepLabel())
		default:
			warnings[i] += fmt.Sprintf(" (at %d sweep points, from %s)", len(points), points[0].sweepLabel())
		}
	}
	return warnings
}

func (e *Experiment) writeSweepTable(b *strings.Builder) {
	b.WriteString("\n")
	table := tabwriter.NewWriter(b, 0, 0, 2, ' ', tabwriter.AlignRight) // A builder's writes cannot fail.
	row := func(cells ...string) { _, _ = fmt.Fprintln(table, strings.Join(cells, "\t")+"\t") }
	var paths []string
	for _, swept := range e.points[0].Sweep {
		paths = append(paths, swept.Path)
	}
	row(append(shortPaths(paths), "VRPs", "containers", "memory", "time")...)
	for _, p := range e.points[:min(len(e.points), sweepRowsShown)] {
		var cells []string
		for _, swept := range p.Sweep {
			cells = append(cells, strings.Trim(string(swept.Value), `"`))
		}
		o := p.outline
		row(append(cells,
			fmt.Sprint(o.size.VRPs), fmt.Sprint(o.Nodes), result.Bytes(o.Memory), o.Time.Round(time.Second).String())...)
	}
	_ = table.Flush()
	if hidden := len(e.points) - sweepRowsShown; hidden > 0 {
		fmt.Fprintf(b, "  and %d more, which --format json has\n", hidden)
	}
	var memory, disk int64
	for _, p := range e.points {
		memory = max(memory, p.outline.Memory)
		disk = max(disk, p.outline.Disk)
	}
	fmt.Fprintf(b, "\nin all: %d labs, about %s; at most %s of memory and %s of disk\n",
		len(e.points)*e.repeatCount(), e.totalTime(), result.Bytes(memory), result.Bytes(disk))
}

// shortPaths returns the last step of each of several paths, if that tells them apart. Otherwise it returns the paths.
func shortPaths(paths []string) []string {
	var last []string
	for _, path := range paths {
		step := path[strings.LastIndex(path, ".")+1:]
		if len(paths) == 1 || slices.Contains(last, step) {
			return paths
		}
		last = append(last, step)
	}
	return last
}
