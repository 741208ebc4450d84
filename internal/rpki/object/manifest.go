package object

import (
	"slices"
	"strings"
	"time"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"
)

// Manifest lists what a CA publishes.
type Manifest struct {
	EE                     *Certificate
	Number                 Number
	ThisUpdate, NextUpdate time.Time
	Files                  []File // sorted by name, once parsed
}

// File is an entry of a manifest.
type File struct {
	Name string
	Hash Hash
}

// Sign returns the manifest in DER. The subject holds the key of its EE certificate.
func (m *Manifest) Sign(subject, issuer Signer) []byte {
	files := make([][]byte, len(m.Files))
	for i := range m.Files {
		files[i] = sequence(tlv(asn1.IA5String, []byte(m.Files[i].Name)), bitString(m.Files[i].Hash[:]))
	}
	content := sequence(
		m.Number.der(),
		generalizedTime(m.ThisUpdate),
		generalizedTime(m.NextUpdate),
		oid(oidSHA256),
		sequence(files...),
	)
	return signObject(oidManifest, content, m.EE, subject, issuer)
}

// ParseManifest reads a manifest and checks it against RFC 9286.
func ParseManifest(der []byte) (*Manifest, error) { return Checker{}.ParseManifest(der) }

// ParseManifest is [ParseManifest] with the object's own signature left to the Checker.
func (c Checker) ParseManifest(der []byte) (*Manifest, error) {
	return parseSigned(c, der, oidManifest, readManifest)
}

func readManifest(s *signed) (*Manifest, error) {
	m := &Manifest{EE: s.ee}
	var body, algorithm, files cryptobyte.String
	switch {
	case !s.ee.Resources.IsZero():
		return m, Violation(9286, "5.1", "a manifest's certificate must inherit its resources")
	case !readSole(s.content, &body, asn1.SEQUENCE) || hasVersion(body):
		return m, Violation(9286, "4.2.1", "the manifest is malformed or its version is not the default")
	case !readNumber(&body, &m.Number):
		return m, Violation(9286, "4.2.1", "the manifest number is negative or longer than 20 octets")
	case !readGeneralizedTime(&body, &m.ThisUpdate) || !readGeneralizedTime(&body, &m.NextUpdate) ||
		!m.ThisUpdate.Before(m.NextUpdate):
		return m, Violation(9286, "4.4", "thisUpdate must be a GeneralizedTime before nextUpdate")
	case !readOID(&body, &algorithm) || string(algorithm) != oidSHA256 || !readSole(body, &files, asn1.SEQUENCE):
		return m, Violation(9286, "4.2.1", "the files must be listed with SHA-256 hashes")
	}
	for !files.Empty() {
		var entry, name cryptobyte.String
		var hash []byte
		if !files.ReadASN1(&entry, asn1.SEQUENCE) || !entry.ReadASN1(&name, asn1.IA5String) ||
			!entry.ReadASN1BitStringAsBytes(&hash) || len(hash) != len(Hash{}) || !entry.Empty() {
			return m, Violation(9286, "4.2.1", "a file entry is malformed")
		}
		if !validFileName(name) {
			return m, Violation(9286, "4.2.2", "the file name %.80q is not allowed", name)
		}
		m.Files = append(m.Files, File{string(name), Hash(hash)})
	}
	slices.SortFunc(m.Files, func(a, b File) int { return strings.Compare(a.Name, b.Name) })
	for i := 1; i < len(m.Files); i++ {
		if m.Files[i].Name == m.Files[i-1].Name {
			return m, Violation(9286, "4.2.1", "%s is listed twice", m.Files[i].Name)
		}
	}
	return m, nil
}

func validFileName(name []byte) bool {
	dot := len(name) - len(".roa")
	if dot < 1 || name[dot] != '.' {
		return false
	}
	for i, c := range name {
		letter := 'a' <= c|0x20 && c|0x20 <= 'z'
		inStem := i < dot && ('0' <= c && c <= '9' || c == '-' || c == '_')
		if !letter && !inStem && i != dot {
			return false
		}
	}
	return true
}
