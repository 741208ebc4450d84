package rtr

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/rpkilab/rpkilab/internal/need"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type cache struct {
	*pipeline.Pipeline
	addr *net.TCPAddr
}

func startCache(t *testing.T) cache {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	c := cache{pipeline.New(pipeline.Options{History: 1}), l.Addr().(*net.TCPAddr)}
	done := make(chan error)
	go func() { done <- (&Server{Source: c.Cache(), Session: 7}).Serve(t.Context(), l) }()
	t.Cleanup(func() {
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	return c
}

func (c cache) publish(texts ...string) {
	var vrps []rov.VRP
	for _, text := range texts {
		v, _ := rov.ParseVRP(text)
		vrps = append(vrps, v)
	}
	run, anchors := c.Begin("ta")
	run.Resolve(anchors[0], vrps, nil)
	run.End()
}

func (c cache) dial(t *testing.T) net.Conn {
	conn, err := net.DialTCP("tcp", nil, c.addr)
	if err != nil {
		t.Fatal(err)
	}
	context.AfterFunc(t.Context(), func() { _ = conn.Close() })
	return conn
}

func TestDeltaFollowsAppendixC(t *testing.T) {
	c := startCache(t)
	c.publish("10.0.0.0/8-24 => AS1", "10.0.0.0/8 => AS1", "10.1.0.0/16 => AS2")
	conn := c.dial(t)
	c.publish("10.0.0.0/8 => AS3", "10.1.1.0/24 => AS3", "10.1.0.0/16-20 => AS4")
	if _, err := conn.Write(pdu{1, serialQuery, 7, words(0)}.appendTo(nil)); err != nil {
		t.Fatal(err)
	}
	var got []string
	for p := (pdu{}); p.kind != endOfData; {
		var err error
		if p, err = readPDU(conn); err != nil {
			t.Fatal(err)
		}
		if v, announce, _ := p.prefix(); p.kind == ipv4Prefix {
			got = append(got, fmt.Sprint(announce, " ", v.MaxLength))
		}
	}
	if want := []string{"true 24", "true 20", "true 8", "false 8", "false 16", "false 24"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestClientFollowsNotifiesAndResets(t *testing.T) {
	c := startCache(t)
	client := NewClient(c.dial(t))
	expect := func(want string) {
		t.Helper()
		r, err := client.Next()
		if got := fmt.Sprint(r.Reset, r.Announced, r.Withdrawn); err != nil || got != want {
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
	empty, c := startCache(t), startCache(t)
	c.publish()
	for name, test := range map[string]struct {
		cache       cache
		query, want pdu
	}{
		"before the first run": {empty, pdu{1, resetQuery, 0, nil}, pdu{1, errorReport, noData, nil}},
		"version 0":            {c, pdu{0, resetQuery, 0, nil}, pdu{0, cacheResponse, 7, nil}},
		"version 11":           {c, pdu{11, resetQuery, 0, nil}, pdu{highestVersion, errorReport, unsupportedVersion, nil}},
		"another session":      {c, pdu{1, serialQuery, 8, words(0)}, pdu{1, cacheReset, 0, nil}},
		"short query":          {c, pdu{1, serialQuery, 7, nil}, pdu{1, errorReport, corruptData, nil}},
		"unknown type":         {c, pdu{1, 99, 0, nil}, pdu{1, errorReport, unsupportedType, nil}},
	} {
		conn := test.cache.dial(t)
		if _, err := conn.Write(test.query.appendTo(nil)); err != nil {
			t.Fatal(err)
		}
		if got, err := readPDU(conn); err != nil || got.version != test.want.version || got.kind != test.want.kind || got.field != test.want.field {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestRTRlibEndsEqualToTheCache(t *testing.T) {
	rtrclient := need.Program(t, "rtrclient")
	c, out := startCache(t), filepath.Join(t.TempDir(), "vrps.csv")
	c.publish("10.0.0.0/8-24 => AS1", "2001:db8::/32 => AS64500")
	if log, err := exec.CommandContext(t.Context(), rtrclient, "-e", "-t", "csv", "-o", out, "tcp", "127.0.0.1", fmt.Sprint(c.addr.Port)).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, log)
	}
	text, _ := os.ReadFile(out)
	if got, want := strings.Join(strings.Fields(string(text)), " "), "10.0.0.0, 8, 24, 1 2001:db8::, 32, 32, 64500"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
