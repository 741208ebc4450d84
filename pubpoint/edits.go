package pubpoint

import (
	"cmp"
	"crypto/sha1"
	"encoding/asn1"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/deredit"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/lab/labkey"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
)

// EditError is an edit or an extra file that does not fit what a CA publishes.
type EditError struct {
	CA generator.CAName
	// One of Edit and Extra is set.
	Edit  *generator.Edit
	Extra *generator.Extra
	Cause error
}

func (e *EditError) Error() string {
	if e.Extra != nil {
		return fmt.Sprintf("%s cannot publish %s: %v", e.CA, e.Extra.Name, e.Cause)
	}
	return fmt.Sprintf("the %s of %s cannot be edited: %v", e.Edit.Object, e.CA, e.Cause)
}

func (e *EditError) Unwrap() error { return e.Cause }

// FaultyBytes returns the size of all the edited and extra files that the signer has made.
func (s *Signer) FaultyBytes() int64 { return s.faultyBytes.Load() }

// fail keeps the first error of an issuance.
func (is *issuance) fail(err *EditError) {
	if is.err == nil {
		is.err = err
	}
}

// ownName returns the name that a key gives a file which each key of its CA has. The keys of a rollover
// share a directory, so all but the first add a prefix.
func (id caKeyID) ownName(name string) string {
	if id.generation == 0 {
		return name
	}
	return fmt.Sprintf("_%d-%s", id.generation, name)
}

// fileName returns the name of the key's certificate, manifest or CRL under an edit, which may be nil.
func (id caKeyID) fileName(e *generator.Edit, usual string) string {
	if e == nil || e.Name == "" {
		return usual
	}
	return id.ownName(e.Name)
}

// productFileName returns the name of a ROA, an ASPA or a router certificate under an edit, which may be nil.
func productFileName(e *generator.Edit, usual string) string {
	if e == nil {
		return usual
	}
	return cmp.Or(e.Name, usual)
}

// notationContext returns what a notation for a file of a CA can refer to.
func (s *Signer) notationContext(ca caKeyID, name string) deredit.Context {
	return deredit.Context{
		Start:     s.start,
		Directory: s.directoryURI(ca.Place),
		Host:      ca.Pubpoint.Host(),
		Name:      name,
		Stem:      s.stem(ca, ca.Pubpoint),
	}
}

// signed is a sound object of a CA, with the keys that signed it. Only a signed object has a subject.
type signed struct {
	ca              caKeyID
	name            string
	der             []byte
	issuer, subject deredit.Signer
}

// newFile returns the file of an object under an edit, which may be nil.
func (is *issuance) newFile(e *generator.Edit, s signed) *file {
	if e == nil {
		return newFile(s.name, s.der)
	}
	der, err := is.edit(e, s)
	if err != nil {
		is.fail(&EditError{CA: s.ca.CA, Edit: e, Cause: err})
	}
	is.faultyBytes.Add(int64(len(der)))
	return is.underEdit(newFile(s.name, der), e, s.ca.CA)
}

func (is *issuance) edit(e *generator.Edit, s signed) (_ []byte, err error) {
	own, _ := is.caCertificate(is.id, is.Resources, is.edits)
	o := deredit.Object{
		IssuerDER: own.Sign(is.key),
		Context:   is.notationContext(s.ca, s.name),
		Kind:      fault.Editables[e.Object].Kind,
		DER:       s.der,
		Issuer:    s.issuer,
		Subject:   s.subject,
		CRLName:   is.crlName,
		ROAName:   is.newestROA,
	}
	if shape, ok := fault.KeyShapes[e.Key]; ok {
		labels := append(s.ca.labels("unusual key"), s.name, strconv.Itoa(is.Round))
		key := labkey.NewUnusual(is.seed, shape.Bits, shape.Exponent, labels...)
		o.Subject = key
		if o.DER, err = deredit.Apply(o, keyChanges(key)); err != nil {
			return nil, err
		}
	}
	changes := make([]deredit.Change, len(e.Set))
	for i, f := range e.Set {
		changes[i] = deredit.Change(f)
	}
	return deredit.Apply(o, changes)
}

