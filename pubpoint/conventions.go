package pubpoint

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"github.com/rpkilab/rpkilab/generator"
)

// digest is what a name derives from, so that any signer arrives at the same name.
type digest = [32]byte

// convention is how the software behind a real publication point names things.
type convention struct {
	// directory returns the path of a CA's directory in the point's module, with a slash at its end.
	directory func(point, ca digest) string
	// keyName names a CA's certificate, manifest and CRL, and productName its other files.
	keyName, productName func(digest) string
	// practicePath, if set, is where certificates say that the point's practice statement is.
	practicePath string
}

func base64Name(d digest) string   { return base64.RawURLEncoding.EncodeToString(d[:20]) }
func lowerHexName(d digest) string { return hex.EncodeToString(d[:20]) }
func upperHexName(d digest) string { return strings.ToUpper(lowerHexName(d)) }

func uuidName(d digest) string {
	d[6] = d[6]&0x0f | 0x40 // These bits are the version and the variant.
	d[8] = d[8]&0x3f | 0x80
	return uuid.UUID(d[:16]).String()
}

var (
	ripeConvention = &convention{
		directory: func(_, ca digest) string {
			id := uuidName(ca)
			return "DEFAULT/" + id[:2] + "/" + id[2:] + "/1/"
		},
		keyName:     base64Name,
		productName: base64Name,
	}
	arinConvention = &convention{
		directory: func(point, ca digest) string {
			var second digest
			copy(second[:], point[16:])
			return "arin-rpki-ta/" + uuidName(point) + "/" + uuidName(second) + "/" + uuidName(ca) + "/"
		},
		keyName:      uuidName,
		productName:  uuidName,
		practicePath: "/resources/manage/rpki/cps.html",
	}
	apnicConvention = &convention{
		directory:    func(_, ca digest) string { return fmt.Sprintf("member_repository/%X/%X/", ca[:4], ca[4:20]) },
		keyName:      base64Name,
		productName:  func(d digest) string { return upperHexName(d)[:32] },
		practicePath: "/RPKI/CPS.pdf",
	}
	lacnicConvention = &convention{
		directory:   func(_, ca digest) string { return "lacnic/" + uuidName(ca) + "/" },
		keyName:     lowerHexName,
		productName: lowerHexName,
	}
	delegatedConvention = &convention{
		directory:   func(_, ca digest) string { return uuidName(ca) + "/0/" },
		keyName:     upperHexName,
		productName: upperHexName,
	}
)

// conventionAt returns that of a point, or nil under the basic profile. It knows an RIR's point by a
// part of its name, since real data names points after their hosts.
func (s *Signer) conventionAt(point generator.PointName) *convention {
	has := func(part string) bool { return strings.Contains(string(point), part) }
	switch {
	case !s.real:
		return nil
	case has("ripe"):
		return ripeConvention
	case has("arin"):
		return arinConvention
	case has("apnic"), has("afrinic"):
		return apnicConvention
	case has("lacnic"):
		return lacnicConvention
	default:
		return delegatedConvention
	}
}
