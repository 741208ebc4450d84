package emulator

import (
	"bufio"
	"context"
	"crypto/rand"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/result"
)

const (
	startsAtOnce = 4
	// When one node dies, others fail because of it. blameWindow is how long we
	// listen for the first cause.
	blameWindow = time.Second
)

// lab is one repeat of one sweep point, as the command sees it.
type lab struct {
	id    string
	nodes runtime.Lab
	logs  string // a directory
	// record takes the events that neither steer the lab nor end it.
	record   func(control.Event) error
	progress func(text string, finished bool)
	// notice is how long the runtime can take to tell of a node's end.
	notice time.Duration

	env   []string
	exits chan exit

	mu      sync.Mutex
	nodeLog map[plan.NodeName]*nodeLog
}

type exit struct {
	node plan.NodeName
	runtime.Exit
	mayDie bool
}

// reportedFailure starts the cause of a node that has answered with an error, and has not died.
const reportedFailure = "failed: "

// nodeFailure ends a lab.
type nodeFailure struct {
	node  plan.NodeName
	cause string
}

func (f *nodeFailure) Error() string { return fmt.Sprintf("the node %s %s", f.node, f.cause) }

func newID() string { return strings.ToLower(rand.Text()[:8]) }

// workers returns the nodes other than the conductor.
func workers(p *plan.Plan) (nodes []runtime.Node) {
	own := runtime.Software{Rsync: p.Rsync}
	for _, s := range p.Servers {
		nodes = append(nodes, runtime.Node{Name: s.Node, Role: control.Pubpoints, Software: own})
	}
	for _, v := range p.Validators {
		n := runtime.Node{Name: v.Node, Role: control.Builtin, Software: own, CPUs: v.CPUs, Memory: v.Memory}
		if v.Traits().OwnImage {
			n.Role = control.Stock
			n.Software = runtime.Software{Adapter: v.Adapter}
		}
		nodes = append(nodes, n)
	}
	for _, r := range p.Routers {
		nodes = append(
			nodes,
			runtime.Node{
				Name:     r.Node,
				Role:     control.Router,
				Software: runtime.Software{Router: r.Kind, RouterImage: r.Image},
			},
		)
	}
	if len(p.Routers) > 0 {
		nodes = append(nodes, runtime.Node{Name: plan.Feed, Role: control.Feed, Software: own})
	}
	memory := p.MemoryByNode()
	for i, n := range nodes {
		nodes[i].Estimate = memory[n.Name]
	}
	return nodes
}

// run carries out the orders. It removes the lab, unless that is a standing one and has
// come up. It gives what was measured, even if clearing up after that fails.
func (l *lab) run(ctx context.Context, orders control.Orders) (*result.Point, error) {
	l.env = []string{control.EnvToken + "=" + rand.Text()}
	l.exits = make(chan exit, orders.Plan.Nodes())
	l.nodeLog = map[plan.NodeName]*nodeLog{}
	last, err := l.follow(ctx, orders)
	var measured *result.Point
	if err == nil {
		measured = last.Result
	}
	var left error
	if err == nil && orders.Standing {
		l.nodes.(runtime.Standing).Detach()
	} else {
		l.progress("removing the lab", false)
		left = l.nodes.Close(ctx)
	}
	if failure, ok := errors.AsType[*nodeFailure](err); ok && l.nodeLog[failure.node] != nil {
		err = fmt.Errorf("%w\n%s", err, l.nodeLog[failure.node].excerpt())
	}
	for _, log := range l.nodeLog {
		err = errors.Join(err, log.Close())
	}
	if errors.Is(left, runtime.ErrEmptyNetwork) {
		l.progress(fmt.Sprintf("warning: %v; \"rpkilab down %s\" tries again", left, l.id), true)
	} else if left != nil {
		// This must be told even after an interrupt, so it hides what went before.
		err = fmt.Errorf("the lab could not be removed, which \"rpkilab down %s\" tries again: %w", l.id, left)
	}
	return measured, err
}

func (l *lab) start(ctx context.Context, n runtime.Node, mayDie bool) (*runtime.Process, error) {
	log, err := createNodeLog(l.logs, n.Name)
	if err != nil {
		return nil, err
	}
	l.mu.Lock()
	l.nodeLog[n.Name] = log
	l.mu.Unlock()
	n.Log = log
	n.Env = append(append(n.Env, l.env...), control.EnvNode+"="+string(n.Name))
	process, err := l.nodes.Start(ctx, n)
	if err != nil {
		return nil, errors.Join(ctx.Err(), &nodeFailure{n.Name, fmt.Sprintf("could not start: %v", err)})
	}
	go func() { l.exits <- exit{n.Name, <-process.Exited, mayDie} }()
	return process, nil
}

