package scenario

import (
	"slices"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/generator"
)

// applyProfile fills in the profile, and the defaults that follow from it.
func (s *Scenario) applyProfile() {
	if s.Topology.Profile == "" {
		s.Topology.Profile = generator.BasicProfile
		if s.Live != nil {
			s.Topology.Profile = generator.RealProfile
		}
	}
	if s.Live != nil && !s.source.Has("live.one_pace") { // times that a scenario gives mean what they say
		s.Live.OnePace = s.source.Has("live.reissue") || s.source.Has("live.lifetime")
	}
	if s.Topology.Profile == generator.RealProfile && !s.source.Has("churn.reissued") {
		s.Churn.Reissued = generator.RealReissued
	}
}

// shareWithASPAs returns topology.aspas or its default, which is zero but in a generated real world.
func (t *Topology) shareWithASPAs() float64 {
	switch {
	case t.ASPAs != nil:
		return *t.ASPAs
	case t.Profile == generator.RealProfile && len(t.CAs) == 0 && t.Data == nil:
		return generator.RealASPAs
	default:
		return 0
	}
}

// omitProfileDefaults takes a default churn.reissued out of an encoded scenario with a sweep, whose
// other points may have another profile.
func (s *Scenario) omitProfileDefaults(fields *yaml.Node) {
	if s.Sweep.IsZero() || s.source.Has("churn.reissued") {
		return
	}
	for key := 0; key < len(fields.Content); key += 2 {
		if fields.Content[key].Value == "churn" {
			deleteField(fields.Content[key+1], "reissued")
		}
	}
}

func deleteField(mapping *yaml.Node, name string) {
	for key := 0; key < len(mapping.Content); key += 2 {
		if mapping.Content[key].Value == name {
			mapping.Content = slices.Delete(mapping.Content, key, key+2)
		}
	}
}
