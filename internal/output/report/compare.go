package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/internal/text/wrap"
	"github.com/rpkilab/rpkilab/result"
)

// MaxCompared is the number of runs that fit on one page.
const MaxCompared = 8

// ownLinesShown limits how many differing lines of a run's scenario are shown.
const ownLinesShown = 40

type comparison struct {
	Runs   []comparedRun
	Sweep  sweepCharts
	Groups []*group
}

type comparedRun struct {
	*result.Result
	Letter, Directory string
	// OwnLines are the lines of its scenario that some other run's scenario lacks.
	OwnLines []string
}

// group is a combination with the entries of all runs that have its swept values.
type group struct {
	combination
	label   string // names the swept paths as the scenario does
	Table   table
	Figures []figure
}

// Setting returns the swept values for a reader.
func (g *group) Setting() string { return g.setting.String() }

// Compare writes a page that sets saved runs side by side, and a table of them to w. It draws the
// given metrics besides the usual ones. The charts of a page "x.html" are also written into "x-charts".
func Compare(w io.Writer, path string, directories []string, metrics ...result.Metric) error {
	var runs []*saved
	for _, directory := range directories {
		s, err := load(directory)
		if err != nil {
			return err
		}
		runs = append(runs, s)
	}
	chosen, err := chosenMetrics(metrics, runs...)
	if err != nil {
		return err
	}
	c := comparisonOf(runs)
	var combinations []combination
	var charts []figure
	for i, g := range c.Groups {
		g.Table = g.table(chosen)
		if i < detailedPoints {
			g.Figures = slices.Concat(g.only(false).latencyFigures(nil), g.only(true).latencyFigures(nil), g.costFigures())
			addSentence(g.Figures, c.key())
		}
		combinations = append(combinations, g.combination)
		charts = append(charts, g.Figures...)
	}
	c.Sweep = sweepChartsOf(combinations, chosen)
	addSentence(c.Sweep.Figures, c.key())
	if err := render(path, "comparison", c); err != nil {
		return err
	}
	// A page that goes to a device or a pipe has no place beside it.
	if page, err := os.Lstat(path); err == nil && page.Mode().IsRegular() {
		directory := strings.TrimSuffix(path, filepath.Ext(path)) + "-" + resultdir.ChartsDir
		if err := writeCharts(directory, append(charts, c.Sweep.Figures...)); err != nil {
			return err
		}
	}
	return c.writeTable(w)
}

func comparisonOf(runs []*saved) (c comparison) {
	// Runs of one combination each are comparable whatever was set.
	single := !slices.ContainsFunc(runs, func(s *saved) bool { return len(s.groups) > 1 })
	bySetting := map[string]*group{}
	for i, s := range runs {
		run := comparedRun{
			Result:    s.Result,
			Letter:    string(rune('A' + i)),
			Directory: s.directory,
			OwnLines:  ownLines(s, runs),
		}
		c.Runs = append(c.Runs, run)
		for j, one := range s.combinations(run.Letter + ": ") {
			label := s.groups[j].Points[0].Label()
			if single {
				label = ""
				one.setting = nil
			}
			g := bySetting[one.setting.key()]
			if g == nil {
				g = &group{combination: combination{setting: one.setting}, label: label}
				bySetting[one.setting.key()] = g
				c.Groups = append(c.Groups, g)
			}
			g.entries = append(g.entries, one.entries...)
		}
	}
	return c
}

// key says which run each letter stands for, so that a chart needs no page around it.
func (c comparison) key() string {
	var parts []string
	for _, run := range c.Runs {
		parts = append(parts, run.Letter+" is "+filepath.Base(run.Directory))
	}
	return strings.Join(parts, ", ") + "."
}

// IsRepeated reports whether any run has repeats.
func (c comparison) IsRepeated() bool { return slices.ContainsFunc(c.Groups, (*group).isRepeated) }

// LabTimeNote says that the run's latencies are in lab time, and at which scales. It is
// empty for a run with rounds.
func (r comparedRun) LabTimeNote() string {
	var scales []string
	for _, p := range r.Points {
		if p.Live != nil && !slices.Contains(scales, fmt.Sprint(p.Live.TimeScale)) {
			scales = append(scales, fmt.Sprint(p.Live.TimeScale))
		}
	}
	if scales == nil {
		return ""
	}
	return "live, with latency in lab time at time_scale " + strings.Join(scales, ", ")
}

