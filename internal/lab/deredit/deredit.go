// Package deredit changes fields of a signed RPKI object, and signs it again.
//
// [Apply] parses a sound object into a tree of slots, and finds the slot of each [Change] by its path.
// It then encodes the tree with each change's notation in place of its slot. Digests and signatures are
// computed during that encoding, so they cover the changes and can be changed themselves.
// docs/objects.md describes the paths and the notation.
package deredit

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"sync"
	"time"
)

// These are the limits on a notation and its result.
const (
	// MaxBytes is the size of the largest file.
	MaxBytes = 32 << 20
	// maxWork bounds the bytes that one object's notations produce, at all their levels together.
	maxWork  = 16 * MaxBytes
	maxDepth = 100
)

var errTooLarge = fmt.Errorf("the result passes the limit of %d MiB", MaxBytes>>20)

// Kind is the structure of an object.
type Kind string

// The kinds of object.
const (
	Certificate Kind = "certificate"
	CRL         Kind = "CRL"
	Manifest    Kind = "manifest"
	ROA         Kind = "ROA"
	ASPA        Kind = "ASPA"
)

// Change replaces the field at a path by what a notation describes.
type Change struct{ Path, Notation string }

// Signer returns the signature of a SHA-256 digest.
type Signer interface {
	Sign(digest [32]byte) []byte
}

// Context is what a notation can refer to outside its object.
type Context struct {
	// Start is the time that relative times count from.
	Start time.Time
	// These are the values of the placeholders in text.
	Directory, Host, Name, Stem string
}

// Object is a sound object, with the keys that signed it.
type Object struct {
	Context
	Kind Kind
	DER  []byte
	// Issuer signs a certificate or a CRL, and Subject the attributes of a signed object.
	Issuer, Subject Signer
	// IssuerDER is a certificate with the subject, key, locations and resources of the issuing CA.
	IssuerDER []byte
	// CRLName and ROAName name the entries of a manifest that have paths of their own.
	CRLName, ROAName string
}

// Error is a change that cannot be made.
type Error struct {
	Path  string
	Cause error
}

func (e *Error) Error() string { return e.Path + ": " + e.Cause.Error() }

// Check reports the mistakes in a change that show without an object.
func Check(kind Kind, c Change) error {
	if _, _, err := splitPath(kind, c.Path); err != nil {
		return err
	}
	_, err := parseNotation(kind, c.Notation)
	return err
}

// Build returns the bytes of a notation that stands alone, and so has no field to refer to.
func Build(notation string, c Context) ([]byte, error) {
	items, err := parseNotation("", notation)
	if err != nil {
		return nil, err
	}
	e := &encoder{Object: Object{Context: c}}
	return e.evaluate(items, nil)
}

// Apply returns the object with some changes. An error that one change causes is an [*Error].
func Apply(o Object, changes []Change) ([]byte, error) {
	root, err := parseTree(o.DER)
	if err != nil {
		return nil, err
	}
	e := &encoder{Object: o}
	e.nameFields(root)
	e.deferSignatures()
	changed := make([]*slot, len(changes))
	for i, c := range changes {
		if changed[i], err = e.attach(c); err != nil {
			return nil, &Error{c.Path, err}
		}
	}
	der, err := e.encode(root)
	if err != nil {
		return nil, err
	}
	for _, s := range changed {
		if !s.done {
			return nil, &Error{s.path, errors.New("this has no effect, as a field around it is replaced without $")}
		}
	}
	return der, nil
}

// attach gives a change to its slot.
func (e *encoder) attach(c Change) (*slot, error) {
	s, err := e.find(c.Path)
	if err != nil {
		return nil, err
	}
	if s.path != "" {
		return nil, fmt.Errorf("this is the same field as %s", s.path)
	}
	s.path = c.Path
	s.notation, err = parseNotation(e.Kind, c.Notation)
	return s, err
}

// deferSignatures has the digest and the signatures computed from what they cover, once that is encoded.
func (e *encoder) deferSignatures() {
	envelope := "certificate"
	if e.Kind == CRL {
		envelope = "crl"
	}
	e.fields[envelope+".signature"].compute = sync.OnceValues(func() ([]byte, error) {
		signed, err := e.encode(e.fields[envelope+".tbs"])
		return append([]byte{0}, e.Issuer.Sign(sha256.Sum256(signed))...), err
	})
	if e.Kind == Certificate || e.Kind == CRL {
		return
	}
	e.fields["cms.attributes.digest.value"].compute = sync.OnceValues(func() ([]byte, error) {
		digest, err := e.contentDigest()
		return digest[:], err
	})
	e.fields["cms.signature"].compute = sync.OnceValues(func() ([]byte, error) {
		attributes, err := e.encode(e.fields["cms.attributes"])
		if err != nil {
			return nil, err
		}
		if len(attributes) == 0 { // With no attributes, the content itself is signed (RFC 5652 section 5.4).
			digest, err := e.contentDigest()
			return e.Subject.Sign(digest), err
		}
		return e.Subject.Sign(sha256.Sum256(append([]byte{tagSet}, attributes[1:]...))), nil
	})
}

// contentDigest hashes the octets of cms.content as it is published. If a change has left no string
// there, it hashes the content that would have been inside.
func (e *encoder) contentDigest() ([32]byte, error) {
	holder := e.fields["cms.content"]
	encoded, err := e.encode(holder)
	if err != nil {
		return [32]byte{}, err
	}
	octets, _, ok := readString(encoded, 0)
	if !ok {
		octets, err = e.contents(holder)
	}
	return sha256.Sum256(octets), err
}
