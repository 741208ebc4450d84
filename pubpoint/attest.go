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
	add := func(basic string, edit *generator.Edit, sign func(name string) (signed, uint64)) {
		name := productFileName(edit, is.productName(basic))
		inputDigest := is.inputDigest(generator.Flaws{}, 0, generator.Resources{}, edit)
		if edit != nil && edit.Name != "" { // A name from an edit does not tell one content from another.
			inputDigest ^= digestOf([]byte(basic))
		}
		f := is.reusable(name, inputDigest, revokes(edit))
		if f == nil {
			sound, serial := sign(name)
			f = is.newFile(edit, sound)
			f.serial = serial
			f.inputDigest = inputDigest
			f.expires = is.start.Add(certificateLifetime).Unix()
		}
		files = append(files, is.underEdit(f, edit, is.CA))
	}
	editIf := func(newest bool, object generator.Object) *generator.Edit {
		if !newest {
			return nil
		}
		return is.edits.Of(object)
	}
	for i, a := range is.ASPAs {
		edit := editIf(i == len(is.ASPAs)-1, generator.ASPAObject)
		sum := sha256.Sum256([]byte(a.String()))
		add(fmt.Sprintf("%s-%x.asa", a.Customer, sum[:8]), edit, func(name string) (signed, uint64) {
			ee, key, serial := is.endEntity(name)
			ee.Resources = resources.OneAS(a.Customer)
			return signed{is.id, name, (&object.ASPA{EE: ee, ASPA: a}).Sign(key, is.key), is.key, key}, serial
		})
	}
	for i, router := range is.RouterKeys {
		edit := editIf(i == len(is.RouterKeys)-1, generator.RouterObject)
		// No CA's name starts with an underscore, so no child's certificate has this one.
		add(fmt.Sprintf("_router-%s.cer", rov.ASN(router)), edit, func(name string) (signed, uint64) {
			c := is.template
			c.RouterKey = object.RouterKeyOf(labkey.Router(is.seed, string(is.CA), rov.ASN(router)))
			c.Resources = resources.OneAS(rov.ASN(router))
			serial := is.identify(&c, c.RouterKey.ID())
			return signed{is.id, name, c.Sign(is.key), is.key, nil}, serial
		})
	}
	return files
}