// Warnings returns the warnings of all runs, each after its run's letter.
func (c comparison) Warnings() (list []string) {
	for _, run := range c.Runs {
		for _, warning := range run.Warnings() {
			list = append(list, run.Letter+": "+warning)
		}
	}
	return list
}

// ownLines returns the first lines of s's scenario that are not in every run's scenario.
func ownLines(s *saved, runs []*saved) (own []string) {
	shared := map[string]int{}
	for _, other := range runs {
		for _, line := range slices.Compact(slices.Sorted(strings.Lines(other.scenario))) {
			shared[line]++
		}
	}
	for line := range strings.Lines(s.scenario) {
		if shared[line] < len(runs) && len(own) < ownLinesShown {
			own = append(own, strings.TrimSpace(line))
		}
	}
	return own
}

func (g *group) table(chosen []metric) table {
	chosen = slices.DeleteFunc(slices.Clone(chosen), func(m metric) bool { return m == meanLatency })
	columns := withChosen(chosen, slices.Concat(
		[]column{{"Median", metricOf("latency_s.p50")}, {"p99", p99Latency}, {"Max", metricOf("latency_s.max")}},
		[]column{{"Updates", metricOf("updates")}},
		wrongColumns,
		[]column{{"Cold load", metricOf("cold_s")}},
	)...)
	var rows [][]tableCell
	for i, e := range g.entries {
		rows = append(rows, e.cells(g.change(i), columns))
	}
	return table{entryHeader("Against the first run", columns), [][][]tableCell{rows}}
}

// change returns how an entry's mean latency differs from that of the same validator's first entry.
// Live labs are compared in lab time, and only with each other. Repeats are paired by seed.
// Runs that share fewer than two seeds have no interval, and are compared by their means.
func (g *group) change(index int) string {
	e := g.entries[index]
	first := slices.IndexFunc(g.entries[:index], func(other entry) bool {
		return other.validator == e.validator && other.isLive() == e.isLive() &&
			other.sample(meanLatency).Estimate().Mean > 0
	})
	if first < 0 || !e.hasLatency() {
		return ""
	}
	base := g.entries[first]
	before := base.bySeed(meanLatency)
	after := e.bySeed(meanLatency)
	var changes []float64
	for _, seed := range slices.Sorted(maps.Keys(after)) {
		if before[seed] > 0 {
			changes = append(changes, 100*(after[seed]/before[seed]-1))
		}
	}
	if paired := result.EstimateOf(changes); paired.CI95 != nil {
		fewer := cmp.Or(fewerRepeats(paired, e), fewerRepeats(paired, base))
		return fmt.Sprintf("%+.1f ± %.1f%%%s", paired.Mean, *paired.CI95, fewer)
	}
	ratio := e.sample(meanLatency).Estimate().Mean / base.sample(meanLatency).Estimate().Mean
	text := fmt.Sprintf("%+.1f%%", 100*(ratio-1))
	if e.isRepeated() || base.isRepeated() {
		text += " (unpaired)"
	}
	return text
}

func (c comparison) writeTable(w io.Writer) error {
	var b strings.Builder
	for _, run := range c.Runs {
		b.WriteString(wrap.Hanging(run.Letter+": ", run.Directory+", "+run.Verdict()+run.Reservation()))
		if note := run.LabTimeNote(); note != "" {
			b.WriteString(wrap.Hanging("   ", note))
		}
	}
	for _, warning := range c.Warnings() {
		b.WriteString(wrap.Indented("warning: ", "  ", warning))
	}
	for _, g := range c.Groups {
		b.WriteString("\n")
		if g.label != "" {
			b.WriteString(wrap.Indented("", "  ", g.label))
		}
		table := wrap.Table{Header: []string{"VALIDATOR", "STATUS", "MEAN", "CHANGE", "CPU", "MEMORY"}}
		for i, e := range g.entries {
			table.Rows = append(table.Rows,
				[]string{e.Name, e.status(), meanLatency.text(e), g.change(i), cpuTime.text(e), peakMemory.text(e)})
		}
		b.WriteString(table.String())
	}
	if c.IsRepeated() {
		b.WriteString("\nFigures are means over repeats, with 95% intervals. Changes are paired by seed.\n")
	}
	_, err := io.WriteString(w, cell.Terminal(b.String()))
	return err
}
