package dialogue

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func testerAt(server netip.AddrPort, scripts map[string]*Script) *Tester {
	dial := func(ctx context.Context) (net.Conn, error) {
		return (&net.Dialer{}).DialContext(ctx, "tcp", server.String())
	}
	t := NewTester("v", dial, scripts)
	t.quiet = 50 * time.Millisecond
	return t
}

func TestOurServerPasses(t *testing.T) {
	p := pipeline.New(pipeline.Options{History: 2})
	publish := func(provider rov.ASN, texts ...string) {
		var vrps []rov.VRP
		for _, text := range texts {
			v, err := rov.ParseVRP(text)
			rig.Must(t, err)
			vrps = append(vrps, v)
		}
		run, anchors := p.Begin("ta")
		run.Resolve(anchors[0], vrps, nil)
		run.Attest([]rov.ASPA{{Customer: 5, Providers: []rov.ASN{provider}}}, []rov.RouterKey{{ASN: 5, SPKI: "key"}})
		run.End()
	}
	scripts := map[string]*Script{
		"delta": mustRead(t, `versions: [2]
steps:
- send: {type: reset-query, split: 3}
  expect: [{answer: data, announces: [AS1, AS2, aspa AS5, router_key AS5], timers: true, ordered: true}]
- {round: 1, expect: [notify]}
- send: serial-query
  expect:
  - {answer: data, announces: ["aspa AS5 => AS7"], withdraws: [AS2], omits: [AS1], later_serial: true, ordered: true}
- reconnect: true
  send: {type: serial-query, serial: +1000}
  expect: [{answer: cache-reset, holds: ["10.0.0.0/8-8 => AS1"], lacks: [AS2, "aspa AS5 => AS6"]}]`),
		"errors": mustRead(t, `steps:
- send: {type: reset-query, version: 11}
  expect: [{answer: error, codes: [4], version: highest, quotes: true, closes: true}]
- {send: error-report, expect: [close]}
- {expect: [silence]}`),
		"old": mustRead(t, `versions: [0]
steps: [{send: reset-query, expect: [{answer: data, omits: [aspa AS5]}]}]`),
		"unfinished": mustRead(t, `steps: [{round: 2, expect: [silence]}]`),
	}
	tester := testerAt(rig.Listen(t, (&rtr.Server{Source: p.Cache()}).Serve), scripts)
	publish(6, "10.0.0.0/8 => AS1", "10.0.0.0/8-9 => AS1", "11.0.0.0/8 => AS2", "2001:db8::/32 => AS2")
	tester.Play(t.Context(), 0)
	publish(7, "10.0.0.0/8 => AS1", "10.0.0.0/8-9 => AS1")
	tester.Play(t.Context(), 1)
	results := tester.Finish()
	if len(results) != len(scripts) {
		t.Fatalf("got %+v", results)
	}
	for _, r := range results {
		want := Pass
		steps := len(scripts[r.Case].Steps)
		if r.Case == "unfinished" {
			want = NotRun
			steps = 0
		}
		if r.Outcome != want || len(r.Transcript) != steps {
			t.Errorf("got %+v, want %s", r, want)
		}
	}
}

// These are PDUs of version 1 and session 7, in hexadecimal. The prefixes are 10/8, 11/8 and 12/8, of AS1.
const (
	begin      = "01030007 00000008 "
	announce10 = "01040000 00000014 01080800 0a000000 00000001 "
	withdraw10 = "01040000 00000014 00080800 0a000000 00000001 "
	announce11 = "01040000 00000014 01080800 0b000000 00000001 "
	announce12 = "01040000 00000014 01080800 0c000000 00000001 "
	endBefore  = "01070007 00000018 00000009 "
	end        = endBefore + "00000e10 00000258 00001c20 "
	reset      = "01080000 00000008 "
	error3     = "010a0003 00000010 00000000 00000000 "
	hangUp     = "."
)

