package labkey

import (
	"crypto/ecdh"
	"fmt"
	"strconv"

	"github.com/rpkilab/rpkilab/internal/lab/seed"
	"github.com/rpkilab/rpkilab/rov"
)

// Router returns the BGPsec key that a CA certifies for an AS. It follows from
// the seed, and so is no more secret than a lab key.
func Router(s seed.Seed, ca string, asn rov.ASN) *ecdh.PublicKey {
	name := fmt.Sprintf("_router-%s.cer", asn)
	for try := 0; ; try++ { // one secret in four billion is past the curve's order
		secret := s.Bytes("router", ca, name, strconv.Itoa(try))
		if key, err := ecdh.P256().NewPrivateKey(secret[:]); err == nil {
			return key.PublicKey()
		}
	}
}
