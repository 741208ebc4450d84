package report

import (
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/internal/text/duration"
	"github.com/rpkilab/rpkilab/result"
)

// sweptPath is a path of a sweep, with what a reader calls it.
type sweptPath struct {
	path, name string
	isShare    bool
	// varies is false if the run has one value for it.
	varies bool
}

// sweptValue is one value of a path.
type sweptValue struct {
	sweptPath
	written string // as the scenario has it
}

// setting is the swept values of a combination, in the order of their paths.
type setting []sweptValue

// pathNames has the paths of a scenario whose own words would not do for a reader.
var pathNames = map[string]string{
	"churn.cross_ca":       "Updates in conflict across CAs",
	"churn.moves":          "Moves of CAs per update",
	"churn.new_cas":        "New CAs per update",
	"churn.reissued":       "CAs that reissue",
	"churn.rollovers":      "Key rollovers per update",
	"churn.same_ca":        "Updates in conflict within a CA",
	"churn.updates":        "Updates per round",
	"live.duration":        "Duration",
	"live.lifetime":        "Manifest lifetime",
	"live.refresh":         "Refresh interval",
	"network.delay.median": "Median network delay",
	"network.delay.p99":    "99th percentile of network delay",
	"network.delay":        "Network delay",
	"network.rtt":          "Round-trip time",
	"topology.aspas":       "CAs with an ASPA",
	"topology.deployment":  "ROA deployment",
	"topology.pubpoints":   "Publication points",
	"topology.router_keys": "CAs with a router key",
}

var sharePaths = []string{
	"churn.cross_ca", "churn.reissued", "churn.same_ca", "topology.aspas", "topology.deployment", "topology.router_keys",
}

// outline is what the names of swept paths need from a scenario.
type outline struct {
	Faults     []map[string]any
	Validators []struct{ Name string }
	Routers    []struct{ Name string }
}

// sweptPaths names the paths that a run sweeps.
func sweptPaths(points []*result.Point, scenario string) map[string]sweptPath {
	var o outline
	_ = yaml.Unmarshal([]byte(scenario), &o) // What cannot be read only makes the names less exact.
	values := map[string]map[string]bool{}
	for _, p := range points {
		for path, value := range p.Sweep {
			if values[path] == nil {
				values[path] = map[string]bool{}
			}
			values[path][written(value)] = true
		}
	}
	paths := map[string]sweptPath{}
	uses := map[string]int{}
	for path := range values {
		uses[o.name(path)]++
	}
	for path := range values {
		p := sweptPath{path: path, name: o.name(path), varies: len(values[path]) > 1}
		p.isShare = slices.Contains(sharePaths, path) ||
			strings.HasSuffix(path, ".target.share") || strings.HasSuffix(path, ".probability")
		if uses[p.name] > 1 {
			p.name += ", " + path
		}
		paths[path] = p
	}
	return paths
}

func (o outline) name(path string) string {
	if name, ok := pathNames[path]; ok {
		return name
	}
	words := strings.NewReplacer(".", " ", "_", " ", "cpus", "CPUs", "rtt", "round-trip time")
	section, rest, _ := strings.Cut(path, ".")
	item, field, _ := strings.Cut(rest, ".")
	switch {
	case section == "faults" && field != "":
		points := faultyPoints(at(o.Faults, item))
		switch field {
		case "target.count":
			return capital(points)
		case "target.share":
			return "Share of " + points
		}
		return capital(words.Replace(field)) + " of " + points
	case section == "validators" && field != "":
		return capital(words.Replace(field)) + " of " + cmp.Or(at(o.Validators, item).Name, item)
	case section == "routers" && field != "":
		return capital(words.Replace(field)) + " of router " + cmp.Or(at(o.Routers, item).Name, item)
	case rest != "" && slices.Contains([]string{"topology", "network", "churn", "live"}, section):
		return capital(words.Replace(rest))
	}
	return capital(words.Replace(path))
}

// at returns the item at an index, or the zero value if the text is no index of the list.
func at[T any](list []T, index string) (item T) {
	if i, err := strconv.Atoi(index); err == nil && i >= 0 && i < len(list) {
		return list[i]
	}
	return item
}

// faultyPoints returns what to call the publication points that a fault hits.
func faultyPoints(fault map[string]any) string {
	has := func(fields ...string) bool {
		return slices.ContainsFunc(fields, func(field string) bool { return fault[field] != nil && fault[field] != false })
	}
	kind := "faulty"
	if has("down", "hang", "reset", "status") {
		kind = "unreachable"
	} else if has("delay", "drip", "rtt", "bandwidth") {
		kind = "slow"
	}
	target, _ := fault["target"].(map[string]any)
	if tier, _ := target["tier"].(string); tier == "rir" || tier == "nir" {
		kind += " " + strings.ToUpper(tier)
	}
	return kind + " publication points"
}

// written returns a swept value without the quotes and spaces of JSON.
func written(value json.RawMessage) string {
	var text string
	if json.Unmarshal(value, &text) == nil && text != "" {
		return text
	}
	return strings.NewReplacer(`"`, "", "[ ", "[", " ]", "]", "{ ", "{", " }", "}").
		Replace(strings.Join(strings.Fields(string(value)), " "))
}

func settingOf(p *result.Point, paths map[string]sweptPath) (s setting) {
	for _, path := range slices.Sorted(maps.Keys(p.Sweep)) {
		s = append(s, sweptValue{paths[path], written(p.Sweep[path])})
	}
	return s
}

// number reads the value as a place on an axis: a time is in seconds, and a share in percent.
// A seed is a name, and has no such place.
func (v sweptValue) number() (x float64, isTime, ok bool) {
	if x, err := strconv.ParseFloat(v.written, 64); err == nil {
		if v.isShare {
			x = math.Round(x*1e10) / 1e8
		}
		return x, false, x >= 0 && x < 1e15 && v.path != "seed"
	}
	d, err := duration.Parse(v.written, math.MaxInt64)
	return d.Seconds(), true, err == nil
}

// text returns the value for a reader.
func (v sweptValue) text() string {
	if x, _, ok := v.number(); ok && v.isShare {
		return strconv.FormatFloat(x, 'f', -1, 64) + "%"
	}
	return v.written
}

// value returns the value of a path, if the setting has one.
func (s setting) value(path string) (sweptValue, bool) {
	i := slices.IndexFunc(s, func(v sweptValue) bool { return v.path == path })
	if i < 0 {
		return sweptValue{}, false
	}
	return s[i], true
}

func (s setting) without(path string) setting {
	return slices.DeleteFunc(slices.Clone(s), func(v sweptValue) bool { return v.path == path })
}

// key is equal for settings with the same values, whatever their names.
func (s setting) key() string {
	var b strings.Builder
	for _, v := range s {
		b.WriteString(strconv.Quote(v.path) + strconv.Quote(v.written))
	}
	return b.String()
}

// String returns the values as in "Slow publication points: 5; refresh interval: 10m".
func (s setting) String() string {
	parts := make([]string, len(s))
	for i, v := range s {
		parts[i] = midSentence(v.name) + ": " + v.text()
	}
	return capital(strings.Join(parts, "; "))
}

// fileSuffix returns the words that tell a chart of this setting from those of the run's others.
func (s setting) fileSuffix() (suffix string) {
	for _, v := range s {
		if v.varies {
			suffix += " " + v.name + " " + v.text()
		}
	}
	if suffix == "" {
		return ""
	}
	return " at" + suffix
}
