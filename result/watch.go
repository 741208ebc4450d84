package result

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/text/noun"
	"github.com/rpkilab/rpkilab/internal/text/wrap"
	"github.com/rpkilab/rpkilab/rov"
)

// These limits say how much of the watched routes is shown.
const (
	groupsShown = 8
	statesShown = 7
)

// roverAxis is the swept path of the labs that a scenario's rover section makes.
const roverAxis = "case"

// observer is the ground truth or a validator, with the states that it gave the watched routes.
type observer struct {
	name  string
	watch []Watched
}

// routeGroup is the watched routes whose histories are the same at every observer.
type routeGroup struct {
	first rov.Route
	size  int
	// histories has one history for each observer. It is nil where the observer recorded none.
	histories [][]StateChange
}

// WatchTables returns a table for each of the first few groups of watched routes that have the same
// histories, with the groups that change soonest first. A row is the name of a validator or of the
// ground truth, the first state, and then each change. The last table notes what was left out.
//
// It returns nil for the labs of a rover section. Their rounds are separate experiments and not
// a history, and the comparison with ROVER has their states.
func (p *Point) WatchTables() (tables []Table) {
	if _, isRoverCase := p.Sweep[roverAxis]; isRoverCase {
		return nil
	}
	observers := p.observers()
	groups := groupRoutes(observers)
	shortened := false
	for _, g := range groups[:min(len(groups), groupsShown)] {
		tables = append(tables, p.watchTable(g, observers))
		for _, history := range g.histories {
			shortened = shortened || len(history) > statesShown
		}
	}
	hidden := 0
	for _, g := range groups[len(tables):] {
		hidden += g.size
	}
	if hidden > 0 {
		note := fmt.Sprintf("Not shown: %s. result.json has all routes and states.", noun.Count(hidden, "more route"))
		tables[len(tables)-1].Notes = []string{note}
	} else if shortened {
		tables[len(tables)-1].Notes = []string{"result.json has all routes and states."}
	}
	return tables
}

func (p *Point) observers() (list []observer) {
	if p.Live != nil {
		list = append(list, observer{"ground truth", p.Live.Watch})
	}
	for _, name := range p.Order {
		v := p.Validators[name]
		if v.Status == Crashed || v.Status == TimedOut { // its history ends early
			name = fmt.Sprintf("%s (%s)", name, v.Status)
		}
		list = append(list, observer{name, v.Watch})
	}
	return list
}

// groupRoutes returns the groups in the order of their first changes. Of those that never
// change, the ones on which observers disagree come first.
func groupRoutes(observers []observer) (groups []*routeGroup) {
	var routes []rov.Route
	histories := map[rov.Route][][]StateChange{}
	for i, o := range observers {
		for _, w := range o.watch {
			route := rov.Route{Prefix: w.Prefix, Origin: w.Origin}
			if histories[route] == nil {
				routes = append(routes, route)
				histories[route] = make([][]StateChange, len(observers))
			}
			histories[route][i] = w.States
		}
	}
	byKey := map[string]*routeGroup{}
	for _, route := range routes {
		key := historyKey(histories[route])
		if byKey[key] == nil {
			byKey[key] = &routeGroup{first: route, histories: histories[route]}
			groups = append(groups, byKey[key])
		}
		byKey[key].size++
	}
	slices.SortStableFunc(groups, func(a, b *routeGroup) int { return cmp.Compare(a.rank(), b.rank()) })
	return groups
}

// historyKey returns text that is equal only for equal histories.
func historyKey(histories [][]StateChange) string {
	var key []byte
	for _, history := range histories {
		for _, c := range history {
			key = fmt.Appendf(key, "%g %d %d,", float64(c.At), c.Round, c.State)
		}
		key = append(key, ';')
	}
	return string(key)
}

// steady reports whether every observer gave the routes the same one state throughout.
func (g *routeGroup) steady() bool {
	return !slices.ContainsFunc(g.histories, func(history []StateChange) bool {
		return len(history) != 1 || history[0].State != g.histories[0][0].State
	})
}

// rank returns the time or round of the group's first change, or a number above all of those.
func (g *routeGroup) rank() float64 {
	if g.steady() {
		return math.Inf(1)
	}
	first := math.MaxFloat64
	for _, history := range g.histories {
		if len(history) > 1 {
			first = min(first, float64(history[1].At)+float64(history[1].Round)) // one of the two is zero
		}
	}
	return first
}

func (p *Point) watchTable(g *routeGroup, observers []observer) Table {
	t := Table{Title: g.first.String()}
	if g.size > 1 {
		t.Title += fmt.Sprintf(" and %d more", g.size-1)
	}
	if g.steady() && len(observers) > 1 {
		t.Rows = [][]string{append([]string{"everywhere"}, p.historyCells(g.histories[0])...)}
		return t
	}
	for i, o := range observers {
		t.Rows = append(t.Rows, append([]string{o.name}, p.historyCells(g.histories[i])...))
	}
	return t
}

// historyCells returns at least two cells. A long history loses its middle, and keeps its last state.
func (p *Point) historyCells(history []StateChange) []string {
	switch len(history) {
	case 0:
		return []string{"-", "not recorded"}
	case 1:
		return []string{history[0].State.String(), "throughout"}
	}
	cells := []string{history[0].State.String()}
	for _, c := range history[1:] {
		if p.Live != nil {
			cells = append(cells, fmt.Sprintf("%s at %s", c.State, c.At.LabText()))
		} else {
			cells = append(cells, fmt.Sprintf("%s in round %d", c.State, c.Round))
		}
	}
	if len(cells) > statesShown {
		from := statesShown - 2
		last := len(cells) - 1
		cells = slices.Replace(cells, from, last, fmt.Sprintf("(%d more changes)", last-from))
	}
	return cells
}

func (p *Point) writeWatched(b *strings.Builder) {
	tables := p.WatchTables()
	if tables == nil {
		return
	}
	if p.Live != nil {
		b.WriteString("Watched routes, in lab time\n")
	} else {
		b.WriteString("Watched routes, from the cold load on\n")
	}
	for _, t := range tables {
		writeTitle(b, t.Title)
		writeHistories(b, t.Rows)
		for _, note := range t.Notes {
			writeTitle(b, note)
		}
	}
	b.WriteString("\n")
}

// writeHistories aligns the rows of a watch table, and wraps their changes to fit a terminal.
// A name that would leave no room for a change has a line to itself.
func writeHistories(b *strings.Builder, rows [][]string) {
	const gap = 2
	const longestName = 36
	const firstChange = 2 // the column after the name and the first state
	var widths [firstChange + 1]int
	for _, row := range rows {
		for i, text := range row {
			column := min(i, firstChange)
			if i > 0 || wrap.Columns(text) <= longestName {
				widths[column] = max(widths[column], wrap.Columns(text)+gap)
			}
		}
	}
	perLine := max(1, (wrap.Width-widths[0]-widths[1])/widths[firstChange])
	for _, row := range rows {
		name := row[0]
		state := row[1]
		if wrap.Columns(name) > longestName {
			writeNote(b, name)
			name = ""
		}
		for changes := range slices.Chunk(row[firstChange:], perLine) {
			line := fmt.Sprintf("%-*s%-*s", widths[0], name, widths[1], state)
			for _, change := range changes {
				line += fmt.Sprintf("%-*s", widths[firstChange], change)
			}
			writeNote(b, strings.TrimRight(line, " "))
			name = ""
			state = ""
		}
	}
}