// mock starts a server of version 1. It gives a connection's first PDU the VRP 10.0.0.0/8 => AS1, and
// its later PDUs the answers in turn. It closes the connection after an answer that ends in hangUp.
func mock(t *testing.T, answers ...string) netip.AddrPort {
	answers = append([]string{begin + announce10 + end}, answers...)
	serve := func(conn net.Conn) {
		defer func() { _ = conn.Close() }()
		for i := 0; ; i++ {
			if _, err := readPDU(conn); err != nil {
				return
			}
			if i >= len(answers) {
				continue
			}
			text, closes := strings.CutSuffix(answers[i], hangUp)
			if _, err := conn.Write(Hex(strings.ReplaceAll(text, " ", "")).bytes()); err != nil || closes {
				return
			}
		}
	}
	return rig.Listen(t, func(ctx context.Context, l net.Listener) error {
		var serving sync.WaitGroup
		defer serving.Wait()
		context.AfterFunc(ctx, func() { _ = l.Close() })
		for {
			conn, err := l.Accept()
			if err != nil {
				return nil
			}
			serving.Go(func() { serve(conn) })
		}
	})
}

func playOnce(t *testing.T, server netip.AddrPort, script string) Result {
	tester := testerAt(server, map[string]*Script{"case": mustRead(t, script)})
	tester.Play(t.Context(), 0)
	return tester.Finish()[0]
}

const load = "steps:\n- {send: reset-query, expect: [{answer: data, holds: [AS1]}]}\n"

func TestEachCheckCanFail(t *testing.T) {
	for _, c := range []struct{ expect, answer, seen string }{
		{"data", reset + hangUp, "cache-reset"},
		{"data", hangUp, "close"},
		{"close, silence", error3, "error 3"},
		{"data", end, "no cache-response"},
		{"close", "0103" + hangUp, "2 bytes of a header"},
		{"close", "01030007 00000004", "claims a length of 4"},
		{"close", "01030007 00000009" + hangUp, "ends after 8 of its 9"},
		{"data", begin + hangUp, "in place of end-of-data came close"},
		{"data", "01030007 00000009 00" + end, "cache-response has 9 bytes"},
		{"data", "01030008 00000008" + end, "the query was for session 7"},
		{"data", "00030007 00000008 00070007 0000000c 00000009", "its version is not 1"},
		{"data", begin + "00" + announce11[2:] + end, "ipv4-prefix has version 0"},
		{"data", begin + "01070007 0000000c 00000009", "end-of-data has 12 bytes"},
		{"data", begin + "01070008" + end[8:], "end-of-data has session 8"},
		{"data", begin + reset + end, "cache-reset among its payloads"},
		{"data", begin + announce10 + end, "holds already"},
		{"data", begin + withdraw10 + withdraw10 + end, "does not hold"},
		{"data", begin + "01040000 0000000c 01080800" + end, "ipv4-prefix has 12 bytes"},
		{"data", begin + "01040000 00000014 01080700 0b000000 00000001" + end, "impossible lengths"},
		{"data", begin + "01040000 00000014 01080801 0b000000 00000001" + end, "reserved bits"},
		{"data", begin + "010b0100 0000000c 00000001" + end, "must list providers"},
		{"data", begin + "010b0101 00000010 00000001 00000002" + end, "reserved bits"},
		{"data", begin + "01090101 00000021" + strings.Repeat("00", 23) + "01 ff" + end, "reserved bits"},
		{`{answer: data, announces: ["11.0.0.0/8-9 => AS1"]}`, begin + announce11 + end, "does not announce"},
		{"{answer: data, withdraws: [AS1]}", begin + announce11 + end, "does not withdraw AS1"},
		{"{answer: data, omits: [AS1]}", begin + announce11 + end, "it announces AS1"},
		{"{answer: data, omits: [AS1]}", begin + withdraw10 + end, "it withdraws AS1"},
		{"{answer: data, holds: [AS1]}", begin + withdraw10 + end, "router without AS1"},
		{"{answer: data, lacks: [AS1]}", begin + end, "router with AS1"},
		{"{answer: data, later_serial: true}", begin + end, "serial before was 9"},
		{"{answer: data, other_session: true}", begin + end, "same as before"},
		{"{answer: data, ordered: true}", begin + withdraw10 + announce11 + end, "comes before"},
		{"{answer: data, ordered: true}", begin + announce11 + announce12 + end, "before"},
		{"{answer: data, timers: true}", begin + endBefore + "00000000 00000258 00001c20", "refresh interval of 0"},
		{"{answer: data, timers: true}", begin + endBefore + "00000001 00001c21 00002000", "retry interval of 7201"},
		{"{answer: data, timers: true}", begin + endBefore + "00000001 00000001 00000257", "expire interval of 599"},
		{"{answer: data, timers: true}", begin + endBefore + "00000e10 00000258 00000e10", "not above refresh"},
		{"cache-reset", reset + hangUp, "must get data"},
		{"cache-reset", "01080007 00000008" + hangUp, "reserved bits"},
		{"{answer: error, codes: [0, 4]}", error3, "another code"},
		{"{answer: error, version: 0}", error3, "its version is not 0"},
		{"{answer: error, version: highest}", "02" + error3[2:], "its version is not 1"},
		{"{answer: error, quotes: true}", error3, "it quotes []"},
		{"{answer: error, closes: true}", error3 + error3, "does not close"},
		{"error", "010a0003 00000010 00000001 00000000", "do not add up"},
		{"error", "010a0003 00000010 00000000 00000001", "do not add up"},
		{"error", "010a0003 00000011 00000000 00000001 ff", "not UTF-8"},
	} {
		t.Run(c.seen, func(t *testing.T) {
			r := playOnce(t, mock(t, c.answer), load+fmt.Sprintf("- {send: serial-query, expect: [%s]}", c.expect))
			if r.Outcome != Fail || !strings.HasPrefix(r.Expected, "step 2") || !strings.Contains(r.Seen, c.seen) {
				t.Errorf("got %+v", r)
			}
		})
	}
}

