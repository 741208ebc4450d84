package rtr

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rpkilab/rpkilab/rov"
)

// hourly is the usual refresh timer, in seconds.
const hourly = 3600

// mockCache answers each query with some PDUs, and then hangs up if it says so.
type mockCache func(query pdu) (answer []pdu, hangUp bool)

// transcript is what a probe did in some time.
type transcript struct {
	mu              sync.Mutex
	dials           int
	queries, events []string
}

func (s *transcript) serve(conn net.Conn, cache mockCache, start time.Time) {
	var writers sync.WaitGroup
	defer writers.Wait()
	defer func() { _ = conn.Close() }()
	for {
		query, err := readPDU(conn)
		if err != nil {
			return
		}
		kind := map[pduType]string{resetQuery: "reset", serialQuery: "serial", errorReport: fmt.Sprint("error ", query.field)}[query.kind]
		s.mu.Lock()
		s.queries = append(s.queries, fmt.Sprintf("%s v%d %s", time.Since(start), query.version, kind))
		s.mu.Unlock()
		if query.kind == errorReport {
			return
		}
		answer, hangUp := cache(query)
		var bytes []byte
		for _, p := range answer {
			bytes = p.appendTo(bytes)
		}
		if len(bytes) > 0 {
			_, _ = conn.Write(bytes)
		}
		if hangUp {
			return
		}
	}
}

// probeFor follows a cache, or with none a port that refuses, for a time.
func probeFor(t *testing.T, d time.Duration, cache mockCache, meanwhile func(*Probe)) *transcript {
	s := &transcript{}
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), d)
		defer cancel()
		start := time.Now()
		var running sync.WaitGroup
		p := NewProbe(func(context.Context) (net.Conn, error) {
			s.dials++
			if cache == nil {
				return nil, errors.New("refused")
			}
			ours, theirs := net.Pipe()
			running.Go(func() { s.serve(theirs, cache, start) })
			return ours, nil
		})
		events := make(chan *Event, 1000)
		if meanwhile != nil {
			running.Go(func() { meanwhile(p) })
		}
		p.Follow(ctx, events)
		running.Wait()
		close(events)
		for e := range events {
			if e.Err != nil {
				s.events = append(s.events, e.Err.Error())
			} else {
				s.events = append(s.events, fmt.Sprintf("%s v%d %v", e.At.Sub(start), e.Version, e.VRPs))
			}
		}
	})
	return s
}

func prefixPDU(version uint8, announce bool) pdu {
	p, _ := readPDU(strings.NewReader(string(appendPrefix(nil, version, parse("10.0.0.0/8 => AS1")[0], announce))))
	return p
}

func answer(version uint8, refresh uint32, payloads ...pdu) []pdu {
	end := words(1, refresh, 600, 7200)
	if version == 0 {
		end = words(1)
	}
	return slices.Concat([]pdu{{version, cacheResponse, session, nil}}, payloads, []pdu{{version, endOfData, session, end}})
}

func refusal(version uint8, code uint16) []pdu {
	return []pdu{{version, errorReport, code, words(0, 0)}}
}

func TestProbeNegotiates(t *testing.T) {
	upTo := func(highest uint8, higher mockCache) mockCache {
		return func(q pdu) ([]pdu, bool) {
			if q.version > highest {
				return higher(q)
			}
			return answer(q.version, hourly), false
		}
	}
	for name, c := range map[string]struct {
		cache mockCache
		want  string
	}{
		"version 2":              {upTo(2, nil), "0s v2 []"},
		"error 4":                {upTo(1, func(pdu) ([]pdu, bool) { return refusal(1, unsupportedVersion), true }), "0s v1 []"},
		"error 4 in version 0":   {upTo(1, func(pdu) ([]pdu, bool) { return refusal(0, unsupportedVersion), true }), "0s v1 []"},
		"another error":          {upTo(0, func(pdu) ([]pdu, bool) { return refusal(0, invalidRequest), false }), "0s v0 []"},
		"hanging up":             {upTo(0, func(pdu) ([]pdu, bool) { return nil, true }), "0s v0 []"},
		"an answer in version 0": {upTo(0, func(pdu) ([]pdu, bool) { return answer(0, 0), false }), "0s v0 []"},
		"an early notify": {func(pdu) ([]pdu, bool) {
			return append([]pdu{{0, serialNotify, 9, words(7)}}, answer(2, hourly)...), false
		}, "0s v2 []"},
	} {
		if s := probeFor(t, time.Minute, c.cache, nil); !slices.Equal(s.events, []string{c.want}) {
			t.Errorf("%s: got %q after %q", name, s.events, s.queries)
		}
	}
}

