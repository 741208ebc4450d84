package object

import (
	"bytes"
	"crypto/ecdh"
	"crypto/sha256"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"

	"github.com/rpkilab/rpkilab/rov"
)

func testASPA(held string, customer rov.ASN, providers ...rov.ASN) []byte {
	return (&ASPA{certificate(eeKey, strings.Fields(held)...), rov.ASPA{Customer: customer, Providers: providers}}).Sign(eeKey, issuerKey)
}

func testRouter(change func(*Certificate)) []byte {
	private, _ := ecdh.P256().NewPrivateKey(bytes.Repeat([]byte{1}, 32))
	c := certificate(eeKey, "AS1-AS2")
	c.RouterKey = RouterKeyOf(private.PublicKey())
	c.KeyID = c.RouterKey.ID()
	change(c)
	return c.Sign(issuerKey)
}

func testManifest(nextUpdate time.Time) []byte {
	ee := certificate(eeKey)
	ee.Inherit = Inherit{true, true, true}
	return (&Manifest{EE: ee, ThisUpdate: noon, NextUpdate: nextUpdate, Files: []File{{Name: "a.crl"}}}).Sign(eeKey, issuerKey)
}

// oldROA is valid from a year, with those resources, and with or without a signing time.
func oldROA(year int, timed bool, held ...string) []byte {
	ee := certificate(eeKey, held...)
	ee.NotBefore = time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC)
	v, _ := rov.ParseVRP("10.0.0.0/8 => AS1")
	der := (&ROA{EE: ee, VRPs: []rov.VRP{v}}).Sign(eeKey, issuerKey)
	if timed {
		return der
	}
	s, _ := Checker{}.openSigned(der)
	digest := sha256.Sum256(s.content)
	attributes := tlv(asn1.SET, sequence(oid(oidContentType), tlv(asn1.SET, oid(oidROA))), sequence(oid(oidMessageDigest), tlv(asn1.SET, octets(digest[:]))))
	signature := eeKey.Sign(sha256.Sum256(attributes))
	attributes[0] = byte(tagExplicit0)
	return sequence(oid(oidSignedData), tlv(tagExplicit0, sequence(integer(3), tlv(asn1.SET, derSHA256), sequence(oid(oidROA), tlv(tagExplicit0, octets(s.content))),
		tlv(tagExplicit0, ee.Sign(issuerKey)), tlv(asn1.SET, sequence(integer(3), tlv(tagImplicit0, ee.KeyID[:]), derSHA256, attributes, derRSA, octets(signature))))))
}

// The rules that the BBN suite is too old for, or does not reach.
func TestProfiles(t *testing.T) {
	for name, c := range map[string]struct {
		der   []byte
		cause string
	}{
		"an ASPA":                     {testASPA("AS1", 1, 2, 3), ""},
		"an ASPA with no transit":     {testASPA("AS1", 1, 0), ""},
		"no providers":                {testASPA("AS1", 1), "lists no provider"},
		"providers out of order":      {testASPA("AS1", 1, 3, 2), "out of order"},
		"its own provider":            {testASPA("AS1", 1, 1), "its own provider"},
		"AS0 and more":                {testASPA("AS1", 1, 0, 2), "beside other"},
		"another's ASPA":              {testASPA("AS2", 1, 3), "section 4"},
		"an ASPA with addresses":      {testASPA("AS1 10.0.0.0/8", 1, 3), "section 4"},
		"a router":                    {testRouter(func(*Certificate) {}), ""},
		"a router that is a CA":       {testRouter(func(c *Certificate) { c.IsCA = true }), "RFC 8209 section 3.1.3.1"},
		"a router with addresses":     {testRouter(func(c *Certificate) { c.Inherit.IPv4 = true }), "RFC 8209 section 3.1.3.4"},
		"a router that inherits":      {testRouter(func(c *Certificate) { c.Inherit.AS = true }), "RFC 8209 section 3.1.3.5"},
		"a router off the curve":      {testRouter(func(c *Certificate) { c.RouterKey = c.RouterKey[:90] + "x" }), "RFC 8608"},
		"a manifest":                  {testManifest(noon.Add(time.Second)), ""},
		"a manifest that ends first":  {testManifest(noon), "RFC 9286 section 4.4"},
		"no signing time in 2020":     {oldROA(2020, false, "10.0.0.0/8"), ""},
		"no signing time in 2025":     {oldROA(2025, false, "10.0.0.0/8"), "RFC 9589"},
		"a ROA with an AS in 2020":    {oldROA(2020, true, "10.0.0.0/8", "AS1"), ""},
		"a ROA with an AS in 2025":    {oldROA(2025, true, "10.0.0.0/8", "AS1"), "RFC 9582 section 5"},
		"BER in 2020":                 {loosen(oldROA(2020, true, "10.0.0.0/8")), ""},
		"BER in 2025":                 {loosen(oldROA(2025, true, "10.0.0.0/8")), "not in DER"},
		"BER with something after it": {append(loosen(testROA("10.0.0.0/8")), 0, 0), "not a certificate"},
		"BER without end":             {bytes.Repeat([]byte{0x30, 0x80}, 1<<20), "not a certificate"},
	} {
		if _, err := Decode(c.der); (err == nil) != (c.cause == "") || (err != nil && !strings.Contains(err.Error(), c.cause)) {
			t.Errorf("%s: got %v, want %q", name, err, c.cause)
		}
	}
}

