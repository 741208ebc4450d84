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
	directory string // directory is a URI, and never changes.

	number          uint64    // number is that of the last manifest and CRL.
	thisUpdate      time.Time // thisUpdate is theirs too.
	revoked         revocations
	lastManifest    *file
	issued          []*file // issued holds all files but the CRL and the manifest, sorted by name.
	published       []*file // published holds what is served, flaws applied, sorted by name.
	anchor          []byte  // anchor is a trust anchor's own certificate.
	anchorResources generator.Resources
}

// issuance is the signing of one publication.
type issuance struct {
	*authority
	*generator.Publication
	key        labkey.Key
	template   object.Certificate // template holds what all the CA's certificates share.
	convention *convention        // convention is nil under the basic profile.
	ownStem    string             // ownStem names the manifest and the CRL.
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
	a.thisUpdate = thisUpdate
	is := a.newIssuance(p)
	if p.Parent.CA == "" && (a.anchor == nil || !a.anchorResources.Equal(p.Resources)) {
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
			is.withdraw(old)
		}
	}
	if a.real {
		is.ageRevocations(now, len(files))
	}
	a.issued = files
	a.number++

	files = append(slices.Clone(files), is.crl(nextUpdate))
	sortFiles(files)
	a.lastManifest = is.manifest(files, nextUpdate)
	a.published = is.applyFlaws(files, a.lastManifest, newestROA)
	return nil
}

// retire forgets all that was issued. It leaves alone the fields that a snapshot being served reads.
func (a *authority) retire() {
	a.number = 0
	a.revoked = revocations{}
	a.lastManifest = nil
	a.issued = nil
	a.published = nil
	a.anchor = nil
}

func (a *authority) newIssuance(p *generator.Publication) *issuance {
	is := &issuance{
		authority:   a,
		Publication: p,
		key:         a.caKey(a.id),
		convention:  a.conventionAt(p.Pubpoint),
		ownStem:     a.stem(a.id, p.Pubpoint),
	}
	public := object.PublicKeyOf(is.key)
	is.template = object.Certificate{
		IssuerKeyID: public.ID(),
		Issuer:      object.NameOf(public.ID()),
		NotBefore:   a.thisUpdate,
		IssuerURI:   a.certificateURI(a.id, p.Parent),
		CRLURI:      is.directory + is.ownStem + ".crl",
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

func (is *issuance) caCertificate(ca caKeyID, held generator.Resources) (*object.Certificate, uint64) {
	c, serial := is.certificate(is.caKey(ca))
	c.IsCA = true
	c.Resources = held
	c.RepositoryURI = is.directoryURI(ca.Place)
	c.ManifestURI = c.RepositoryURI + is.stem(ca, ca.Pubpoint) + ".mft"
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

func (is *issuance) selfSign() {
	c, _ := is.caCertificate(is.id, is.Resources)
	c.IssuerURI = ""
	c.CRLURI = ""
	is.anchor = c.Sign(is.key)
	is.anchorResources = is.Resources
}

// reusable returns the issued file of that name if its inputs are unchanged, and otherwise nil.
func (is *issuance) reusable(name string, inputDigest uint64) *file {
	if f := findFile(is.issued, name); f != nil && f.inputDigest == inputDigest {
		return f
	}
	return nil
}

// inputDigest returns a digest of what an object depends on, besides its name.
func (is *issuance) inputDigest(flaws generator.Flaws, part generator.Part, held generator.Resources) uint64 {
	b := make([]byte, 0, 256)
	b = append(b, byte(flaws.Expired&part), byte(flaws.WrongKey&part))
	b = append(b, is.template.IssuerURI...)
	for _, r := range held.IP {
		b = append(append(b, r.From.AsSlice()...), r.To.AsSlice()...)
	}
	for _, r := range held.AS {
		b = binary.BigEndian.AppendUint64(b, uint64(r.From)<<32|uint64(r.To))
	}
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
	name := is.roaName(sha256.Sum256(content))
	inputDigest := is.inputDigest(is.Flaws, generator.ROAs, generator.Resources{})
	if f := is.reusable(name, inputDigest); f != nil {
		return f
	}
	ranges := make([]resources.IPRange, len(vrps))
	for i, v := range vrps {
		ranges[i] = resources.RangeOf(v.Prefix)
	}
	ee, key, serial := is.endEntity(name)
	ee.Resources = resources.New(ranges, nil)
	ee.NotAfter = is.expiry(is.Flaws, generator.ROAs, ee.NotAfter)
	f := newFile(name, (&object.ROA{EE: ee, VRPs: vrps}).Sign(key, is.signingKey(is.Flaws, generator.ROAs)))
	f.serial = serial
	f.expires = ee.NotAfter.Unix()
	f.inputDigest = inputDigest
	return f
}

// child returns a child CA's certificate, and reissues or revokes it as needed.
func (is *issuance) child(child generator.Certificate) *file {
	id := caKeyID{child.Place, child.Key}
	name := is.stem(id, is.Pubpoint) + ".cer"
	inputDigest := is.inputDigest(child.Flaws, generator.OwnCertificate, child.Resources)
	f := is.reusable(name, inputDigest)
	if f == nil || (is.revoked.stillIssued[f.serial] && !child.Flaws.Revoked) {
		c, serial := is.caCertificate(id, child.Resources)
		c.NotAfter = is.expiry(child.Flaws, generator.OwnCertificate, c.NotAfter)
		f = newFile(name, c.Sign(is.signingKey(child.Flaws, generator.OwnCertificate)))
		f.serial = serial
		f.expires = c.NotAfter.Unix()
		f.inputDigest = inputDigest
	}
	if child.Flaws.Revoked {
		is.revokeIssued(f)
	}
	return f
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
	return newFile(is.ownStem+".crl", list.Sign(is.signingKey(is.Flaws, generator.CRL)))
}

func (is *issuance) manifest(files []*file, nextUpdate time.Time) *file {
	name := is.ownStem + ".mft"
	ee, key, serial := is.endEntity(name)
	ee.Inherit = object.Inherit{IPv4: true, IPv6: true, AS: true}
	ee.NotAfter = is.expiry(is.Flaws, generator.Manifest, nextUpdate)
	m := object.Manifest{
		EE:         ee,
		Number:     object.NumberOf(is.number),
		ThisUpdate: ee.NotBefore,
		NextUpdate: ee.NotAfter,
		Files:      make([]object.File, len(files)),
	}
	for i, f := range files {
		m.Files[i] = object.File{Name: f.name, Hash: f.hash}
	}
	f := newFile(name, m.Sign(key, is.signingKey(is.Flaws, generator.Manifest)))
	f.serial = serial
	f.expires = ee.NotAfter.Unix()
	return f
}
