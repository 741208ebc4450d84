package scenario

import "github.com/rpkilab/rpkilab/generator"

// TierDelay is the [Delay] of one tier's points.
type TierDelay struct {
	Median Duration `yaml:"median"`
	P99    Duration `yaml:"p99,omitempty"`
}

// UnmarshalText reads a constant.
func (d *TierDelay) UnmarshalText(text []byte) error {
	*d = TierDelay{}
	return d.Median.UnmarshalText(text)
}

// Of returns a tier's own delay, or nil.
func (d Delay) Of(tier generator.Tier) *TierDelay {
	switch tier {
	case generator.RIR:
		return d.RIR
	case generator.NIR:
		return d.NIR
	default:
		return d.Delegated
	}
}

func (s *Scenario) checkTierDelays() error {
	for _, tier := range []generator.Tier{generator.RIR, generator.NIR, generator.Delegated} {
		d := s.Network.Delay.Of(tier)
		if d != nil && d.P99 != 0 && (d.P99 < d.Median || d.Median == 0) {
			path := "network.delay." + string(tier) + ".p99"
			return s.Errorf(path, "a p99 needs a median above zero and no greater than itself")
		}
	}
	return nil
}
