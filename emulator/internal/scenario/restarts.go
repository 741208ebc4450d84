package scenario

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
)

const maxRestarts = 1000

// Restart ends a validator and starts it again, before a round or at a time.
type Restart struct {
	// Validator is empty for every one.
	Validator string             `yaml:"validator,omitempty"`
	Round     int                `yaml:"round,omitempty"`
	At        *generator.LabTime `yaml:"at,omitempty"`
	Cache     CacheFate          `yaml:"cache"`
}

// CacheFate is what becomes of a validator's cache in a restart.
type CacheFate string

// The fates of a cache.
const (
	Kept    CacheFate = "kept"
	Wiped   CacheFate = "wiped"
	Damaged CacheFate = "damaged"
)

// UnmarshalText reads a fate's name.
func (c *CacheFate) UnmarshalText(text []byte) error {
	return suggest.Choose(text, c, Kept, Wiped, Damaged)
}

func (s *Scenario) checkRestarts() error {
	if len(s.Restarts) > maxRestarts {
		return s.Errorf("restarts", "more than the limit of %d entries", maxRestarts)
	}
	var names []string
	for _, v := range s.Validators {
		names = append(names, v.Name)
	}
	for i := range s.Restarts {
		r := &s.Restarts[i]
		r.Cache = cmp.Or(r.Cache, Kept)
		path := fmt.Sprintf("restarts.%d", i)
		switch {
		case r.Validator != "" && !slices.Contains(names, r.Validator):
			hint := suggest.Nearest(r.Validator, slices.Values(names))
			return s.Errorf(path+".validator", "no validator is named %q%s", r.Validator, hint)
		case s.Live == nil && (r.Round < 1 || r.Round > s.Rounds):
			return s.Errorf(path+".round", "round %d is not from 1 to the scenario's rounds, %d", r.Round, s.Rounds)
		case s.Live != nil && r.At == nil:
			return s.Errorf(path, "a restart in a live lab needs a time, as in \"at: 30m\"")
		case s.Live != nil && *r.At > s.Live.Duration:
			return s.Errorf(path+".at", "%s is not from 0 to live.duration, %s", r.At, s.Live.Duration)
		}
	}
	return nil
}
