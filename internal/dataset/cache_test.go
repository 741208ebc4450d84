package dataset

import (
	"crypto/sha256"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/lab/labkey"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
)

// cacheWithUTF8Names gives the files of a trust anchor with one ROA, all issued at one time.
func cacheWithUTF8Names(t *testing.T, at time.Time) map[string][]byte {
	const directory = "rsync://lab.test/repo/"
	keys := labkey.NewLab(1)
	anchorKey := keys.Key("ta")
	public := object.PublicKeyOf(anchorKey)
	anchorID := public.ID()
	// A PrintableString of 40 bytes becomes a UTF8String.
	anchorName := object.Name(strings.Replace(string(object.NameOf(anchorID)), "\x13\x28", "\x0c\x28", 1))
	held, err := resources.Parse("10.0.0.0/8")
	rig.Must(t, err)
	issue := func(name string) *object.Certificate {
		key := object.PublicKeyOf(keys.Key(name))
		return &object.Certificate{
			Serial: object.NumberOf(1), Issuer: anchorName, IssuerKeyID: anchorID,
			Key: key, KeyID: key.ID(), Subject: object.NameOf(key.ID()),
			NotBefore: at, NotAfter: at.Add(time.Hour), Resources: held,
			IssuerURI: directory + "ta.cer", CRLURI: directory + "ta.crl", ObjectURI: directory + name,
		}
	}
	anchor := issue("ta")
	anchor.Subject = anchorName
	anchor.IsCA = true
	anchor.IssuerURI = ""
	anchor.CRLURI = ""
	anchor.ObjectURI = ""
	anchor.RepositoryURI = directory
	anchor.ManifestURI = directory + "ta.mft"
	crl := object.CRL{Issuer: anchorName, IssuerKeyID: anchorID, Number: object.NumberOf(1), ThisUpdate: at, NextUpdate: at.Add(time.Hour)}
	roa := object.ROA{EE: issue("a.roa"), VRPs: []rov.VRP{{Prefix: netip.MustParsePrefix("10.0.0.0/8"), MaxLength: 16, ASN: 1}}}
	files := map[string][]byte{"ta.cer": anchor.Sign(anchorKey), "ta.crl": crl.Sign(anchorKey), "a.roa": roa.Sign(keys.Key("a.roa"), anchorKey)}

	manifest := object.Manifest{EE: issue("ta.mft"), Number: object.NumberOf(1), ThisUpdate: at, NextUpdate: at.Add(time.Hour)}
	manifest.EE.Resources = resources.Set{}
	manifest.EE.Inherit = object.Inherit{IPv4: true, IPv6: true, AS: true}
	for _, name := range []string{"a.roa", "ta.crl"} {
		manifest.Files = append(manifest.Files, object.File{Name: name, Hash: sha256.Sum256(files[name])})
	}
	files["ta.mft"] = manifest.Sign(keys.Key("ta.mft"), anchorKey)
	return files
}

func TestAHistoricalCacheImportsWhole(t *testing.T) {
	for _, year := range []int{2019, 2027} {
		directory := t.TempDir()
		for name, der := range cacheWithUTF8Names(t, time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC)) {
			rig.Must(t, os.WriteFile(filepath.Join(directory, strings.ToUpper(name)), der, 0o644))
		}
		cas, report, err := NewImporter().Cache(time.Time{}, directory)
		rig.Must(t, err)
		if got := fmt.Sprint(cas[0].ROAs); got != "[[10.0.0.0/8-16 => AS1]]" || report.Skipped != nil || !strings.Contains(report.String(), "4 objects have UTF8String names") {
			t.Errorf("%d: %s from %s, with %s", year, got, report, report.Warnings())
		}
	}
}

func TestAnObjectsExtensionHasAnyCase(t *testing.T) {
	for _, name := range []string{"a.roa", "A.ROA", "a.Cer"} {
		visits := 0
		rig.Must(t, member(name, strings.NewReader("damaged"), func(string, []byte) { visits++ }, 0))
		if visits != 1 {
			t.Errorf("%s was passed over, and so would not be reported", name)
		}
	}
}
