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
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/internal/result"
)

const (
	startsAtOnce = 4
	closeTimeout = 3 * time.Minute
	// When one node dies, others fail because of it. blameWindow is how long we
	// listen for the first cause.
	blameWindow = time.Second
)

// lab is the run of one point, as the command sees it.
type lab struct {
	id       string
	nodes    runtime.Lab
	logs     string // a directory
	out      *result.Directory
	point    int
	progress func(text string, finished bool)

	env   []string
	exits chan exit

	mu      sync.Mutex
	nodeLog map[plan.NodeName]*nodeLog
}

type exit struct {
	node   plan.NodeName
	how    string
	mayDie bool
}

// nodeFailure ends a lab.
type nodeFailure struct {
	node  plan.NodeName
	cause string
}

func (f *nodeFailure) Error() string { return fmt.Sprintf("the node %s %s", f.node, f.cause) }

func newID() string { return strings.ToLower(rand.Text()[:8]) }

// workers gives the nodes other than the conductor.
func workers(p *plan.Plan) (nodes []runtime.Node) {
	own := runtime.Software{Rsync: p.Rsync}
	for _, s := range p.Servers {
		nodes = append(nodes, runtime.Node{Name: s.Node, Role: control.Pubpoints, Software: own})
	}
	for _, v := range p.Validators {
		n := runtime.Node{Name: v.Node, Role: control.Builtin, Software: own, CPUs: v.CPUs, Memory: v.Memory}
		if v.Adapter != nil {
			n.Role, n.Software = control.Stock, runtime.Software{Adapter: v.Adapter}
		}
		nodes = append(nodes, n)
	}
	for _, r := range p.Routers {
		nodes = append(nodes, runtime.Node{Name: r.Node, Role: control.Router, Software: runtime.Software{Router: r.Kind, RouterImage: r.Image}})
	}
	if len(p.Routers) > 0 {
		nodes = append(nodes, runtime.Node{Name: plan.Feed, Role: control.Feed, Software: own})
	}
	return nodes
}

// run carries out the orders, and gives the conductor's last event. It removes
// the lab, unless that is a standing one and has come up.
func (l *lab) run(ctx context.Context, orders control.Orders) (*control.Event, error) {
	l.env, l.exits, l.nodeLog = []string{control.EnvToken + "=" + rand.Text()}, make(chan exit, orders.Plan.Nodes()), map[plan.NodeName]*nodeLog{}
	last, err := l.follow(ctx, orders)
	var left error
	if err == nil && orders.Standing {
		l.nodes.(runtime.Standing).Detach()
	} else {
		l.progress("removing the lab", false)
		closing, cancel := context.WithTimeout(context.WithoutCancel(ctx), closeTimeout)
		defer cancel()
		left = l.nodes.Close(closing)
	}
	if failure, ok := errors.AsType[*nodeFailure](err); ok && l.nodeLog[failure.node] != nil {
		err = fmt.Errorf("%w\n%s", err, l.nodeLog[failure.node].excerpt())
	}
	for _, log := range l.nodeLog {
		err = errors.Join(err, log.Close())
	}
	if left != nil {
		// This must be told even after an interrupt, so it hides what went before.
		err = fmt.Errorf("the lab could not be removed, which \"rpkilab down %s\" tries again: %w", l.id, left)
	}
	return last, err
}

func (l *lab) start(ctx context.Context, n runtime.Node, mayDie bool) (*runtime.Process, error) {
	log, err := createNodeLog(l.logs, n.Name)
	if err != nil {
		return nil, err
	}
	l.mu.Lock()
	l.nodeLog[n.Name] = log
	l.mu.Unlock()
	n.Log, n.Env = log, append(append(n.Env, l.env...), control.EnvNode+"="+string(n.Name))
	process, err := l.nodes.Start(ctx, n)
	if err != nil {
		return nil, errors.Join(ctx.Err(), &nodeFailure{n.Name, fmt.Sprintf("could not start: %v", err)})
	}
	go func() { l.exits <- exit{n.Name, <-process.Exited, mayDie} }()
	return process, nil
}

func (l *lab) startWorkers(ctx context.Context, nodes []runtime.Node, mayDie map[plan.NodeName]bool, conductor netip.AddrPort) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(startsAtOnce)
	for _, n := range nodes {
		n.DNS, n.Env = conductor.Addr(), []string{control.EnvConductor + "=" + conductor.String()}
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
	nodes, mayDie := workers(p), map[plan.NodeName]bool{}
	for _, v := range p.Validators {
		mayDie[v.Node] = v.MayDie()
	}
	events := converse(ctx, conductor, orders)

	for underWay := false; ; {
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case e := <-l.exits:
			if !e.mayDie || !underWay {
				return nil, l.blame(&e, nil)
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
				return nil, l.blame(nil, e.Failure)
			case e.Result != nil, e.Up:
				return &e, nil
			default:
				if err := l.out.Append(l.point, e.Updates, e.Syncs, e.Routes); err != nil {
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

// blame finds the first cause. Every node follows the conductor out, and the
// conductor reports a node's death as a broken call.
func (l *lab) blame(first *exit, reported *control.Failure) error {
	suspect := plan.Conductor
	if reported != nil {
		suspect = reported.Node
	}
	for timeout := time.After(blameWindow); first == nil || first.node != suspect; {
		select {
		case e := <-l.exits:
			if e.node == suspect {
				first = &e
			}
		case <-timeout:
			if first == nil {
				return &nodeFailure{reported.Node, "failed: " + reported.Cause}
			}
			suspect = first.node
		}
	}
	return &nodeFailure{first.node, fmt.Sprintf("ended early, with %s", first.how)}
}
