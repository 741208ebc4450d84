package pubpoint

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
)

// Live puts a server on a clock. All its times are real ones.
type Live struct {
	// Epoch is time zero for [Server.Stage], for a publication's Expires and for syncs.
	// It must be on a whole second, as are the times in manifests.
	Epoch time.Time
	// ListDeltasFor is how long the notification lists a delta. KeepUnlistedFor is how
	// long a snapshot or a delta is still served once it does not.
	ListDeltasFor, KeepUnlistedFor time.Duration
	// Delay returns that of a sync that starts at some time, where the conditions have none.
	Delay func(point generator.PointName, at time.Duration) time.Duration
}

// GoLive follows the first [Server.Publish], in place of later ones. It lifts all
// faults. From then on each request for a notification or a module starts a new sync.
func (s *Server) GoLive(l Live) {
	s.publishing.Lock()
	defer s.publishing.Unlock()
	s.live.Store(&l)
	s.recorder.restart(l.Epoch, true)
	for _, p := range s.points {
		p.repository.listDeltasFor = l.ListDeltasFor
		p.repository.keepUnlistedFor = l.KeepUnlistedFor
		if last := p.stateAt(time.Now()); last != nil {
			state := *last
			state.rrdp = s.liveFaults(Faults{})
			state.rsync = s.liveFaults(Faults{})
			p.stage(&state)
		}
	}
}

func (s *Server) liveFaults(faults Faults) transportFaults {
	draws := faults.Delay == 0
	if draws {
		faults.Delay = 1 // This gives the drawn delay its place among the steps.
	}
	f := s.newTransportFaults(faults)
	f.drawsDelay = draws
	return f
}

// intercept applies a transport's faults to an exchange that began at some time.
func (s *Server) intercept(p *point, f *transportFaults, x *fault.Exchange, began time.Time) error {
	if l := s.live.Load(); l != nil && l.Delay != nil && f.drawsDelay {
		x.ExtraDelay = l.Delay(p.name, began.Sub(l.Epoch))
	}
	return f.Intercept(x)
}

// Stage signs some publications, and has their points serve them from a time on, each
// as one delta. Points that it gives conditions have those from then on.
// Calls must be in the order of their times. It returns the time from which all is
// served, which is later than asked if signing was not done by then.
func (s *Server) Stage(
	ctx context.Context,
	at time.Duration,
	publications []*generator.Publication,
	conditions map[generator.PointName]Conditions,
) (served time.Duration, err error) {
	s.publishing.Lock()
	defer s.publishing.Unlock()
	l := s.live.Load()
	if l == nil {
		return 0, errors.New("the server is not live")
	}
	known := len(s.signer.order)
	if err := s.signer.signLive(ctx, publications, l.Epoch); err != nil {
		return 0, err
	}
	s.host(s.signer.order[known:])
	states := map[*point]*pointState{}
	for _, p := range publications {
		states[s.points[p.Pubpoint]] = nil
	}
	for name := range conditions {
		states[s.points[name]] = nil
	}
	due := l.Epoch.Add(at)
	for p := range states {
		state := &pointState{from: later(due, time.Now())}
		if c, changed := conditions[p.name]; changed {
			state.rrdp = s.liveFaults(c.RRDP)
			state.rsync = s.liveFaults(c.Rsync)
		} else { // A limit on bandwidth goes on with what it has let through.
			state.rrdp, state.rsync = p.lastFaults()
		}
		s.fillIn(p, state)
		states[p] = state
	}
	from := later(due, time.Now())
	for p, state := range states {
		state.from = from
		p.stage(state)
		err = errors.Join(err, s.writeTree(p, p.stateAt(time.Now())))
		if s.options.RsyncDir != "" {
			time.AfterFunc(time.Until(from), func() { s.writePresentTree(p) })
		}
	}
	return from.Sub(l.Epoch), err
}

// writePresentTree leaves an error to the next call of Stage.
func (s *Server) writePresentTree(p *point) {
	if state := p.stateAt(time.Now()); state != nil {
		_ = s.writeTree(p, state)
	}
}

func (p *point) lastFaults() (rrdp, rsync transportFaults) {
	p.mu.Lock()
	defer p.mu.Unlock()
	last := p.states[len(p.states)-1]
	return last.rrdp, last.rsync
}

// signLive dates each manifest by the clock, and a second after the last at least.
func (s *Signer) signLive(ctx context.Context, publications []*generator.Publication, epoch time.Time) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	now := time.Now().Truncate(time.Second)
	for _, p := range publications {
		a := s.authorityOf(p)
		group.Go(func() error {
			thisUpdate := later(now.Add(-backdate), a.thisUpdate.Add(time.Second))
			if thisUpdate.After(now) {
				return fmt.Errorf("%s has issued over one manifest a second for longer than their dates allow", p.CA)
			}
			nextUpdate := now.Add(manifestLifetime)
			if p.Expires != 0 {
				nextUpdate = epoch.Add(p.Expires).Round(time.Second)
			}
			return a.publish(ctx, p, now, thisUpdate, nextUpdate)
		})
	}
	return group.Wait()
}

// Reset takes a server back to before its first publication, with another configuration.
func (s *Server) Reset(c Config) (err error) {
	s.publishing.Lock()
	defer s.publishing.Unlock()
	s.live.Store(nil)
	s.signer = NewSigner(c)
	for name, p := range s.points {
		p.mu.Lock()
		p.states = nil
		p.mu.Unlock()
		p.cas = nil
		p.repository = repository{name: name, seed: s.signer.seed}
		p.writing.Lock()
		p.tree = tree{}
		p.written = nil
		if s.options.RsyncDir != "" {
			module := filepath.Join(s.options.RsyncDir, string(name))
			err = errors.Join(err, os.RemoveAll(module), os.RemoveAll(module+anchorModule))
		}
		p.writing.Unlock()
	}
	s.Record()
	return err
}
