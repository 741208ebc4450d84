package result

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// meanLatency is the metric that tables count repeats by, and compare validators in.
const meanLatency Metric = "latency_s.mean"

// PooledTables returns a table with a row for each combination and validator, and one for any routers.
// A row starts with the value of each of [Result.SweptPaths], and then a name.
func (r *Result) PooledTables() []Table {
	paths := r.SweptPaths()
	validators := Table{
		Title: "Means over the repeats, ± half of the 95% interval",
		Columns: slices.Concat(paths,
			[]string{"Validator", "Status", "n", "Mean", "p50", "p99", "Ratio", "Cold", "CPU", "Memory"}),
		Notes: []string{"Ratio is the mean latency over that of the first validator, paired by seed."},
	}
	routers := Table{
		Title:   "Routers",
		Columns: slices.Concat(paths, []string{"Router", "Mitigation", "Mean", "Flaps", "Resets", "CPU", "Memory"}),
	}
	if slices.ContainsFunc(r.Points, func(p *Point) bool { return p.Live != nil }) {
		validators.Title += "; a live lab's latencies are in lab time"
		routers.Title += "; a live lab's mitigation and mean are in lab time"
	}
	for _, g := range r.Groups() {
		var swept []string
		for _, path := range paths {
			swept = append(swept, strings.Join(strings.Fields(g.Points[0].SweptText(path)), " "))
		}
		for _, name := range g.Validators() {
			validators.Rows = append(validators.Rows, slices.Concat(swept, g.validatorCells(name)))
			validators.Notes = append(validators.Notes, g.notes(name)...)
			for _, router := range slices.Sorted(maps.Keys(g.Points[0].Validators[name].Routers)) {
				routers.Rows = append(routers.Rows, slices.Concat(swept, g.routerCells(name, router)))
			}
		}
	}
	if routers.Rows == nil {
		return []Table{validators}
	}
	return []Table{validators, routers}
}

func (g *Group) validatorCells(name string) []string {
	figure := func(m Metric, format estimateFormat) string { return g.cell(g.Sample(name, m), format) }
	latencies := g.Sample(name, meanLatency)
	n := strconv.Itoa(len(latencies))
	if len(latencies) < len(g.Points) {
		n += fmt.Sprintf(" of %d", len(g.Points))
	}
	ratio := "-"
	if first := g.Validators()[0]; name != first {
		ratio = g.cell(latencies.Over(g.Sample(first, meanLatency)), ratioText)
	}
	return []string{
		name, g.statusText(name), n, figure(meanLatency, g.latencyText),
		figure("latency_s.p50", g.latencyText), figure("latency_s.p99", g.latencyText),
		ratio, figure("cold_s", secondsText), figure("cpu_s", secondsText), figure("peak_rss_bytes", bytesText),
	}
}

func (g *Group) routerCells(validator, router string) []string {
	figure := func(m Metric, format estimateFormat) string {
		return g.cell(g.Sample(validator, Metric("routers."+router+".")+m), format)
	}
	return []string{
		router + " behind " + validator,
		figure("mitigation_s.mean", g.latencyText), figure(meanLatency, g.latencyText),
		figure("flaps", countText), figure("reset_queries", countText),
		figure("cpu_s", secondsText), figure("peak_rss_bytes", bytesText),
	}
}

// cell returns a sample's estimate, with its size if some repeats lack the figure.
func (g *Group) cell(s Sample, format estimateFormat) string {
	switch len(s) {
	case 0:
		return "-"
	case len(g.Points):
		return format(s.Estimate())
	}
	return fmt.Sprintf("%s (n=%d)", format(s.Estimate()), len(s))
}

// estimateFormat writes an estimate in a unit.
type estimateFormat func(Estimate) string

func (e Estimate) fixed(decimals int, unit float64) string {
	text := strconv.FormatFloat(e.Mean/unit, 'f', decimals, 64)
	if e.CI95 != nil {
		text += "±" + strconv.FormatFloat(*e.CI95/unit, 'f', decimals, 64)
	}
	return text
}

