package validator_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/validator"
)

const bothVRPs = "10.0.0.0/24 => AS1 10.1.0.0/24 => AS2"

// recorded returns a restarted validator whose cache has verdicts on a child CA and its two ROAs. The first ROA
// expires in an hour.
func recorded(t *testing.T) (f *forge, child *forgedCA, firstROA *object.Certificate) {
	f = newForge(t)
	child = f.root.certify(f.ca("child", "child"), "10.0.0.0/8")
	child.roa("a.roa", "10.0.0.0/24 => AS1", func(c *object.Certificate) {
		c.NotAfter = f.now.Add(time.Hour)
		firstROA = c
	})
	child.roa("b.roa", "10.1.0.0/24 => AS2")
	wantVerified(t, f.want(bothVRPs), 3)
	f.restart()
	return f, child, firstROA
}

func wantVerified(t *testing.T, report validator.Report, want int) {
	t.Helper()
	if report.Verified != want {
		t.Errorf("%d objects were verified, want %d", report.Verified, want)
	}
}

func TestARestartVerifiesOnlyWhatIsNew(t *testing.T) {
	f, child, _ := recorded(t)
	wantVerified(t, f.wantAsPublished(bothVRPs), 0)
	f.restart()
	child.roa("0.roa", "10.2.0.0/24 => AS3")
	child.roa("b.roa", "10.1.0.0/24 => AS4")
	wantVerified(t, f.want("10.0.0.0/24 => AS1 10.1.0.0/24 => AS4 10.2.0.0/24 => AS3"), 2)
}

func TestAVerdictDoesNotOutliveItsObject(t *testing.T) {
	f, _, _ := recorded(t)
	f.now = f.now.Add(2 * time.Hour)
	wantVerified(t, f.wantAsPublished("10.1.0.0/24 => AS2", "expired"), 0)

	f, child, roa := recorded(t)
	child.revoke(roa)
	wantVerified(t, f.want("10.1.0.0/24 => AS2", "revoked"), 0)

	f, _, _ = recorded(t)
	f.now = f.now.Add(25 * time.Hour)
	f.wantAsPublished("", "stale")
}

func TestAVerdictHoldsOnlyUnderTheSameResources(t *testing.T) {
	f, child, _ := recorded(t)
	f.root.certify(child, "10.0.0.0/16")
	f.root.publish()
	wantVerified(t, f.wantAsPublished("10.0.0.0/24 => AS1", "does not hold"), 3)
}

func TestAVerdictHoldsOnlyInTheSameDirectory(t *testing.T) {
	f, child, _ := recorded(t)
	child.directory = "rsync://lab.test/repo/elsewhere/"
	f.root.certify(child, "10.0.0.0/8")
	f.want("", "certificate is for", "certificate is for")
}

func TestAVerdictHoldsOnlyUnderTheSameRules(t *testing.T) {
	f, _, _ := recorded(t)
	defer validator.ChangeRules()()
	wantVerified(t, f.wantAsPublished(bothVRPs), 3)
	f.restart()
	wantVerified(t, f.wantAsPublished(bothVRPs), 0)
}

func TestANewManifestOrCRLIsVerifiedBesideOldVerdicts(t *testing.T) {
	for _, name := range []string{"child.mft", "child.crl"} {
		f, child, _ := recorded(t)
		delete(child.files, "a.roa")
		child.damaged = name
		f.want(bothVRPs, "the last good publication stays in use")
	}
}

// damagePack flips a bit of the last place in the cache that has some bytes.
func damagePack(f *forge, where []byte) {
	packs, _ := filepath.Glob(filepath.Join(f.cache, "*.pack"))
	data, err := os.ReadFile(packs[0])
	rig.Must(f, err)
	data[bytes.LastIndex(data, where)+len(where)-1] ^= 1
	rig.Must(f, os.WriteFile(packs[0], data, 0o600))
}

func TestDamagedVerdictsAreReachedAgain(t *testing.T) {
	f, _, _ := recorded(t)
	damagePack(f, []byte{24, 24, 4, 10, 1, 0}) // This is the second VRP, as the record has it.
	wantVerified(t, f.wantAsPublished(bothVRPs, "verdicts are damaged"), 2)
}

func TestADamagedObjectIsFoundThoughItHasAVerdict(t *testing.T) {
	f, child, _ := recorded(t)
	damagePack(f, child.files["b.roa"])
	f.wantAsPublished(bothVRPs, "objects are damaged")
	f.restart()
	f.wantAsPublished(bothVRPs)
}

// Small CAs share batches of signatures, at every offset among the lanes.
func TestABadSignatureCostsOnlyItsOwnCA(t *testing.T) {
	for _, kind := range []string{".roa", ".mft", ".crl"} {
		f := newForge(t)
		var vrps, problems []string
		for i := range 40 {
			name := fmt.Sprint("ca", i)
			ca := f.root.certify(f.ca(name, name), "10.0.0.0/8")
			vrp := fmt.Sprintf("10.%d.0.0/16 => AS1", i)
			ca.roa(name+".roa", vrp)
			if i%3 == 0 {
				ca.damaged = name + kind
				problems = append(problems, "/"+name+"/")
			} else {
				vrps = append(vrps, vrp)
			}
		}
		f.want(strings.Join(vrps, " "), problems...)
		f.restart() // Nothing that was taken on trust may have reached the cache.
		f.wantAsPublished(strings.Join(vrps, " "), problems...)
	}
}

// asPublished returns a file's bytes, with the last bit of its signature flipped if it is the damaged one.
func (ca *forgedCA) asPublished(name string, der []byte) []byte {
	if name == ca.damaged {
		der = slices.Clone(der)
		der[len(der)-1] ^= 1
	}
	return der
}
