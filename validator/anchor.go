package validator

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/internal/limit"
	"github.com/rpkilab/rpkilab/internal/object"
	"github.com/rpkilab/rpkilab/validator/internal/fetch"
)

// Anchor is a trust anchor.
type Anchor struct {
	Name string
	tal  *object.TAL
}

func (a Anchor) storeKey() string { return string(a.tal.Key[:]) }

// ParseAnchor reads a trust anchor locator.
func ParseAnchor(name string, tal []byte) (Anchor, error) {
	parsed, err := object.ParseTAL(tal)
	return Anchor{name, parsed}, err
}

// LoadAnchors reads TAL files, and the *.tal files of directories. Each anchor
// is named after its file.
func LoadAnchors(paths ...string) (anchors []Anchor, err error) {
	named := map[string]string{}
	for _, p := range paths {
		files := []string{p}
		if entries, err := os.ReadDir(p); err == nil {
			files = nil
			for _, e := range entries {
				if filepath.Ext(e.Name()) == ".tal" {
					files = append(files, filepath.Join(p, e.Name()))
				}
			}
			if files == nil {
				return nil, fmt.Errorf("%s holds no .tal file", p)
			}
		}
		for _, file := range files {
			text, err := readFile(file)
			if err != nil {
				return nil, err
			}
			anchor, err := ParseAnchor(strings.TrimSuffix(filepath.Base(file), ".tal"), text)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", file, err)
			}
			if other, ok := named[anchor.Name]; ok {
				return nil, fmt.Errorf("%s and %s would give two trust anchors one name", other, file)
			}
			named[anchor.Name], anchors = file, append(anchors, anchor)
		}
	}
	return anchors, nil
}

func readFile(name string) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(f, limit.ObjectBytes+1))
	if len(data) > limit.ObjectBytes {
		err = fmt.Errorf("%s is larger than %d bytes", name, limit.ObjectBytes)
	}
	return data, errors.Join(err, f.Close())
}

// anchor gives the trust anchor's CA from the first URI that has a good
// certificate, or else from the cache (RFC 8630 section 3). It is nil if
// neither has one.
func (r *run) anchor(a Anchor, b *branch) *authority {
	key, uris := a.storeKey(), a.tal.URIs
	if r.stored {
		uris = nil
	}
	for _, uri := range uris {
		der, err := r.anchorCertificate(b, uri)
		var ca *authority
		if err == nil {
			ca, err = checkAnchor(a, der, r.options.Now())
		}
		if err == nil {
			r.store.Anchors.Put(key, der)
			return ca
		}
		if r.options.Offline == "" || !errors.Is(err, os.ErrNotExist) {
			r.complain(Problem{uri, err})
		}
	}
	ca, err := checkAnchor(a, r.store.Anchors.Get(key), r.options.Now())
	if err != nil {
		r.complain(Problem{a.tal.URIs[len(a.tal.URIs)-1], fmt.Errorf("no good certificate was found for the trust anchor %s", a.Name)})
	}
	return ca
}

func (r *run) anchorCertificate(b *branch, uri string) ([]byte, error) {
	scheme, rest, _ := strings.Cut(uri, "://")
	if r.options.Offline != "" {
		if !filepath.IsLocal(rest) {
			return nil, errors.New("the URI leaves the offline tree")
		}
		return readFile(filepath.Join(r.options.Offline, rest))
	}
	if scheme == "https" {
		return r.fetcher.Get(r.patient, uri)
	}
	module, err := fetch.Module(uri)
	if err != nil {
		return nil, err
	}
	synced := make(chan outcome, 1)
	r.syncs.after(module, b, func(o outcome) { synced <- o })
	if <-synced != fetched {
		return nil, errors.New("its module could not be fetched")
	}
	directory, name := path.Split(uri)
	dir := r.store.Repositories.Get(module).Dir(directory)
	if i := dir.Find(name); i >= 0 {
		return r.store.Read(&dir.Entries[i], nil)
	}
	return nil, os.ErrNotExist
}

func checkAnchor(a Anchor, der []byte, now time.Time) (*authority, error) {
	c, err := object.ParseCertificate(der)
	switch {
	case err != nil:
		return nil, err
	case c.Key != a.tal.Key:
		return nil, object.Violation(8630, "3", "the certificate's key is not the TAL's")
	case !c.IsCA || c.Issuer != c.Subject || !c.SignedBy(c.Key.Verifier()) || (c.IssuerKeyID != object.KeyID{} && c.IssuerKeyID != c.KeyID):
		return nil, object.Violation(8630, "2.3", "the certificate is not a self-signed CA's")
	case c.CRLURI != "" || c.IssuerURI != "":
		return nil, object.Violation(6487, "4.8.6", "a self-signed certificate must name no CRL and no issuer's certificate")
	case c.Inherit.Any():
		return nil, object.Violation(8630, "2.3", "a trust anchor cannot inherit resources")
	}
	if err := cmp.Or(c.CheckNames(now), validityOf(c).check(now.Unix())); err != nil {
		return nil, err
	}
	return newAuthority(a.Name, c, c.Resources)
}
