package conductor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/internal/rpki/vrpfile"
	"github.com/rpkilab/rpkilab/rov"
)

const (
	commandBytes   = 1 << 20
	commandTimeout = time.Minute
	// longestAwait is how long an operator that awaits a change is kept without an answer.
	longestAwait = 15 * time.Second
	// maxCommands keeps the times of a round's objects, a second later with each, in the past.
	maxCommands = 1500
)

// standing is a lab that stays up, and does as operators say. Nothing that takes
// time is waited for: a command that cannot be answered yet is put aside.
type standing struct {
	operators  <-chan net.Conn
	up         atomic.Bool
	status     control.Status
	validators []*standingValidator
	world      standingWorld
	// hijacks has those that are due, for the routers' feed.
	hijacks chan []rov.Route

	commands int
	waiting  []*operation
	// described is the version whose ground truth the status has.
	described int
}

type standingValidator struct {
	plan.Validator
	peer    *control.Peer
	server  netip.AddrPort // zero if it has none
	routers []*standingRouter
	// hasRun is closed when its first run is over, or a daemon has been started.
	hasRun   chan struct{}
	firstRun sync.Once
}

// standingWorld is how a standing lab publishes: in rounds, or on a timeline.
type standingWorld interface {
	// tick lets time pass.
	tick(ctx context.Context) error
	// ready reports whether a command can be carried out now. An error refuses it.
	ready(control.Command) (bool, error)
	// publish follows a command, which has added the plan's last fault or lifted some.
	// It returns a test of whether the points serve the outcome.
	publish(ctx context.Context, command control.Command, lifted []int) (served func() bool, err error)
}

// operation is an operator's command on its way to an answer.
type operation struct {
	control.Command
	received time.Time
	served   func() bool // nil until it has been carried out
	answer   chan control.Status
}

func (s *standing) addValidator(v plan.Validator, peer *control.Peer, port uint16) {
	added := &standingValidator{Validator: v, peer: peer, hasRun: make(chan struct{})}
	if port != 0 {
		added.server = netip.AddrPortFrom(peer.Addr, port)
		s.status.RTR[v.Name] = added.server
	}
	s.validators = append(s.validators, added)
}

// run has a validator make a run, or starts or signals a daemon. After a failure the routers keep what they have.
func (v *standingValidator) run(ctx context.Context) bool {
	defer v.firstRun.Do(func() { close(v.hasRun) })
	reply, err := control.Run.Call(ctx, v.peer, control.Empty{})
	switch {
	case err != nil:
		log.Print(err)
	case reply.Status != "":
		log.Printf("%s: %s", v.Name, reply.Failure)
	default:
		for _, r := range v.routers {
			r.serve(ctx, v, reply.Output.VRPs)
		}
	}
	return true
}

// noteChange follows each change of the ground truth or of the faults.
func (s *standing) noteChange() { s.status.Version++ }

func (c *conductor) stand(ctx context.Context) (err error) {
	s := c.standing
	if err := c.startStandingRouters(ctx); err != nil {
		return err
	}
	c.doing("signing %d objects", c.plan.Size.Objects())
	if c.plan.Live != nil {
		s.world, err = c.startStandingTimeline(ctx)
	} else {
		s.world, err = c.startStandingRounds(ctx)
	}
	if err != nil {
		return err
	}
	s.noteChange()
	fed := make(chan error, 1)
	go c.feedRouters(ctx, fed)
	operations := make(chan *operation)
	ticker := time.NewTicker(liveTick)
	defer ticker.Stop()
	var failure error // once the points have failed, every operator is told
	for {
		select {
		case <-ctx.Done():
			return nil
		case err := <-fed:
			if err != nil {
				return err
			}
			s.up.Store(true)
			c.emit(control.Event{Up: true})
		case conn := <-s.operators:
			go serveOperator(ctx, conn, operations)
		case op := <-operations:
			s.waiting = append(s.waiting, op)
		case <-ticker.C:
		}
		if failure == nil {
			failure = s.world.tick(ctx)
		}
		s.waiting = slices.DeleteFunc(s.waiting, func(op *operation) bool {
			if failure != nil {
				op.answer <- control.Status{Failed: failure.Error()}
				return true
			}
			status, done := c.obey(ctx, op)
			if done {
				op.answer <- status
			}
			return done
		})
	}
}

