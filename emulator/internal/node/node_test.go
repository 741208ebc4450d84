package node

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

var none control.Empty

// admit starts a node and admits it, as the conductor does. When the test ends it hangs up,
// at which the node must exit without an error.
func admit(t *testing.T, run func(context.Context, control.Identity) error) *control.Peer {
	t.Helper()
	l, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	rig.Must(t, err)
	defer func() { _ = l.Close() }()
	rig.Must(t, l.SetDeadline(time.Now().Add(time.Minute)))
	id := control.Identity{Node: "node", Token: "token", Conductor: l.Addr().String(), Loopback: true}
	exited := make(chan error, 1)
	go func() { exited <- run(context.WithoutCancel(t.Context()), id) }()
	conn, err := l.Accept()
	rig.Must(t, err)
	peer, err := control.Admit(conn, id.Token)
	rig.Must(t, err)
	t.Cleanup(func() {
		peer.Close()
		select {
		case err := <-exited:
			rig.Must(t, err)
		case <-time.After(time.Minute):
			t.Error("the node outlived its conductor")
		}
	})
	return peer
}

func startNode(t *testing.T, role control.Role) *control.Peer {
	t.Helper()
	return admit(t, func(ctx context.Context, id control.Identity) error { return Run(ctx, role, id) })
}

func call[Request, Reply any](t *testing.T, p *control.Peer, m control.Method[Request, Reply], r Request) *Reply {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	reply, err := m.Call(ctx, p, r)
	if err != nil {
		t.Fatalf("%s: %v", m, err)
	}
	return reply
}

func loopback(port uint16) netip.AddrPort {
	return netip.AddrPortFrom(netip.MustParseAddr("127.0.0.1"), port)
}

// familyVRP returns the nth VRP of [rig.Family].
func familyVRP(n byte) rov.VRP {
	return rov.VRP{Prefix: netip.PrefixFrom(netip.AddrFrom4([4]byte{10, n}), 16), MaxLength: 16, ASN: rov.ASN(n)}
}

// lab is a publication-point node that serves [rig.Family], and a built-in validator's node.
type lab struct {
	world             *generator.World
	server, validator *control.Peer
	rtrPort           uint16
}

func startLab(t *testing.T, timeLimit time.Duration) *lab {
	t.Helper()
	topology := rig.Family(t, 1)
	l := &lab{
		world:     generator.NewWorld(topology),
		server:    startNode(t, control.Pubpoints),
		validator: startNode(t, control.Builtin),
	}
	root, err := pubpoint.NewTLSRoot()
	rig.Must(t, err)
	open := control.OpenRequest{Signing: pubpoint.Config{Seed: topology.Seed, Start: time.Now()}, TLS: root}
	for _, p := range topology.Pubpoints {
		open.Points = append(open.Points, p.Name)
	}
	ports := call(t, l.server, control.Open, open)

	anchor := generator.Place{CA: topology.CAs[0].Name, Pubpoint: topology.CAs[0].Pubpoint}
	prepare := control.PrepareRequest{
		Validator: plan.Validator{Mode: pipeline.Monolithic, TimeLimit: timeLimit},
		TALs:      []plan.TAL{{Name: anchor.CA, Text: pubpoint.NewSigner(open.Signing).TAL(anchor)}},
		TLSRoot:   root.PEM(),
		Hosts:     map[string]control.Ports{},
	}
	for _, point := range open.Points {
		prepare.Hosts[point.Host()] = *ports
	}
	l.rtrPort = call(t, l.validator, control.Prepare, prepare).RTRPort
	return l
}

// round publishes the next round with some faults at the ISP, and gives the validator its turn.
func (l *lab) round(t *testing.T, atISP fault.Set) *control.RunReply {
	t.Helper()
	call(t, l.server, control.Publish, control.PublishRequest{
		Publications: l.world.Next(nil),
		Conditions:   map[generator.PointName]pubpoint.Conditions{"isp": {RRDP: atISP}},
	})
	call(t, l.server, control.Record, none)
	return call(t, l.validator, control.Run, none)
}