func TestACacheThatIsNotReadyStillGetsVersion2(t *testing.T) {
	queries := 0
	s := probeFor(t, time.Minute, func(q pdu) ([]pdu, bool) {
		queries++
		if queries <= 6 {
			return nil, true
		}
		return answer(q.version, hourly), false
	}, nil)
	if !slices.Equal(s.events, []string{"60ms v2 []"}) {
		t.Errorf("got %q after %q", s.events, s.queries)
	}
}

func TestProbeKeepsTheOrderOfPDUsAndPollsWhenAsked(t *testing.T) {
	s := probeFor(t, 15*time.Second, func(q pdu) ([]pdu, bool) {
		return answer(2, 10, prefixPDU(2, q.kind == resetQuery), prefixPDU(2, q.kind != resetQuery)), false
	}, nil)
	want := []string{"0s v2 [{10.0.0.0/8 => AS1 false} {10.0.0.0/8 => AS1 true}]", "10s v2 [{10.0.0.0/8 => AS1 true} {10.0.0.0/8 => AS1 false}]"}
	if !slices.Equal(s.events, want) {
		t.Errorf("got %q", s.events)
	}
}

func TestProbeBacksOff(t *testing.T) {
	const most = 7 + int(time.Minute/longestPause)
	for name, cache := range map[string]mockCache{
		"a closed port":           nil,
		"No Data":                 func(q pdu) ([]pdu, bool) { return refusal(q.version, noData), false },
		"No Data and a hang-up":   func(q pdu) ([]pdu, bool) { return refusal(q.version, noData), true },
		"a hang-up after success": func(q pdu) ([]pdu, bool) { return answer(q.version, hourly), true },
	} {
		s := probeFor(t, time.Minute, cache, nil)
		if tries := max(s.dials, len(s.queries)); tries < most/2 || tries > most {
			t.Errorf("%s: %d dials and %d queries", name, s.dials, len(s.queries))
		}
		if slices.ContainsFunc(s.queries, func(q string) bool { return !strings.Contains(q, "v2") }) {
			t.Errorf("%s is taken for a refusal of the version: %q", name, s.queries)
		}
	}
	var ready time.Time
	s := probeFor(t, time.Minute, func(q pdu) ([]pdu, bool) {
		if ready.IsZero() {
			ready = time.Now().Add(9 * time.Second)
		}
		if time.Now().Before(ready) {
			return refusal(2, noData), false
		}
		return answer(2, hourly), false
	}, func(p *Probe) {
		time.Sleep(9 * time.Second)
		p.Hurry()
	})
	if !slices.Equal(s.events, []string{"9s v2 []"}) {
		t.Errorf("in a hurry: %q", s.events)
	}
}

