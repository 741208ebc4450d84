package node

import (
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"log"
	"math/rand/v2"
	"net"
	"sync"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/internal/daemon/heap"
	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/internal/version"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/validator"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// problemsLogged is how many of a run's problems go into the log.
const problemsLogged = 1000

// Builtin is the built-in validator with its RTR server.
type Builtin struct {
	base
	validator *validator.Validator
	timeLimit time.Duration
	// onTimer says that it is in a live lab, where only its first run has its disk measured.
	onTimer bool
	ran     bool
	runs    runs

	options   validator.Options
	port      uint16
	stopRTR   func()
	restarted bool              // the next run follows a restart
	obtained  []pipeline.Update // written under the pipeline's lock, during a run
}

// Prepare makes the validator.
func (n *Builtin) Prepare(r control.PrepareRequest, reply *control.PrepareReply) (err error) {
	heap.Tune()
	v := r.Validator
	options := validator.Options{
		Cache:       n.scratch,
		NoRsync:     !r.Rsync,
		Concurrency: v.Concurrency,
		NoPrefetch:  v.NoPrefetch,
		Traversal:   v.Traversal,
		Workers:     v.Workers,
		Timeout:     v.FetchTimeout,
		Patience:    cmp.Or(v.Patience, 2*v.TimeLimit), // With none, a run waits for every fetch or times out.
		TLSRoots:    x509.NewCertPool(),
		Resolve:     newResolver(r).resolve,
		Pipeline: pipeline.Options{
			Mode:          v.Mode,
			Interval:      v.Interval,
			LockDeadline:  v.LockDeadline,
			HoldLimit:     v.HoldLimit,
			History:       v.History.Runs,
			HistoryDeltas: v.History.Deltas,
			GraphLimit:    v.GraphLimit,
			OnCommit:      func(changes []pipeline.Update) { n.obtained = append(n.obtained, changes...) },
		},
	}
	options.TLSRoots.AppendCertsFromPEM(r.TLSRoot)
	for _, tal := range r.TALs {
		anchor, err := validator.ParseAnchor(string(tal.Name), tal.Text)
		if err != nil {
			return err
		}
		options.Anchors = append(options.Anchors, anchor)
	}
	n.options = options
	n.timeLimit = v.TimeLimit
	n.onTimer = v.Refresh > 0
	reply.Version = "rpkilab " + version.String()
	l, port, err := n.id.Listen(n.ctx, control.RTRPort)
	if err != nil {
		return err
	}
	n.port = port
	reply.RTRPort = port
	return n.open(l)
}

// open makes the validator, and an RTR server with a session of its own.
func (n *Builtin) open(l net.Listener) (err error) {
	if n.validator, err = validator.New(n.options); err != nil {
		return errors.Join(err, l.Close())
	}
	server := &rtr.Server{Source: n.validator.Cache(), Session: uint16(rand.Uint32())}
	ctx, cancel := context.WithCancel(n.ctx)
	var serving sync.WaitGroup
	serving.Go(func() {
		if err := server.Serve(ctx, l); err != nil {
			n.fail(err)
		}
	})
	n.stopRTR = func() {
		cancel()
		serving.Wait()
	}
	return nil
}

// restartSerialGap keeps the serials after a restart apart from those before.
const restartSerialGap = 1 << 20

// Restart drops all that the validator has in memory, and its routers' connections.
func (n *Builtin) Restart(r plan.Restart, _ *control.Empty) error {
	return n.runs.interrupt(false, func() error {
		n.stopRTR()
		if err := errors.Join(n.validator.Close(), treatCache(n.scratch, r.Cache)); err != nil {
			return err
		}
		n.options.Pipeline.FirstSerial += restartSerialGap
		n.restarted = true
		l, err := n.id.Relisten(n.ctx, n.port)
		if err != nil {
			return err
		}
		return n.open(l)
	})
}

// Run makes one validation run.
func (n *Builtin) Run(_ control.Empty, reply *control.RunReply) error {
	ctx, end := n.runs.begin(n.ctx)
	defer end()
	if err := ctx.Err(); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, n.timeLimit)
	defer cancel()
	n.obtained = nil
	sampler := usage.SampleSelf()
	start := time.Now()
	if n.restarted && n.onTimer { // as "serve" does; with rounds it would be a commit of the last round's VRPs
		_, _ = n.validator.Restore(ctx) // the run that follows makes up for any failure
	}
	n.restarted = false
	report, err := n.validator.Run(ctx)
	reply.Usage, reply.Samples = sampler.Stop()
	reply.Elapsed = report.Ended.Sub(start)
	reply.Obtained = n.obtained
	reply.Late = report.Late
	reply.Batched = report.Batched
	if !n.ran || !n.onTimer {
		reply.Disk = usage.Disk(n.scratch)
	}
	n.ran = true
	reply.Serial, _ = n.validator.Cache().Serial()
	logged := report.Problems[:min(len(report.Problems), problemsLogged)]
	for i, p := range logged {
		log.Print(p)
		if i >= len(logged)-tailLines {
			reply.Stderr = append(reply.Stderr, sanitizeLine(p.String()))
		}
	}
	log.Printf("run of %s: %d CAs at %d repositories, %d objects verified, %d problems",
		reply.Elapsed.Round(time.Millisecond), report.CAs, report.Repositories, report.Verified,
		len(report.Problems)+report.MoreProblems)
	if errors.Is(err, context.DeadlineExceeded) {
		reply.Status = result.TimedOut
		reply.Failure = control.OverLimit(n.timeLimit)
		return nil
	}
	return err
}

// Stop also ends the syncs that have outlasted a run. The RTR server stays.
func (n *Builtin) Stop(control.Empty, *control.Empty) error {
	return n.runs.interrupt(true, func() error { return n.validator.Close() })
}
