package object

import (
	"crypto/sha256"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/cryptobyte/asn1"

	"github.com/rpkilab/rpkilab/rov"
)

func TestRecentAttributesMustBeSorted(t *testing.T) {
	digest := sha256.Sum256(nil)
	contentType := sequence(oid(oidContentType), tlv(asn1.SET, oid(oidROA)))
	signingTime := sequence(oid(oidSigningTime), tlv(asn1.SET, x509Time(noon)))
	messageDigest := sequence(oid(oidMessageDigest), tlv(asn1.SET, octets(digest[:])))
	check := func(year int, attributes ...[]byte) error {
		s := signed{contentType: oidROA, ee: &Certificate{NotBefore: time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC)}}
		return s.checkAttributes(slices.Concat(attributes...))
	}
	if err := check(2025, contentType, signingTime, messageDigest); err != nil {
		t.Errorf("sorted: %v", err)
	}
	if err := check(2020, contentType, messageDigest, signingTime); err != nil {
		t.Errorf("unsorted in 2020: %v", err)
	}
	err := check(2025, contentType, messageDigest, signingTime)
	if err == nil || !strings.Contains(err.Error(), "not sorted") {
		t.Errorf("unsorted in 2025: got %v", err)
	}
}

func TestROARefusesIPv4MappedPrefix(t *testing.T) {
	for prefix, refused := range map[string]bool{"::ffff:10.0.1.0/120": true, "::ffff:0:0/96": true, "::/0": false} {
		p := netip.MustParsePrefix(prefix)
		roa := &ROA{EE: certificate(eeKey, "::/0"), VRPs: []rov.VRP{{Prefix: p, MaxLength: uint8(p.Bits()), ASN: 1}}}
		_, err := ParseROA(roa.Sign(eeKey, issuerKey))
		if (err != nil) != refused || (refused && !strings.Contains(err.Error(), "RFC 9582 section 4.3.1")) {
			t.Errorf("%s: got %v", prefix, err)
		}
	}
}