func serveOperator(ctx context.Context, conn net.Conn, operations chan<- *operation) {
	op := &operation{received: time.Now(), answer: make(chan control.Status, 1)}
	_ = conn.SetReadDeadline(time.Now().Add(commandTimeout))
	err := json.NewDecoder(io.LimitReader(conn, commandBytes)).Decode(&op.Command)
	if err == nil {
		select {
		case operations <- op:
		case <-ctx.Done():
		}
		select {
		case status := <-op.answer:
			_ = conn.SetWriteDeadline(time.Now().Add(commandTimeout))
			err = json.NewEncoder(conn).Encode(status)
		case <-ctx.Done():
		}
	}
	if err := errors.Join(err, conn.Close()); err != nil {
		log.Print(err)
	}
}

// obey takes an operation as far as it can go now.
func (c *conductor) obey(ctx context.Context, op *operation) (status control.Status, done bool) {
	s := c.standing
	changes := op.Command != control.Command{Await: op.Await, AwaitCommands: op.AwaitCommands}
	if changes && op.served == nil {
		ready, err := s.world.ready(op.Command)
		var lifted []int
		if ready {
			lifted, err = c.changeFaults(op.Command)
		}
		if err != nil {
			return control.Status{Refused: err.Error()}, true
		}
		if !ready {
			return status, false
		}
		if op.served, err = s.world.publish(ctx, op.Command, lifted); err != nil {
			return control.Status{Failed: err.Error()}, true
		}
		s.noteChange()
	}
	mayChange := s.status.Moving || op.AwaitCommands
	unchanged := op.Await == s.status.Version && mayChange && time.Since(op.received) < longestAwait
	if unchanged || (changes && !op.served()) {
		return status, false
	}
	return c.describe(), true
}

// changeFaults carries a command out on the plan, and returns the indexes of the faults that it has lifted.
func (c *conductor) changeFaults(command control.Command) (lifted []int, err error) {
	s := c.standing
	if s.commands >= maxCommands {
		return nil, fmt.Errorf("the lab has taken its limit of %d steps and changes of fault; start another", maxCommands)
	}
	if command.Lift != 0 && !slices.Contains(c.describe().FaultNumbers, command.Lift) {
		return nil, fmt.Errorf("the lab has no fault %d; \"rpkilab ps\" with its name lists them", command.Lift)
	}
	if command.Fault != "" {
		if err := c.plan.AddFault(command.Fault); err != nil {
			return nil, err
		}
	}
	for i := range c.plan.Faults {
		if f := &c.plan.Faults[i]; !f.Lifted && (command.ClearFaults || command.Lift == i+1) {
			f.Lifted = true
			lifted = append(lifted, i)
		}
	}
	s.commands++
	return lifted, nil
}

func (c *conductor) describe() control.Status {
	s := c.standing
	if s.described != s.status.Version { // at full size this takes a second
		var vrps strings.Builder
		_ = vrpfile.WriteCSV(&vrps, vrpfile.Collect(c.schedule.Truth.Anchored())) // a Builder never fails
		s.status.VRPs = vrps.String()
		s.status.ASPAs = c.schedule.Truth.ASPAs()
		s.described = s.status.Version
	}
	status := s.status
	status.Rounds = c.plan.Topology.Rounds
	status.Rsync = c.plan.Rsync
	for i, f := range c.plan.Faults {
		if isOver := f.Until > 0 && f.Until <= status.LabTime; !f.Lifted && !isOver {
			status.Faults = append(status.Faults, f.String())
			status.FaultNumbers = append(status.FaultNumbers, i+1)
		}
	}
	return status
}
