package validator

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
)

// anchorCertificate is a trust anchor's certificate that has been checked.
type anchorCertificate struct {
	der      []byte
	ca       *authority
	validity period
}

// yieldsTo reports whether another certificate is to be preferred: one that became valid
// later or, failing that, for a shorter time (draft-ietf-sidrops-rpki-ta-tiebreaker).
func (c *anchorCertificate) yieldsTo(other *anchorCertificate) bool {
	if c.validity.from != other.validity.from {
		return c.validity.from < other.validity.from
	}
	return other.validity.until < c.validity.until
}

// anchor returns the trust anchor's certificate from the first URI that has a good one (RFC 8630
// section 3), unless the cache has a newer one. The error says why there is none.
func (r *run) anchor(a Anchor) (*anchorCertificate, error) {
	var causes []string
	stored, _ := checkAnchor(a, r.store.Anchors.Get(a.storeKey()), r.options.Now())
	uris := a.tal.URIs
	if r.source != network {
		uris = nil
	}
	for i, uri := range uris {
		fetched, err := r.fetchAnchor(a, uri)
		if err == nil && stored != nil && fetched.yieldsTo(stored) {
			err = errors.New("the certificate is older than the stored one")
		}
		if err == nil {
			if stored == nil || !bytes.Equal(fetched.der, stored.der) {
				r.store.Anchors.Put(a.storeKey(), fetched.der)
			}
			return fetched, nil
		}
		causes = append(causes, Problem{uri, err}.String())
		if r.options.Offline != "" && errors.Is(err, os.ErrNotExist) {
			continue
		}
		if i+1 < len(uris) {
			err = fmt.Errorf("%w; the next URI is tried", err)
		} else if stored != nil {
			err = fmt.Errorf("%w; the stored certificate stays in use", err)
		}
		r.addProblems(Problem{uri, err})
	}
	if stored != nil {
		return stored, nil
	}
	lastURI := a.tal.URIs[len(a.tal.URIs)-1]
	r.addProblems(Problem{lastURI, fmt.Errorf("no good certificate was found for the trust anchor %s", a.Name)})
	return nil, fmt.Errorf("no good certificate was found: %s", strings.Join(append(causes, "none is stored"), "; "))
}

func (r *run) fetchAnchor(a Anchor, uri string) (*anchorCertificate, error) {
	var der []byte
	var err error
	_, path, _ := strings.Cut(uri, "://")
	switch {
	case r.options.Offline == "":
		der, err = r.fetcher.Get(r.fetchCtx, uri)
	case filepath.IsLocal(path):
		der, err = readFile(filepath.Join(r.options.Offline, path))
	default:
		err = errors.New("the URI leaves the offline tree")
	}
	if err != nil {
		return nil, err
	}
	return checkAnchor(a, der, r.options.Now())
}

func checkAnchor(a Anchor, der []byte, now time.Time) (*anchorCertificate, error) {
	c, err := object.ParseCertificate(der)
	switch {
	case err != nil:
		return nil, err
	case c.Key != a.tal.Key:
		return nil, object.Violation(8630, "3", "the certificate's key is not the TAL's")
	case !c.IsCA || c.Issuer != c.Subject || !c.SignedBy(c.Key.Verifier()) ||
		(c.IssuerKeyID != object.KeyID{} && c.IssuerKeyID != c.KeyID):
		return nil, object.Violation(8630, "2.3", "the certificate is not a self-signed CA's")
	case c.CRLURI != "" || c.IssuerURI != "":
		return nil, object.Violation(6487, "4.8.6",
			"a self-signed certificate must name no CRL and no issuer's certificate")
	case c.Inherit.Any():
		return nil, object.Violation(8630, "2.3", "a trust anchor cannot inherit resources")
	}
	if err := cmp.Or(c.CheckNames(now), validityOf(c).check(now.Unix())); err != nil {
		return nil, err
	}
	ca, err := newAuthority(a.Name, c, c.Resources)
	if err != nil {
		return nil, err
	}
	return &anchorCertificate{der, ca, validityOf(c)}, nil
}
