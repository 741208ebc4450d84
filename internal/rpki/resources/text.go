package resources

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"go4.org/netipx"

	"github.com/rpkilab/rpkilab/rov"
)

func (r IPRange) String() string {
	if p, ok := r.Prefix(); ok {
		return p.String()
	}
	return r.From.String() + "-" + r.To.String()
}

func (r ASRange) String() string {
	if r.From == r.To {
		return r.From.String()
	}
	return r.From.String() + "-" + r.To.String()
}

// Parse reads prefixes, address ranges, AS numbers and AS ranges.
func Parse(items ...string) (Set, error) {
	var s Set
	for _, item := range items {
		var err error
		switch {
		case strings.HasPrefix(strings.ToUpper(item), "AS"):
			err = s.parseAS(item)
		case strings.Contains(item, "/"):
			p, perr := rov.ParsePrefix(item)
			s.IP = append(s.IP, RangeOf(p))
			err = perr
		default:
			r, perr := netipx.ParseIPRange(item)
			if perr != nil {
				err = fmt.Errorf("%q is not a resource such as 10.0.0.0/8, 10.0.0.0-10.0.2.255, AS64496 or AS1-AS100", item)
			}
			s.IP = append(s.IP, IPRange{r.From(), r.To()})
		}
		if err != nil {
			return Set{}, err
		}
	}
	return New(s.IP, s.AS), nil
}

func (s *Set) parseAS(item string) error {
	first, last, ranged := strings.Cut(item, "-")
	if !ranged {
		last = first
	}
	from, err := rov.ParseASN(first)
	if err != nil {
		return err
	}
	to, err := rov.ParseASN(last)
	if err != nil {
		return err
	}
	if to < from {
		return fmt.Errorf("the range %q runs backwards", item)
	}
	s.AS = append(s.AS, ASRange{from, to})
	return nil
}

// Strings returns the ranges in the form that [Parse] reads.
func (s Set) Strings() []string {
	out := make([]string, 0, len(s.IP)+len(s.AS))
	for _, r := range s.IP {
		out = append(out, r.String())
	}
	for _, r := range s.AS {
		out = append(out, r.String())
	}
	return out
}

// MarshalJSON writes a list of strings.
func (s Set) MarshalJSON() ([]byte, error) { return json.Marshal(s.Strings()) }

// UnmarshalJSON reads a list of strings.
func (s *Set) UnmarshalJSON(data []byte) (err error) {
	var items []string
	if err = json.Unmarshal(data, &items); err == nil {
		*s, err = Parse(items...)
	}
	return err
}

// MarshalYAML writes a list of strings.
func (s Set) MarshalYAML() (any, error) { return s.Strings(), nil }

// UnmarshalYAML reads a list of strings, or one alone.
func (s *Set) UnmarshalYAML(decode func(any) error) (err error) {
	items := make([]string, 1)
	if decode(&items[0]) != nil && decode(&items) != nil {
		return errors.New("expected a list such as [10.0.0.0/8, AS64496]")
	}
	*s, err = Parse(items...)
	return err
}