// wantServed checks what a router gets from the validator, and returns the serial.
func (l *lab) wantServed(t *testing.T, want ...rov.VRP) uint32 {
	t.Helper()
	conn, err := net.DialTCP("tcp4", nil, net.TCPAddrFromAddrPort(loopback(l.rtrPort)))
	rig.Must(t, err)
	defer func() { _ = conn.Close() }()
	rig.Must(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	response, err := rtr.NewClient(conn).Next()
	rig.Must(t, err)
	got := slices.SortedFunc(slices.Values(response.Announced()), rov.VRP.Compare)
	if !slices.Equal(got, want) {
		t.Errorf("a router gets %v, want %v", got, want)
	}
	return response.Serial
}

func TestTheBuiltinValidatorServesEachRoundsVRPs(t *testing.T) {
	l := startLab(t, time.Minute)
	l.round(t, fault.Set{})
	l.wantServed(t, familyVRP(1))

	reply := l.round(t, fault.Set{})
	serial := l.wantServed(t, familyVRP(1), familyVRP(2))
	if reply.Status != "" || reply.Serial != serial {
		t.Errorf("the run has status %q and serial %d, and RTR has serial %d", reply.Status, reply.Serial, serial)
	}
	if len(reply.Obtained) != 1 || reply.Obtained[0].VRP != familyVRP(2) {
		t.Errorf("obtained %v, want only this round's update", reply.Obtained)
	}
}

func TestPublicationPointsReportTheSyncsOfOneTurn(t *testing.T) {
	l := startLab(t, time.Minute)
	for _, want := range []string{"[snapshot]", "[delta]"} {
		l.round(t, fault.Set{})
		var outcomes []pubpoint.Outcome
		for _, sync := range call(t, l.server, control.Report, none).Syncs {
			if sync.Point == "isp" {
				outcomes = append(outcomes, sync.Outcome)
			}
		}
		if fmt.Sprint(outcomes) != want {
			t.Errorf("the ISP reports %v, want %s", outcomes, want)
		}
		if call(t, l.server, control.Activity, none).Requests == 0 {
			t.Error("no request was counted")
		}
	}
}

func TestAFailingPointIsQuotedAndItsOldVRPsStay(t *testing.T) {
	l := startLab(t, time.Minute)
	l.round(t, fault.Set{})
	reply := l.round(t, fault.Set{Status: 503})
	if reply.Status != "" || !strings.Contains(strings.Join(reply.Stderr, "\n"), "503") {
		t.Errorf("the run has status %q and the problems %q", reply.Status, reply.Stderr)
	}
	l.wantServed(t, familyVRP(1))
}

func TestTheBuiltinValidatorTimesOut(t *testing.T) {
	const limit = 100 * time.Millisecond
	reply := startLab(t, limit).round(t, fault.Set{Delay: fault.Delay(time.Hour)})
	if reply.Status != result.TimedOut || reply.Failure != control.OverLimit(limit) {
		t.Errorf("the run has status %q: %s", reply.Status, reply.Failure)
	}
}

func TestABrokenTALIsRefused(t *testing.T) {
	request := control.PrepareRequest{TALs: []plan.TAL{{Name: "broken", Text: []byte("no locator")}}}
	_, err := control.Prepare.Call(t.Context(), startNode(t, control.Builtin), request)
	if err == nil || !strings.Contains(err.Error(), "a TAL starts with") {
		t.Errorf("got %v, want an error that says what a TAL looks like", err)
	}
}

func TestOneNodePingsAnother(t *testing.T) {
	echo := loopback(*call(t, startNode(t, control.Pubpoints), control.Echo, none))
	feed := startNode(t, control.Feed)
	call(t, feed, control.Reach, []netip.AddrPort{echo})
	d := call(t, feed, control.Ping, echo)
	if d.RoundTrip <= 0 || d.Ahead.Abs() > time.Minute {
		t.Errorf("two nodes with one clock measure %+v", d)
	}
}

func TestAnUnknownRoleIsRefused(t *testing.T) {
	err := Run(t.Context(), "cache", control.Identity{})
	if err == nil || !strings.Contains(err.Error(), `"cache" is not a role`) {
		t.Errorf("got %v", err)
	}
}
