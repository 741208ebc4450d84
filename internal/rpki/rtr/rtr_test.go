package rtr

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"net"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// The server's session id is this plus the version.
const session = 6

type cache struct {
	*pipeline.Pipeline
	*Server
	addr *net.TCPAddr
}

func newCache(o pipeline.Options) cache {
	o.History = 1
	p := pipeline.New(o)
	return cache{Pipeline: p, Server: &Server{Source: p.Cache(), Session: session}}
}

func startCache(t *testing.T) cache { return newCache(pipeline.Options{}).start(t) }

func (c cache) start(t *testing.T) cache {
	c.addr = net.TCPAddrFromAddrPort(rig.Listen(t, c.Serve))
	return c
}

func parse(texts ...string) (vrps []rov.VRP) {
	for _, text := range texts {
		v, _ := rov.ParseVRP(text)
		vrps = append(vrps, v)
	}
	return vrps
}

func (c cache) publish(texts ...string) { c.publishAll(rov.Payloads{VRPs: parse(texts...)}) }

func (c cache) publishAll(all rov.Payloads) {
	run, anchors := c.Begin("ta")
	run.Resolve(anchors[0], all.VRPs, nil)
	run.Attest(all.ASPAs, all.RouterKeys)
	run.End()
}

// pipe connects without buffers, so a router that does not read blocks the server at once.
func (c cache) pipe(t testing.TB) net.Conn {
	ours, theirs := net.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		c.admit(context.Background(), theirs, slog.New(slog.DiscardHandler))
	}()
	t.Cleanup(func() {
		_ = ours.Close()
		<-done
	})
	return ours
}

func (c cache) dial(t *testing.T) net.Conn {
	conn, err := net.DialTCP("tcp", nil, c.addr)
	if err != nil {
		t.Fatal(err)
	}
	context.AfterFunc(t.Context(), func() { _ = conn.Close() })
	return conn
}

// ask gives the PDUs up to one that ends an answer.
func ask(t *testing.T, conn net.Conn, query pdu) (answer []pdu) {
	t.Helper()
	_, err := conn.Write(query.appendTo(nil))
	for p := (pdu{}); err == nil && p.kind != endOfData && p.kind != errorReport && p.kind != cacheReset; {
		if p, err = readPDU(conn); p.kind != serialNotify {
			answer = append(answer, p)
		}
	}
	rig.Must(t, err)
	return answer
}

func TestOrderOfADelta(t *testing.T) {
	c := startCache(t)
	c.publish("10.0.0.0/8-24 => AS1", "10.0.0.0/8 => AS1", "10.1.0.0/16 => AS2")
	c.publish("10.0.0.0/8 => AS3", "10.0.1.0/24 => AS3", "10.1.0.0/16-20 => AS4", "2001:db8::/32 => AS5")
	for version, want := range map[uint8]string{
		1: "+32 +24 +20 +8 -8 -16 -24 ", // the paper's appendix C
		2: "+20 +24 +8 -8 -24 -16 +32 ",
	} {
		got := ""
		for _, p := range ask(t, c.dial(t), pdu{version, serialQuery, session + uint16(version), words(0)}) {
			if v, announce, err := p.prefix(); err == nil {
				got += fmt.Sprint(map[bool]string{true: "+", false: "-"}[announce], v.MaxLength, " ")
			}
		}
		if got != want {
			t.Errorf("version %d: got %s, want %s", version, got, want)
		}
	}
}

func TestEachVersionGetsItsOwnPayloads(t *testing.T) {
	c := startCache(t)
	c.publishAll(rov.Payloads{ASPAs: []rov.ASPA{{Customer: 1, Providers: []rov.ASN{2, 3}}}, RouterKeys: []rov.RouterKey{{ASN: 4, SKI: [20]byte{5}, SPKI: "\x06"}}})
	const key, attestation = "090100000000210500000000000000000000000000000000000000" + "00000004" + "06", "020b010000000014" + "00000001" + "0000000200000003"
	for version, want := range []string{"", "01" + key, "02" + key + attestation} {
		var got []byte
		answer := ask(t, c.dial(t), pdu{uint8(version), resetQuery, 0, nil})
		for _, p := range answer[1 : len(answer)-1] {
			got = p.appendTo(got)
		}
		if end := answer[len(answer)-1]; fmt.Sprintf("%x", got) != want || len(end.body) != []int{4, 16, 16}[version] {
			t.Errorf("version %d: got %x and %+v", version, got, end)
		}
	}
	c.publish()
	if got := ask(t, c.dial(t), pdu{2, serialQuery, session + 2, words(0)})[2].appendTo(nil); fmt.Sprintf("%x", got) != "020b00000000000c00000001" {
		t.Errorf("an ASPA is withdrawn as %x", got)
	}
}

func TestSerialWrapsAround(t *testing.T) {
	c := newCache(pipeline.Options{FirstSerial: math.MaxUint32 - 1}).start(t)
	client := NewClient(c.dial(t))
	for i, serial := range []uint32{math.MaxUint32 - 1, math.MaxUint32, 0, 1} {
		c.publish(fmt.Sprintf("10.0.0.0/8 => AS%d", i))
		if r, err := client.Next(); err != nil || r.Serial != serial || r.Reset != (i == 0) || len(r.Withdrawn()) != min(i, 1) {
			t.Fatalf("got %+v, %v; want serial %d", r, err, serial)
		}
	}
}

func TestASlowRouterStallsNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCache(pipeline.Options{})
		start := time.Now()
		c.publish("10.0.0.0/8 => AS0")
		_, err := c.pipe(t).Write(pdu{1, resetQuery, 0, nil}.appendTo(nil)) // and never reads
		rig.Must(t, err)
		synctest.Wait()
		client := NewClient(buffered(t, c.pipe(t)))
		for i := range 3 {
			c.publish(fmt.Sprintf("10.0.0.0/8 => AS%d", i+1))
			if r, err := client.Next(); err != nil || r.Announced()[0].ASN != rov.ASN(i+1) || r.At != start {
				t.Fatalf("got %+v, %v", r, err)
			}
		}
		time.Sleep(limit.Response + time.Second)
		if c.Counts.Routers.Load() != 1 {
			t.Error("the slow router is still connected")
		}
	})
}

// buffered keeps reading, as a socket's buffer would.
func buffered(t *testing.T, conn net.Conn) io.ReadWriter {
	bytes := make(byteChannel, 1<<10)
	go func() {
		for b := make([]byte, 1); t.Context().Err() == nil; bytes <- b[0] {
			if _, err := conn.Read(b); err != nil {
				return
			}
		}
	}()
	return struct {
		io.Reader
		io.Writer
	}{bytes, conn}
}

type byteChannel chan byte

func (c byteChannel) Read(b []byte) (int, error) {
	b[0] = <-c
	return 1, nil
}

func TestNotifyInterval(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCache(pipeline.Options{})
		start := time.Now()
		c.NotifyInterval = time.Minute
		c.publish()
		conn := c.pipe(t)
		ask(t, conn, pdu{1, resetQuery, 0, nil})
		var got []string
		for _, commits := range []int{1, 3} {
			for i := range commits {
				c.publish(fmt.Sprintf("10.0.0.0/8 => AS%d", commits+i))
			}
			p, _ := readPDU(conn)
			got = append(got, fmt.Sprintf("%s %x", time.Since(start), p.body))
		}
		if want := []string{"0s 00000001", "1m0s 00000004"}; !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}

func TestClientFollowsNotifiesAndResets(t *testing.T) {
	c := startCache(t)
	client := NewClient(c.dial(t))
	expect := func(want string) {
		t.Helper()
		r, err := client.Next()
		if got := fmt.Sprint(r.Reset, r.Announced(), r.Withdrawn()); err != nil || got != want {
			t.Fatalf("got %s, %v; want %s", got, err, want)
		}
	}
	go c.publish("10.0.0.0/8 => AS1") // before or after the first query
	expect("true [10.0.0.0/8 => AS1] []")
	c.publish("2001:db8::/32-48 => AS2")
	expect("false [2001:db8::/32-48 => AS2] [10.0.0.0/8 => AS1]")
	c.publish("10.0.0.0/8 => AS3")
	c.publish("10.0.0.0/8 => AS4") // the history is one run
	expect("true [10.0.0.0/8 => AS4] []")
}

func TestAnswersToQueries(t *testing.T) {
	empty := startCache(t)
	c := startCache(t)
	c.publish()
	reset := pdu{1, resetQuery, 0, nil}
	for name, test := range map[string]struct {
		cache   cache
		queries []pdu
		want    pdu
	}{
		"before the first run":      {empty, []pdu{reset, reset}, pdu{1, errorReport, noData, nil}},
		"version 0":                 {c, []pdu{{0, resetQuery, 0, nil}}, pdu{0, cacheResponse, session, nil}},
		"version 1":                 {c, []pdu{reset}, pdu{1, cacheResponse, session + 1, nil}},
		"version 2":                 {c, []pdu{{2, resetQuery, 0, nil}}, pdu{2, cacheResponse, session + 2, nil}},
		"version 11":                {c, []pdu{{11, resetQuery, 0, nil}}, pdu{2, errorReport, unsupportedVersion, nil}},
		"a change of version":       {c, []pdu{reset, {2, resetQuery, 0, nil}}, pdu{1, errorReport, unexpectedVersion, nil}},
		"an earlier session":        {c, []pdu{{1, serialQuery, 99, words(0)}}, pdu{1, cacheReset, 0, nil}},
		"a change of session":       {c, []pdu{reset, {1, serialQuery, 99, words(0)}}, pdu{1, errorReport, corruptData, nil}},
		"an unknown serial":         {c, []pdu{{1, serialQuery, session + 1, words(5)}}, pdu{1, cacheReset, 0, nil}},
		"a short query":             {c, []pdu{{1, serialQuery, session + 1, nil}}, pdu{1, errorReport, corruptData, nil}},
		"an unknown type":           {c, []pdu{{1, 99, 0, nil}}, pdu{1, errorReport, unsupportedType, nil}},
		"a type of a later version": {c, []pdu{{1, aspa, 0, nil}}, pdu{1, errorReport, unsupportedType, nil}},
		"a cache's PDU":             {c, []pdu{{1, cacheReset, 0, nil}}, pdu{1, errorReport, invalidRequest, nil}},
	} {
		var got pdu
		conn := test.cache.dial(t)
		for _, q := range test.queries {
			got = ask(t, conn, q)[0]
		}
		if got.version != test.want.version || got.kind != test.want.kind || got.field != test.want.field {
			t.Errorf("%s: got %+v", name, got)
		}
		if got.kind == errorReport && got.field != noData {
			if p, err := readPDU(conn); !errors.Is(err, io.EOF) {
				t.Errorf("%s: the session goes on with %+v, %v", name, p, err)
			}
		}
	}
	conn := c.dial(t)
	_, _ = conn.Write(pdu{1, errorReport, corruptData, nil}.appendTo(nil))
	if p, err := readPDU(conn); !errors.Is(err, io.EOF) {
		t.Errorf("an Error Report was answered with %+v, %v", p, err)
	}
}