func TestANotifyMustBringNewsOfTheSession(t *testing.T) {
	for notify, want := range map[string]Outcome{
		"01000007 0000000c 0000000a": Pass,
		"01000007 0000000c 00000009": Fail,
		"01000008 0000000c 0000000a": Fail,
		"00000007 0000000c 0000000a": Fail,
		"01000007 00000008":          Fail,
	} {
		script := load + "- {send: serial-query, expect: [data]}\n- {expect: [notify]}"
		if r := playOnce(t, mock(t, begin+end+notify), script); r.Outcome != want {
			t.Errorf("%s: got %+v, want %s", notify, r, want)
		}
	}
}

func TestOtherCasesPayloadsAndNotifiesAreIgnored(t *testing.T) {
	const ofAS2 = "01040000 00000014 01080800 0a000000 00000002 "
	const notify = "01000007 0000000c 0000000a"
	server := mock(t, notify+begin+ofAS2+ofAS2+notify+"010b0100 00000009 00"+end)
	if r := playOnce(t, server, load+"- {send: serial-query, expect: [data]}"); r.Outcome != Pass {
		t.Errorf("got %+v", r)
	}
}

func TestAVersionThatIsNotSpokenIsNotRun(t *testing.T) {
	r := playOnce(t, mock(t), "versions: [2, 0]\n"+load)
	if r.Outcome != NotRun || r.Seen != "the server does not speak RTR version 2 or 0" {
		t.Errorf("got %+v", r)
	}
}

func TestAServerThatNeverAnswersFails(t *testing.T) {
	server := rig.Listen(t, func(ctx context.Context, l net.Listener) error {
		<-ctx.Done()
		return l.Close()
	})
	tester := testerAt(server, map[string]*Script{"case": mustRead(t, load)})
	tester.patience = 20 * time.Millisecond
	tester.Play(t.Context(), 0)
	if r := tester.Finish()[0]; r.Outcome != Fail {
		t.Errorf("got %+v", r)
	}
}

func TestAServerThatGoesAwayFailsAScriptThatPassed(t *testing.T) {
	server := mock(t)
	gone := false
	dial := func(ctx context.Context) (net.Conn, error) {
		if gone {
			return nil, net.ErrClosed
		}
		return (&net.Dialer{}).DialContext(ctx, "tcp", server.String())
	}
	tester := NewTester("v", dial, map[string]*Script{"case": mustRead(t, load)})
	tester.Play(t.Context(), 0)
	gone = true
	tester.Play(t.Context(), 1)
	if r := tester.Finish()[0]; r.Outcome != Fail || !r.ServerLost {
		t.Errorf("got %+v", r)
	}
}
