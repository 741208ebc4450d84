package deredit

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"net/netip"
	"strings"
	"sync"
	"testing"

	"github.com/rpkilab/rpkilab/internal/lab/labkey"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

// samples returns a sound object of each kind.
var samples = sync.OnceValue(func() map[Kind]Object {
	keys := labkey.NewLab(1)
	issuer := keys.Key("issuer")
	subject := keys.Key("subject")
	public := object.PublicKeyOf(subject)
	prefix := netip.MustParsePrefix("10.0.1.0/24")
	start := testContext.Start
	ee := &object.Certificate{
		Serial: object.NumberOf(7), Issuer: object.NameOf(object.KeyID{1}), Subject: object.NameOf(public.ID()),
		NotBefore: start, NotAfter: start.AddDate(1, 0, 0),
		Key: public, KeyID: public.ID(), IssuerKeyID: object.KeyID{1},
		Resources: resources.New([]resources.IPRange{resources.RangeOf(prefix)}, nil),
		IssuerURI: "rsync://a.test/a/a.cer", CRLURI: "rsync://a.test/a/a.crl", ObjectURI: "rsync://a.test/a/a.roa",
	}
	roa := object.ROA{EE: ee, VRPs: []rov.VRP{{Prefix: prefix, MaxLength: 24, ASN: 64501}}}
	aspa := object.ASPA{EE: ee, ASPA: rov.ASPA{Customer: 64500, Providers: []rov.ASN{64510}}}
	manifest := object.Manifest{
		EE: ee, ThisUpdate: start, NextUpdate: ee.NotAfter, Files: []object.File{{Name: "a.crl"}, {Name: "a.roa"}},
	}
	crl := object.CRL{Issuer: ee.Issuer, ThisUpdate: start, NextUpdate: ee.NotAfter}
	objects := map[Kind]Object{}
	for kind, der := range map[Kind][]byte{
		Certificate: ee.Sign(issuer),
		CRL:         crl.Sign(issuer),
		ROA:         roa.Sign(subject, issuer),
		ASPA:        aspa.Sign(subject, issuer),
		Manifest:    manifest.Sign(subject, issuer),
	} {
		objects[kind] = Object{
			Context: testContext, Kind: kind, DER: der, Issuer: issuer, Subject: subject,
			IssuerDER: ee.Sign(issuer), CRLName: "a.crl", ROAName: "a.roa",
		}
	}
	return objects
})

func mustApply(t *testing.T, kind Kind, changes ...Change) []byte {
	t.Helper()
	der, err := Apply(samples()[kind], changes)
	if err != nil {
		t.Fatal(err)
	}
	return der
}

func TestEveryFieldCanBeKeptAndChanged(t *testing.T) {
	for kind, o := range samples() {
		for _, name := range namesOf(kind) {
			kept, err := Apply(o, []Change{{name, "$"}})
			if err != nil {
				if !strings.Contains(err.Error(), "has no") || !strings.HasPrefix(name, "certificate.") {
					t.Errorf("%s: %v", kind, err) // Only the inside of an absent extension may be missing.
				}
				continue
			}
			if !bytes.Equal(kept, o.DER) {
				t.Errorf("%s: $ changes %s", kind, name)
			}
			if !bytes.Contains(mustApply(t, kind, Change{name, `$ IA5String "marker"`}), []byte("marker")) {
				t.Errorf("%s: a change of %s is lost", kind, name)
			}
		}
	}
}

func TestNamesFindTheirFields(t *testing.T) {
	for _, c := range []struct {
		kind           Kind
		path, notation string
	}{
		{ROA, "content.asn", "INTEGER AS64501"},
		{ROA, "content.families.0.1.0.0", "BITS 10.0.1.0/24"},
		{ROA, "content.version", ""},
		{ROA, "cms.version", "INTEGER 3"},
		{ROA, "cms.crls", ""},
		{ROA, "cms.signer_id", "[0p] { $certificate.ski.value* }"},
		{ROA, "cms.attributes.content_type.value", "$cms.content_type"},
		{ROA, "cms.attributes.signing_time.value", "UTCTime +0s"},
		{ROA, "certificate.serial", "INTEGER 7"},
		{ROA, "certificate.key_usage.critical", "BOOLEAN true"},
		{ROA, "certificate.ski.critical", ""},
		{ROA, "certificate.sia.value.0.1", `[6p] "rsync://a.test/a/a.roa"`},
		{ROA, "certificate.key", "$issuer.key"},
		{ASPA, "content.version", "[0] { INTEGER 1 }"},
		{ASPA, "content.providers", "SEQUENCE { INTEGER AS64510 }"},
		{Manifest, "content.files.roa.0", `IA5String "a.roa"`},
		{Manifest, "content.files", "SEQUENCE { $content.files.crl $.1 }"},
		{Manifest, "content.next_update", "GeneralizedTime +365d"},
		{CRL, "crl.revoked", ""},
		{CRL, "crl.number.value", "INTEGER 0"},
		{Certificate, "file.0.1", "INTEGER 7"},
	} {
		if !bytes.Equal(mustApply(t, c.kind, Change{c.path, c.notation}), samples()[c.kind].DER) {
			t.Errorf("%s of a %s is not %q", c.path, c.kind, c.notation)
		}
	}
}

