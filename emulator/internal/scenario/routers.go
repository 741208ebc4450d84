package scenario

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/emulator/internal/router"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/rov"
)

const (
	maxRouters = 8
	maxHijacks = 10_000
)

// Router describes a stock router. The lab runs one copy of it behind each of its validators.
type Router struct {
	Name string      `yaml:"name"`
	Kind router.Kind `yaml:"kind"`
	// Validators names the validators that get this router. Nil means all of them.
	Validators   []string     `yaml:"validators,omitempty,flow"`
	Image        router.Image `yaml:"image,omitempty"`
	KeepRejected *bool        `yaml:"keep_rejected,omitempty"`
	ForceReset   bool         `yaml:"force_reset,omitempty"`
	// Lag is how long after a Serial Notify the router asks. In a live lab it is lab time.
	Lag Duration `yaml:"lag,omitempty"`
}

// Follows reports whether a copy of the router runs behind the named validator.
func (r Router) Follows(validator string) bool {
	return r.Validators == nil || slices.Contains(r.Validators, validator)
}

// Announcement is a route.
type Announcement struct {
	Prefix Prefix `yaml:"prefix"`
	Origin Origin `yaml:"origin"`
}

// Route returns the announced route.
func (a Announcement) Route() rov.Route {
	return rov.Route{Prefix: a.Prefix.Prefix, Origin: rov.ASN(a.Origin)}
}

func (s *Scenario) checkAnnouncement(path string, a Announcement) error {
	if !a.Prefix.IsValid() || a.Origin == 0 {
		return s.Errorf(path, "give a prefix, and an origin other than AS0")
	}
	return nil
}

// Watch is a route or, with no prefix, all the routes of an AS.
type Watch struct {
	Prefix *Prefix `yaml:"prefix,omitempty"`
	Origin Origin  `yaml:"origin"`
}

// UnmarshalText reads an AS alone.
func (w *Watch) UnmarshalText(text []byte) error {
	*w = Watch{}
	return w.Origin.UnmarshalText(text)
}

// Hijack is a route that is announced beside the table's, from a round on.
type Hijack struct {
	Announcement `yaml:",inline"`
	Round        int `yaml:"round,omitempty"`
	// At stands in for Round in a live lab. With neither, the route is there from the start.
	At *generator.LabTime `yaml:"at,omitempty"`
}

// Prefix is an IP prefix with no host bits set.
type Prefix struct{ netip.Prefix }

// UnmarshalText reads a prefix.
func (p *Prefix) UnmarshalText(text []byte) (err error) {
	p.Prefix, err = rov.ParsePrefix(string(text))
	return err
}

// Origin is an AS number.
type Origin rov.ASN

// MarshalText writes AS64500.
func (o Origin) MarshalText() ([]byte, error) { return []byte(rov.ASN(o).String()), nil }

// UnmarshalText reads AS64500 or 64500.
func (o *Origin) UnmarshalText(text []byte) error {
	asn, err := rov.ParseASN(string(text))
	*o = Origin(asn)
	return err
}

func (s *Scenario) checkRouters() error {
	switch {
	case len(s.Routers) > maxRouters:
		return s.Errorf("routers", "more than the limit of %d entries", maxRouters)
	case len(s.Watch) > maxWatched:
		return s.Errorf("watch", "more than the limit of %d entries", maxWatched)
	case len(s.Hijacks) > maxHijacks:
		return s.Errorf("hijacks", "more than the limit of %d entries", maxHijacks)
	case len(s.Hijacks) > 0 && len(s.Routers) == 0 && s.Rover == nil:
		return s.Errorf("hijacks", "a hijack is announced to routers; add some, as in \"routers: [{kind: bird}]\"")
	}
	var validators []string
	for _, v := range s.Validators {
		validators = append(validators, v.Name)
	}
	for i := range s.Routers {
		r := &s.Routers[i]
		path := fmt.Sprintf("routers.%d", i)
		r.Name = cmp.Or(r.Name, string(r.Kind))
		r.KeepRejected = cmp.Or(r.KeepRejected, new(true))
		sameName := func(other Router) bool { return strings.EqualFold(other.Name, r.Name) }
		switch {
		case r.Kind == "":
			return s.Errorf(path, "give its kind, %s or %s", router.BIRD, router.FRR)
		case !validatorName.MatchString(r.Name):
			return s.Errorf(path+".name",
				"%q cannot name a router: use up to 40 letters, digits, dots, hyphens and underscores", r.Name)
		case slices.ContainsFunc(s.Routers[:i], sameName):
			return s.Errorf(path+".name", "another router is already named %q", r.Name)
		case r.Validators != nil && len(r.Validators) == 0:
			return s.Errorf(path+".validators", "the list is empty; leave it out for all")
		}
		for _, name := range r.Validators {
			if !slices.Contains(validators, name) {
				hint := suggest.Nearest(name, slices.Values(validators))
				return s.Errorf(path+".validators", "no validator is named %q%s", name, hint)
			}
		}
	}
	for i, a := range s.Topology.Announce {
		if err := s.checkAnnouncement(fmt.Sprintf("topology.announce.%d", i), a); err != nil {
			return err
		}
	}
	for i, w := range s.Watch {
		if w.Origin == 0 {
			return s.Errorf(
				fmt.Sprintf("watch.%d", i),
				"give an origin other than AS0, and a prefix unless all its routes are meant",
			)
		}
	}
	seen := map[rov.Route]bool{}
	for i, h := range s.Hijacks {
		path := fmt.Sprintf("hijacks.%d", i)
		if err := s.checkAnnouncement(path, h.Announcement); err != nil {
			return err
		}
		switch {
		case h.Round < 0 || h.Round > s.Rounds:
			return s.Errorf(path+".round", "round %d is not from 0 to the scenario's rounds, %d", h.Round, s.Rounds)
		case seen[h.Route()]:
			return s.Errorf(path, "%s is already announced", h.Route())
		}
		seen[h.Route()] = true
	}
	return nil
}
