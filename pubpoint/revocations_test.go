package pubpoint

import (
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
)

func TestARealCRLListsAReplacedManifestUntilItExpires(t *testing.T) {
	start := time.Date(2026, 1, 2, 12, 0, 0, 0, time.UTC)
	signer := NewSigner(Config{Seed: 1, Start: start, Profile: generator.RealProfile})
	p := &generator.Publication{
		Place:  generator.Place{CA: "isp", Pubpoint: "isp"},
		Parent: generator.Place{CA: "rir", Pubpoint: "rir"},
	}
	a := signer.authorityOf(p)
	var serials []object.Number
	for ; p.Round < 8; p.Round++ {
		now := start.Add(time.Duration(p.Round) * 8 * time.Hour)
		if err := a.publish(t.Context(), p, now, now, now.Add(23*time.Hour)); err != nil {
			t.Fatal(err)
		}
		manifest, err := object.ParseManifest(a.lastManifest.data)
		if err != nil {
			t.Fatal(err)
		}
		crl, err := object.ParseCRL(maps.Collect(signer.Objects())[manifest.EE.CRLURI])
		if err != nil {
			t.Fatal(err)
		}
		var listed []object.Number
		for _, r := range crl.Revoked {
			listed = append(listed, r.Serial)
		}
		if p.Round == 0 && len(listed) != backlogManifests {
			t.Errorf("the first CRL lists %v", listed)
		}
		if p.Round > 2 && !slices.Equal(listed, serials[p.Round-2:]) {
			t.Errorf("CRL %d lists %v, after the manifests %v", p.Round, listed, serials)
		}
		serials = append(serials, manifest.EE.Serial)
	}
}
