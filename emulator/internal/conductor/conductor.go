// Package conductor leads a lab from inside its network. It answers DNS, steps
// the rounds, gives each validator its turn alone, and listens as a router
// does, so that one clock measures everything.
//
// [Run] makes a conductor, which has a validatorUnderTest for each validator of
// the plan. That holds the validator's probe, its judge, its score, and a follower
// for each router behind it. In a live lab a player publishes the timeline, and a liveTurn takes
// a validator through it. A standing lab has none of those, and obeys operators.
package conductor

import (
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/dialogue"
	"github.com/rpkilab/rpkilab/emulator/internal/judge"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/labtls"
	"github.com/rpkilab/rpkilab/result"
)

// joinTimeout is how long the conductor waits for the next node.
const joinTimeout = 3 * time.Minute

type conductor struct {
	id   control.Identity
	plan *plan.Plan
	// dialogues maps the name of a case to its script.
	dialogues map[string]*dialogue.Script
	// tellHoldings and firstTurn are those of the orders.
	tellHoldings bool
	firstTurn    int

	emitting sync.Mutex
	events   *json.Encoder

	peers    map[plan.NodeName]*control.Peer
	servers  []*control.Peer
	serverOf map[generator.PointName]int
	schedule *plan.Schedule
	// longestDelay is worked out when first needed, as it draws every delay of the plan.
	longestDelay        func() time.Duration
	validatorsUnderTest []*validatorUnderTest
	meter               meter
	conflicts           judge.Conflicts
	machines            *result.Machines // nil on one
	live                *liveSummary     // nil in a lab with rounds
	standing            *standing        // nil in a lab that measures
}

// Run reads the orders, carries them out and writes events. It returns when the
// input ends, which is how the command ends the lab, even by dying.
func Run(ctx context.Context, id control.Identity, in io.Reader, out io.Writer) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	c := &conductor{id: id, events: json.NewEncoder(out)}
	l, port, err := id.Listen(ctx, control.ControlPort)
	if err != nil {
		return err
	}
	context.AfterFunc(ctx, func() { _ = l.Close() })
	c.emit(control.Event{Listening: port})
	joined := make(chan *control.Peer)
	operators := make(chan net.Conn)
	go c.admit(ctx, l, joined, operators)

	var orders control.Orders
	if err := gob.NewDecoder(in).Decode(&orders); err != nil {
		return fmt.Errorf("reading the plan: %w", err)
	}
	c.plan = orders.Plan
	c.dialogues = orders.Dialogues
	c.tellHoldings = orders.TellHoldings
	c.firstTurn = orders.FirstTurn
	if orders.Standing {
		c.standing = &standing{
			operators: operators,
			status:    control.Status{RTR: map[string]netip.AddrPort{}, Directory: orders.Directory},
		}
	}
	go func() {
		_, _ = io.Copy(io.Discard, in)
		if c.standing == nil || !c.standing.up.Load() {
			cancel()
		}
	}()
	if err := c.conduct(ctx, joined); err != nil && ctx.Err() == nil {
		failure := &control.Failure{Node: plan.Conductor, Cause: err.Error()}
		if bad, ok := errors.AsType[*control.NodeError](err); ok {
			failure = &control.Failure{Node: bad.Node, Cause: bad.Err.Error()}
		}
		log.Print(err)
		c.emit(control.Event{Failure: failure})
	}
	<-ctx.Done()
	return nil
}

// emit needs no error: whoever stops reading also ends the input.
func (c *conductor) emit(e control.Event) {
	c.emitting.Lock()
	defer c.emitting.Unlock()
	_ = c.events.Encode(e)
}

func (c *conductor) doing(format string, args ...any) {
	c.emit(control.Event{Progress: &control.Progress{Text: fmt.Sprintf(format, args...)}})
}

func (c *conductor) did(format string, args ...any) {
	log.Printf(format, args...)
	c.emit(control.Event{Progress: &control.Progress{Text: fmt.Sprintf(format, args...), Finished: true}})
}

func (c *conductor) admit(ctx context.Context, l net.Listener, joined chan<- *control.Peer, operators chan<- net.Conn) {
	for {
		conn, err := l.Accept()
		if err != nil {
			return
		}
		go func() {
			peer, err := control.Admit(conn, c.id.Token)
			if err != nil {
				log.Print(err)
				return
			}
			if peer.Operator != nil {
				select {
				case operators <- peer.Operator:
				case <-ctx.Done():
				}
				return
			}
			context.AfterFunc(ctx, peer.Close)
			select {
			case joined <- peer:
			case <-ctx.Done():
			}
		}()
	}
}

