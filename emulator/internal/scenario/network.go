package scenario

import "github.com/rpkilab/rpkilab/generator"

// TierDelay is the [Delay] of one tier's points. With a Max it is uniform from Min to that, and has no Median.
type TierDelay struct {
	Median Duration `yaml:"median"`
	P99    Duration `yaml:"p99,omitempty"`
	Min    Duration `yaml:"min,omitempty"`
	Max    Duration `yaml:"max,omitempty"`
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
		path := "network.delay." + string(tier)
		switch {
		case d == nil:
		case d.Min+d.Max > 0 && d.Median+d.P99 > 0:
			return s.Errorf(path, "give a median and a p99, or a min and a max")
		case d.Min > d.Max:
			return s.Errorf(path+".min", "a min needs a max that is no less than itself")
		case d.P99 != 0 && (d.P99 < d.Median || d.Median == 0):
			return s.Errorf(path+".p99", "a p99 needs a median above zero and no greater than itself")
		}
	}
	return nil
}
