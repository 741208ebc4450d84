// Package slurm reads an operator's local exceptions (RFC 8416), and version 2
// of the format, which adds ASPAs.
//
// [Parse] reads one [File]. [Load] reads several and merges them into a [Set],
// whose [Exceptions] the validator applies.
package slurm

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/rpkilab/rpkilab/rov"
)

// File is one SLURM file.
type File struct {
	Name          string
	Version       int
	PrefixFilters []PrefixFilter
	KeyFilters    []KeyFilter
	ASPAFilters   []rov.ASN // customers
	Asserted      rov.Payloads
}

// PrefixFilter matches VRPs by either field or by both.
type PrefixFilter struct {
	Prefix *netip.Prefix
	ASN    *rov.ASN
}

// KeyFilter matches router keys by either field or by both.
type KeyFilter struct {
	ASN *rov.ASN
	SKI *[20]byte
}

// Parse reads a file. An error names the line.
func Parse(name string, text []byte) (*File, error) {
	f := &File{Name: name}
	p := parser{newReader(bytes.TrimPrefix(text, []byte("\ufeff"))), f, new(bool)}
	err := p.file()
	if err == nil {
		if _, after := p.Token(); !errors.Is(after, io.EOF) {
			err = errors.New("more follows the end of the object")
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s:%d: %w", name, p.line(), err)
	}
	return f, nil
}

type parser struct {
	*reader
	*File
	hasASPAs *bool
}

func (p parser) file() error {
	var version *uint8
	aspas := func(item func() error) func() error {
		return func() error {
			*p.hasASPAs = true
			return p.list(item)()
		}
	}
	err := p.object(members{
		"slurmVersion": p.smallNumber(&version),
		"validationOutputFilters": func() error {
			return p.object(
				members{
					"prefixFilters": p.list(p.prefixFilter),
					"bgpsecFilters": p.list(p.keyFilter),
					"aspaFilters":   aspas(p.aspaFilter),
				},
				"prefixFilters", "bgpsecFilters")
		},
		"locallyAddedAssertions": func() error {
			return p.object(
				members{
					"prefixAssertions": p.list(p.prefixAssertion),
					"bgpsecAssertions": p.list(p.keyAssertion),
					"aspaAssertions":   aspas(p.aspaAssertion),
				},
				"prefixAssertions", "bgpsecAssertions")
		},
	}, "slurmVersion", "validationOutputFilters", "locallyAddedAssertions")
	if err != nil {
		return err
	}
	p.Version = int(*version)
	if p.Version != 2 && (p.Version != 1 || *p.hasASPAs) {
		return errors.New("slurmVersion must be 1 or, for a file with ASPAs, 2")
	}
	return nil
}

func (p parser) prefixFilter() error {
	var f PrefixFilter
	err := p.object(members{"prefix": p.prefix(&f.Prefix), "asn": p.asn(&f.ASN), "comment": p.comment})
	p.PrefixFilters = append(p.PrefixFilters, f)
	if err == nil && f == (PrefixFilter{}) {
		return errors.New("a filter needs a prefix, an asn or both")
	}
	return err
}

func (p parser) keyFilter() error {
	var f KeyFilter
	err := p.object(members{"asn": p.asn(&f.ASN), "SKI": p.ski(&f.SKI), "comment": p.comment})
	p.KeyFilters = append(p.KeyFilters, f)
	if err == nil && f == (KeyFilter{}) {
		return errors.New("a filter needs an asn, an SKI or both")
	}
	return err
}

// aspaFilter reads an ASPA filter. It accepts both the draft's name for the customer and Routinator's.
func (p parser) aspaFilter() error {
	var customer *rov.ASN
	fields := members{"customerAsn": p.asn(&customer), "customerAsid": p.asn(&customer), "comment": p.comment}
	if err := p.object(fields); err != nil {
		return err
	}
	if customer == nil {
		return errors.New("customerAsn is missing")
	}
	p.ASPAFilters = append(p.ASPAFilters, *customer)
	return nil
}

func (p parser) prefixAssertion() error {
	var prefix *netip.Prefix
	var asn *rov.ASN
	var length *uint8
	fields := members{
		"prefix":          p.prefix(&prefix),
		"asn":             p.asn(&asn),
		"maxPrefixLength": p.smallNumber(&length),
		"comment":         p.comment,
	}
	if err := p.object(fields, "prefix", "asn"); err != nil {
		return err
	}
	if length == nil {
		length = new(uint8(prefix.Bits()))
	}
	if int(*length) < prefix.Bits() || int(*length) > prefix.Addr().BitLen() {
		return fmt.Errorf("maxPrefixLength %d of %s must be from %d to %d",
			*length, prefix, prefix.Bits(), prefix.Addr().BitLen())
	}
	p.Asserted.VRPs = append(p.Asserted.VRPs, rov.VRP{Prefix: *prefix, MaxLength: *length, ASN: *asn})
	return nil
}

func (p parser) keyAssertion() error {
	var asn *rov.ASN
	var ski *[20]byte
	var key *[]byte
	err := p.object(
		members{
			"asn":             p.asn(&asn),
			"SKI":             p.ski(&ski),
			"routerPublicKey": scalar[string](p.reader, "a string", &key, parseBase64),
			"comment":         p.comment,
		},
		"asn", "SKI", "routerPublicKey")
	if err == nil {
		p.Asserted.RouterKeys = append(p.Asserted.RouterKeys, rov.RouterKey{ASN: *asn, SKI: *ski, SPKI: string(*key)})
	}
	return err
}

func (p parser) aspaAssertion() error {
	var a rov.ASPA
	var customer, provider *rov.ASN
	err := p.object(members{"customerAsn": p.asn(&customer), "comment": p.comment, "providerAsns": p.list(func() error {
		err := p.asn(&provider)()
		if err == nil {
			a.Providers = append(a.Providers, *provider)
		}
		return err
	})}, "customerAsn", "providerAsns")
	if err != nil {
		return err
	}
	a.Customer = *customer
	slices.Sort(a.Providers)
	p.Asserted.ASPAs = append(p.Asserted.ASPAs, a)
	return a.Check()
}

func (p parser) comment() error {
	_, err := token[string](p.reader, "a string")
	return err
}

func (p parser) prefix(out **netip.Prefix) func() error {
	return scalar[string](p.reader, "a prefix as a string", out, rov.ParsePrefix)
}

func (p parser) asn(out **rov.ASN) func() error {
	return scalar[json.Number](p.reader, "an AS number, with no quotes and no \"AS\"", out, rov.ParseASN)
}

func (p parser) smallNumber(out **uint8) func() error {
	return scalar[json.Number](p.reader, "a number", out, func(text string) (uint8, error) {
		n, err := strconv.ParseUint(text, 10, 8)
		if err != nil {
			return 0, fmt.Errorf("%.40s is out of range, or not a whole number", text)
		}
		return uint8(n), nil
	})
}

func (p parser) ski(out **[20]byte) func() error {
	return scalar[string](p.reader, "a string", out, func(text string) ([20]byte, error) {
		b, err := parseBase64(text)
		if err != nil || len(b) != 20 {
			return [20]byte{}, fmt.Errorf("%.80q is not 20 bytes in base64", text)
		}
		return [20]byte(b), nil
	})
}

var urlAlphabet = strings.NewReplacer("+", "-", "/", "_", "=", "")

// parseBase64 also takes the standard alphabet and padding, which other validators' manuals show.
func parseBase64(text string) ([]byte, error) {
	return base64.RawURLEncoding.DecodeString(urlAlphabet.Replace(text))
}

// isRouterKey reports whether routers could use a subjectPublicKeyInfo.
func isRouterKey(spki string) bool {
	key, err := x509.ParsePKIXPublicKey([]byte(spki))
	ec, ok := key.(*ecdsa.PublicKey)
	return err == nil && ok && ec.Curve == elliptic.P256()
}
