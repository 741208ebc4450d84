package pubpoint

import (
	"context"
	"crypto/sha256"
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

// These times of objects count from the world's start. Each round is a second later than the last, so
// that a newer manifest has a later thisUpdate.
const (
	backdate            = time.Hour // Some validators read the clock before they fetch.
	expiredAgo          = 30 * time.Minute
	manifestLifetime    = 7 * 24 * time.Hour
	certificateLifetime = 365 * 24 * time.Hour
)

// file is a published object. It is never changed.
type file struct {
	name string
	data []byte
	hash object.Hash
	// All but a CRL have a certificate's serial number, and its notAfter in Unix seconds.
	serial  uint64
	expires int64
	// inputDigest is a digest of the inputs that a ROA or a certificate was made from.
	inputDigest uint64
}

func newFile(name string, data []byte) *file {
	return &file{name: name, data: data, hash: sha256.Sum256(data)}
}

func sortFiles(files []*file) {
	slices.SortFunc(files, func(a, b *file) int { return strings.Compare(a.name, b.name) })
}

func findFile(sorted []*file, name string) *file {
	byName := func(f *file, name string) int { return strings.Compare(f.name, name) }
	if i, ok := slices.BinarySearchFunc(sorted, name, byName); ok {
		return sorted[i]
	}
	return nil
}

// authority is a CA as its publication point knows it.
type authority struct {
	*Signer
	id        caKeyID
	directory string          // directory is a URI, and never changes.
	parent    generator.Place // parent is that of the last publication.

	number       uint64    // number is that of the last manifest and CRL.
	thisUpdate   time.Time // thisUpdate is theirs too.
	revoked      revocations
	lastManifest *file
	issued       []*file // issued holds all files but the CRL and the manifest, sorted by name.
	published    []*file // published holds what is served, flaws applied, sorted by name.
	// last and beforeLast hold what the two latest publications served, for a replay.
	last, beforeLast []*file
	anchor           []byte // anchor is a trust anchor's own certificate.
	anchorInputs     uint64 // anchorInputs is the digest of what that was made from.
}

// issuance is the signing of one publication.
type issuance struct {
	*authority
	*generator.Publication
	key        labkey.Key
	template   object.Certificate // template holds what all the CA's certificates share.
	convention *convention        // convention is nil under the basic profile.
	edits      generator.Edits
	// These are file names. That of the newest ROA is empty if there is none.
	manifestName, crlName, newestROA string
	// origins has an entry for each file that is under an edit, or is an extra one.
	origins map[*file]origin
	// err is the first edit that could not be made.
	err error
}

// publish signs what has changed, with a manifest and a CRL that are good between two times.
// Under the real profile, the CRL drops what has expired by now.
func (a *authority) publish(
	ctx context.Context,
	p *generator.Publication,
	now, thisUpdate, nextUpdate time.Time,
) error {
	if p.Retired {
		a.retire()
		return nil
	}
	if p.Flaws.Replay {
		a.published = a.beforeLast
		return nil
	}
	a.thisUpdate = thisUpdate
	is := a.newIssuance(p)
	if p.Parent.CA == "" {
		is.selfSign()
	}
	files := make([]*file, 0, len(p.ROAs)+len(p.Children)+2)
	for _, roa := range p.ROAs {
		if ctx.Err() != nil {
			break
		}
		files = append(files, is.roa(roa))
		is.newestROA = files[len(files)-1].name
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
	is.checkNames(files)
	files = slices.CompactFunc(files, func(a, b *file) bool { return a.name == b.name })
	for _, old := range a.issued {
		if findFile(files, old.name) != old {
			is.withdraw(old)
		}
	}
	is.revokeEdited(files)
	if a.real {
		is.ageRevocations(now, len(files))
	}
	a.issued = files
	a.number++

	if e := is.edits.Of(generator.ManifestObject); e != nil && e.Revoked {
		_, _, serial := is.endEntity(is.manifestName)
		is.revokeIssued(&file{serial: serial, expires: nextUpdate.Unix()})
	}
	files = append(append(slices.Clone(files), is.crl(nextUpdate)), is.extras()...)
	sortFiles(files)
	a.lastManifest = is.manifest(files, nextUpdate)
	a.published = is.applyFlaws(files, a.lastManifest)
	a.beforeLast = a.last
	a.last = a.published
	return is.err
}

// retire forgets all that was issued. It leaves alone the fields that a snapshot being served reads.
func (a *authority) retire() {
	a.number = 0
	a.revoked = revocations{}
	a.lastManifest = nil
	a.issued = nil
	a.published = nil
	a.last = nil
	a.beforeLast = nil
	a.anchor = nil
}

func (a *authority) newIssuance(p *generator.Publication) *issuance {
	is := &issuance{
		authority:   a,
		Publication: p,
		key:         a.caKey(a.id),
		convention:  a.conventionAt(p.Pubpoint),
		edits:       p.Flaws.AllEdits(),
	}
	stem := a.stem(a.id, p.Pubpoint)
	is.manifestName = a.id.fileName(is.edits.Of(generator.ManifestObject), stem+".mft")
	is.crlName = a.id.fileName(is.edits.Of(generator.CRLObject), stem+".crl")
	public := object.PublicKeyOf(is.key)
	is.template = object.Certificate{
		IssuerKeyID: public.ID(),
		Issuer:      object.NameOf(public.ID()),
		NotBefore:   a.thisUpdate,
		IssuerURI:   a.certificateURI(a.id, p.Parent),
		CRLURI:      is.directory + is.crlName,
	}
	if e := is.edits.Of(generator.CertificateObject); e != nil && p.Parent.CA != "" {
		is.template.IssuerURI = a.directoryURI(p.Parent) + a.id.fileName(e, "")
	}
	if is.convention != nil && is.convention.practicePath != "" {
		is.template.PracticeURI = "https://" + p.Pubpoint.Host() + is.convention.practicePath
	}
	return is
}

// certificate returns an unsigned certificate for a key, and its serial number.
func (is *issuance) certificate(key labkey.Key) (*object.Certificate, uint64) {
	c := is.template
	c.Key = object.PublicKeyOf(key)
	return &c, is.identify(&c, c.Key.ID())
}

// identify fills in a certificate's subject, expiry and serial number. The serial number derives from
// the key and the manifest number.
func (is *issuance) identify(c *object.Certificate, key object.KeyID) (serial uint64) {
	serial = 1<<62 | binary.BigEndian.Uint64(key[:])>>18<<16 | is.number
	c.KeyID = key
	c.Subject = object.NameOf(key)
	c.Serial = is.serialNumber(serial)
	c.NotAfter = is.start.Add(certificateLifetime)
	return serial
}

// caCertificate returns the unsigned certificate of a CA, which has the given edits, and its serial number.
func (is *issuance) caCertificate(
	ca caKeyID,
	held generator.Resources,
	edits generator.Edits,
) (*object.Certificate, uint64) {
	c, serial := is.certificate(is.caKey(ca))
	c.IsCA = true
	c.Resources = held
	c.RepositoryURI = is.directoryURI(ca.Place)
	c.ManifestURI = c.RepositoryURI + ca.fileName(edits.Of(generator.ManifestObject), is.stem(ca, ca.Pubpoint)+".mft")
	if is.https {
		c.NotifyURI = "https://" + ca.Pubpoint.Host() + notificationPath
	}
	return c, serial
}

// endEntity returns the unsigned EE certificate of a signed object, with its own key and its serial
// number.
func (is *issuance) endEntity(name string) (*object.Certificate, labkey.Key, uint64) {
	key := is.keys.Key(append(is.id.labels("object"), name, strconv.Itoa(is.Round))...)
	c, serial := is.certificate(key)
	c.ObjectURI = is.directory + name
	return c, key, serial
}

// selfSign signs a trust anchor's own certificate, unless its inputs are unchanged.
func (is *issuance) selfSign() {
	edit := is.edits.Of(generator.AnchorObject)
	inputs := digestOf(appendEdits(appendResources([]byte(is.manifestName), is.Resources), edit))
	if is.anchor != nil && is.anchorInputs == inputs {
		return
	}
	c, _ := is.caCertificate(is.id, is.Resources, is.edits)
	c.IssuerURI = ""
	c.CRLURI = ""
	is.anchor = is.newFile(edit, signed{is.id, string(is.CA) + ".cer", c.Sign(is.key), is.key, nil}).data
	is.anchorInputs = inputs
}

// reusable returns the issued file of that name if its inputs are unchanged, and otherwise nil.
// A revoked file is reusable only while it is to stay revoked.
func (is *issuance) reusable(name string, inputDigest uint64, toRevoke bool) *file {
	f := findFile(is.issued, name)
	if f != nil && f.inputDigest == inputDigest && (toRevoke || !is.revoked.stillIssued[f.serial]) {
		return f
	}
	return nil
}

// inputDigest returns a digest of what an object depends on, besides its name.
func (is *issuance) inputDigest(
	flaws generator.Flaws,
	part generator.Part,
	held generator.Resources,
	edits ...*generator.Edit,
) uint64 {
	b := make([]byte, 0, 256)
	b = append(b, byte(flaws.Expired&part), byte(flaws.WrongKey&part))
	b = append(b, is.template.IssuerURI...)
	b = append(b, is.crlName...)
	return digestOf(appendEdits(appendResources(b, held), edits...))
}

// appendEdits appends those parts of edits that change an object's bytes. It passes over nil.
func appendEdits(b []byte, edits ...*generator.Edit) []byte {
	for _, e := range edits {
		if e != nil && (e.Set != nil || e.Name != "" || e.Key != "") {
			b = append(b, generator.Pack(generator.Edit{Object: e.Object, Set: e.Set, Name: e.Name, Key: e.Key})...)
		}
	}
	return b
}

func appendResources(b []byte, held generator.Resources) []byte {
	for _, r := range held.IP {
		b = append(append(b, r.From.AsSlice()...), r.To.AsSlice()...)
	}
	for _, r := range held.AS {
		b = binary.BigEndian.AppendUint64(b, uint64(r.From)<<32|uint64(r.To))
	}
	return b
}

func digestOf(b []byte) uint64 {
	sum := sha256.Sum256(b)
	return binary.BigEndian.Uint64(sum[:])
}

// roa returns the ROA for some VRPs. Its name derives from its content, so that a changed ROA is
// another file.
func (is *issuance) roa(vrps generator.ROA) *file {
	content := binary.BigEndian.AppendUint32(make([]byte, 0, 64), uint32(vrps[0].ASN))
	for _, v := range vrps {
		content = append(content, v.MaxLength, byte(v.Prefix.Addr().BitLen()))
		content, _ = v.Prefix.AppendBinary(content) // It never fails.
	}
	edit := is.edits.OfROA(vrps, is.ROAs)
	name := productFileName(edit, is.roaName(sha256.Sum256(content)))
	inputDigest := is.inputDigest(is.Flaws, generator.ROAs, generator.Resources{}, edit)
	if edit != nil && edit.Name != "" { // A name from an edit does not tell one content from another.
		inputDigest ^= digestOf(content)
	}
	if f := is.reusable(name, inputDigest, revokes(edit)); f != nil {
		return is.underEdit(f, edit, is.CA)
	}
	ranges := make([]resources.IPRange, len(vrps))
	for i, v := range vrps {
		ranges[i] = resources.RangeOf(v.Prefix)
	}
	ee, key, serial := is.endEntity(name)
	ee.Resources = resources.New(ranges, nil)
	ee.NotAfter = is.expiry(is.Flaws, generator.ROAs, ee.NotAfter)
	issuer := is.signingKey(is.Flaws, generator.ROAs)
	f := is.newFile(edit, signed{is.id, name, (&object.ROA{EE: ee, VRPs: vrps}).Sign(key, issuer), issuer, key})
	f.serial = serial
	f.expires = ee.NotAfter.Unix()
	f.inputDigest = inputDigest
	return f
}

// child returns a child CA's certificate, and reissues or revokes it as needed.
func (is *issuance) child(child generator.Certificate) *file {
	id := caKeyID{child.Place, child.Key}
	edits := child.Flaws.AllEdits()
	edit := edits.Of(generator.CertificateObject)
	name := id.fileName(edit, is.stem(id, is.Pubpoint)+".cer")
	inputDigest := is.inputDigest(child.Flaws, generator.OwnCertificate, child.Resources,
		edit, edits.Of(generator.ManifestObject))
	f := is.reusable(name, inputDigest, child.Flaws.Revoked || revokes(edit))
	if f == nil {
		c, serial := is.caCertificate(id, child.Resources, edits)
		c.NotAfter = is.expiry(child.Flaws, generator.OwnCertificate, c.NotAfter)
		issuer := is.signingKey(child.Flaws, generator.OwnCertificate)
		f = is.newFile(edit, signed{id, name, c.Sign(issuer), issuer, nil})
		f.serial = serial
		f.expires = c.NotAfter.Unix()
		f.inputDigest = inputDigest
	}
	if child.Flaws.Revoked {
		is.revokeIssued(f)
	}
	return is.underEdit(f, edit, child.CA)
}

func (is *issuance) crl(nextUpdate time.Time) *file {
	list := object.CRL{
		Issuer:      is.template.Issuer,
		IssuerKeyID: is.template.IssuerKeyID,
		Number:      object.NumberOf(is.number),
		ThisUpdate:  is.template.NotBefore,
		NextUpdate:  is.expiry(is.Flaws, generator.CRL, nextUpdate),
		Revoked:     is.revoked.entries,
	}
	issuer := is.signingKey(is.Flaws, generator.CRL)
	return is.newFile(is.edits.Of(generator.CRLObject), signed{is.id, is.crlName, list.Sign(issuer), issuer, nil})
}

func (is *issuance) manifest(files []*file, nextUpdate time.Time) *file {
	name := is.manifestName
	ee, key, serial := is.endEntity(name)
	ee.Inherit = object.Inherit{IPv4: true, IPv6: true, AS: true}
	ee.NotAfter = is.expiry(is.Flaws, generator.Manifest, nextUpdate)
	m := object.Manifest{
		EE:         ee,
		Number:     object.NumberOf(is.number),
		ThisUpdate: ee.NotBefore,
		NextUpdate: ee.NotAfter,
		Files:      make([]object.File, 0, len(files)),
	}
	for _, f := range files {
		if !is.origins[f].isUnlisted() {
			m.Files = append(m.Files, object.File{Name: f.name, Hash: f.hash})
		}
	}
	issuer := is.signingKey(is.Flaws, generator.Manifest)
	f := is.newFile(is.edits.Of(generator.ManifestObject), signed{is.id, name, m.Sign(key, issuer), issuer, key})
	f.serial = serial
	f.expires = ee.NotAfter.Unix()
	return f
}