func ratioText(e Estimate) string {
	if e.Mean < 1 {
		return e.fixed(3, 1)
	}
	return e.fixed(2, 1)
}

func secondsText(e Estimate) string { return ratioText(e) + "s" }

func countText(e Estimate) string { return e.fixed(1, 1) }

func bytesText(e Estimate) string {
	if e.Mean >= 1e9 {
		return e.fixed(2, 1e9) + " GB"
	}
	return e.fixed(0, 1e6) + " MB"
}

// latencyText writes a measured time as it is, or for a live lab in lab time.
func (g *Group) latencyText(e Estimate) string {
	live := g.Points[0].Live
	if live == nil {
		return secondsText(e)
	}
	text := live.TimeText(Seconds(e.Mean))
	if e.CI95 != nil {
		text += "±" + live.TimeText(Seconds(*e.CI95))
	}
	return text
}

// statusText returns a validator's status if all repeats agree, and else counts each. Like
// [Validator.StatusText] it adds what makes the times look better than they are.
func (g *Group) statusText(name string) string {
	counts := map[Status]int{}
	var all Validator
	for _, p := range g.Points {
		if v := p.Validators[name]; v != nil {
			counts[v.Status]++
			all.Status = v.Status
			all.Doubts = all.Plus(v.Doubts)
		}
	}
	if len(counts) > 1 {
		var parts []string
		for _, status := range slices.Sorted(maps.Keys(counts)) {
			parts = append(parts, fmt.Sprintf("%d %s", counts[status], status))
		}
		all.Status = Status(strings.Join(parts, ", "))
	}
	return all.StatusText()
}

// notes tells of the repeats that a validator's latencies leave out, and of its counts that should be zero.
func (g *Group) notes(name string) (notes []string) {
	var wrong []*Point
	var sum Counts
	for _, p := range g.Points {
		if v := p.Validators[name]; v != nil {
			sum.Missing += v.Missing
			sum.Unexpected += v.Unexpected
			sum.TransientRoutes += v.TransientRoutes
			if v.Status != OK {
				wrong = append(wrong, p)
			}
		}
	}
	add := func(format string, args ...any) {
		notes = append(notes, at(g.Points[0].Label(), fmt.Sprintf(format, args...)))
	}
	switch {
	case len(wrong) == len(g.Points):
		add("%s was never ok, and so has no latency.", name)
	case len(wrong) > 0:
		add("%s was not ok with %s. Its latencies leave that out, and may look better than it is.",
			name, seedsText(wrong))
	}
	if sum != (Counts{}) {
		add("%s had %d missing and %d unexpected VRPs and %s, over all repeats.",
			name, sum.Missing, sum.Unexpected, plural(sum.TransientRoutes, "transient route"))
	}
	return notes
}

// writePooled writes the figures and findings of a result with repeats.
func (r *Result) writePooled(b *strings.Builder) {
	groups := r.Groups()
	longest := slices.MaxFunc(groups, func(a, b *Group) int { return len(a.Points) - len(b.Points) })
	fmt.Fprintf(b, "\n%s: %s", r.Scenario, plural(len(longest.Points), "repeat"))
	if len(groups) > 1 {
		fmt.Fprintf(b, " of %d combinations", len(groups))
	}
	if missing := len(groups)*len(longest.Points) - len(r.Points); missing > 0 {
		fmt.Fprintf(b, ", but for %s not run", plural(missing, "point"))
	}
	b.WriteString("\n\n")
	for _, g := range groups {
		if first := g.Points[0]; first.WatchTables() != nil {
			fmt.Fprintf(b, "At %s; result.json has the other repeats\n", r.NameOf(first))
			first.writeWatched(b)
		}
	}
	for _, t := range r.PooledTables() {
		t.write(b)
		b.WriteString("\n")
	}
	for _, p := range r.Points {
		for _, name := range p.Order {
			for _, line := range p.Validators[name].Diagnosis() {
				fmt.Fprintf(b, "  %s\n", at(r.NameOf(p), name+", "+strings.ReplaceAll(line, "\n", "\n    ")))
			}
		}
	}
	for _, c := range r.PooledFindings() {
		c.write(b)
	}
}
