package dataset

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

// walk extracts the valid hierarchy from a pool, from the top down.
type walk struct {
	pool
	Report
	names  *Importer
	at     time.Time
	cas    []generator.RealCA
	visits map[object.KeyID]int
}

// Cache returns the hierarchy that is valid at a time in some directories,
// archives and RRDP files. The zero time stands for when the cache was taken.
func (m *Importer) Cache(at time.Time, paths ...string) ([]generator.RealCA, Report, error) {
	w := &walk{
		Report: Report{File: strings.Join(paths, ", "), Format: "RPKI objects"},
		names:  m,
		at:     at,
		visits: map[object.KeyID]int{},
	}
	if err := w.load(paths); err != nil {
		return nil, w.Report, err
	}
	w.Rows = len(w.items)
	if len(w.manifests) == 0 {
		return nil, w.Report, fmt.Errorf("%s: there is no manifest among its %d RPKI objects", w.File, w.Rows)
	}
	if at.IsZero() {
		w.at = w.guessTime()
	}
	w.Date = w.at.UTC()
	slices.SortFunc(w.anchors, func(a, b *item) int {
		return cmp.Or(bytes.Compare(a.issuer[:], b.issuer[:]), b.from.Compare(a.from))
	})
	for _, a := range w.anchors {
		if c := a.certificate; a.current(w.at) && w.visits[c.KeyID] == 0 {
			a.used = true
			anchor := generator.CA{
				Name:      m.anchorName(c),
				Pubpoint:  m.point(c.NotifyURI, c.ManifestURI),
				Resources: c.Resources,
			}
			w.descend(a, anchor, []object.KeyID{c.KeyID})
		}
	}
	if len(w.anchors) == 0 {
		w.adoptOrphans()
	}
	utf8Names := 0
	byName := func(a, b *item) int { return cmp.Compare(a.name, b.name) }
	for _, it := range slices.SortedFunc(maps.Values(w.items), byName) {
		if !it.used || it.cause != "" {
			w.skip(cmp.Or(it.cause, "no manifest in force under a trust anchor leads to it"), it.where)
		} else if it.utf8Names {
			utf8Names++
		}
	}
	if len(w.cas) == 0 {
		return nil, w.Report, fmt.Errorf("%s: no trust anchor has a whole and current manifest at %s",
			w.File, w.Date.Format(time.RFC3339))
	}
	w.note("%d CAs are valid at %s", len(w.cas), w.Date.Format(time.RFC3339))
	if utf8Names > 0 {
		w.note("%d objects have UTF8String names, which validators accepted until %d",
			utf8Names, object.UTF8NamesEnd.Year())
	}
	return w.cas, w.Report, nil
}

// adoptOrphans stands in for the trust anchors that RRDP snapshots lack: each
// host's topmost CAs get one, and hold everything.
func (w *walk) adoptOrphans() {
	adopted := 0
	anchors := map[generator.CAName]bool{}
	byKeyID := func(a, b object.KeyID) int { return bytes.Compare(a[:], b[:]) }
	for _, key := range slices.SortedFunc(maps.Keys(w.manifests), byKeyID) {
		manifest, _ := w.currentManifest(key, w.at)
		if manifest == nil || w.keys[key] != nil {
			continue
		}
		point := w.names.point("", manifest.manifest.uri)
		anchor := generator.CA{Name: generator.CAName(point), Pubpoint: point, Resources: everything}
		adopted++
		if !anchors[anchor.Name] {
			anchors[anchor.Name] = true
			w.cas = append(w.cas, generator.RealCA{CA: anchor})
		}
		orphan := generator.CA{Name: keyName(key), Parent: anchor.Name, Pubpoint: point, Resources: everything}
		w.descend(manifest, orphan, []object.KeyID{key})
	}
	w.note("it has no trust anchor's certificate, so the %d CAs whose certificates are missing are taken on trust",
		adopted)
}

var everything = resources.Union(resources.All(), resources.OneAS(0))

func keyName(key object.KeyID) generator.CAName {
	return generator.CAName(fmt.Sprintf("ca-%x", key[:8]))
}

// descend adds a CA, whose key ends the chain, and then those below it.
func (w *walk) descend(certificate *item, ca generator.CA, chain []object.KeyID) {
	key := chain[len(chain)-1]
	manifest, crl := w.currentManifest(key, w.at)
	if manifest == nil {
		certificate.cause = "the CA has no whole and current manifest"
		return
	}
	w.visits[key]++
	if w.visits[key] > 1 { // a CA with several certificates becomes several
		ca.Name += generator.CAName(fmt.Sprint("-", w.visits[key]))
	}
	manifest.used = true
	var children []*item
	for _, f := range manifest.manifest.files {
		it := w.items[f.Hash]
		if it == nil || it == crl {
			continue
		}
		it.used = true
		if it.cause != "" {
			continue
		}
		if cause := w.rejectCause(it, crl, ca.Resources, chain); cause != "" {
			w.skip(cause, it.where)
			continue
		}
		switch c := it.certificate; {
		case it.vrps != nil:
			ca.ROAs = append(ca.ROAs, slices.Compact(slices.SortedFunc(slices.Values(it.vrps), rov.VRP.Compare)))
		case it.aspa != nil:
			ca.ASPAs = append(ca.ASPAs, *it.aspa)
		case c != nil && c.IsCA:
			children = append(children, it)
		case c != nil && c.RouterKey != "":
			ca.RouterKeys = appendRouters(ca.RouterKeys, c.Resources)
		default:
			w.skip("routers get nothing from its kind of object", it.where)
		}
	}
	crl.used = true
	w.cas = append(w.cas, generator.RealCA{CA: ca})
	for _, it := range children {
		c := it.certificate
		child := generator.CA{
			Name:      keyName(c.KeyID),
			Parent:    ca.Name,
			Pubpoint:  w.names.point(c.NotifyURI, c.ManifestURI),
			Resources: c.Inherit.Apply(c.Resources, ca.Resources),
		}
		w.descend(it, child, append(slices.Clip(chain), c.KeyID))
	}
}

// rejectCause returns why an object is invalid under the last CA of the chain, or "" if it is valid.
func (w *walk) rejectCause(it, crl *item, held resources.Set, chain []object.KeyID) Cause {
	_, overclaims := it.claims.Outside(held)
	switch c := it.certificate; {
	case it.issuer != chain[len(chain)-1]:
		return "another CA issued it"
	case !it.current(w.at):
		return "it has expired, or is not yet valid"
	case crl.revoked[it.serial]:
		return "it is revoked"
	case overclaims:
		return "it claims more than its issuer holds"
	case c != nil && (slices.Contains(chain, c.KeyID) || len(chain) > limit.Depth || w.visits[c.KeyID] >= limit.Visits):
		return "its chain loops, is too deep or is one of too many"
	}
	return ""
}

func appendRouters(list []generator.Router, held resources.Set) []generator.Router {
	for _, r := range held.AS {
		for asn := uint64(r.From); asn <= uint64(r.To) && len(list) < limit.RouterASes; asn++ {
			if !slices.Contains(list, generator.Router(asn)) {
				list = append(list, generator.Router(asn))
			}
		}
	}
	return list
}
