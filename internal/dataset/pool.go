package dataset

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"sort"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

// pool holds a cache's objects, indexed by their hashes and their issuers' keys. Thus
// neither a cache's layout nor the old objects that it has kept affect the result.
type pool struct {
	mu        sync.Mutex
	items     map[object.Hash]*item
	keys      map[object.KeyID]func() *object.Verifier // of the CAs
	manifests map[object.KeyID][]*item
	anchors   []*item
}

// item is what is kept of an object.
type item struct {
	name  string
	cause Cause // why it is bad by itself
	used  bool  // a manifest in force lists it, or it is one
	// utf8Names marks names as UTF8Strings. Such objects are imported at any date,
	// since the lab signs everything again.
	utf8Names bool

	issuer      object.KeyID
	serial      object.Number
	from, until time.Time
	claims      resources.Set

	vrps        []rov.VRP
	aspa        *rov.ASPA
	certificate *object.Certificate // a CA's or a router's
	revoked     map[object.Number]bool
	manifest    *listing
}

// listing is what is kept of a manifest.
type listing struct {
	number   object.Number
	uri, crl string
	files    []object.File
}

func (i *item) current(at time.Time) bool { return !at.Before(i.from) && !at.After(i.until) }

// load reads everything twice, first for the CAs' keys, so that each object can
// be checked as it passes and need not be kept.
func (p *pool) load(paths []string) error {
	p.items = map[object.Hash]*item{}
	p.keys = map[object.KeyID]func() *object.Verifier{}
	p.manifests = map[object.KeyID][]*item{}
	for _, take := range []objectVisitor{p.addKey, p.take} {
		var workers errgroup.Group
		workers.SetLimit(4 * runtime.GOMAXPROCS(0))
		var err error
		for i := 0; i < len(paths) && err == nil; i++ {
			err = eachObject(paths[i], func(name string, der []byte) {
				workers.Go(func() error {
					take(name, der)
					return nil
				})
			})
		}
		_ = workers.Wait()
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *pool) addKey(name string, der []byte) {
	if extensionOf(name) != ".cer" && hasObjectExtension(name) {
		return
	}
	if c, err := object.ParseCertificate(der); err == nil && c.IsCA {
		key := c.Key
		p.mu.Lock()
		defer p.mu.Unlock()
		p.keys[c.KeyID] = sync.OnceValue(key.Verifier)
	}
}

func (p *pool) take(name string, der []byte) {
	it := p.decode(name, der)
	hash := sha256.Sum256(der)
	p.mu.Lock()
	defer p.mu.Unlock()
	if same := p.items[hash]; same != nil {
		same.name = min(same.name, name)
		return
	}
	p.items[hash] = it
	switch {
	case it.cause != "":
	case it.manifest != nil:
		p.manifests[it.issuer] = append(p.manifests[it.issuer], it)
	case it.certificate != nil && it.certificate.KeyID == it.issuer:
		p.anchors = append(p.anchors, it)
	}
}

func (p *pool) decode(name string, der []byte) *item {
	it := &item{name: name}
	d, err := object.Decode(der)
	if err != nil {
		it.cause = "it breaks its profile, as rpkilab inspect shows"
		return it
	}
	it.utf8Names = d.CheckNames(object.UTF8NamesEnd) != nil
	var signedBy func(*object.Verifier) bool
	if l := d.CRL; l != nil {
		signedBy = l.SignedBy
		it.issuer = l.IssuerKeyID
		it.from = l.ThisUpdate
		it.until = l.NextUpdate
		it.revoked = map[object.Number]bool{}
		for _, r := range l.Revoked {
			it.revoked[r.Serial] = true
		}
	} else {
		c := d.Certificate
		signedBy = c.SignedBy
		it.issuer = c.IssuerKeyID
		it.serial = c.Serial
		it.from = c.NotBefore
		it.until = c.NotAfter
		it.claims = c.Resources
		if c.IsCA && c.IssuerKeyID == (object.KeyID{}) {
			it.issuer = c.KeyID
		}
	}
	switch m := d.Manifest; {
	case d.ROA != nil:
		it.vrps = d.ROA.VRPs
	case d.ASPA != nil:
		it.aspa = new(d.ASPA.ASPA)
	case m != nil:
		it.manifest = &listing{m.Number, m.EE.ObjectURI, filepath.Base(m.EE.CRLURI), m.Files}
		it.from = later(it.from, m.ThisUpdate)
		it.until = earlier(it.until, m.NextUpdate)
	case d.CRL == nil && d.ContentType == "":
		it.certificate = d.Certificate
	}
	if key := p.keys[it.issuer]; key != nil && !signedBy(key()) {
		it.cause = "its issuer did not sign it"
	}
	return it
}

func later(a, b time.Time) time.Time   { return slices.MaxFunc([]time.Time{a, b}, time.Time.Compare) }
func earlier(a, b time.Time) time.Time { return slices.MinFunc([]time.Time{a, b}, time.Time.Compare) }

// guessTime guesses when the cache was taken: the last time at which an object
// became valid while the most CAs had a current manifest. The newest object alone
// would not do, as some CA's clock is always wrong.
func (p *pool) guessTime() (best time.Time) {
	var starts, ends []time.Time
	for _, list := range p.manifests {
		newest := slices.MaxFunc(list, func(a, b *item) int { return a.from.Compare(b.from) })
		starts = append(starts, newest.from)
		ends = append(ends, newest.until)
	}
	slices.SortFunc(starts, time.Time.Compare)
	slices.SortFunc(ends, time.Time.Compare)
	most := 0
	for _, it := range p.items {
		started := sort.Search(len(starts), func(i int) bool { return starts[i].After(it.from) })
		expired := sort.Search(len(ends), func(i int) bool { return !ends[i].Before(it.from) })
		current := started - expired
		if current > most || (current == most && it.from.After(best)) {
			most = current
			best = it.from
		}
	}
	return best
}

// currentManifest returns a CA's newest manifest that is current and has all its files, with its CRL.
func (p *pool) currentManifest(key object.KeyID, at time.Time) (manifest, crl *item) {
	list := p.manifests[key]
	slices.SortFunc(list, func(a, b *item) int { return b.manifest.number.Compare(a.manifest.number) })
	for _, m := range list {
		var crl *item
		whole := m.current(at)
		for _, f := range m.manifest.files {
			if f.Name == m.manifest.crl {
				crl = p.items[f.Hash]
			}
			whole = whole && (p.items[f.Hash] != nil || !hasObjectExtension(f.Name))
		}
		if whole && crl != nil && crl.cause == "" && crl.revoked != nil && crl.issuer == key && crl.current(at) &&
			!crl.revoked[m.serial] {
			return m, crl
		}
	}
	return nil, nil
}

func (i *item) where() string { return fmt.Sprintf("%.200q", i.name) }
