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

// PooledTables returns a table with a row for each sweep point and validator, and one for any routers.
// A row starts with the value of each of [Result.SweptPaths], and then a name.
func (r *Result) PooledTables() []Table { return r.pooledTables(r.Groups(), false) }

// pooledTables returns the tables. To save room, brief ones give an interval only for the main figures.
func (r *Result) pooledTables(groups []*Group, brief bool) []Table {
	paths := r.SweptPaths()
	style := r.pooledStyle(groups, brief)
	validators := Table{
		Title:   "Latency and costs",
		Columns: slices.Concat(paths, style.validatorColumns()),
		Notes:   r.pooledNotes(groups, style),
	}
	routers := Table{
		Title:   "Routers",
		Columns: slices.Concat(paths, []string{"Router", "Mitigation", "Mean", "Flaps", "Resets", "CPU", "Memory"}),
	}
	hasLive := slices.ContainsFunc(r.Points, func(p *Point) bool { return p.Live != nil })
	hasRounds := slices.ContainsFunc(r.Points, func(p *Point) bool { return p.Live == nil })
	if hasLive && hasRounds {
		validators.Title += " (a live lab's latency is in lab time)"
		routers.Title += " (a live lab's mitigation and mean are in lab time)"
	} else if hasLive {
		validators.Title = "Latency in lab time, and measured costs"
		routers.Title += ", with mitigation and mean in lab time"
	}
	if r.Repeated() {
		validators.Title += ": means over the repeats, ± the 95% interval"
	}
	for _, g := range groups {
		var swept []string
		for _, path := range paths {
			swept = append(swept, strings.Join(strings.Fields(g.Points[0].SweptText(path)), " "))
		}
		for _, name := range g.Validators() {
			validators.Rows = append(validators.Rows, slices.Concat(swept, style.validatorCells(g, name)))
			for _, router := range slices.Sorted(maps.Keys(g.Points[0].Validators[name].Routers)) {
				routers.Rows = append(routers.Rows, slices.Concat(swept, style.routerCells(g, name, router)))
			}
		}
	}
	if routers.Rows == nil {
		return []Table{validators}
	}
	return []Table{validators, routers}
}

// wrongCount is a count that should be zero, and has a column only if it is not.
type wrongCount struct {
	column string
	metric Metric
}

var wrongCounts = []wrongCount{{"Missing", "missing"}, {"Unexpected", "unexpected"}, {"Transient", "transient_routes"}}

// pooledStyle says which columns pooled tables have, and how much their cells say.
type pooledStyle struct {
	brief bool
	// counted is true if the rows say how many repeats have a latency.
	counted bool
	wrong   []wrongCount
}

func (r *Result) pooledStyle(groups []*Group, brief bool) pooledStyle {
	anywhere := func(holds func(g *Group, validator string) bool) bool {
		return slices.ContainsFunc(groups, func(g *Group) bool {
			return slices.ContainsFunc(g.Validators(), func(name string) bool { return holds(g, name) })
		})
	}
	isUneven := anywhere(func(g *Group, name string) bool {
		n := len(g.Sample(name, meanLatency))
		return n > 0 && n*len(groups) != len(r.Points)
	})
	style := pooledStyle{brief: brief, counted: r.Repeated() && (isUneven || !brief)}
	for _, c := range wrongCounts {
		if anywhere(func(g *Group, name string) bool { return g.Sample(name, c.metric).sum() > 0 }) {
			style.wrong = append(style.wrong, c)
		}
	}
	return style
}

func (s Sample) sum() (total float64) {
	for _, value := range s {
		total += value
	}
	return total
}

func (s pooledStyle) validatorColumns() []string {
	columns := []string{"Validator", "Status"}
	if s.counted {
		columns = append(columns, "n")
	}
	columns = append(columns, "Mean", "p50", "p99", "Ratio")
	for _, c := range s.wrong {
		columns = append(columns, c.column)
	}
	return append(columns, "Cold", "CPU", "Memory")
}

func (s pooledStyle) validatorCells(g *Group, name string) []string {
	latencies := g.Sample(name, meanLatency)
	known := len(g.Points)
	if s.brief {
		known = len(latencies) // The column n has it.
	}
	figure := func(m Metric, format estimateFormat) string { return g.cell(g.Sample(name, m), known, format) }
	cells := []string{name, g.statusText(name)}
	if s.counted {
		n := strconv.Itoa(len(latencies))
		if len(latencies) < len(g.Points) {
			n += fmt.Sprintf(" of %d", len(g.Points))
		}
		cells = append(cells, n)
	}
	ratio := "-"
	if first := g.Validators()[0]; name != first {
		ratio = g.cell(latencies.Over(g.Sample(first, meanLatency)), known, ratioText)
	}
	cells = append(cells, figure(meanLatency, g.latencyText),
		figure("latency_s.p50", s.minor(g.latencyText)), figure("latency_s.p99", s.minor(g.latencyText)), ratio)
	for _, c := range s.wrong {
		cells = append(cells, fmt.Sprintf("%.0f", g.Sample(name, c.metric).sum()))
	}
	return append(cells, figure("cold_s", s.minor(secondsText)), figure("cpu_s", s.minor(secondsText)),
		figure("peak_rss_bytes", s.minor(bytesText)))
}

func (s pooledStyle) routerCells(g *Group, validator, router string) []string {
	figure := func(m Metric, format estimateFormat) string {
		return g.cell(g.Sample(validator, Metric("routers."+router+".")+m), len(g.Points), format)
	}
	return []string{
		router + " behind " + validator,
		figure("mitigation_s.mean", g.latencyText), figure(meanLatency, g.latencyText),
		figure("flaps", s.minor(countText)), figure("reset_queries", s.minor(countText)),
		figure("cpu_s", s.minor(secondsText)), figure("peak_rss_bytes", s.minor(bytesText)),
	}
}

// minor returns the format of a figure that has no interval in a brief table.
func (s pooledStyle) minor(format estimateFormat) estimateFormat {
	if !s.brief {
		return format
	}
	return func(e Estimate) string { return format(Estimate{N: e.N, Mean: e.Mean}) }
}

// cell returns a sample's estimate, with its size unless all repeats have the figure or the reader knows that size.
func (g *Group) cell(s Sample, known int, format estimateFormat) string {
	switch len(s) {
	case 0:
		return "-"
	case len(g.Points), known:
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

// pooledNotes explains the columns, and tells of the labs that each validator's latencies leave out.
func (r *Result) pooledNotes(groups []*Group, style pooledStyle) (notes []string) {
	if !style.brief && slices.ContainsFunc(groups, func(g *Group) bool { return len(g.Validators()) > 1 }) {
		notes = append(notes, r.ratioNote())
	}
	if !r.Repeated() {
		return notes
	}
	if style.wrong != nil {
		notes = append(notes, "Counts of wrong VRPs and transient routes are sums over the repeats.")
	}
	for _, t := range r.troubles() {
		if t.status != OK && len(t.labs) < len(r.Points) {
			const format = "%s %s %s. Its latencies leave that out, and may look better than it is."
			notes = append(notes, fmt.Sprintf(format, t.validator, t.status.predicate(), whereText(groups, t.labs)))
		}
	}
	return notes
}

func (r *Result) ratioNote() string {
	note := "Ratio is the mean latency over that of the first validator"
	if r.Repeated() {
		note += ", paired by seed"
	}
	return note + "."
}
