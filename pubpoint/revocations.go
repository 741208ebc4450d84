package pubpoint

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
)

// These describe what a CA has revoked before the world starts. They are fitted to the sizes of real CRLs.
const (
	// A CA that reissues every 8 hours for 24 has two replaced manifests that have yet to expire.
	backlogManifests = 2
	backlogInterval  = 8 * time.Hour
	// backlogShare is the most that a CA has revoked for each of its products. One with many more
	// products than backlogKnee comes close to it, and one with fewer seldom does.
	backlogShare = 0.95
	backlogKnee  = 20
)

// revocations is the content of a CA's CRL.
type revocations struct {
	entries []object.Revocation
	// expiries holds the notAfter of each entry's certificate, in Unix seconds.
	expiries []int64
	// stillIssued holds the serial numbers of the entries whose files are still on the manifest.
	stillIssued map[uint64]bool
}

func (r *revocations) add(serial object.Number, at time.Time, expires int64) {
	r.entries = append(r.entries, object.Revocation{Serial: serial, At: at})
	r.expiries = append(r.expiries, expires)
}

func (r *revocations) dropExpired(now time.Time) {
	kept := 0
	for i, expires := range r.expiries {
		if expires >= now.Unix() {
			r.entries[kept] = r.entries[i]
			r.expiries[kept] = expires
			kept++
		}
	}
	r.entries = r.entries[:kept]
	r.expiries = r.expiries[:kept]
}

// serialNumber returns a serial number as certificates and CRLs have it. Under the real profile it
// has 20 octets that look random.
func (s *Signer) serialNumber(serial uint64) object.Number {
	if !s.real {
		return object.NumberOf(serial)
	}
	sum := sha256.Sum256(binary.BigEndian.AppendUint64(nil, serial))
	sum[0] = sum[0]&0x3f | 0x40 // It must be positive.
	return object.Number(sum[:20])
}

func (is *issuance) revoke(f *file) {
	is.revoked.add(is.serialNumber(f.serial), is.thisUpdate, f.expires)
}

// revokeIssued revokes a file that stays on the manifest, unless it is revoked already.
func (is *issuance) revokeIssued(f *file) {
	if is.revoked.stillIssued[f.serial] {
		return
	}
	if is.revoked.stillIssued == nil {
		is.revoked.stillIssued = map[uint64]bool{}
	}
	is.revoked.stillIssued[f.serial] = true
	is.revoke(f)
}

// withdraw revokes a file that leaves the manifest, unless it is revoked already.
func (is *issuance) withdraw(f *file) {
	if !is.revoked.stillIssued[f.serial] {
		is.revoke(f)
	}
	delete(is.revoked.stillIssued, f.serial)
}

// ageRevocations keeps the CRL as a real CA does: it lists the manifest that is being replaced, and
// nothing that has expired. A CA that is there from the start has a past.
func (is *issuance) ageRevocations(now time.Time, products int) {
	if is.lastManifest != nil {
		is.withdraw(is.lastManifest)
	} else if is.Round == 0 {
		is.drawBacklog(products)
	}
	is.revoked.dropExpired(now)
}

func (is *issuance) drawBacklog(products int) {
	rng := is.seed.Rand("backlog", string(is.CA))
	share := backlogShare * math.Pow(rng.Float64(), backlogKnee/float64(max(1, products)))
	for range int(share * float64(products)) {
		age := time.Duration(rng.Int64N(int64(certificateLifetime))).Truncate(time.Second)
		expires := is.start.Add(certificateLifetime - age)
		is.revoked.add(is.serialNumber(rng.Uint64()), is.thisUpdate.Add(-age), expires.Unix())
	}
	for i := range backlogManifests {
		at := is.thisUpdate.Add(time.Duration(i+1-backlogManifests) * backlogInterval)
		expires := is.start.Add(time.Duration(i+1) * backlogInterval)
		is.revoked.add(is.serialNumber(rng.Uint64()), at, expires.Unix())
	}
}
