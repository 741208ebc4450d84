package validator

import (
	"math"
	"net/netip"
	"path"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/internal/object"
	"github.com/rpkilab/rpkilab/internal/resources"
	"github.com/rpkilab/rpkilab/validator/internal/fetch"
)

// authority is what a valid CA certificate says. It is never changed.
type authority struct {
	file    string // the certificate's name, which tells it from its siblings
	key     object.PublicKey
	keyID   object.KeyID
	subject object.Name
	// identity is the same for every certificate of this CA, whoever issues it.
	identity string

	directory, manifest string // a URI, and a name in it
	notify, module      string // the repositories that have the directory

	held  resources.Set  // with what is inherited
	space []netip.Prefix // the addresses of held
	width float64        // their share of all addresses
}

func newAuthority(file string, c *object.Certificate, held resources.Set) (*authority, error) {
	module, err := fetch.Module(c.ManifestURI)
	if err != nil {
		return nil, err
	}
	directory, manifest := path.Split(c.ManifestURI)
	if strings.TrimSuffix(c.RepositoryURI, "/")+"/" != directory || path.Ext(manifest) != ".mft" {
		return nil, object.Violation(9286, "6.1", "the manifest is not a .mft file in the CA's repository")
	}
	ca := &authority{
		file: file, key: c.Key, keyID: c.KeyID, subject: c.Subject, identity: string(c.KeyID[:]) + c.ManifestURI,
		directory: directory, manifest: manifest, notify: c.NotifyURI, module: module, held: held, space: held.Prefixes(),
	}
	for _, p := range ca.space {
		ca.width += math.Ldexp(1, -p.Bits())
	}
	return ca, nil
}

// issued checks that the CA issued a certificate, and within its resources
// (RFC 6487 section 7.2). Time and revocation are left to the caller, since
// they change while the certificate does not.
func (ca *authority) issued(c *object.Certificate, key *object.Verifier, now int64) error {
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

// period is the Unix seconds from one time to another, both included.
type period struct{ from, until int64 }

// validityOf ends early for a certificate whose names cease to be accepted.
func validityOf(c *object.Certificate) period {
	p := period{c.NotBefore.Unix(), c.NotAfter.Unix()}
	if c.CheckNames(c.NotAfter) != nil {
		p.until = object.UTF8NamesEnd.Unix() - 1
	}
	return p
}

func (p period) contains(now int64) bool { return p.from <= now && now <= p.until }

func (p period) check(now int64) error {
	if p.contains(now) {
		return nil
	}
	return object.Violation(6487, "7.2", "the certificate is %s", p.describe(now, "expired"))
}

func (p period) describe(now int64, past string) string {
	if now < p.from {
		return "not valid before " + time.Unix(p.from, 0).UTC().Format(time.RFC3339)
	}
	return past + " since " + time.Unix(p.until, 0).UTC().Format(time.RFC3339)
}

// narrow shrinks p around now, to where q does not begin or end.
func (p *period) narrow(q period, now int64) {
	switch {
	case now < q.from:
		p.until = min(p.until, q.from-1)
	case now > q.until:
		p.from = max(p.from, q.until+1)
	default:
		p.from, p.until = max(p.from, q.from), min(p.until, q.until)
	}
}
