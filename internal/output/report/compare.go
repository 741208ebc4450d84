package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/result"
)

// MaxCompared is the number of runs that fit on one page.
const MaxCompared = 8

// ownLinesShown limits how many differing lines of a run's scenario are shown.
const ownLinesShown = 40

type comparison struct {
	Runs   []comparedRun
	Groups []*group
}

type comparedRun struct {
	*result.Result
	Letter, Directory string
	// OwnLines are the lines of its scenario that some other run's scenario lacks.
	OwnLines []string
}

// group holds the points of all runs that have the same swept values.
type group struct {
	Label   string
	Entries []entry
	// Changes holds, for each entry, the change in mean latency from that validator's first entry.
	// Live labs are compared in lab time, and only with each other.
	Changes []string
	Figures []figure
	first   map[baseline]result.Seconds
}

// baseline identifies the entries whose latencies can be compared.
type baseline struct {
	validator string
	live      bool
}

// Compare writes a page that sets saved runs side by side, and a table of them to w.
func Compare(w io.Writer, path string, directories ...string) error {
	var runs []*saved
	for _, directory := range directories {
		s, err := load(directory)
		if err != nil {
			return err
		}
		runs = append(runs, s)
	}
	var c comparison
	single := !slices.ContainsFunc(runs, func(s *saved) bool { return len(s.Points) > 1 })
	for i, s := range runs {
		run := comparedRun{
			Result:    s.Result,
			Letter:    string(rune('A' + i)),
			Directory: s.directory,
			OwnLines:  ownLines(s, runs),
		}
		c.Runs = append(c.Runs, run)
		for j, p := range s.Points {
			label := p.Label()
			if single { // runs of one point each are comparable whatever was set
				label = ""
			}
			at := slices.IndexFunc(c.Groups, func(g *group) bool { return g.Label == label })
			if at < 0 {
				at = len(c.Groups)
				c.Groups = append(c.Groups, &group{Label: label, first: map[baseline]result.Seconds{}})
			}
			for k, e := range s.entries(j, run.Letter+": ") {
				c.Groups[at].add(p.Order[k], e)
			}
		}
	}
	for _, g := range c.Groups[:min(len(c.Groups), detailedPoints)] {
		live := slices.DeleteFunc(slices.Clone(g.Entries), func(e entry) bool { return !e.isLive() })
		withRounds := slices.DeleteFunc(slices.Clone(g.Entries), entry.isLive)
		g.Figures = slices.Concat(latencyFigures(withRounds, nil), liveLatencyFigures(live), costFigures(g.Entries))
	}
	if err := render(path, "comparison", c); err != nil {
		return err
	}
	return c.writeTable(w)
}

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

func (g *group) add(validator string, e entry) {
	change := ""
	if e.Latency != nil {
		key := baseline{validator, e.isLive()}
		mean := e.Live.LabTime(e.Latency.Mean)
		if first := g.first[key]; first > 0 {
			change = fmt.Sprintf("%+.1f%%", 100*float64(mean/first-1))
		} else {
			g.first[key] = mean
		}
	}
	g.Entries = append(g.Entries, e)
	g.Changes = append(g.Changes, change)
}

func (c comparison) writeTable(w io.Writer) error {
	var b strings.Builder
	for _, run := range c.Runs {
		fmt.Fprintf(&b, "%s: %s, %s%s\n", run.Letter, run.Directory, run.Verdict(), run.Reservation())
		if note := run.LabTimeNote(); note != "" {
			fmt.Fprintf(&b, "   %s\n", note)
		}
	}
	for _, warning := range c.Warnings() {
		fmt.Fprintf(&b, "warning: %s\n", warning)
	}
	for _, g := range c.Groups {
		b.WriteString(strings.TrimSuffix("\n"+g.Label, "\n") + "\n")
		table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0) // a Builder never fails
		_, _ = fmt.Fprintln(table, "VALIDATOR\tSTATUS\tMEAN\tCHANGE\tCPU\tMEMORY")
		for i, e := range g.Entries {
			_, _ = fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n",
				e.Name, e.StatusText(), e.Live.MeanText(e.Latency), g.Changes[i], e.CPU, result.Bytes(e.PeakRSS))
		}
		_ = table.Flush()
	}
	_, err := io.WriteString(w, cell.Terminal(b.String()))
	return err
}