// keyChanges returns the changes that put a key into a signed object.
func keyChanges(key *labkey.Unusual) []deredit.Change {
	public, _ := asn1.Marshal([]*big.Int{key.N, big.NewInt(int64(key.E))}) // Integers always encode.
	id := sha1.Sum(public)
	return []deredit.Change{
		{Path: "certificate.key_bits", Notation: fmt.Sprintf("BITS 0x00%x", public)},
		{Path: "certificate.subject", Notation: fmt.Sprintf("0x%x", string(object.NameOf(id)))},
		{Path: "certificate.ski.value", Notation: fmt.Sprintf("OCTETS 0x%x", id)},
		{Path: "cms.signer_id", Notation: fmt.Sprintf("[0p] 0x%x", id)},
	}
}

// origin is the edit or the extra file that a file comes from.
type origin struct {
	ca    generator.CAName
	edit  *generator.Edit
	extra *generator.Extra
}

func (o origin) isUnlisted() bool {
	return (o.edit != nil && o.edit.Unlisted) || (o.extra != nil && o.extra.Unlisted)
}

func (o origin) givesName() bool { return (o.edit != nil && o.edit.Name != "") || o.extra != nil }

func (is *issuance) noteOrigin(f *file, o origin) {
	if is.origins == nil {
		is.origins = map[*file]origin{}
	}
	is.origins[f] = o
}

// underEdit notes that a file is under an edit of some CA, unless the edit is nil. It returns the file.
func (is *issuance) underEdit(f *file, e *generator.Edit, ca generator.CAName) *file {
	if e != nil {
		is.noteOrigin(f, origin{ca: ca, edit: e})
	}
	return f
}

func revokes(e *generator.Edit) bool { return e != nil && e.Revoked }

// revokeEdited revokes those files whose edits say so.
func (is *issuance) revokeEdited(files []*file) {
	for i := 0; is.origins != nil && i < len(files); i++ {
		if revokes(is.origins[files[i]].edit) {
			is.revokeIssued(files[i])
		}
	}
}

// extras returns the files that the CA publishes besides its objects. Of two with one name, the later counts.
func (is *issuance) extras() (files []*file) {
	for _, x := range slices.Backward(is.Flaws.Extras.Unpack()) {
		name := is.id.ownName(x.Name)
		if slices.ContainsFunc(files, func(f *file) bool { return f.name == name }) {
			continue
		}
		data := x.Data
		if x.Notation != "" {
			var err error
			if data, err = deredit.Build(x.Notation, is.notationContext(is.id, name)); err != nil {
				is.fail(&EditError{CA: is.CA, Extra: &x, Cause: err})
			}
		}
		is.faultyBytes.Add(int64(len(data)))
		f := newFile(name, data)
		is.noteOrigin(f, origin{ca: is.CA, extra: &x})
		files = append(files, f)
	}
	return files
}

// checkNames fails the issuance if a fault has given a file the name of another. The files are sorted.
func (is *issuance) checkNames(files []*file) {
	for i := 1; is.origins != nil && i < len(files); i++ {
		a := files[i-1]
		b := files[i]
		o := is.origins[a]
		if !o.givesName() {
			o = is.origins[b]
		}
		// Two ROAs with the same content are one file.
		if o.givesName() && a.name == b.name && (a.hash != b.hash || o.extra != nil) {
			cause := fmt.Errorf("another file of %s is named %s", is.CA, a.name)
			is.fail(&EditError{CA: o.ca, Edit: o.edit, Extra: o.extra, Cause: cause})
		}
	}
}

// EditedTAL returns a locator of a trust anchor from the text of an edit.
func (s *Signer) EditedTAL(anchor generator.Place, text string) ([]byte, error) {
	id := caKeyID{Place: anchor}
	key := publicKeyText(s.caKey(id))
	var lines []string
	for line := range slices.Chunk([]byte(key), 64) {
		lines = append(lines, string(line))
	}
	return fault.Locator{
		HTTPS:       "https://" + anchor.Pubpoint.Host() + anchorPath(anchor),
		Rsync:       s.certificateURI(id, generator.Place{}),
		Host:        anchor.Pubpoint.Host(),
		Name:        string(anchor.CA) + ".cer",
		Key:         key,
		KeyLines:    strings.Join(lines, "\n"),
		StrangerKey: publicKeyText(s.keys.Key("stranger")),
	}.Expand(text)
}

// publicKeyText returns a key as a TAL has it, on one line.
func publicKeyText(key labkey.Key) string {
	tal := object.TAL{Key: object.PublicKeyOf(key)}
	return strings.Join(strings.Fields(string(tal.Text())), "")
}
