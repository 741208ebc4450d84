package object

import (
	"slices"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"
)

// ParseCertificate reads a certificate and checks it against RFC 6487's profile, or
// to RFC 8209's if it has a router's key. One rule depends on the time of
// validation, and is left to [Certificate.CheckNames].
func ParseCertificate(der []byte) (*Certificate, error) {
	c := &Certificate{}
	if err := c.parse(der); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *Certificate) parse(der []byte) error {
	body, err := c.open(der)
	if err != nil {
		return err
	}
	var version, validity, wrapped, extensions cryptobyte.String
	switch {
	case !body.ReadASN1Element(&version, tagExplicit0) || string(version) != string(derVersion3):
		return Violation(6487, "4.1", "the version is not 3")
	case !readNumber(&body, &c.Serial) || c.Serial == Number{}:
		return Violation(6487, "4.2", "the serial number is not a positive integer of at most 20 octets")
	case !readAlgorithm(&body, oidSHA256WithRSA):
		return Violation(6487, "4.3", "the signature algorithm is not sha256WithRSAEncryption")
	case !readName(&body, &c.Issuer):
		return Violation(6487, "4.4", "the issuer must be %s", nameRule)
	case !body.ReadASN1(&validity, asn1.SEQUENCE) || !readX509Time(&validity, &c.NotBefore) ||
		!readX509Time(&validity, &c.NotAfter) || !validity.Empty() || c.NotAfter.Before(c.NotBefore):
		return Violation(6487, "4.6", "the validity period is malformed")
	}
	if !readName(&body, &c.Subject) {
		return Violation(6487, "4.5", "the subject must be %s", nameRule)
	}
	if err := c.readKey(&body); err != nil {
		return err
	}
	if !readSole(body, &wrapped, tagExplicit3) || !readSole(wrapped, &extensions, asn1.SEQUENCE) {
		return Violation(6487, "4", "only extensions may follow the public key")
	}
	return c.parseExtensions(extensions)
}

// rawExtension is an extension of a certificate or a CRL.
type rawExtension struct {
	id, value cryptobyte.String
	critical  bool
}

func (e *rawExtension) read(s *cryptobyte.String) bool {
	var body cryptobyte.String
	if !s.ReadASN1(&body, asn1.SEQUENCE) || !readOID(&body, &e.id) {
		return false
	}
	if body.PeekASN1Tag(asn1.BOOLEAN) && !body.ReadASN1Boolean(&e.critical) {
		return false
	}
	return readSole(body, &e.value, asn1.OCTET_STRING)
}

// extensionRule is what RFC 6487 section 4.8 says of one extension.
type extensionRule struct {
	id, name, section  string
	critical, required bool
}

var extensionRules = [...]extensionRule{
	{oidBasicConstraints, "basic constraints", "4.8.1", true, false},
	{oidSubjectKeyID, "subject key identifier", "4.8.2", false, true},
	{oidAuthorityKeyID, "authority key identifier", "4.8.3", false, false},
	{oidKeyUsage, "key usage", "4.8.4", true, true},
	{oidExtKeyUsage, "extended key usage", "4.8.5", false, false},
	{oidCRLPoints, "CRL distribution points", "4.8.6", false, false},
	{oidAuthorityInfo, "authority information access", "4.8.7", false, false},
	{oidSubjectInfo, "subject information access", "4.8.8", false, true},
	{oidPolicies, "certificate policies", "4.8.9", true, true},
	{oidIPResources, "IP resources", "4.8.10", true, false},
	{oidASResources, "AS resources", "4.8.11", true, false},
}

func ruleFor(id []byte) int {
	return slices.IndexFunc(extensionRules[:], func(r extensionRule) bool { return r.id == string(id) })
}

// extensionValues holds the value of the extension for each of extensionRules, or nil if it is absent.
type extensionValues [len(extensionRules)]cryptobyte.String

func (v *extensionValues) of(id string) cryptobyte.String { return v[ruleFor([]byte(id))] }

func (c *Certificate) parseExtensions(list cryptobyte.String) error {
	var values extensionValues
	for !list.Empty() {
		var e rawExtension
		if !e.read(&list) {
			return Violation(5280, "4.1", "an extension is malformed")
		}
		switch i := ruleFor(e.id); {
		case i < 0 && e.critical:
			return Violation(6487, "4.8", "a critical extension is unknown")
		case i < 0:
			return Violation(6487, "1", "an extension that the profile does not name is present")
		case values[i] != nil:
			return Violation(5280, "4.2", "the %s extension appears twice", extensionRules[i].name)
		case e.critical != extensionRules[i].critical:
			return Violation(6487, extensionRules[i].section, "the %s extension has the wrong criticality",
				extensionRules[i].name)
		default:
			values[i] = e.value
		}
	}
	for i, rule := range extensionRules { // basic constraints come first: the rest depend on IsCA
		if values[i] != nil {
			if err := c.parseExtension(rule, values[i]); err != nil {
				return err
			}
		} else if rule.required && (c.RouterKey == "" || rule.id != oidSubjectInfo) {
			return Violation(6487, rule.section, "the %s extension is missing", rule.name)
		}
	}
	if c.RouterKey != "" {
		return c.checkRouter(&values)
	}
	if c.Resources.IsZero() && !c.Inherit.Any() {
		return Violation(6487, "4.8.10", "the certificate has neither IP nor AS resources")
	}
	return nil
}

