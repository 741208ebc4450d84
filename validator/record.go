package validator

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"net/netip"

	"golang.org/x/crypto/cryptobyte"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/version"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// rules names the checks that verdicts were reached by. A record of other rules is ignored. Each release has
// its own, and the number is for builds with no version: raise it when a check or the record's layout changes.
var rules = "1 " + version.String()

// record is the verdicts on a CA's last good publication, as the cache keeps them. It spares a later run, also
// in another process, the work that depends only on an object's bytes and its issuer.
//
// It is written as the digest of the issuer, the CRL's name, and then an item for each good object: its index in
// the directory and its verdict. The manifest and the CRL need no item, since the publication was good.
// The zero record knows nothing.
type record struct {
	accepted store.Accepted
	files    store.Listing
	crl      string
	verdicts []cryptobyte.String // verdicts has one for each entry of the directory, or nil.
}

// usualItemBytes is room for the item of a ROA with two IPv4 prefixes.
const usualItemBytes = 68

// issuerDigest is the hash of all that a verdict depends on besides the object, its URI and the CRL's name.
func issuerDigest(ca *authority) object.Hash {
	b := appendText(make([]byte, 0, 1024), rules)
	b = append(b, ca.key[:]...)
	b = appendText(b, string(ca.subject))
	b = binary.BigEndian.AppendUint32(b, uint32(len(ca.space)))
	for _, p := range ca.space {
		b = appendPrefix(b, p)
	}
	for _, r := range ca.held.AS {
		b = binary.BigEndian.AppendUint32(b, uint32(r.From))
		b = binary.BigEndian.AppendUint32(b, uint32(r.To))
	}
	return sha256.Sum256(b)
}

func appendText(b []byte, text string) []byte {
	return append(binary.BigEndian.AppendUint32(b, uint32(len(text))), text...)
}

func readText(in, out *cryptobyte.String) bool {
	var length uint32
	return in.ReadUint32(&length) && in.ReadBytes((*[]byte)(out), int(length))
}

func appendPrefix(b []byte, p netip.Prefix) []byte {
	b = append(b, uint8(p.Bits()), uint8(p.Addr().BitLen()/8))
	b, _ = p.Addr().AppendBinary(b) // It never fails.
	return b
}

// startRecord appends what comes before the items.
func startRecord(b []byte, issuer object.Hash, crl string) []byte {
	return appendText(append(b, issuer[:]...), crl)
}

// appendItem appends the verdict on the entry with an index.
func appendItem(b []byte, index int, v *verdict) []byte {
	b = binary.BigEndian.AppendUint32(b, uint32(index))
	b = append(b, 0, 0, 0, 0) // The length is filled in below.
	start := len(b)
	b = append(b, v.serial[:]...)
	b = binary.BigEndian.AppendUint64(b, uint64(v.validity.from))
	b = binary.BigEndian.AppendUint64(b, uint64(v.validity.until))
	for _, vrp := range v.vrps {
		b = binary.BigEndian.AppendUint32(b, uint32(vrp.ASN))
		b = appendPrefix(append(b, vrp.MaxLength), vrp.Prefix)
	}
	binary.BigEndian.PutUint32(b[start-4:], uint32(len(b)-start))
	return b
}

// parseRecord returns the record of an accepted publication, which points into data. It is the zero record
// unless the data is whole and for this issuer.
func parseRecord(data []byte, issuer object.Hash, accepted store.Accepted, files store.Listing) record {
	var in, crl cryptobyte.String
	var isOurs bool
	in, isOurs = bytes.CutPrefix(data, issuer[:])
	if !isOurs || !readText(&in, &crl) {
		return record{}
	}
	r := record{accepted, files, string(crl), make([]cryptobyte.String, len(files))}
	for !in.Empty() {
		var index uint32
		if !in.ReadUint32(&index) || int(index) >= len(r.verdicts) || !readText(&in, &r.verdicts[index]) {
			return record{}
		}
	}
	return r
}

// find returns the index of a file that has the same name and bytes as it had, or -1.
func (r *record) find(e *store.Entry) int { return r.files.FindSame(e) }

// hasManifest reports whether a file is the record's manifest.
func (r *record) hasManifest(e *store.Entry) bool {
	return r.accepted.Dir != nil && e.Hash == r.accepted.Manifest
}

// hasCRL reports whether a file is the record's CRL.
func (r *record) hasCRL(e *store.Entry) bool { return e.Name == r.crl && r.find(e) >= 0 }

// holdsAt reports whether the verdicts hold in a directory with a CRL, both of which each object names.
func (r *record) holdsAt(directory, crl string) bool {
	return r.crl == crl && locationOf(r.accepted.URI).directory == directory
}

// verdictOn returns the verdict on a file with no child, ASPA or router key in it, or the zero verdict.
// Its VRPs reuse a slice.
func (r *record) verdictOn(e *store.Entry, reused []rov.VRP) verdict {
	i := r.find(e)
	if i < 0 {
		return verdict{}
	}
	in := r.verdicts[i]
	v := verdict{good: true, vrps: reused[:0]}
	var from, until uint64
	if !in.CopyBytes(v.serial[:]) || !in.ReadUint64(&from) || !in.ReadUint64(&until) {
		return verdict{}
	}
	v.validity = period{int64(from), int64(until)}
	for !in.Empty() {
		var vrp rov.VRP
		var bits uint8
		var address cryptobyte.String
		if !in.ReadUint32((*uint32)(&vrp.ASN)) || !in.ReadUint8(&vrp.MaxLength) || !in.ReadUint8(&bits) ||
			!in.ReadUint8LengthPrefixed(&address) {
			return verdict{}
		}
		start, _ := netip.AddrFromSlice(address) // appendPrefix wrote it.
		vrp.Prefix = netip.PrefixFrom(start, int(bits))
		v.vrps = append(v.vrps, vrp)
	}
	return v
}