func TestOnlyOneCRLDistributionPoint(t *testing.T) {
	point := nested([]asn1.Tag{asn1.SEQUENCE, tagExplicit0, tagExplicit0, tagURI}, nil, []byte("rsync://a.test/a/ca.crl"))
	for count, want := range []bool{false, true, false} {
		var uris uriReader
		var uri string
		if got := uris.crlPoint(sequence(bytes.Repeat(point, count)), &uri); got != want {
			t.Errorf("%d points: accepted: %v, want %v", count, got, want)
		}
	}
}

// loosen makes every length indefinite, and cuts every octet string in two.
func loosen(der cryptobyte.String) (ber []byte) {
	var contents cryptobyte.String
	var tag asn1.Tag
	for der.ReadAnyASN1(&contents, &tag) {
		switch half := len(contents) / 2; {
		case tag == asn1.OCTET_STRING:
			ber = slices.Concat(ber, []byte{0x24, 0x80}, octets(contents[:half]), octets(contents[half:]), []byte{0, 0})
		case tag&constructed != 0:
			ber = slices.Concat(ber, []byte{byte(tag), 0x80}, loosen(contents), []byte{0, 0})
		default:
			ber = append(ber, tlv(tag, contents)...)
		}
	}
	return ber
}

func addObjects(f *testing.F) {
	crl := (&CRL{Issuer: NameOf(KeyID{}), ThisUpdate: noon, NextUpdate: noon, Revoked: []Revocation{{NumberOf(1), noon}}}).Sign(issuerKey)
	for _, der := range [][]byte{testROA("10.0.0.0/8"), loosen(testROA("10.0.0.0/8")), testASPA("AS1", 1, 2), testRouter(func(*Certificate) {}),
		testManifest(noon.Add(time.Hour)), crl, certificate(eeKey, "10.0.0.1-10.0.0.9", "::/0", "AS1", "AS3-AS4").Sign(issuerKey)} {
		f.Add(der)
	}
	if corpus := os.Getenv("RPKILAB_CORPUS"); corpus != "" { // more seeds, where there are any
		files, _ := filepath.Glob(filepath.Join(corpus, "objects", "single", "*"))
		for _, file := range files {
			if der, err := os.ReadFile(file); err == nil && len(der) < 4<<10 {
				f.Add(der)
			}
		}
	}
}

// FuzzDecode wants a certificate that is accepted to say the same when written anew.
func FuzzDecode(f *testing.F) {
	addObjects(f)
	f.Fuzz(func(t *testing.T, der []byte) {
		if once := berToDER(der); once != nil && !bytes.Equal(berToDER(once), once) {
			t.Fatal("rewritten BER is not yet DER")
		}
		d, err := Decode(der)
		if c := d.Certificate; err == nil && c != nil {
			again, err := ParseCertificate(c.Sign(issuerKey))
			if c.IssuerURI != "" && c.CRLURI != "" && (err != nil || !again.Resources.Equal(c.Resources) || again.Inherit != c.Inherit || again.KeyID != c.KeyID) {
				t.Fatalf("%+v came back as %+v, %v", c, again, err)
			}
		}
	})
}

// FuzzContent reaches what a signature keeps FuzzDecode from.
func FuzzContent(f *testing.F) {
	for _, der := range [][]byte{testROA("10.0.0.0/8"), testASPA("AS1", 1, 2), testManifest(noon.Add(time.Hour))} {
		s, _ := Checker{}.openSigned(der)
		f.Add([]byte(s.content))
	}
	f.Add([]byte("BEGIN:VCARD\r\nVERSION:4.0\r\nFN:NOC\r\nTEL;TYPE=work:1\r\nEND:VCARD\r\n"))
	addresses := certificate(eeKey, "10.0.0.0/8", "::/0")
	as := certificate(eeKey, "AS1")
	nothing := certificate(eeKey)
	f.Fuzz(func(t *testing.T, content []byte) {
		if r, err := readROA(&signed{content: content, ee: addresses}); err == nil {
			for _, v := range r.VRPs {
				if again, err := rov.ParseVRP(v.String()); again != v || !addresses.Resources.ContainsPrefix(v.Prefix) {
					t.Fatalf("%v: %v", v, err)
				}
			}
		}
		if a, err := readASPA(&signed{content: content, ee: as}); err == nil && (a.Customer != 1 || a.Check() != nil) {
			t.Fatalf("accepted %v", a)
		}
		if m, err := readManifest(&signed{content: content, ee: nothing}); err == nil {
			for _, file := range m.Files {
				if !filepath.IsLocal(file.Name) || strings.Contains(file.Name, "/") {
					t.Fatalf("accepted %q", file.Name)
				}
			}
		}
		if g, err := readGhostbusters(&signed{content: content, ee: nothing}); err == nil && !strings.Contains(strings.ToUpper(unfold.Replace(g.VCard)), "\nFN") {
			t.Fatalf("accepted %q", g.VCard)
		}
	})
}

func FuzzTAL(f *testing.F) {
	f.Add((&TAL{URIs: []string{"https://a.test/ta.cer"}, Key: PublicKeyOf(issuerKey)}).Text())
	f.Fuzz(func(t *testing.T, text []byte) {
		if tal, err := ParseTAL(text); err == nil {
			if again, err := ParseTAL(tal.Text()); err != nil || again.Key != tal.Key || !slices.Equal(again.URIs, tal.URIs) {
				t.Fatalf("%v came back as %v, %v", tal, again, err)
			}
		}
	})
}
