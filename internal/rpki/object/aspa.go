package object

import (
	"fmt"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"

	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

// ASPA is an autonomous system provider authorization.
type ASPA struct {
	EE *Certificate
	rov.ASPA
}

var derASPAVersion = tlv(tagExplicit0, integer(1))

// Sign returns the ASPA in DER. The subject holds the key of its EE certificate.
func (a *ASPA) Sign(subject, issuer Signer) []byte {
	providers := make([][]byte, len(a.Providers))
	for i, p := range a.Providers {
		providers[i] = integer(uint64(p))
	}
	content := sequence(derASPAVersion, integer(uint64(a.Customer)), sequence(providers...))
	return signObject(oidASPA, content, a.EE, subject, issuer)
}

// ParseASPA reads an ASPA and checks it against its profile, which is still a draft.
func ParseASPA(der []byte) (*ASPA, error) { return Checker{}.ParseASPA(der) }

// ParseASPA is [ParseASPA] with the object's own signature left to the Checker.
func (c Checker) ParseASPA(der []byte) (*ASPA, error) {
	return parseSigned(c, der, oidASPA, readASPA)
}

func readASPA(s *signed) (*ASPA, error) {
	violation := func(section, cause string) error {
		return fmt.Errorf("%s (draft-ietf-sidrops-aspa-profile-29 section %s)", cause, section)
	}
	a := &ASPA{EE: s.ee}
	var body, version, providers cryptobyte.String
	switch {
	case !readSole(s.content, &body, asn1.SEQUENCE) || !body.ReadASN1Element(&version, tagExplicit0) ||
		string(version) != string(derASPAVersion):
		return a, violation("3.1", "the ASPA is malformed or its version is not 1")
	case !body.ReadASN1Integer((*uint32)(&a.Customer)):
		return a, violation("3.2", "the customer's AS number is out of range")
	case !readSole(body, &providers, asn1.SEQUENCE):
		return a, violation("3.3", "the providers are malformed")
	}
	for !providers.Empty() {
		var p uint32
		if !providers.ReadASN1Integer(&p) {
			return a, violation("3.3", "a provider is not an AS number")
		}
		a.Providers = append(a.Providers, rov.ASN(p))
	}
	if err := a.Check(); err != nil {
		return a, violation("3.3", err.Error())
	}
	if s.ee.Inherit.Any() || !s.ee.Resources.Equal(resources.OneAS(a.Customer)) {
		return a, violation("4", "an ASPA's certificate must hold the customer's AS number and nothing else")
	}
	return a, nil
}
