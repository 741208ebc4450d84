package pubpoint

import (
	"crypto/sha256"
	"fmt"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/labkey"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

// attestations returns the CA's ASPAs and router certificates, and signs those that are new.
func (is *issuance) attestations() (files []*file) {
	inputDigest := is.inputDigest(generator.Flaws{}, 0, generator.Resources{})
	add := func(name string, sign func(name string) ([]byte, uint64)) {
		name = is.productName(name)
		f := is.reusable(name, inputDigest)
		if f == nil {
			der, serial := sign(name)
			f = newFile(name, der)
			f.serial = serial
			f.inputDigest = inputDigest
			f.expires = is.start.Add(certificateLifetime).Unix()
		}
		files = append(files, f)
	}
	for _, a := range is.ASPAs {
		sum := sha256.Sum256([]byte(a.String()))
		add(fmt.Sprintf("%s-%x.asa", a.Customer, sum[:8]), func(name string) ([]byte, uint64) {
			ee, key, serial := is.endEntity(name)
			ee.Resources = resources.OneAS(a.Customer)
			return (&object.ASPA{EE: ee, ASPA: a}).Sign(key, is.key), serial
		})
	}
	for _, router := range is.RouterKeys {
		// No CA's name starts with an underscore, so no child's certificate has this one.
		add(fmt.Sprintf("_router-%s.cer", rov.ASN(router)), func(name string) ([]byte, uint64) {
			c := is.template
			c.RouterKey = object.RouterKeyOf(labkey.Router(is.seed, string(is.CA), rov.ASN(router)))
			c.Resources = resources.OneAS(rov.ASN(router))
			serial := is.identify(&c, c.RouterKey.ID())
			return c.Sign(is.key), serial
		})
	}
	return files
}
