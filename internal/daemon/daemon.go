// Package daemon keeps a validator running for real routers: it makes periodic
// runs, serves RTR, and has metrics, health and VRP files over HTTP.
//
// [New] makes a [Daemon] from a [Config]. [Daemon.Serve] then loops: it reads the TAL and SLURM files
// again, runs the validator and records the outcome. The HTTP handlers and the metrics read that
// record, and the RTR server reads the validator's cache.
package daemon

import (
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"net"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/internal/daemon/heap"
	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/internal/rpki/slurm"
	"github.com/rpkilab/rpkilab/internal/text/lasting"
	"github.com/rpkilab/rpkilab/validator"
)

// Config is all that a daemon needs.
type Config struct {
	Validator validator.Options
	// TALs lists the files that the validator's anchors came from, and is empty if they were given
	// directly. The TAL and SLURM files are read again before each run.
	TALs, SLURM []string
	// Refresh is the time from the start of one run to the start of the next.
	Refresh        time.Duration
	NotifyInterval time.Duration
	Timers         rtr.Timers
	Farewell       rtr.Farewell
	// RunNow starts a run early.
	RunNow <-chan struct{}
	Log    *slog.Logger
}

// Daemon is a validator with its RTR and HTTP servers. It must be closed.
type Daemon struct {
	Config
	validator *validator.Validator
	rtr       *rtr.Server
	metrics   *metrics
	files     files

	// These are the exceptions and the trust anchors in force.
	slurm   *slurm.Set
	anchors []validator.Anchor

	// These remember what has been logged, so that a lasting problem is not logged at every run.
	problems, badFiles lasting.Problems

	mu    sync.Mutex
	state state
}

// state is the outcome of the latest runs.
type state struct {
	report               validator.Report // report is that of the last complete run.
	failure              error            // failure is the error of the last run.
	slurmError, talError error
}

// New reads the SLURM files and opens the cache.
func New(c Config) (*Daemon, error) {
	set, err := slurm.Load(c.SLURM...)
	if err != nil {
		return nil, err
	}
	// A router from before a restart must not take our data for its own. That
	// needs both its session id and its serial to be ours.
	c.Validator.Pipeline.FirstSerial = rand.Uint32()
	c.Validator.WithholdEmpty = true
	d := &Daemon{Config: c, anchors: c.Validator.Anchors}
	if d.validator, err = validator.New(c.Validator); err != nil {
		return nil, err
	}
	d.rtr = &rtr.Server{
		Source:         d.validator.Cache(),
		Session:        uint16(rand.Uint32()),
		NotifyInterval: c.NotifyInterval,
		Timers:         c.Timers,
		Farewell:       c.Farewell,
		Log:            c.Log,
	}
	d.metrics = newMetrics(d)
	d.apply(set)
	return d, nil
}

// Close releases the cache.
func (d *Daemon) Close() error { return d.validator.Close() }

// Serve works until ctx ends, and closes the listeners.
func (d *Daemon) Serve(ctx context.Context, routers, web []net.Listener) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, l := range routers {
		d.Log.Info("listening", "protocol", "rtr", "address", l.Addr().String())
		group.Go(func() error { return d.rtr.Serve(ctx, l) })
	}
	for _, l := range web {
		d.Log.Info("listening", "protocol", "http", "address", l.Addr().String())
		group.Go(func() error { return d.serveHTTP(ctx, l) })
	}
	done := heap.Hurry()
	d.run(ctx, "warm start", d.validator.Restore)
	done()
	for ctx.Err() == nil {
		next := time.After(d.Refresh)
		d.reload()
		d.run(ctx, "run", d.validator.Run)
		select {
		case <-ctx.Done():
		case <-next:
		case <-d.RunNow:
		}
	}
	defer d.Log.Info("stopped")
	return group.Wait()
}

// run calls the validator, and records and logs the outcome under a name.
func (d *Daemon) run(ctx context.Context, name string, run func(context.Context) (validator.Report, error)) {
	start := time.Now()
	report, err := run(ctx)
	if errors.Is(err, validator.ErrCold) {
		d.Log.Info("cold start", "cause", err)
		return
	}
	if ctx.Err() != nil {
		return
	}
	d.mu.Lock()
	d.state.failure = err
	if err == nil {
		d.state.report = report
	}
	d.mu.Unlock()
	d.metrics.observe(time.Since(start), err)
	if err != nil {
		d.Log.Error(name+" failed", "error", err)
		return
	}
	for _, p := range report.Problems {
		if d.problems.IsNew(p.URI, p.Err) {
			d.Log.Warn("problem", "uri", p.URI, "cause", p.Err)
		}
	}
	d.problems.EndRun()
	serial, _ := d.validator.Cache().Serial()
	vrps, aspas, keys := d.validator.Cache().Size()
	d.Log.Info(name+" ended",
		"seconds", time.Since(start).Round(time.Millisecond).Seconds(),
		"serial", serial,
		"vrps", vrps,
		"aspas", aspas,
		"router_keys", keys,
		"cas", report.CAs,
		"repositories", report.Repositories,
		"failed", report.Failed,
		"late", report.Late,
		"held", report.Held,
		"problems", len(report.Problems)+report.MoreProblems)
}

func (d *Daemon) lastState() state {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.state
}