func (c *Certificate) parseExtension(rule extensionRule, value cryptobyte.String) error {
	var ok bool
	var want string
	var uris uriReader
	switch rule.id {
	case oidBasicConstraints:
		c.IsCA = true
		ok = string(value) == "\x30\x03\x01\x01\xff"
		want = "say CA, with no path length"
	case oidSubjectKeyID:
		var id cryptobyte.String
		if c.RouterKey == "" {
			c.KeyID = c.Key.ID()
		} else {
			c.KeyID = c.RouterKey.ID()
		}
		ok = readSole(value, &id, asn1.OCTET_STRING) && string(id) == string(c.KeyID[:])
		want = "be the SHA-1 hash of the key"
	case oidAuthorityKeyID:
		ok = readAuthorityKeyID(value, &c.IssuerKeyID)
		want = "hold a 160-bit key identifier and nothing else"
	case oidKeyUsage:
		ok = string(value) == keyUsageEE
		want = "be digitalSignature alone in an end entity"
		if c.IsCA {
			ok = string(value) == keyUsageCA
			want = "be keyCertSign and cRLSign alone in a CA"
		}
	case oidExtKeyUsage:
		ok = c.RouterKey != ""
		want = "not appear in a CA or a signed object"
	case oidCRLPoints:
		ok = uris.crlPoint(value, &c.CRLURI)
		want = "give one point with an rsync URI, and no reasons or issuer"
	case oidAuthorityInfo:
		ok = uris.eachAccess(value, func(method, uri cryptobyte.String) bool {
			keepURI(&c.IssuerURI, uri, "rsync://")
			return string(method) == oidCAIssuers
		}) && c.IssuerURI != ""
		want = "give the issuer's rsync URI"
	case oidSubjectInfo:
		ok, want = c.readSubjectInfo(value, &uris)
		ok = ok || c.RouterKey != "" // For a router, checkRouter reports the more exact violation.
	case oidPolicies:
		ok = isRPKIPolicy(value, &uris)
		want = "hold the RPKI policy alone, with at most a CPS qualifier as RFC 7318 allows"
	case oidIPResources:
		return c.parseIPResources(value)
	case oidASResources:
		return c.parseASResources(value)
	}
	if uris.malformed {
		return Violation(5280, "4.2.1.6", "the %s extension must %s", rule.name, uriRule)
	}
	if !ok {
		return Violation(6487, rule.section, "the %s extension must %s", rule.name, want)
	}
	return nil
}

func isRPKIPolicy(value cryptobyte.String, uris *uriReader) bool {
	var policies, policy, id, qualifiers, qualifier, uri cryptobyte.String
	if !readSole(value, &policies, asn1.SEQUENCE) || !readSole(policies, &policy, asn1.SEQUENCE) ||
		!readOID(&policy, &id) || string(id) != oidRPKIPolicy {
		return false
	}
	if policy.Empty() {
		return true
	}
	isCPS := readSole(policy, &qualifiers, asn1.SEQUENCE) && readSole(qualifiers, &qualifier, asn1.SEQUENCE) &&
		readOID(&qualifier, &id) && string(id) == oidCPS && readSole(qualifier, &uri, asn1.IA5String)
	if isCPS {
		uris.check(uri)
	}
	return isCPS
}

// readSubjectInfo lets an end entity name a notification URI, which RFC 6487
// section 4.8.8.2 does not: several registries issued such certificates.
func (c *Certificate) readSubjectInfo(value cryptobyte.String, uris *uriReader) (ok bool, want string) {
	ok = uris.eachAccess(value, func(method, uri cryptobyte.String) bool {
		switch string(method) {
		case oidCARepository:
			keepURI(&c.RepositoryURI, uri, "rsync://")
		case oidRPKIManifest:
			keepURI(&c.ManifestURI, uri, "rsync://")
		case oidRPKINotify:
			keepURI(&c.NotifyURI, uri, "https://")
			return true
		case oidSignedObject:
			keepURI(&c.ObjectURI, uri, "rsync://")
			return !c.IsCA
		}
		return c.IsCA
	})
	if c.IsCA {
		want = "give rsync URIs for the repository and the manifest, and no signed object"
		return ok && c.RepositoryURI != "" && c.ManifestURI != "", want
	}
	return ok && c.ObjectURI != "", "give an rsync URI for the signed object, and nothing else"
}

func readAuthorityKeyID(value cryptobyte.String, out *KeyID) bool {
	var body, id cryptobyte.String
	return readSole(value, &body, asn1.SEQUENCE) && readSole(body, &id, tagImplicit0) && len(id) == len(out) &&
		id.CopyBytes(out[:])
}
