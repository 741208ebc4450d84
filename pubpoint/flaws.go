package pubpoint

import (
	"cmp"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/labkey"
)

// expiry returns the time at which a part stops being valid.
func (is *issuance) expiry(flaws generator.Flaws, part generator.Part, usual time.Time) time.Time {
	if flaws.Expired&part != 0 {
		return later(is.start.Add(-expiredAgo), is.thisUpdate.Add(time.Second))
	}
	return usual
}

// signingKey returns the key that signs a part.
func (is *issuance) signingKey(flaws generator.Flaws, part generator.Part) labkey.Key {
	if flaws.WrongKey&part != 0 {
		return is.keys.Key("stranger")
	}
	return is.key
}

// applyFlaws returns the files to publish: the listed files and their manifest, with some withheld,
// corrupted or out of step if the flaws say so.
func (is *issuance) applyFlaws(listed []*file, manifest *file) []*file {
	if is.Flaws.OutOfStep {
		listed = slices.DeleteFunc(slices.Clone(is.published), func(f *file) bool { return f.name == manifest.name })
	}
	files := append(listed, manifest)
	sortFiles(files)
	is.checkNames(files)
	crl := is.crlName
	roa := cmp.Or(is.newestROA, crl)
	if slices.ContainsFunc(files, func(f *file) bool { return f.name == roa && is.origins[f].isUnlisted() }) {
		roa = crl // Nobody would miss a file that the manifest does not list.
	}
	hit := func(parts generator.Part, f *file) bool {
		return (parts&generator.Manifest != 0 && f.name == manifest.name) ||
			(parts&generator.CRL != 0 && f.name == crl) ||
			(parts&generator.ROAs != 0 && f.name == roa)
	}
	for i, f := range files {
		if hit(is.Flaws.Corrupt, f) {
			data := slices.Clone(f.data)
			if len(data) == 0 { // An edit has emptied the file.
				data = []byte{0}
			}
			data[len(data)-1]++
			files[i] = newFile(f.name, data)
		}
	}
	return slices.DeleteFunc(files, func(f *file) bool { return hit(is.Flaws.Withheld, f) })
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
