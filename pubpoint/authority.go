package pubpoint

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/labkey"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
)

// Times of objects, from the world's start. Each round is a second later than
// the last, so that a newer manifest has a later thisUpdate.
const (
	backdate            = time.Hour // some validators read the clock before they fetch
	expiredAgo          = 30 * time.Minute
	manifestLifetime    = 7 * 24 * time.Hour
	certificateLifetime = 365 * 24 * time.Hour
)

// file is a published object. It is never changed.
type file struct {
	name string
	data []byte
	hash object.Hash
	// Of a ROA or a certificate: its serial, and a digest of what it was made from.
	serial, recipe uint64
}

func newFile(name string, data []byte) *file {
	return &file{name: name, data: data, hash: sha256.Sum256(data)}
}

func sortFiles(files []*file) {
	slices.SortFunc(files, func(a, b *file) int { return strings.Compare(a.name, b.name) })
}

func findFile(sorted []*file, name string) *file {
	if i, ok := slices.BinarySearchFunc(sorted, name, func(f *file, name string) int { return strings.Compare(f.name, name) }); ok {
		return sorted[i]
	}
	return nil
}

// authority is a CA as its publication point knows it.
type authority struct {
	*Signer
	place generator.Place

	number    uint64 // of the last manifest and CRL
	revoked   []object.Revocation
	issued    []*file // all but the CRL and the manifest, by name
	published []*file // those with the CRL and the manifest, after any flaws; by name
	anchor    []byte  // a trust anchor's own certificate
	anchored  generator.Resources
}

// issuance is the signing of one publication.
type issuance struct {
	*authority
	*generator.Publication
	key            labkey.Key
	template       object.Certificate // what all the CA's certificates share
	directory      string
	revokedSerials map[object.Number]bool
}

