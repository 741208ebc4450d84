package inspect

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

// Certificate is a CA's, a router's, or the one inside a signed object.
type Certificate struct {
	Subject     string        `json:"subject,omitempty"`
	Issuer      string        `json:"issuer,omitempty"`
	Serial      string        `json:"serial,omitempty"`
	NotBefore   time.Time     `json:"not_before,omitzero"`
	NotAfter    time.Time     `json:"not_after,omitzero"`
	KeyID       string        `json:"key_id,omitempty"`
	IssuerKeyID string        `json:"issuer_key_id,omitempty"`
	RouterKey   []byte        `json:"router_key,omitempty"`
	Resources   resources.Set `json:"resources,omitzero"`
	Inherits    []string      `json:"inherits,omitempty"`
	IssuerURI   string        `json:"issuer_uri,omitempty"`
	CRL         string        `json:"crl_uri,omitempty"`
	Repository  string        `json:"repository_uri,omitempty"`
	Manifest    string        `json:"manifest_uri,omitempty"`
	Notify      string        `json:"notify_uri,omitempty"`
	Object      string        `json:"object_uri,omitempty"`
}

// CRL is a revocation list. Serials are decimal, here and in certificates.
type CRL struct {
	Issuer      string       `json:"issuer"`
	IssuerKeyID string       `json:"issuer_key_id,omitempty"`
	Number      string       `json:"number"`
	ThisUpdate  time.Time    `json:"this_update,omitzero"`
	NextUpdate  time.Time    `json:"next_update,omitzero"`
	Revoked     []Revocation `json:"revoked,omitempty"`
}

// Revocation is an entry of a CRL.
type Revocation struct {
	Serial string    `json:"serial"`
	At     time.Time `json:"at"`
}

// Signed is the content of a signed object.
type Signed struct {
	ContentType string    `json:"content_type,omitempty"`
	SigningTime time.Time `json:"signing_time,omitzero"`
	VRPs        []rov.VRP `json:"vrps,omitempty"`
	Customer    rov.ASN   `json:"customer,omitempty"`
	Providers   []rov.ASN `json:"providers,omitempty"`
	VCard       string    `json:"vcard,omitempty"`
	Number      string    `json:"number,omitempty"`
	ThisUpdate  time.Time `json:"this_update,omitzero"`
	NextUpdate  time.Time `json:"next_update,omitzero"`
	Files       []File    `json:"files,omitempty"`
}

// File is an entry of a manifest.
type File struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
}

func (d *Description) readObject(der []byte) error {
	o, err := object.Decode(der)
	if errors.Is(err, object.ErrUnknown) {
		return fmt.Errorf("%w, or one that is cut short", err)
	}
	if c := o.Certificate; c != nil {
		d.Certificate = describeCertificate(c)
	}
	switch c := o.Certificate; {
	case o.CRL != nil:
		l := o.CRL
		d.Kind = "crl"
		d.CRL = &CRL{l.Issuer.Text(), keyID(l.IssuerKeyID), l.Number.String(), l.ThisUpdate, l.NextUpdate, nil}
		for _, r := range l.Revoked {
			d.CRL.Revoked = append(d.CRL.Revoked, Revocation{r.Serial.String(), r.At})
		}
	case c == nil || o.ContentType != "":
		d.readSigned(o)
	case c.RouterKey != "":
		d.Kind = "router certificate"
	case c.IsCA:
		d.Kind = "ca certificate"
	default:
		d.Kind = "certificate"
	}
	return cmp.Or(err, o.CheckNames(object.UTF8NamesEnd))
}

func (d *Description) readSigned(o object.Decoded) {
	s := &Signed{ContentType: o.ContentType, SigningTime: o.SigningTime}
	d.Signed = s
	switch {
	case o.ROA != nil:
		d.Kind = "roa"
		s.VRPs = o.ROA.VRPs
	case o.ASPA != nil:
		d.Kind = "aspa"
		s.Customer = o.ASPA.Customer
		s.Providers = o.ASPA.Providers
	case o.Ghostbusters != nil:
		d.Kind = "ghostbusters"
		s.VCard = o.Ghostbusters.VCard
	case o.Manifest != nil:
		m := o.Manifest
		d.Kind = "manifest"
		s.Number = m.Number.String()
		s.ThisUpdate = m.ThisUpdate
		s.NextUpdate = m.NextUpdate
		for _, f := range m.Files {
			s.Files = append(s.Files, File{f.Name, hex.EncodeToString(f.Hash[:])})
		}
	default:
		d.Kind = "signed object"
	}
}

func describeCertificate(c *object.Certificate) *Certificate {
	out := &Certificate{
		Subject:     c.Subject.Text(),
		Issuer:      c.Issuer.Text(),
		Serial:      c.Serial.String(),
		NotBefore:   c.NotBefore,
		NotAfter:    c.NotAfter,
		KeyID:       keyID(c.KeyID),
		IssuerKeyID: keyID(c.IssuerKeyID),
		RouterKey:   []byte(c.RouterKey),
		Resources:   c.Resources,
		IssuerURI:   c.IssuerURI,
		CRL:         c.CRLURI,
		Repository:  c.RepositoryURI,
		Manifest:    c.ManifestURI,
		Notify:      c.NotifyURI,
		Object:      c.ObjectURI,
	}
	for i, inherited := range []bool{c.Inherit.IPv4, c.Inherit.IPv6, c.Inherit.AS} {
		if inherited {
			out.Inherits = append(out.Inherits, []string{"ipv4", "ipv6", "as"}[i])
		}
	}
	return out
}

func keyID(id object.KeyID) string {
	if id == (object.KeyID{}) {
		return ""
	}
	return id.String()
}