func TestSignaturesCoverTheChanges(t *testing.T) {
	issuer := object.PublicKeyOf(samples()[ROA].Issuer.(labkey.Key))
	roa, err := object.ParseROA(mustApply(t, ROA,
		Change{"content", "SEQUENCE { $* }"}, Change{"content.asn", "INTEGER 5"}, Change{"certificate.serial", "INTEGER 9"}))
	if err != nil || roa.VRPs[0].ASN != 5 || roa.EE.Serial != object.NumberOf(9) || !roa.EE.SignedBy(issuer.Verifier()) {
		t.Fatalf("got %+v, %v", roa, err)
	}
	crl, err := object.ParseCRL(mustApply(t, CRL, Change{"crl.revoked", "SEQUENCE { SEQUENCE { INTEGER 9 UTCTime -1h } }"}))
	if err != nil || len(crl.Revoked) != 1 || !crl.SignedBy(issuer.Verifier()) {
		t.Errorf("got %+v, %v", crl, err)
	}

	edit := Change{"content.asn", "INTEGER 5"}
	want := mustApply(t, ROA, edit)
	want[len(want)-1] ^= 1
	if !bytes.Equal(mustApply(t, ROA, Change{"cms.signature", "flip { $ }"}, edit), want) {
		t.Error("flip does not change the signature of the edited object")
	}
}

func TestTheDigestIsOfThePublishedOctets(t *testing.T) {
	want := sha256.Sum256([]byte("ab"))
	for _, content := range []string{
		`OCTETS "ab"`, `long { OCTETS "ab" }`, `indefinite { OCTETS "ab" }`, `tag(0x24) { OCTETS "a" OCTETS "b" }`,
	} {
		if !bytes.Contains(mustApply(t, ROA, Change{"cms.content", content}), want[:]) {
			t.Errorf("%s has another digest", content)
		}
	}
	der := mustApply(t, ROA, Change{"cms.content", `OCTETS "ab"`}, Change{"cms.attributes", ""})
	if !bytes.HasSuffix(der, samples()[ROA].Subject.Sign(want)) {
		t.Error("with no attributes, the content is not signed")
	}
}

func TestChangesThatDoNotFit(t *testing.T) {
	for want, changes := range map[string][]Change{
		`did you mean "cms.version"`: {{"cms.verison", ""}},
		"a field of manifests":       {{"content.number", ""}},
		"past the end":               {{"content.families.1", ""}},
		"primitive element":          {{"content.asn.0", ""}},
		"field that is absent":       {{"cms.crls.0", ""}},
		"has no certificate.eku":     {{"certificate.eku.value", "NULL"}},
		"after $, the index 9":       {{"content", "$.9"}},
		"$content.9":                 {{"content", "$content.9"}},
		"$issuer has no field":       {{"content", "$issuer.serial"}},
		"the same field":             {{"content.0", ""}, {"content.asn", ""}},
		"no effect":                  {{"certificate", ""}, {"certificate.serial", ""}},
	} {
		_, err := Apply(samples()[ROA], changes)
		failure, ok := errors.AsType[*Error](err)
		if !ok || failure.Path != changes[len(changes)-1].Path || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", changes, err, want)
		}
	}
}

func FuzzNotation(f *testing.F) {
	for notation := range notations {
		f.Add("cms.content", notation)
	}
	f.Add("content.files.roa", "SEQUENCE { $.1* $ $certificate.issuer $issuer.sia.value.0 }")
	f.Add("cms.attributes", "cut(1) { $.2 $.0 }")
	f.Fuzz(func(t *testing.T, path, notation string) {
		for kind, o := range samples() {
			sound := bytes.Clone(o.DER)
			change := Change{path, notation}
			der, err := Apply(o, []Change{change})
			if err == nil && Check(kind, change) != nil {
				t.Error("Check refuses a change that can be made")
			}
			if again, _ := Apply(o, []Change{change}); !bytes.Equal(der, again) || !bytes.Equal(sound, o.DER) {
				t.Error("the result differs the second time, or the sound object has changed")
			}
		}
	})
}
