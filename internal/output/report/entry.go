package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/result"
)

// combination is one set of swept values, with the validators that ran at it. In a comparison
// those come from several runs.
type combination struct {
	setting setting
	entries []entry
	// verdict sums up the checks of its repeats and its pooled checks.
	verdict tableCell
}

// entry is one validator at one combination, under the name that charts and tables give it.
type entry struct {
	Name string
	// Validator is that of the first repeat.
	*result.Validator
	// Live is nil for a point with rounds.
	Live *result.Live

	validator string // its name in the result
	group     *result.Group
	details   []*detail // for each repeat, or nil for a combination without details
}

// combinations returns a combination for each of s.groups. The names of its entries start with prefix.
func (s *saved) combinations(prefix string) (list []combination) {
	paths := sweptPaths(s.Points, s.scenario)
	for _, g := range s.groups {
		first := g.Points[0]
		c := combination{setting: settingOf(first, paths), verdict: verdictOf(g.Points...)}
		isFailure := func(check result.PooledCheck) bool { return !check.Passed && check.Label() == first.Label() }
		if slices.ContainsFunc(s.PooledChecks, isFailure) {
			c.verdict = failedCell
		}
		for _, name := range g.Validators() {
			e := entry{Name: prefix + name, Validator: first.Validators[name], Live: first.Live, validator: name, group: g}
			for _, p := range g.Points {
				if d := s.details[series{p, name}]; d != nil {
					e.details = append(e.details, d)
				}
			}
			c.entries = append(c.entries, e)
		}
		list = append(list, c)
	}
	return list
}

// only returns the combination with its live entries alone, or with the others alone.
func (c combination) only(live bool) combination {
	c.entries = slices.DeleteFunc(slices.Clone(c.entries), func(e entry) bool { return e.isLive() != live })
	return c
}

func (e entry) isLive() bool { return e.Live != nil }

func (e entry) isRepeated() bool { return len(e.group.Points) > 1 }

func (e entry) hasLatency() bool { return len(e.sample(meanLatency)) > 0 }

// sample returns a metric's values in seconds, megabytes or percent. A live lab's latencies are in lab time.
func (e entry) sample(m metric) result.Sample {
	s := e.group.Sample(e.validator, m.path)
	for repeat, value := range s {
		switch m.quantity {
		case latencyTime:
			s[repeat] = float64(e.Live.LabTime(result.Seconds(value)))
		case size:
			s[repeat] = value / 1e6
		case share:
			s[repeat] = value * 100
		}
	}
	return s
}

// okSample is sample without the repeats in which the validator was not ok.
func (e entry) okSample(m metric) result.Sample {
	s := e.sample(m)
	for _, p := range e.group.Points {
		if v := p.Validators[e.validator]; v == nil || v.Status != result.OK {
			delete(s, p.Repeat)
		}
	}
	return s
}

// bySeed returns a metric's value for each seed. It is empty for a result that does not record its seeds.
func (e entry) bySeed(m metric) map[uint64]float64 {
	s := e.sample(m)
	values := map[uint64]float64{}
	for _, p := range e.group.Points {
		if value, ok := s[p.Repeat]; ok && p.Seed != nil {
			values[*p.Seed] = value
		}
	}
	return values
}

// status returns the status over all repeats, as in "incomplete in 2 of 5".
func (e entry) status() string {
	counts := map[result.Status]int{}
	var all result.Validator
	for _, p := range e.group.Points {
		if v := p.Validators[e.validator]; v != nil {
			counts[v.Status]++
			all.Doubts = all.Plus(v.Doubts)
		}
	}
	all.Status = e.Status
	if len(counts) > 1 {
		delete(counts, result.OK)
		var parts []string
		for _, status := range slices.Sorted(maps.Keys(counts)) {
			parts = append(parts, fmt.Sprintf("%s in %d of %d", status, counts[status], len(e.group.Points)))
		}
		all.Status = result.Status(strings.Join(parts, ", "))
	}
	return all.StatusText()
}

// absence says why the entry has no figure.
func (e entry) absence() string {
	if e.Status != result.OK {
		return string(e.Status)
	}
	return "no data"
}
