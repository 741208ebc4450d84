package scenario

import (
	"fmt"

	"github.com/rpkilab/rpkilab/internal/analysis/hijack"
	"github.com/rpkilab/rpkilab/internal/dataset/asgraph"
)

// maxSimulations bounds the trials of all settings together.
const maxSimulations = 2_000_000

// Impact is a simulation of hijacks over an AS graph.
type Impact struct {
	// ASGraph names a file. Without one, a graph of size ASes is generated.
	ASGraph  string          `yaml:"as_graph,omitempty"`
	ASes     int             `yaml:"ases"`
	Attacks  []hijack.Attack `yaml:"attacks,flow"`
	Policies []hijack.Policy `yaml:"policies,flow"`
	Adoption []float64       `yaml:"adoption,flow"`
	Among    hijack.Among    `yaml:"among"`
	Trials   int             `yaml:"trials"`
	// Exposure is the setting that is joined with a lab's latencies.
	Exposure hijack.Setting `yaml:"exposure"`
}

// DefaultImpact returns the settings for a scenario that has no impact section.
func DefaultImpact() *Impact {
	return &Impact{
		ASes:     10_000,
		Attacks:  []hijack.Attack{hijack.Subprefix},
		Policies: []hijack.Policy{hijack.ROV, hijack.V1},
		Adoption: []float64{0.05, 0.25, 0.5, 0.75},
		Among:    hijack.All,
		Trials:   200,
		Exposure: hijack.Setting{Attack: hijack.Subprefix, Policy: hijack.ROV, Adoption: 0.5},
	}
}

// Settings returns every combination of attack, policy and adoption.
func (m *Impact) Settings() (list []hijack.Setting) {
	for _, attack := range m.Attacks {
		for _, policy := range m.Policies {
			for _, share := range m.Adoption {
				list = append(list, hijack.Setting{Attack: attack, Policy: policy, Adoption: share})
			}
		}
	}
	return list
}

func (s *Scenario) checkImpact(dir string) (err error) {
	m := s.Impact
	if m == nil {
		return nil
	}
	if m.ASGraph != "" {
		if m.ASGraph, err = resolve(dir, m.ASGraph); err != nil {
			return err
		}
	}
	settings := len(m.Attacks) * len(m.Policies) * len(m.Adoption)
	switch {
	case m.ASes < asgraph.FewestASes || m.ASes > asgraph.MostASes:
		return s.Errorf("impact.ases", "%d is not from %d to %d", m.ASes, asgraph.FewestASes, asgraph.MostASes)
	case settings == 0:
		return s.Errorf("impact", "attacks, policies and adoption each need a value")
	case m.Trials < hijack.FewestTrials:
		return s.Errorf("impact.trials",
			"%d is too few for a confidence interval; the least is %d", m.Trials, hijack.FewestTrials)
	case m.Trials > maxSimulations/settings:
		return s.Errorf("impact.trials",
			"%d trials of %d settings pass the limit of %d in all", m.Trials, settings, maxSimulations)
	}
	for i, share := range m.Adoption {
		if err := s.checkShare(fmt.Sprintf("impact.adoption.%d", i), share); err != nil {
			return err
		}
	}
	return s.checkShare("impact.exposure.adoption", m.Exposure.Adoption)
}

func (s *Scenario) checkShare(path string, share float64) error {
	if share >= 0 && share <= 1 {
		return nil
	}
	return s.Errorf(path, "%v is not a share from 0 to 1", share)
}
