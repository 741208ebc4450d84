package judge

import (
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

var named = func() map[string]rov.VRP {
	vrps := map[string]rov.VRP{}
	for name, text := range map[string]string{
		"cover": "10.0.0.0/8 => AS1", "match": "10.1.0.0/16 => AS2", "wide": "10.0.0.0/8-24 => AS9", "wider": "10.0.0.0/8-25 => AS9", "far": "192.0.2.0/24 => AS3",
	} {
		vrps[name], _ = rov.ParseVRP(text)
	}
	return vrps
}()

// response reads "+cover -match", or "= cover far" for a whole set.
func response(text string) (r rtr.Response) {
	for word := range strings.FieldsSeq(text) {
		switch v := named[strings.TrimLeft(word, "+-")]; word[0] {
		case '=':
			r.Reset = true
		case '-':
			r.VRPs = append(r.VRPs, rtr.Change[rov.VRP]{Payload: v, Withdraw: true})
		default:
			r.VRPs = append(r.VRPs, rtr.Change[rov.VRP]{Payload: v})
		}
	}
	return r
}

func TestVerdicts(t *testing.T) {
	table := []rov.Route{{Prefix: netip.MustParsePrefix("10.9.9.0/24"), Origin: 9}}
	for _, c := range []struct{ before, change, stream, want string }{
		{"", "+cover +match", "+cover +match", "delivered 1s, delivered 1s"},
		{"", "+cover +match", "+match | +cover", "delivered 2s, delivered 1s"},
		{"", "+cover +match", "+cover | +match", "delivered 1s, delivered 2s; 10.1.0.0/16 from AS2 was not-found, then invalid at 1.00s, then valid at 2.00s"},
		{"wide", "+wider -wide", "+wider | -wide", "delivered 1s, delivered 2s"},
		{"wide", "+wider -wide", "-wide | +wider", "delivered 2s, delivered 1s; " +
			"10.0.0.0/8 from AS9 was valid, then not-found at 1.00s, then valid at 2.00s; 10.9.9.0/24 from AS9 was valid, then not-found at 1.00s, then valid at 2.00s"},
		{"far", "", "-far | +far", "; 192.0.2.0/24 from AS3 was valid, then not-found at 1.00s, then valid at 2.00s"},
		{"far", "+match -far", "", "missing 0s, missing 0s; missing [10.1.0.0/16 => AS2]; unexpected [192.0.2.0/24 => AS3]"},
		{"", "+match", "+far -far +match", "delivered 1s"},
		{"far", "+match", "-far +far +match", "delivered 1s"},
		{"far cover", "+match", "= match cover", "delivered 1s; missing [192.0.2.0/24 => AS3]"},
	} {
		truth := &rov.Table{}
		start := time.Now()
		j := New(truth, table)
		for _, v := range response(c.before).Announced() {
			truth.Add(v)
		}
		j.Begin(nil, rov.Payloads{})
		if j.Right() != (c.before == "") {
			t.Errorf("%q: an empty validator is right only of an empty truth", c.before)
		}
		j.Observe(response("= " + c.before))
		if cold := j.End(); len(cold.Missing)+len(cold.Unexpected)+len(cold.Transients) != 0 {
			t.Errorf("%q: %+v", c.before, cold)
		}

		var updates []generator.Update
		change := response(c.change)
		for _, v := range slices.Concat(change.Announced(), change.Withdrawn()) {
			updates = append(updates, generator.Update{VRP: v, Withdraw: !truth.Add(v) && truth.Remove(v)})
		}
		j.Begin(updates, rov.Payloads{})
		j.Start(start)
		for i, text := range strings.Split(c.stream, "|") {
			r := response(text)
			r.At = start.Add(time.Duration(i+1) * time.Second)
			j.Observe(r)
		}
		var fates []string
		for _, u := range updates {
			fate, latency := j.Fate(u)
			fates = append(fates, fmt.Sprint(fate, " ", latency))
		}
		got := strings.Join(fates, ", ")
		verdict := j.End()
		for _, transient := range verdict.Transients {
			got += "; " + transient.String()
		}
		if verdict.Missing != nil {
			got += fmt.Sprint("; missing ", verdict.Missing)
		}
		if verdict.Unexpected != nil {
			got += fmt.Sprint("; unexpected ", verdict.Unexpected)
		}
		if got != c.want {
			t.Errorf("%q:\n got %s\nwant %s", c.stream, got, c.want)
		}
	}
}

func TestEffectsOnTheTable(t *testing.T) {
	route := func(prefix string, origin rov.ASN) rov.Route {
		return rov.Route{Prefix: netip.MustParsePrefix(prefix), Origin: origin}
	}
	inner := route("10.1.0.0/16", 2)
	outer := route("10.0.0.0/8", 1)
	for _, c := range []struct {
		table          []rov.Route
		before, stream string
		changed, lost  int
	}{
		{[]rov.Route{inner}, "", "+cover", 1, 1},
		{[]rov.Route{outer, inner}, "", "+cover", 2, 0}, // the outer route rescues
		{[]rov.Route{inner}, "", "+cover +match", 1, 0},
		{[]rov.Route{inner}, "cover", "+wide", 0, 0}, // it was lost before
		{[]rov.Route{outer, inner}, "cover wide", "-cover", 1, 2},
	} {
		j := New(&rov.Table{}, c.table)
		for _, text := range []string{c.before, c.stream} {
			j.Begin(nil, rov.Payloads{})
			j.Observe(response(text))
		}
		if got := j.End().Effects; got.ChangedRoutes != c.changed || got.UnreachableRoutes != c.lost {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}

func TestFaultsOfASession(t *testing.T) {
	j := New(&rov.Table{}, nil)
	j.Begin(nil, rov.Payloads{})
	j.ObserveFile(rov.Payloads{VRPs: []rov.VRP{named["far"], named["far"]}}, time.Now())
	if s := j.Session(); s != nil {
		t.Errorf("a file has the session %+v", s)
	}
	j.Begin(nil, rov.Payloads{})
	for _, text := range []string{"+far -cover", "= match match -far", "-match +match"} {
		j.Observe(response(text))
	}
	j.ObserveBreach(io.ErrUnexpectedEOF)
	s := j.Session()
	if s.DuplicateAnnouncements != 2 || s.UnknownWithdrawals != 2 || s.ProtocolErrors != 1 || s.Examples[1] != "round 1: the unknown 10.0.0.0/8 => AS1 was withdrawn" {
		t.Errorf("got %+v", s)
	}
}

func TestASPAsAndRouterKeys(t *testing.T) {
	aspa := func(providers ...rov.ASN) []rov.ASPA { return []rov.ASPA{{Customer: 1, Providers: providers}} }
	key := rov.RouterKey{ASN: 7, SPKI: "k"}
	truths := []rov.Payloads{{ASPAs: aspa(2)}, {ASPAs: aspa(2, 3), RouterKeys: []rov.RouterKey{key}}, {}}
	withdrawal := rtr.Response{ASPAs: []rtr.Change[rov.ASPA]{{Payload: aspa()[0], Withdraw: true}}, RouterKeys: []rtr.Change[rov.RouterKey]{{Payload: key, Withdraw: true}}}
	first := rtr.Response{Reset: true, ASPAs: announce(aspa(2))}
	second := rtr.Response{ASPAs: announce(aspa(3, 2)), RouterKeys: announce([]rov.RouterKey{key})}
	for name, c := range map[string]struct {
		promised  bool
		responses [3]rtr.Response
		want      string
	}{
		"right":              {false, [3]rtr.Response{first, second, withdrawal}, "ok 2 [] 1.00s, ok 2 [] 1.00s"},
		"none given":         {false, [3]rtr.Response{}, "not judged, not judged"},
		"none, but promised": {true, [3]rtr.Response{}, "incomplete 2 [missing ASPA AS1 => AS2 missing ASPA AS1 => AS2, AS3] -, not judged"},
		"not replaced":       {false, [3]rtr.Response{first, {}, {Reset: true}}, "incomplete 2 [missing ASPA AS1 => AS2, AS3 unexpected ASPA AS1 => AS2] -, not judged"},
		"given only later":   {false, [3]rtr.Response{{}, second, withdrawal}, "incomplete 2 [missing ASPA AS1 => AS2] -, ok 2 [] 1.00s"},
		"a key stays": {
			false, [3]rtr.Response{first, second, {ASPAs: withdrawal.ASPAs}},
			"ok 2 [] 1.00s, incomplete 2 [unexpected router key 0000000000000000000000000000000000000000 of AS7] -",
		},
	} {
		j := New(&rov.Table{}, nil)
		start := time.Now()
		right := true
		j.ASPAs.Given = c.promised
		for round, r := range c.responses {
			j.Begin(nil, truths[round])
			j.Start(start)
			r.At = start.Add(time.Second)
			j.Observe(r)
			right = right && j.Right()
			j.End()
		}
		var got []string
		for _, a := range []*result.Attestations{j.ASPAs.Result(), j.RouterKeys.Result()} {
			text := string(a.Status)
			if a.AttestedCounts != nil {
				text += fmt.Sprint(" ", a.Updates, " ", a.Differences, " ", a.Latency.MeanText())
			}
			got = append(got, text)
		}
		if strings.Join(got, ", ") != c.want || len(j.Session().Examples) > 0 || (right && strings.Contains(c.want, "incomplete") && name != "given only later") {
			t.Errorf("%s: got %q, and right is %v", name, got, right)
		}
	}
}