func (l *lab) startWorkers(
	ctx context.Context,
	nodes []runtime.Node,
	mayDie map[plan.NodeName]bool,
	conductor netip.AddrPort,
) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(startsAtOnce)
	for _, n := range nodes {
		n.DNS = conductor.Addr()
		n.Env = []string{control.EnvConductor + "=" + conductor.String()}
		group.Go(func() error {
			_, err := l.start(ctx, n, mayDie[n.Name])
			return err
		})
	}
	return group.Wait()
}

// follow starts the nodes and handles the conductor's events, up to the result
// or the first failure. No node is being started once it returns.
func (l *lab) follow(ctx context.Context, orders control.Orders) (*control.Event, error) {
	p := orders.Plan
	var starting sync.WaitGroup
	defer starting.Wait()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	l.progress(fmt.Sprintf("starting %d nodes", p.Nodes()), false)
	conductor, err := l.start(ctx, runtime.Node{Name: plan.Conductor, Role: control.Conductor}, false)
	if err != nil {
		return nil, err
	}
	nodes := workers(p)
	mayDie := map[plan.NodeName]bool{}
	for _, v := range p.Validators {
		mayDie[v.Node] = v.MayDie()
	}
	events := converse(ctx, conductor, orders)
	dead := map[plan.NodeName]bool{}

	for underWay := false; ; {
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case e := <-l.exits:
			dead[e.node] = true
			if !e.mayDie || e.Lost || !underWay {
				return nil, l.blame(ctx, &e, nil)
			}
		case e := <-events:
			switch {
			case e.Listening != 0:
				starting.Go(func() {
					if err := l.startWorkers(ctx, nodes, mayDie, netip.AddrPortFrom(conductor.Addr, e.Listening)); err != nil {
						cancel(err)
					}
				})
			case e.Progress != nil:
				underWay = true
				l.progress(e.Progress.Text, e.Progress.Finished)
			case e.Failure != nil:
				return nil, l.blame(ctx, nil, e.Failure)
			case e.Result != nil, e.Up:
				return &e, l.ruleOutLoss(ctx, slices.DeleteFunc(e.Gone, func(n plan.NodeName) bool { return dead[n] }))
			default:
				if err := l.record(e); err != nil {
					return nil, err
				}
			}
		}
	}
}

// converse sends the conductor its orders and gives its events. A broken pipe
// needs no report, as the conductor's exit is one.
func converse(ctx context.Context, conductor *runtime.Process, orders control.Orders) <-chan control.Event {
	go func() { _ = gob.NewEncoder(conductor.Stdin).Encode(orders) }()
	events := make(chan control.Event)
	go func() {
		for decoder := json.NewDecoder(bufio.NewReader(conductor.Stdout)); ; {
			var e control.Event
			if decoder.Decode(&e) != nil {
				return
			}
			select {
			case events <- e:
			case <-ctx.Done():
			}
		}
	}()
	return events
}

// ruleOutLoss waits to hear how some validators' nodes ended. One that went with
// its machine did not crash, and the result must not say so.
func (l *lab) ruleOutLoss(ctx context.Context, gone []plan.NodeName) error {
	for timeout := time.After(l.notice); len(gone) > 0; {
		select {
		case e := <-l.exits:
			gone = slices.DeleteFunc(gone, func(n plan.NodeName) bool { return n == e.node })
			if e.Lost {
				return e.failure()
			}
		case <-timeout:
			return nil
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	return nil
}

// blame finds the first cause. Every node follows the conductor out, and the
// conductor reports a node's death as a broken call.
func (l *lab) blame(ctx context.Context, first *exit, reported *control.Failure) error {
	suspect := plan.Conductor
	window := blameWindow
	if reported != nil && reported.Node != suspect {
		suspect = reported.Node
		window += l.notice
	}
	for timeout := time.After(window); first == nil || (first.node != suspect && !first.Lost); {
		select {
		case e := <-l.exits:
			if e.node == suspect || e.Lost {
				first = &e
			}
		case <-timeout:
			if first == nil {
				return &nodeFailure{reported.Node, reportedFailure + reported.Cause}
			}
			suspect = first.node
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	return first.failure()
}

func (e *exit) failure() error { return &nodeFailure{e.node, "ended early, with " + e.How} }
