package validator

import (
	"math"
	"net/netip"
	"path"
	"slices"
	"strings"
	"time"
	"unique"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/validator/internal/fetch"
)

// authority is what a valid CA certificate says. It is never changed.
type authority struct {
	file    string // file is the certificate's file name, unique among its siblings.
	key     object.PublicKey
	keyID   object.KeyID
	subject object.Name

	location
	// notify and module are the RRDP and rsync repositories that have the CA's directory.
	notify, module string

	held  resources.Set  // held includes inherited resources.
	space []netip.Prefix // space is the addresses of held.
	width float64        // width is their share of all addresses.
}

// location is the URI of a manifest, and its two parts.
type location struct{ uri, directory, manifest string }

func locationOf(manifestURI string) location {
	directory, manifest := path.Split(manifestURI)
	return location{manifestURI, directory, manifest}
}

// identity is the same for all certificates that lead to one publication, whoever issues them.
type identity struct {
	key object.KeyID
	uri string
}

func (ca *authority) identity() identity { return identity{ca.keyID, ca.uri} }

func newAuthority(file string, c *object.Certificate, held resources.Set) (*authority, error) {
	module, err := fetch.Module(c.ManifestURI)
	if err != nil {
		return nil, err
	}
	at := locationOf(c.ManifestURI)
	if strings.TrimSuffix(c.RepositoryURI, "/")+"/" != at.directory || path.Ext(at.manifest) != ".mft" {
		return nil, object.Violation(9286, "6.1", "the manifest is not a .mft file in the CA's repository")
	}
	ca := &authority{
		file:     file,
		key:      c.Key,
		keyID:    c.KeyID,
		subject:  c.Subject,
		location: at,
		notify:   unique.Make(c.NotifyURI).Value(), // Thousands of CAs share one.
		module:   module,
		// These last as long as the certificate, and the copies have no spare capacity.
		held:  resources.Set{IP: slices.Clone(held.IP), AS: slices.Clone(held.AS)},
		space: slices.Clone(held.Prefixes()),
	}
	for _, p := range ca.space {
		ca.width += math.Ldexp(1, -p.Bits())
	}
	return ca, nil
}

// checkIssued checks that the CA issued a certificate, and within its resources (RFC 6487 section
// 7.2). Time and revocation are left to the caller, since they change while the certificate does not.
func (ca *authority) checkIssued(c *object.Certificate, key *object.Verifier, now int64) error {
	if err := c.CheckNames(time.Unix(now, 0)); err != nil {
		return err
	}
	switch {
	case c.IssuerKeyID != ca.keyID:
		return object.Violation(6487, "4.8.3", "the authority key identifier is not the issuing CA's")
	case c.Issuer != ca.subject:
		return object.Violation(6487, "7.2", "the issuer's name is not the issuing CA's")
	case c.CRLURI == "":
		return object.Violation(6487, "4.8.6", "the certificate names no CRL")
	case c.IssuerURI == "":
		return object.Violation(6487, "4.8.7", "the certificate does not name its issuer's")
	case !c.SignedBy(key):
		return object.Violation(6487, "7.2", "the certificate's signature does not verify")
	}
	if excess, ok := c.Resources.Outside(ca.held); ok {
		return object.Violation(6487, "7.1", "the certificate claims %s, which its issuer does not hold", excess)
	}
	return nil
}
