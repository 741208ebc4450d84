package validator_test

import (
	"bytes"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/rov"
)

// These tests cover the checks that test/mutate calls essential. Each breaks one rule and nothing else, so it
// fails if that check is taken out.

// newISP returns a CA with one sound ROA.
func newISP(t *testing.T) *forgedCA {
	f := newForge(t)
	isp := f.root.certify(f.ca("isp", "isp"), "10.0.0.0/8")
	isp.roa("a.roa", first)
	return isp
}

func TestAROAWithAWrongSignatureIsRejected(t *testing.T) {
	isp := newISP(t)
	isp.roa("b.roa", second)
	der := isp.files["b.roa"]
	der[len(der)-1] ^= 1
	isp.want(first, "b.roa: the signature does not verify")
}

func TestAROAChangedAfterSigningIsRejected(t *testing.T) {
	isp := newISP(t)
	isp.roa("b.roa", "10.2.0.0/16 => AS4660")
	// The content comes first in the file, and its AS number is the INTEGER 0x1234.
	isp.files["b.roa"] = bytes.Replace(isp.files["b.roa"], []byte{2, 2, 0x12, 0x34}, []byte{2, 2, 0x12, 0x35}, 1)
	isp.want(first, "b.roa: the message digest is not that of the content")
}

func TestAROAOutsideItsCertificateIsRejected(t *testing.T) {
	isp := newISP(t)
	ee, key := isp.endEntity("b.roa", "10.3.0.0/16")
	vrp, _ := rov.ParseVRP(second)
	isp.files["b.roa"] = (&object.ROA{EE: ee, VRPs: []rov.VRP{vrp}}).Sign(key, isp.key)
	isp.want(first, "b.roa: 10.2.0.0/16 is outside the resources of the ROA's certificate")
}

// The ROA's bytes do not change, so its verdict from the first run is reused.
func TestARevokedROAIsDropped(t *testing.T) {
	isp := newISP(t)
	var ee *object.Certificate
	isp.roa("b.roa", second, func(c *object.Certificate) { ee = c })
	isp.want(first + " " + second)
	isp.revoke(ee)
	isp.want(first, "b.roa: the certificate is revoked")
	isp.restart()
	isp.want(first, "b.roa: the certificate is revoked")
}

func TestARevokedManifestFailsItsPublication(t *testing.T) {
	isp := newISP(t)
	isp.want(first)
	isp.roa("b.roa", second)
	isp.revokesManifest = true
	isp.want(first, "isp.mft: the manifest's certificate is revoked")
}

func TestAnOlderManifestDoesNotBringAROABack(t *testing.T) {
	isp := newISP(t)
	isp.number = 10
	isp.want(first)
	isp.roa("b.roa", second)
	isp.number = 9
	isp.thisUpdate = isp.thisUpdate.Add(-time.Minute)
	isp.want(first, "isp.mft: manifest number 9 is not above the accepted number 10")
}

func TestAnUnlistedROAIsIgnored(t *testing.T) {
	isp := newISP(t)
	isp.roa("b.roa", second)
	isp.put(isp.directory+"b.roa", isp.files["b.roa"])
	delete(isp.files, "b.roa")
	isp.want(first)
}

func TestAROAWaitsForItsNotBefore(t *testing.T) {
	isp := newISP(t)
	isp.roa("b.roa", second, func(c *object.Certificate) { c.NotBefore = isp.now.Add(time.Second) })
	isp.want(first, "b.roa: the certificate is not valid before")
	isp.now = isp.now.Add(time.Second)
	isp.wantAsPublished(first + " " + second)
}

// The impostor's hierarchy is sound, and its certificate is where the TAL points.
func TestAnAnchorWithAnotherKeyThanTheTALsIsRejected(t *testing.T) {
	f := newForge(t)
	f.root.key = forgeKeys.Key("impostor")
	f.selfSign(func(*object.Certificate) {}, "0.0.0.0/0")
	f.root.roa("a.roa", first)
	f.want("", "the certificate's key is not the TAL's", "no good certificate was found")
}
