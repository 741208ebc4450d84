package object

import (
	"crypto/x509"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rpkilab/rpkilab/internal/lab/labkey"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

var (
	keys      = labkey.NewLab(1)
	issuerKey = keys.Key("issuer")
	eeKey     = keys.Key("ee")
	noon      = time.Date(2026, 1, 2, 12, 0, 0, 0, time.UTC)
)

func certificate(subject Signer, held ...string) *Certificate {
	key := PublicKeyOf(subject)
	issuer := PublicKeyOf(issuerKey)
	set, _ := resources.Parse(held...)
	return &Certificate{
		Serial: NumberOf(200), Issuer: NameOf(issuer.ID()), Subject: NameOf(key.ID()), NotBefore: noon, NotAfter: noon.AddDate(30, 0, 0),
		Key: key, KeyID: key.ID(), IssuerKeyID: issuer.ID(), Resources: set,
		IssuerURI: "rsync://a.test/a/ca.cer", CRLURI: "rsync://a.test/a/ca/ca.crl", ObjectURI: "rsync://a.test/a/ca/x.roa",
	}
}

func testROA(held string) []byte {
	v, _ := rov.ParseVRP("10.1.0.0/16-24 => AS64500")
	return (&ROA{EE: certificate(eeKey, held), VRPs: []rov.VRP{v}}).Sign(eeKey, issuerKey)
}

func TestCertificateResourcesRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var ip []resources.IPRange
		for _, size := range rapid.SliceOfN(rapid.SampledFrom([]int{4, 16}), 1, 6).Draw(t, "families") {
			octets := rapid.SliceOfN(rapid.SampledFrom([]byte{0, 0, 1, 0x80, 0xfe, 0xff, 0xff}), size, size)
			from, _ := netip.AddrFromSlice(octets.Draw(t, "from"))
			to, _ := netip.AddrFromSlice(octets.Draw(t, "to"))
			if to.Less(from) {
				from, to = to, from
			}
			ip = append(ip, resources.IPRange{From: from, To: to})
		}
		want := certificate(eeKey)
		want.Resources = resources.New(ip, []resources.ASRange{{From: 7, To: rov.ASN(rapid.Uint32Min(7).Draw(t, "as"))}})
		got, err := ParseCertificate(want.Sign(issuerKey))
		if err != nil {
			t.Fatal(err)
		}
		got.envelope = (envelope{})
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	})
}

func TestStandardLibraryReadsCertificatesAndCRLs(t *testing.T) {
	ca := certificate(issuerKey, "10.0.0.0/8")
	ca.IsCA = true
	ca.ObjectURI = ""
	ca.RepositoryURI = "rsync://a.test/a/ca/"
	ca.ManifestURI = "rsync://a.test/a/ca/ca.mft"
	parsed, err := x509.ParseCertificate(ca.Sign(issuerKey))
	if err != nil || parsed.CheckSignatureFrom(parsed) != nil || !parsed.NotAfter.Equal(ca.NotAfter) {
		t.Fatalf("certificate: %v", err)
	}
	der := (&CRL{Issuer: ca.Subject, IssuerKeyID: ca.KeyID, Number: NumberOf(3), ThisUpdate: noon, NextUpdate: noon.Add(time.Hour),
		Revoked: []Revocation{{NumberOf(1 << 63), noon}}}).Sign(issuerKey)
	list, err := x509.ParseRevocationList(der)
	if err != nil || list.CheckSignatureFrom(parsed) != nil || list.RevokedCertificateEntries[0].SerialNumber.Uint64() != 1<<63 {
		t.Fatalf("CRL: %v", err)
	}
	if ours, err := ParseCRL(der); err != nil || !ours.SignedBy(ca.Key.Verifier()) || ours.Revoked[0].Serial != NumberOf(1<<63) {
		t.Fatalf("CRL read back as %+v, %v", ours, err)
	}
}

func TestNoBitOfAROACanChange(t *testing.T) {
	der := testROA("10.0.0.0/8")
	issuer := PublicKeyOf(issuerKey)
	accepted := func() bool {
		r, err := ParseROA(der)
		return err == nil && r.EE.SignedBy(issuer.Verifier())
	}
	if !accepted() {
		t.Fatal("the untouched ROA is refused")
	}
	for i := range der {
		bit := byte(1) << (i % 8)
		der[i] ^= bit
		if accepted() {
			t.Errorf("accepted with byte %d changed", i)
		}
		der[i] ^= bit
	}
}

func TestROAOutsideItsCertificate(t *testing.T) {
	if _, err := ParseROA(testROA("10.1.0.0/17")); err == nil || !strings.Contains(err.Error(), "RFC 9582 section 5") {
		t.Fatalf("got %v", err)
	}
}

func TestManifestFileNames(t *testing.T) {
	ee := certificate(eeKey)
	ee.Inherit = Inherit{true, true, true}
	for names, ok := range map[string]bool{"a-_9.roa b.crl": true, "../a.roa": false, ".roa": false, "a.b.roa": false, "a.r0a": false, "a.roa a.roa": false} {
		m := &Manifest{EE: ee, ThisUpdate: noon, NextUpdate: noon.Add(time.Hour)}
		for name := range strings.FieldsSeq(names) {
			m.Files = append(m.Files, File{Name: name, Hash: Hash{1}})
		}
		got, err := ParseManifest(m.Sign(eeKey, issuerKey))
		if (err == nil) != ok || (ok && !slices.Equal(got.Files, m.Files)) {
			t.Errorf("%q: %v", names, err)
		}
	}
}

func TestTAL(t *testing.T) {
	want := &TAL{URIs: []string{"https://a.test/ta.cer", "rsync://a.test/a/ta.cer"}, Key: PublicKeyOf(issuerKey)}
	text := string(want.Text())
	if got, err := ParseTAL([]byte("# note\r\n" + strings.ReplaceAll(text, "\n", "\r\n"))); err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("got %v, %v", got, err)
	}
	for bad, cause := range map[string]string{"": "no key", "ftp://x\n": "line 1", text + "!": "line 4: the key is not base64", "https://x\n\nAAAA": "line 3"} {
		if _, err := ParseTAL([]byte(bad)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", bad, err, cause)
		}
	}
}