func (c *conductor) conduct(ctx context.Context, joined <-chan *control.Peer) error {
	start := time.Now()
	c.peers = map[plan.NodeName]*control.Peer{}
	for len(c.peers) < c.plan.Nodes()-1 {
		select {
		case peer := <-joined:
			c.peers[peer.Node] = peer
		case <-time.After(joinTimeout):
			return fmt.Errorf(
				"only %d of %d nodes reached the conductor: %v",
				len(c.peers),
				c.plan.Nodes()-1,
				slices.Sorted(maps.Keys(c.peers)),
			)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	c.schedule = c.plan.Schedule()
	c.longestDelay = sync.OnceValue(c.plan.LongestDelay)
	if err := c.setUp(ctx, start); err != nil {
		return err
	}
	if c.standing != nil {
		return c.stand(ctx)
	}
	c.validatorsUnderTest = slices.Concat(c.validatorsUnderTest[c.firstTurn:], c.validatorsUnderTest[:c.firstTurn])
	if err := c.startRouters(ctx); err != nil {
		return err
	}
	play := c.playRounds
	if c.plan.Live != nil {
		play = c.playLive
	}
	if err := play(ctx); err != nil {
		return err
	}
	last := control.Event{Result: c.result(time.Since(start))}
	for _, v := range c.validatorsUnderTest {
		if v.gone {
			last.Gone = append(last.Gone, v.Node)
		}
	}
	c.emit(last)
	return nil
}

// eachServer calls every publication-point node at once.
func (c *conductor) eachServer(
	ctx context.Context,
	call func(ctx context.Context, i int, server *control.Peer) error,
) error {
	group, ctx := errgroup.WithContext(ctx)
	for i, server := range c.servers {
		group.Go(func() error { return call(ctx, i, server) })
	}
	return group.Wait()
}

func (c *conductor) setUp(ctx context.Context, start time.Time) error {
	root, err := labtls.NewRoot()
	if err != nil {
		return err
	}
	c.serverOf = map[generator.PointName]int{}
	for i, s := range c.plan.Servers {
		c.servers = append(c.servers, c.peers[s.Node])
		for _, point := range s.Points {
			c.serverOf[point] = i
		}
	}
	ports := make([]*control.Ports, len(c.servers))
	err = c.eachServer(ctx, func(ctx context.Context, i int, server *control.Peer) (err error) {
		ports[i], err = control.Open.Call(ctx, server, control.OpenRequest{
			Signing:     c.plan.Signing(start),
			IdleTimeout: c.plan.Serving().IdleTimeout,
			Points:      c.plan.Servers[i].Points,
			TLS:         root,
			Rsync:       c.plan.Rsync,
			Gzip:        c.plan.Gzip,
			Distance:    c.plan.Distance,
		})
		return err
	})
	if err != nil {
		return err
	}

	var servers []netip.AddrPort
	for i, server := range c.servers {
		servers = append(servers, netip.AddrPortFrom(server.Addr, ports[i].HTTPS))
	}
	if err := c.survey(ctx, servers); err != nil {
		return err
	}

	request := control.PrepareRequest{TALs: c.plan.TALs(), TLSRoot: root.PEM(), Rsync: c.plan.Rsync}
	if c.id.Loopback {
		request.Hosts = map[string]control.Ports{}
		for point, i := range c.serverOf {
			request.Hosts[point.Host()] = *ports[i]
		}
	} else {
		zone := zone{}
		for point, i := range c.serverOf {
			zone[point.Host()+"."] = c.servers[i].Addr
		}
		if err := zone.serve(ctx, fmt.Sprintf("0.0.0.0:%d", control.DNSPort)); err != nil {
			return err
		}
	}
	for _, v := range c.plan.Validators {
		peer := c.peers[v.Node]
		request.Validator = v
		if !c.id.Loopback {
			request.DNS = netip.AddrPortFrom(peer.Conductor, control.DNSPort)
		}
		reply, err := control.Prepare.Call(ctx, peer, request)
		if err != nil {
			return err
		}
		if c.standing != nil {
			c.standing.addValidator(v, peer, reply.RTRPort)
		} else {
			c.validatorsUnderTest = append(c.validatorsUnderTest, c.newValidatorUnderTest(v, peer, reply))
		}
	}
	if c.standing != nil {
		c.standing.status.TALs = request.TALs
		c.standing.status.TLSRoot = request.TLSRoot
		c.standing.status.DNS = c.servers[0].Conductor
	}
	return nil
}
