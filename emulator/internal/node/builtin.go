package node

import (
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"log"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/internal/version"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/validator"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// problemsLogged is how many of a run's problems go into the log.
const problemsLogged = 200

// Builtin is the built-in validator with its RTR server.
type Builtin struct {
	base
	validator *validator.Validator
	timeLimit time.Duration
	ballast   []byte
	// onTimer says that it is in a live lab, where only its first run has its disk measured.
	onTimer  bool
	runs     int
	running  sync.Mutex
	obtained []pipeline.Update // written under the pipeline's lock, during a run
}

// Prepare makes the validator.
func (n *Builtin) Prepare(r control.PrepareRequest, reply *control.PrepareReply) (err error) {
	go tuneGC(n.ctx)
	v := r.Validator
	if v.Memory == 0 {
		n.ballast = make([]byte, ballastBytes)
	}
	options := validator.Options{
		Cache:       n.scratch,
		NoRsync:     !r.Rsync,
		Concurrency: v.Concurrency,
		Timeout:     v.FetchTimeout,
		Patience:    cmp.Or(v.Patience, 2*v.TimeLimit), // With none, a run waits for every fetch or times out.
		TLSRoots:    x509.NewCertPool(),
		Resolve:     newResolver(r).resolve,
		Pipeline: pipeline.Options{
			Mode:         v.Mode,
			Interval:     v.Interval,
			LockDeadline: v.LockDeadline,
			HoldLimit:    v.HoldLimit,
			OnCommit:     func(changes []pipeline.Update) { n.obtained = append(n.obtained, changes...) },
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
	if n.validator, err = validator.New(options); err != nil {
		return err
	}
	n.timeLimit = v.TimeLimit
	n.onTimer = v.Refresh > 0
	reply.Version = "rpkilab " + version.String()
	server := &rtr.Server{Source: n.validator.Cache(), Session: uint16(rand.Uint32())}
	reply.RTRPort, err = n.serve(control.RTRPort, server.Serve)
	return err
}

// Run makes one validation run.
func (n *Builtin) Run(_ control.Empty, reply *control.RunReply) error {
	n.running.Lock()
	defer n.running.Unlock()
	if err := n.runCtx.Err(); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(n.runCtx, n.timeLimit)
	defer cancel()
	n.obtained = nil
	sampler := usage.SampleSelf()
	start := time.Now()
	report, err := n.validator.Run(ctx)
	reply.Usage, reply.Samples = sampler.Stop()
	reply.Elapsed = report.Ended.Sub(start)
	reply.Obtained = n.obtained
	reply.Late = report.Late
	if n.runs == 0 || !n.onTimer {
		reply.Disk = usage.Disk(n.scratch)
	}
	n.runs++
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
	n.stopRuns()
	n.running.Lock()
	defer n.running.Unlock()
	return n.validator.Close()
}
