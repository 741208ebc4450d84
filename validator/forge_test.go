package validator_test

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/lab/labkey"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator"
)

var forgeKeys = labkey.NewLab(1)

// forge signs hierarchies that no scenario can describe into an offline tree,
// and has one validator on it.
type forge struct {
	*testing.T
	tree, cache string
	now         time.Time
	serial      uint64
	root        *forgedCA
	cas         []*forgedCA
	validator   *validator.Validator
}

type forgedCA struct {
	*forge
	name, directory, manifest string
	key                       labkey.Key
	files                     map[string][]byte
	number                    uint64
	thisUpdate                time.Time
	revoked                   []object.Revocation
	// revokesManifest puts the certificate of each new manifest on the CRL.
	revokesManifest bool
	// damaged names a file that is published with a bad signature.
	damaged string
}

func newForge(t *testing.T) *forge {
	f := &forge{T: t, tree: t.TempDir(), cache: t.TempDir(), now: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)}
	f.root = f.ca("root", "root")
	f.selfSign(func(*object.Certificate) {}, "0.0.0.0/0", "AS1-AS100000")
	f.restart()
	t.Cleanup(func() { rig.Must(t, f.validator.Close()) })
	return f
}

const anchorURI = "rsync://lab.test/repo/root.cer"

// selfSign publishes the trust anchor's certificate.
func (f *forge) selfSign(edit func(*object.Certificate), held ...string) {
	c := f.root.certificateFor(f.root, held...)
	c.IssuerURI = ""
	c.CRLURI = ""
	edit(c)
	f.put(anchorURI, c.Sign(f.root.key))
}

// restart leaves a validator that knows only what the cache holds.
func (f *forge) restart() {
	if f.validator != nil {
		rig.Must(f, f.validator.Close())
	}
	anchor, err := validator.ParseAnchor("root", (&object.TAL{URIs: []string{anchorURI}, Key: object.PublicKeyOf(f.root.key)}).Text())
	rig.Must(f, err)
	f.validator, err = validator.New(validator.Options{Anchors: []validator.Anchor{anchor}, Offline: f.tree, Cache: f.cache, Now: func() time.Time { return f.now }})
	rig.Must(f, err)
}

// ca makes a CA that nobody has certified. Several may share a directory.
func (f *forge) ca(name, directory string) *forgedCA {
	ca := &forgedCA{
		forge: f, name: name, directory: "rsync://lab.test/repo/" + directory + "/", manifest: name + ".mft",
		key: forgeKeys.Key(name), files: map[string][]byte{}, number: 1, thisUpdate: f.now.Add(-time.Hour),
	}
	f.cas = append(f.cas, ca)
	return ca
}

func (f *forge) put(uri string, data []byte) {
	path := filepath.Join(f.tree, strings.TrimPrefix(uri, "rsync://"))
	rig.Must(f, os.MkdirAll(filepath.Dir(path), 0o755))
	rig.Must(f, os.WriteFile(path, data, 0o644))
}

func (ca *forgedCA) issue(key labkey.Key, held ...string) *object.Certificate {
	ca.serial++
	own := object.PublicKeyOf(ca.key)
	subject := object.PublicKeyOf(key)
	c := &object.Certificate{
		Serial: object.NumberOf(ca.serial), Issuer: object.NameOf(own.ID()), IssuerKeyID: own.ID(),
		Key: subject, KeyID: subject.ID(), Subject: object.NameOf(subject.ID()),
		NotBefore: ca.now.Add(-2 * time.Hour), NotAfter: ca.now.AddDate(1, 0, 0),
		IssuerURI: "rsync://lab.test/repo/" + ca.name + ".cer", CRLURI: ca.directory + ca.name + ".crl",
	}
	var err error
	c.Resources, err = resources.Parse(held...)
	rig.Must(ca, err)
	return c
}

func (ca *forgedCA) certificateFor(child *forgedCA, held ...string) *object.Certificate {
	c := ca.issue(child.key, held...)
	c.IsCA = true
	c.RepositoryURI = child.directory
	c.ManifestURI = child.directory + child.manifest
	return c
}

func (ca *forgedCA) certify(child *forgedCA, held ...string) *forgedCA {
	ca.files[child.name+".cer"] = ca.certificateFor(child, held...).Sign(ca.key)
	return child
}

func (ca *forgedCA) endEntity(name string, held ...string) (*object.Certificate, labkey.Key) {
	key := forgeKeys.Key(ca.name, name)
	c := ca.issue(key, held...)
	c.ObjectURI = ca.directory + name
	return c, key
}

// roa lets edits change the certificate before it is signed.
func (ca *forgedCA) roa(name, text string, edits ...func(*object.Certificate)) {
	var v rov.VRP
	rig.Must(ca, v.UnmarshalText([]byte(text)))
	ee, key := ca.endEntity(name, v.Prefix.String())
	for _, edit := range edits {
		edit(ee)
	}
	ca.files[name] = (&object.ROA{EE: ee, VRPs: []rov.VRP{v}}).Sign(key, ca.key)
}

func (ca *forgedCA) revoke(c *object.Certificate) {
	ca.revoked = append(ca.revoked, object.Revocation{Serial: c.Serial, At: ca.thisUpdate})
}

func (ca *forgedCA) publish() {
	own := object.PublicKeyOf(ca.key)
	next := ca.thisUpdate.Add(24 * time.Hour)
	list := object.CRL{Issuer: object.NameOf(own.ID()), IssuerKeyID: own.ID(), Number: object.NumberOf(ca.number), ThisUpdate: ca.thisUpdate, NextUpdate: next}
	ee, key := ca.endEntity(ca.manifest)
	if ca.revokesManifest {
		ca.revoke(ee)
	}
	list.Revoked = ca.revoked
	ca.files[ca.name+".crl"] = list.Sign(ca.key)
	ee.Inherit = object.Inherit{IPv4: true, IPv6: true, AS: true}
	m := object.Manifest{EE: ee, Number: object.NumberOf(ca.number), ThisUpdate: ca.thisUpdate, NextUpdate: next}
	for _, name := range slices.Sorted(maps.Keys(ca.files)) {
		der := ca.asPublished(name, ca.files[name])
		m.Files = append(m.Files, object.File{Name: name, Hash: sha256.Sum256(der)})
		ca.put(ca.directory+name, der)
	}
	ca.put(ee.ObjectURI, ca.asPublished(ca.manifest, m.Sign(key, ca.key)))
	ca.number, ca.thisUpdate = ca.number+1, ca.thisUpdate.Add(time.Second)
}

// want has every CA publish, and wants these VRPs and a problem with each of these texts.
func (f *forge) want(vrps string, problems ...string) validator.Report {
	f.Helper()
	for _, ca := range f.cas {
		ca.publish()
	}
	return f.wantAsPublished(vrps, problems...)
}

func (f *forge) wantAsPublished(vrps string, problems ...string) validator.Report {
	f.Helper()
	report, err := f.validator.Run(f.Context())
	rig.Must(f, err)
	_, held := f.validator.Cache().Snapshot()
	slices.SortFunc(held, rov.VRP.Compare)
	told := fmt.Sprint(report.Problems)
	if got := strings.Trim(fmt.Sprint(held), "[]"); got != vrps || len(report.Problems) != len(problems) ||
		slices.ContainsFunc(problems, func(text string) bool { return !strings.Contains(told, text) }) {
		f.Errorf("got %q with the problems %s, want %q with %q", got, told, vrps, problems)
	}
	return report
}
