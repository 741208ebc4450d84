package generator

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/rov"
)

// Names become host names, directories and file names, so they are DNS labels.
var validName = regexp.MustCompile(`^[A-Za-z0-9]([A-Za-z0-9_-]{0,61}[A-Za-z0-9])?$`)

const nameRule = "use up to 63 letters, digits, hyphens and underscores, with a letter or digit at each end"

// writtenReader adds a written-out hierarchy to a topology.
type writtenReader struct {
	*Topology
	names  map[string]bool // names holds CA names in lower case, as some file systems see them.
	points map[PointName]int
	routes []heldRoute
}

// addWritten adds a written-out hierarchy. It returns the route of each ROA as the routing table.
func (t *Topology) addWritten(anchors []WrittenCA) ([]heldRoute, error) {
	r := &writtenReader{Topology: t, names: map[string]bool{}, points: map[PointName]int{}}
	for i, w := range anchors {
		if err := r.add(fmt.Sprintf("topology.cas.%d", i), w, CA{Pubpoint: PointName(w.Name)}, 0); err != nil {
			return nil, err
		}
	}
	return r.routes, nil
}

func (r *writtenReader) add(path string, w WrittenCA, parent CA, depth int) error {
	if w.Pubpoint == "" {
		w.Pubpoint = parent.Pubpoint
	}
	switch {
	case !validName.MatchString(string(w.Name)):
		return badSetting(path+".name", "%q cannot name a CA: %s", w.Name, nameRule)
	case r.names[strings.ToLower(string(w.Name))]:
		return badSetting(path+".name", "another CA is already named %q", w.Name)
	case !validName.MatchString(string(w.Pubpoint)):
		return badSetting(path+".pubpoint", "%q cannot name a publication point: %s", w.Pubpoint, nameRule)
	case w.Resources.IsZero():
		return badSetting(path+".resources", "%s holds no resources", w.Name)
	case depth > maxDepth:
		return badSetting(path, "the hierarchy is more than %d CAs deep", maxDepth)
	}
	if excess, ok := w.Resources.Outside(parent.Resources); ok && depth > 0 {
		return badSetting(path+".resources", "%s claims %s, which is outside the resources of its parent %s",
			w.Name, excess, parent.Name)
	}
	r.names[strings.ToLower(string(w.Name))] = true

	ca := CA{Name: w.Name, Parent: parent.Name, Resources: w.Resources}
	ca.Pubpoint = pointNamed(w.Pubpoint)
	if _, ok := r.points[ca.Pubpoint]; !ok {
		r.points[ca.Pubpoint] = len(r.Pubpoints)
		r.Pubpoints = append(r.Pubpoints, Pubpoint{ca.Pubpoint, Delegated})
	}
	if depth == 0 {
		r.Pubpoints[r.points[ca.Pubpoint]].Tier = RIR
	}
	listed := map[rov.VRP]bool{}
	for i, v := range w.ROAs {
		if !w.Resources.ContainsPrefix(v.Prefix) {
			return badSetting(fmt.Sprintf("%s.roas.%d", path, i), "%s is outside the resources of %s", v.Prefix, w.Name)
		}
		if listed[v] {
			return badSetting(fmt.Sprintf("%s.roas.%d", path, i), "%s lists %q twice", w.Name, v)
		}
		listed[v] = true
		ca.ROAs = append(ca.ROAs, ROA{v})
		r.routes = append(r.routes, heldRoute{rov.Route{Prefix: v.Prefix, Origin: v.ASN}, w.Name})
	}
	for i, a := range w.ASPAs {
		if !holdsAS(w.Resources, a.Customer) || ca.findASPA(a) >= 0 {
			return badSetting(fmt.Sprintf("%s.aspas.%d", path, i),
				"%s is outside the resources of %s, or the ASPA is listed twice", a.Customer, w.Name)
		}
		ca.ASPAs = append(ca.ASPAs, a)
	}
	for i, router := range w.RouterKeys {
		if !holdsAS(w.Resources, rov.ASN(router)) || slices.Contains(ca.RouterKeys, router) {
			return badSetting(fmt.Sprintf("%s.router_keys.%d", path, i),
				"%s is outside the resources of %s, or is listed twice", rov.ASN(router), w.Name)
		}
		ca.RouterKeys = append(ca.RouterKeys, router)
	}
	r.CAs = append(r.CAs, ca)
	for i, child := range w.Children {
		if err := r.add(fmt.Sprintf("%s.children.%d", path, i), child, ca, depth+1); err != nil {
			return err
		}
	}
	return nil
}