func (a *authority) publish(ctx context.Context, p *generator.Publication, now time.Time) error {
	is := a.newIssuance(p)
	if p.Parent.CA == "" && (a.anchor == nil || !a.anchored.Equal(p.Resources)) {
		is.selfSign()
	}
	files := make([]*file, 0, len(p.ROAs)+len(p.Children)+2)
	var newestROA string
	for _, roa := range p.ROAs {
		if ctx.Err() != nil {
			break
		}
		files = append(files, is.roa(roa))
		newestROA = files[len(files)-1].name
	}
	for _, child := range p.Children {
		if ctx.Err() != nil {
			break
		}
		files = append(files, is.child(child))
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if len(p.ASPAs)+len(p.RouterKeys) > 0 {
		files = append(files, is.attestations()...)
	}
	sortFiles(files)
	files = slices.CompactFunc(files, func(a, b *file) bool { return a.name == b.name })
	for _, old := range a.issued {
		if findFile(files, old.name) != old {
			is.revoke(old)
		}
	}
	a.issued = files
	a.number = a.number + 1

	nextUpdate := a.start.Add(manifestLifetime)
	if p.Lifetime > 0 {
		nextUpdate = now.Add(p.Lifetime)
	}
	files = append(slices.Clone(files), is.crl(nextUpdate))
	sortFiles(files)
	a.published = is.spoil(files, is.manifest(files, nextUpdate), newestROA)
	return nil
}

func (a *authority) newIssuance(p *generator.Publication) *issuance {
	is := &issuance{authority: a, Publication: p, key: a.caKey(p.CA), directory: directoryURI(p.Place), revokedSerials: map[object.Number]bool{}}
	for _, r := range a.revoked {
		is.revokedSerials[r.Serial] = true
	}
	public := object.PublicKeyOf(is.key)
	is.template = object.Certificate{
		IssuerKeyID: public.ID(), Issuer: object.NameOf(public.ID()),
		NotBefore: a.issuedAt(p.Round),
		IssuerURI: certificateURI(p.Place, p.Parent), CRLURI: is.directory + string(p.CA) + ".crl",
	}
	return is
}

// certificate starts a certificate for a key, under a serial that follows from it.
func (is *issuance) certificate(key labkey.Key) (*object.Certificate, uint64) {
	c := is.template
	c.Key = object.PublicKeyOf(key)
	return &c, is.identify(&c, c.Key.ID())
}

func (is *issuance) identify(c *object.Certificate, key object.KeyID) (serial uint64) {
	serial = 1<<62 | binary.BigEndian.Uint64(key[:])>>18<<16 | is.number
	c.KeyID = key
	c.Subject = object.NameOf(key)
	c.Serial = object.NumberOf(serial)
	c.NotAfter = is.start.Add(certificateLifetime)
	return serial
}

func (is *issuance) caCertificate(ca generator.Place, held generator.Resources) (*object.Certificate, uint64) {
	c, serial := is.certificate(is.caKey(ca.CA))
	c.IsCA = true
	c.Resources = held
	c.RepositoryURI = directoryURI(ca)
	c.ManifestURI = c.RepositoryURI + string(ca.CA) + ".mft"
	if is.https {
		c.NotifyURI = "https://" + ca.Pubpoint.Host() + notificationPath
	}
	return c, serial
}

// endEntity starts the certificate of a signed object, with a key of its own.
func (is *issuance) endEntity(name string) (*object.Certificate, labkey.Key, uint64) {
	key := is.keys.Key("object", string(is.CA), name, strconv.Itoa(is.Round))
	c, serial := is.certificate(key)
	c.ObjectURI = is.directory + name
	return c, key, serial
}

func (is *issuance) selfSign() {
	c, _ := is.caCertificate(is.Place, is.Resources)
	c.IssuerURI = ""
	c.CRLURI = ""
	is.anchor = c.Sign(is.key)
	is.anchored = is.Resources
}

// current gives the file of that name if it needs no reissuing.
func (is *issuance) current(name string, recipe uint64) *file {
	if f := findFile(is.issued, name); f != nil && f.recipe == recipe {
		return f
	}
	return nil
}

// recipe digests what an object depends on, besides its name.
func (is *issuance) recipe(flaws generator.Flaws, part generator.Part, held generator.Resources) uint64 {
	b := append(append(make([]byte, 0, 256), byte(flaws.Expired&part), byte(flaws.WrongKey&part)), is.template.IssuerURI...)
	for _, r := range held.IP {
		b = append(append(b, r.From.AsSlice()...), r.To.AsSlice()...)
	}
	for _, r := range held.AS {
		b = binary.BigEndian.AppendUint64(b, uint64(r.From)<<32|uint64(r.To))
	}
	sum := sha256.Sum256(b)
	return binary.BigEndian.Uint64(sum[:])
}

// roa is named after its content, so that a changed ROA is another file.
func (is *issuance) roa(vrps generator.ROA) *file {
	content := binary.BigEndian.AppendUint32(make([]byte, 0, 64), uint32(vrps[0].ASN))
	for _, v := range vrps {
		content, _ = v.Prefix.AppendBinary(append(content, v.MaxLength, byte(v.Prefix.Addr().BitLen()))) // never fails
	}
	sum := sha256.Sum256(content)
	name := "r" + base64.RawURLEncoding.EncodeToString(sum[:18]) + ".roa"
	recipe := is.recipe(is.Flaws, generator.ROAs, generator.Resources{})
	if f := is.current(name, recipe); f != nil {
		return f
	}
	ranges := make([]resources.IPRange, len(vrps))
	for i, v := range vrps {
		ranges[i] = resources.RangeOf(v.Prefix)
	}
	ee, key, serial := is.endEntity(name)
	ee.Resources = resources.New(ranges, nil)
	ee.NotAfter = is.end(is.Flaws, generator.ROAs, ee.NotAfter)
	f := newFile(name, (&object.ROA{EE: ee, VRPs: vrps}).Sign(key, is.signer(is.Flaws, generator.ROAs)))
	f.serial = serial
	f.recipe = recipe
	return f
}

func (is *issuance) child(child generator.Certificate) *file {
	name := string(child.CA) + ".cer"
	recipe := is.recipe(child.Flaws, generator.OwnCertificate, child.Resources)
	f := is.current(name, recipe)
	if f == nil || (is.revokedSerials[object.NumberOf(f.serial)] && !child.Flaws.Revoked) {
		c, serial := is.caCertificate(child.Place, child.Resources)
		c.NotAfter = is.end(child.Flaws, generator.OwnCertificate, c.NotAfter)
		f = newFile(name, c.Sign(is.signer(child.Flaws, generator.OwnCertificate)))
		f.serial = serial
		f.recipe = recipe
	}
	if child.Flaws.Revoked {
		is.revoke(f)
	}
	return f
}

func (is *issuance) revoke(f *file) {
	if serial := object.NumberOf(f.serial); !is.revokedSerials[serial] {
		is.revokedSerials[serial] = true
		is.revoked = append(is.revoked, object.Revocation{Serial: serial, At: is.template.NotBefore})
	}
}

func (is *issuance) crl(nextUpdate time.Time) *file {
	list := object.CRL{
		Issuer: is.template.Issuer, IssuerKeyID: is.template.IssuerKeyID, Number: object.NumberOf(is.number),
		ThisUpdate: is.template.NotBefore, NextUpdate: is.end(is.Flaws, generator.CRL, nextUpdate), Revoked: is.revoked,
	}
	return newFile(string(is.CA)+".crl", list.Sign(is.signer(is.Flaws, generator.CRL)))
}

func (is *issuance) manifest(files []*file, nextUpdate time.Time) *file {
	name := string(is.CA) + ".mft"
	ee, key, _ := is.endEntity(name)
	ee.Inherit = object.Inherit{IPv4: true, IPv6: true, AS: true}
	ee.NotAfter = is.end(is.Flaws, generator.Manifest, nextUpdate)
	m := object.Manifest{EE: ee, Number: object.NumberOf(is.number), ThisUpdate: ee.NotBefore, NextUpdate: ee.NotAfter, Files: make([]object.File, len(files))}
	for i, f := range files {
		m.Files[i] = object.File{Name: f.name, Hash: f.hash}
	}
	return newFile(name, m.Sign(key, is.signer(is.Flaws, generator.Manifest)))
}