func TestProbeReportsBreaches(t *testing.T) {
	opening := answer(1, hourly)[0]
	end := answer(1, hourly)[1]
	for want, bad := range map[string][]pdu{
		"a PDU of version 0 came in a session of version 1": {opening, prefixPDU(0, true), end},
		"version 1 has no PDU of type 11":                   {opening, {1, aspa, flags(true), words(1, 2)}, end},
		"came with no Cache Response":                       {prefixPDU(1, true), end},
		"a Cache Reset answered a Reset Query":              {{1, cacheReset, 0, nil}},
		"the session id changed from 6 to 7":                {opening, {1, endOfData, session + 1, end.body}},
		"an End of Data of version 1 has 12 bytes":          {opening, {1, endOfData, session, words(1)}},
		"10.0.0.0/8-7 is impossible":                        {opening, {1, ipv4Prefix, 0, []byte{1, 8, 7, 0, 10, 0, 0, 0, 0, 0, 0, 1}}},
		"claims a length of 9":                              {opening, {1, ipv4Prefix, 0, []byte{1}}},
		"answered no query":                                 {opening, opening},
		"received error 1":                                  {opening, refusal(1, 1)[0]},
	} {
		broken := true
		s := probeFor(t, time.Minute, func(q pdu) ([]pdu, bool) {
			switch {
			case q.version == 2:
				return refusal(1, unsupportedVersion), true
			case broken:
				broken = false
				return bad, false
			}
			return answer(1, hourly), false
		}, nil)
		told := slices.ContainsFunc(s.queries, func(q string) bool { return strings.Contains(q, "error") })
		if len(s.events) != 2 || !strings.Contains(s.events[0], want) || s.events[1] != "20ms v1 []" || told == strings.HasPrefix(want, "received") {
			t.Errorf("%s: got %q after %q", want, s.events, s.queries)
		}
	}
}

func TestProbeLeavesAnEarlierDraftOfVersion2(t *testing.T) {
	s := probeFor(t, time.Minute, func(q pdu) ([]pdu, bool) {
		if q.version == 2 { // flags and a count in the body
			return answer(2, hourly, pdu{2, aspa, 0, words(1<<24|1, 64500, 64501)}), false
		}
		return answer(1, hourly), false
	}, nil)
	if len(s.events) != 2 || !strings.HasSuffix(s.events[0], "goes on with version 1") || s.events[1] != "0s v1 []" {
		t.Errorf("got %q", s.events)
	}
}

func TestARestartedCacheIsNoBreach(t *testing.T) {
	for name, toOldSession := range map[string][]pdu{
		"a Cache Reset":   {{2, cacheReset, 0, nil}},
		"an Error Report": refusal(2, corruptData),
		"another session": {{2, cacheResponse, session + 1, nil}},
	} {
		queries := 0
		s := probeFor(t, time.Minute, func(q pdu) ([]pdu, bool) {
			queries++
			if q.kind == serialQuery {
				return toOldSession, false
			}
			return answer(q.version, hourly), queries == 1
		}, nil)
		if !slices.Equal(s.events, []string{"0s v2 []", "20ms v2 []"}) {
			t.Errorf("%s: got %q after %q", name, s.events, s.queries)
		}
	}
}

func TestProbeGetsEveryKindOfPayloadFromOurServer(t *testing.T) {
	c := startCache(t)
	ctx, cancel := context.WithCancel(t.Context())
	events := make(chan *Event)
	var following sync.WaitGroup
	defer following.Wait()
	defer cancel()
	following.Go(func() {
		NewProbe(func(ctx context.Context) (net.Conn, error) {
			return (&net.Dialer{}).DialContext(ctx, "tcp", c.addr.String())
		}).Follow(ctx, events)
	})
	c.publishAll(rov.Payloads{VRPs: parse("10.0.0.0/8 => AS1"), ASPAs: []rov.ASPA{{Customer: 1, Providers: []rov.ASN{2}}}, RouterKeys: []rov.RouterKey{{ASN: 4, SPKI: "k"}}})
	if e := <-events; e.Err != nil || len(e.VRPs) != 1 || fmt.Sprint(e.ASPAs) != "[{AS1 => AS2 false}]" || e.RouterKeys[0].Payload.SPKI != "k" {
		t.Errorf("got %+v", e)
	}
	c.publish()
	e := <-events
	if e.Err == nil && e.ASPAs == nil { // the VRP has a commit of its own, before the end of the run
		vrps := e.VRPs
		e = <-events
		e.VRPs = vrps
	}
	if e.Err != nil || !e.VRPs[0].Withdraw || !e.ASPAs[0].Withdraw || !e.RouterKeys[0].Withdraw {
		t.Errorf("got %+v", e)
	}
}
