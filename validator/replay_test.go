package validator_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/validator"
)

// eachMemory runs a test with a validator that lasts, and with one that is restarted at each pause.
func eachMemory(t *testing.T, test func(f *forge, isp *forgedCA, pause func())) {
	for name, restarts := range map[string]bool{"resident": false, "restarted": true} {
		t.Run(name, func(t *testing.T) {
			f := newForge(t)
			isp := f.root.certify(f.ca("isp", "isp"), "10.0.0.0/8")
			isp.number = 10
			isp.roa("a.roa", first)
			f.want(first)
			pause := func() {
				if restarts {
					f.restart()
				}
			}
			pause()
			test(f, isp, pause)
		})
	}
}

func (ca *forgedCA) rename(manifest string) {
	ca.manifest = manifest
	ca.root.certify(ca, "10.0.0.0/8")
}

func TestAManifestNameThereAndBackReplaysNothing(t *testing.T) {
	eachMemory(t, func(f *forge, isp *forgedCA, pause func()) {
		isp.roa("b.roa", second)
		isp.number = 1
		isp.rename("new.mft")
		f.want(first+" "+second, "new.mft: the manifest was named isp.mft")
		pause()
		f.want(first + " " + second)
		pause()

		isp.rename("isp.mft") // the first manifest is still there
		f.root.publish()
		f.wantAsPublished(first+" "+second, "the last good publication stays in use")
	})
}

func TestANewManifestNameWaivesOnlyTheNumber(t *testing.T) {
	for _, back := range []time.Duration{time.Second, time.Minute} { // to the same time, and to an earlier
		eachMemory(t, func(f *forge, isp *forgedCA, _ func()) {
			isp.roa("b.roa", second)
			isp.thisUpdate = isp.thisUpdate.Add(-back)
			isp.rename("new.mft")
			f.want(first, "new.mft: thisUpdate is not after")
		})
	}
}

func TestAMovedManifestKeepsItsNumber(t *testing.T) {
	eachMemory(t, func(f *forge, isp *forgedCA, pause func()) {
		isp.directory = "rsync://elsewhere.test/repo/isp/"
		isp.rename("isp.mft")
		isp.number = 1
		isp.roa("a.roa", second)
		f.want(first, "manifest number 1 is not above the accepted number 10")
		pause()
		isp.number = 11
		f.want(second)
	})
}

func TestTheLastGoodPublicationOutlivesItsName(t *testing.T) {
	eachMemory(t, func(f *forge, isp *forgedCA, _ func()) {
		isp.rename("absent.mft")
		f.root.publish()
		report := f.wantAsPublished(first, "absent.mft: the manifest is missing")
		if a := report.ByAnchor[0]; a.CAs != 2 || a.StaleCAs != 1 || a.FailedCAs != 0 {
			f.Errorf("got %+v", a)
		}
	})
}

func TestAnObjectCountsOnlyWhereItSaysItIs(t *testing.T) {
	eachMemory(t, func(f *forge, isp *forgedCA, _ func()) {
		isp.directory = "rsync://lab.test/repo/moved/" // with the ROA as it was
		isp.rename("isp.mft")
		f.root.publish()
		f.wantAsPublished(first, "the last good publication stays in use")
		f.want("", `moved/a.roa: the object's certificate is for "rsync://lab.test/repo/isp/a.roa"`)
	})
}

func TestTheNewerTrustAnchorCertificateWins(t *testing.T) {
	const older = "the certificate is older than the stored one; the stored certificate stays in use"
	for name, c := range map[string]struct {
		notBefore, notAfter time.Duration
		wins                bool
	}{
		"earlier": {-time.Second, -time.Hour, false}, "later": {time.Second, time.Hour, true},
		"longer": {0, time.Second, false}, "shorter": {0, -time.Second, true}, "alike": {0, 0, true},
	} {
		t.Run(name, func(t *testing.T) {
			eachMemory(t, func(f *forge, _ *forgedCA, pause func()) {
				f.selfSign(func(cert *object.Certificate) {
					cert.NotBefore = cert.NotBefore.Add(c.notBefore)
					cert.NotAfter = cert.NotAfter.Add(c.notAfter)
				}, "192.0.2.0/24")
				for range 2 {
					if c.wins {
						f.want("", "the certificate claims 10.0.0.0/8")
					} else {
						f.want(first, older)
					}
					pause()
				}
			})
		})
	}
}

func TestUTF8NamesHoldUntil2026(t *testing.T) {
	f := newForge(t)
	f.now = object.UTF8NamesEnd.Add(-time.Second)
	f.root.roa("a.roa", first, func(c *object.Certificate) { c.Subject = "\x30\x0c\x31\x0a\x30\x08\x06\x03\x55\x04\x03\x0c\x01x" })
	f.want(first)
	f.now = object.UTF8NamesEnd
	f.wantAsPublished("", "a.roa: the certificate is expired")
	f.restart()
	f.wantAsPublished("", "a.roa: the subject must be")
}

func TestEveryURIOfACertificateIsChecked(t *testing.T) {
	for _, bad := range []string{"://l\xc3\xa4b.test/repo/x", "://lab.test/re po/x", "://lab.test/repo/\x7f", ":///repo/x", "://:873/repo/x", "://user@/repo/x"} {
		f := newForge(t)
		f.root.roa("good.roa", first)
		f.root.roa("issuer.roa", second, func(c *object.Certificate) { c.IssuerURI = "rsync" + bad })
		f.root.roa("crl.roa", second, func(c *object.Certificate) { c.CRLURI = "rsync" + bad + "/root.crl" })
		f.root.roa("notify.roa", second, func(c *object.Certificate) { c.NotifyURI = "https" + bad })
		f.root.roa("unused.roa", second, func(c *object.Certificate) { c.NotifyURI = "gopher" + bad })
		const rule = " extension must have only URIs that are printable ASCII and name a host"
		f.want(first, "issuer.roa: the authority information access"+rule, "crl.roa: the CRL distribution points"+rule,
			"notify.roa: the subject information access"+rule, "unused.roa: the subject information access"+rule)
	}
}

// Many of these rounds fall in one second, and thisUpdate has no finer unit.
func TestLongTheLabsCAsPassHoweverFastRoundsCome(t *testing.T) {
	const rounds = 200
	b := newBench(t, rig.Family(t, rounds), rig.Options{}, validator.Options{})
	for round := range rounds {
		b.publish(nil)
		if problems := b.run(round+1, "").Problems; len(problems) > 0 {
			t.Fatalf("round %d: %v", round, problems)
		}
	}
}

func TestTALsAreFoundInAnyLetterCase(t *testing.T) {
	tals := t.TempDir()
	text := rig.Start(t, rig.Family(t, 0), rig.Options{}).TALs["rir"]
	for _, name := range []string{"RIPE.TAL", "arin.tal", "notes.txt"} {
		rig.Must(t, os.WriteFile(filepath.Join(tals, name), text, 0o644))
	}
	anchors, err := validator.LoadAnchors(tals)
	if err != nil || len(anchors) != 2 || anchors[0].Name != "RIPE" || anchors[1].Name != "arin" {
		t.Errorf("got %v, %v", anchors, err)
	}
}
