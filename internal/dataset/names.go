package dataset

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
)

// Importer turns dumps and caches into CAs with lab names, which are the same
// from one file to the next. Real host names are not passed on.
type Importer struct {
	Registries Registries
	// InventedCAs is set once a dump has had a row with no URI, and so no sign of its CA.
	InventedCAs bool

	points  map[string]generator.PointName // by notification URI, or else rsync host
	hosts   map[Host][]generator.PointName
	taken   map[generator.PointName]bool
	anchors map[object.KeyID]generator.CAName
}

// NewImporter returns an importer that has assigned no names yet.
func NewImporter() *Importer {
	return &Importer{
		points:  map[string]generator.PointName{},
		hosts:   map[Host][]generator.PointName{},
		taken:   map[generator.PointName]bool{},
		anchors: map[object.KeyID]generator.CAName{},
	}
}

// registryDomains maps a registry's domain to its publication point's name in a generated topology.
var registryDomains = map[string]generator.PointName{
	"afrinic.net": "afrinic", "apnic.net": "apnic", "arin.net": "arin", "lacnic.net": "lacnic", "ripe.net": "ripe",
	"cnnic.cn": "cnnic", "idnic.net": "idnic", "nic.ad.jp": "jpnic", "twnic.tw": "twnic", "registro.br": "nicbr",
}

// sideService matches the hosts at which an RIR publishes for others.
var sideService = regexp.MustCompile(`\b(paas|rps|sub|rand|as0)\b`)

// registryAt returns the registry whose own repository is at a host, if any.
func registryAt(host Host) generator.PointName {
	for domain, name := range registryDomains {
		if strings.HasSuffix(string(host), "."+domain) &&
			(registryOf(string(name)) == "" || !sideService.MatchString(string(host))) {
			return name
		}
	}
	return ""
}

var notInLabel = regexp.MustCompile(`[^a-z0-9]+`)

// label makes a DNS label, with room for a suffix.
func label(text string) string {
	text = notInLabel.ReplaceAllString(strings.ToLower(norm.NFKC.String(text)), "-")
	return strings.Trim(text[:min(len(text), 40)], "-")
}

func digest(text string, bytes int) string {
	sum := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%x", sum[:bytes])
}

// point names the repository that has an object. Notify may be empty.
func (m *Importer) point(notify, uri string) generator.PointName {
	host := hostOf(uri)
	key := cmp.Or(notify, string(host))
	name := m.points[key]
	if name == "" {
		name = cmp.Or(registryAt(host), generator.PointName(label(string(host))), "point")
		if m.taken[name] {
			name += generator.PointName("-" + digest(key, 4))
		}
		m.points[key] = name
		m.taken[name] = true
	}
	for _, h := range []Host{host, hostOf(notify)} {
		if h != "" && !slices.Contains(m.hosts[h], name) {
			m.hosts[h] = append(m.hosts[h], name)
		}
	}
	return name
}

func (m *Importer) anchorName(c *object.Certificate) generator.CAName {
	if m.anchors[c.KeyID] == "" {
		host := hostOf(c.ManifestURI)
		name := generator.CAName(cmp.Or(string(registryAt(host)), label(string(host)), "anchor"))
		if slices.Contains(slices.Collect(maps.Values(m.anchors)), name) {
			name += "-" + keyName(c.KeyID)
		}
		m.anchors[c.KeyID] = name
	}
	return m.anchors[c.KeyID]
}

// Delays returns, for each publication point, the longest time of its hosts. Syncs of unknown
// hosts are assigned to the points that stand for no real host, which keeps the spread
// of the times. The result stray counts the syncs that are left over.
func (m *Importer) Delays(
	syncs []Sync, points []generator.Pubpoint,
) (delays map[generator.PointName]time.Duration, stray int) {
	delays = map[generator.PointName]time.Duration{}
	exists := map[generator.PointName]bool{}
	free := []generator.PointName{}
	for _, p := range points {
		exists[p.Name] = true
		if p.Tier == generator.Delegated && !m.taken[p.Name] {
			free = append(free, p.Name)
		}
	}
	byHost := func(a, b Sync) int { return cmp.Compare(a.Hosts[0], b.Hosts[0]) }
	for _, s := range slices.SortedStableFunc(slices.Values(syncs), byHost) {
		var at []generator.PointName
		for _, h := range s.Hosts {
			at = append(at, m.hosts[h]...)
		}
		for _, h := range s.Hosts {
			name := cmp.Or(registryAt(h), generator.PointName(strings.TrimSuffix(string(h), ".test")))
			if len(at) == 0 && exists[name] {
				at = append(at, name)
			}
		}
		free = slices.DeleteFunc(free, func(name generator.PointName) bool { return slices.Contains(at, name) })
		if len(at) == 0 && len(free) > 0 {
			at = []generator.PointName{free[0]}
			free = free[1:]
			// Remember the assignment for later rounds.
			m.hosts[s.Hosts[0]] = at
			m.taken[at[0]] = true
		}
		at = slices.DeleteFunc(slices.Clone(at), func(name generator.PointName) bool { return !exists[name] })
		if len(at) == 0 {
			stray++
		}
		for _, name := range at {
			delays[name] = max(delays[name], s.Took)
		}
	}
	return delays, stray
}
