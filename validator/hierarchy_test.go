package validator_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
)

const first, second = "10.1.0.0/16 => AS1", "10.2.0.0/16 => AS2"

// The steps of RFC 6489 section 2, with both keys in one directory.
func TestKeyRolloverShowsRoutersNothing(t *testing.T) {
	f := newForge(t)
	old := f.root.certify(f.ca("old", "isp"), "10.0.0.0/8")
	customer := f.ca("customer", "customer")
	old.roa("a.roa", first)
	old.certify(customer, "10.2.0.0/16").roa("b.roa", second)
	f.want(first + " " + second)
	before, _ := f.validator.Cache().Serial()

	next := f.root.certify(f.ca("new", "isp"), "10.0.0.0/8")
	f.want(first + " " + second)
	clear(old.files)
	next.roa("a.roa", first)
	next.certify(customer, "10.2.0.0/16")
	f.want(first + " " + second)
	delete(f.root.files, "old.cer")
	f.want(first + " " + second)
	if after, _ := f.validator.Cache().Serial(); after != before {
		t.Errorf("the serial went from %d to %d", before, after)
	}
}

func TestALoopIsCutWhereItCloses(t *testing.T) {
	f := newForge(t)
	a := f.root.certify(f.ca("a", "a"), "10.0.0.0/8")
	b := a.certify(f.ca("b", "b"), "10.0.0.0/8")
	b.roa("b.roa", first)
	b.certify(a, "10.0.0.0/8")
	b.certify(b, "10.0.0.0/8")
	f.want(first, "/b/a.cer: the certificate closes a loop (RFC 5280", "/b/b.cer: the certificate closes a loop")
}

func TestDepthLimit(t *testing.T) {
	f := newForge(t)
	ca := f.root
	for i := range limit.Depth {
		ca = ca.certify(f.ca(fmt.Sprint("ca", i), fmt.Sprint(i)), "10.0.0.0/8")
	}
	ca.roa("a.roa", first)
	ca.certify(f.ca("deepest", "deepest"), "10.0.0.0/8").roa("b.roa", second)
	f.want(first, "deepest.cer: the chain is more than 32 CAs deep")
}

// Each level certifies the next twice, which makes a million chains.
func TestALadderCostsNoMoreThanItsLength(t *testing.T) {
	const levels = 20
	f := newForge(t)
	ca := f.root
	for i := range levels {
		child := ca.certify(f.ca(fmt.Sprint("ca", i), fmt.Sprint(i)), "10.0.0.0/8")
		ca.files["again.cer"] = ca.certificateFor(child, "10.0.0.0/8").Sign(ca.key)
		ca.publish()
		ca = child
	}
	ca.roa("a.roa", first)
	ca.publish()
	report, err := f.validator.Run(t.Context())
	rig.Must(t, err)
	if vrps, _, _ := f.validator.Cache().Size(); vrps != 1 || report.CAs > levels*4*limit.Visits {
		t.Errorf("%d VRPs after %d visits", vrps, report.CAs)
	}
}

func TestReplayedManifests(t *testing.T) {
	f := newForge(t)
	isp := f.root.certify(f.ca("isp", "isp"), "10.0.0.0/8")
	isp.roa("a.roa", first)
	isp.number = 10
	f.want(first)
	isp.roa("b.roa", second)
	isp.number = 10
	f.want(first, "isp.mft: manifest number 10 is not above the accepted number 10 (RFC 9286 section 4.2.1); the last good")
	isp.thisUpdate = isp.thisUpdate.Add(-time.Minute)
	f.want(first, "thisUpdate is not after")

	// A CA that has lost count recovers once the accepted manifest is stale.
	f.now = f.now.AddDate(0, 0, 2)
	isp.number = 1
	isp.thisUpdate = f.now
	f.root.thisUpdate = f.now
	f.want(first + " " + second)
}

func TestOneBadObjectLeavesItsNeighbours(t *testing.T) {
	f := newForge(t)
	isp := f.root.certify(f.ca("isp", "isp"), "10.0.0.0/8", "AS1-AS9")
	isp.roa("good.roa", first)
	isp.files["future.xyz"] = []byte("a kind of file that is yet to be invented")
	isp.files["empty.roa"] = nil
	isp.roa("crl.roa", second, func(c *object.Certificate) { c.CRLURI = isp.directory + "other.crl" })
	isp.roa("outside.roa", "11.0.0.0/8 => AS1")
	for name, text := range map[string]string{"a.asa": "AS1 => AS20, AS30", "b.asa": "AS1 => AS25", "outside.asa": "AS10 => AS20"} {
		a, err := rov.ParseASPA(text)
		rig.Must(t, err)
		ee, key := isp.endEntity(name, a.Customer.String())
		isp.files[name] = (&object.ASPA{EE: ee, ASPA: a}).Sign(key, isp.key)
	}
	f.put(isp.directory+"unlisted.roa", []byte("ignored"))
	f.want(first, "empty.roa", "crl.roa: the certificate names another CRL", "outside.roa: the certificate claims 11.0.0.0/8", "outside.asa: the certificate claims AS10")
	if _, all := f.validator.Cache().All(); fmt.Sprint(all.ASPAs) != "[AS1 => AS20, AS25, AS30]" {
		t.Errorf("got %v", all.ASPAs)
	}
}

func TestACRLIsNamedByItsWholeURI(t *testing.T) {
	f := newForge(t)
	isp := f.root.certify(f.ca("isp", "isp"), "10.0.0.0/8")
	isp.roa("good.roa", first)
	isp.roa("elsewhere.roa", second, func(c *object.Certificate) { c.CRLURI = isp.directory + "other/isp.crl" })
	f.want(first, "elsewhere.roa: the certificate names another CRL")
}

// The thief certifies the victim's key and directory, with less than the victim holds.
func TestAnotherCertificateCannotHideACA(t *testing.T) {
	f := newForge(t)
	victim := f.root.certify(f.ca("victim", "victim"), "10.1.0.0/16")
	victim.roa("a.roa", first)
	f.root.certify(f.ca("thief", "thief"), "10.2.0.0/16").certify(victim, "10.2.0.0/16")
	for range 3 {
		f.want(first, "a.roa: the certificate claims 10.1.0.0/16")
	}
}
