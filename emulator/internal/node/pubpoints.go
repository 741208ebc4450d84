package node

import (
	"log"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/pubpoint"
)

// Pubpoints serves publication points.
type Pubpoints struct {
	base
	server *pubpoint.Server
	cpu    time.Duration // the CPU time used up to the last Record
}

// Most of a server's heap is signed objects, which live long and hold no
// pointers, so collecting early costs little and saves gigabytes.
const (
	largeHeapObjects   = 50_000
	largeHeapGCPercent = 25
)

// Open makes the points and listens.
func (n *Pubpoints) Open(r control.OpenRequest, ports *control.Ports) (err error) {
	options := pubpoint.ServerOptions{TLS: r.TLS, NoGzip: !r.Gzip, IdleTimeout: r.IdleTimeout}
	options.RTT = r.Distance.RTT
	options.Bandwidth = int64(r.Distance.Bandwidth)
	if r.Rsync {
		options.RsyncDir = n.scratch
	}
	if n.server, err = pubpoint.NewServer(r.Signing, r.Points, options); err != nil {
		return err
	}
	ports.HTTPS, err = n.serve(control.HTTPSPort, n.server.ServeHTTPS)
	if err == nil && r.Rsync {
		ports.Rsync, err = n.serve(control.RsyncPort, n.server.ServeRsync)
	}
	log.Printf("serving %d publication points", len(r.Points))
	return err
}

// Publish publishes the node's share of a round, and sets the round's faults.
func (n *Pubpoints) Publish(r control.PublishRequest, _ *control.Empty) error {
	start := time.Now()
	objects := 0
	for _, p := range r.Publications {
		objects += len(p.ROAs) + len(p.Children) + 2
	}
	if objects > largeHeapObjects {
		debug.SetGCPercent(largeHeapGCPercent)
	}
	if err := n.server.Publish(n.ctx, r.Publications, r.Conditions); err != nil {
		return err
	}
	log.Printf("published %d CAs in %s", len(r.Publications), time.Since(start).Round(time.Millisecond))
	return nil
}

// Record starts a validator's turn.
func (n *Pubpoints) Record(control.Empty, *control.Empty) error {
	n.server.Record()
	n.cpu = usage.Self().CPU
	return nil
}

// Activity tells whether the validator is still fetching.
func (n *Pubpoints) Activity(_ control.Empty, reply *pubpoint.Activity) error {
	*reply = n.server.Activity()
	return nil
}

// Report returns the syncs and the CPU time since Record, and the peak memory.
func (n *Pubpoints) Report(_ control.Empty, reply *control.ReportReply) error {
	reply.Syncs = n.server.Syncs()
	reply.Usage = usage.Self()
	reply.CPU -= n.cpu
	return nil
}

// GoLive puts the points on the timeline's clock.
func (n *Pubpoints) GoLive(r control.GoLiveRequest, _ *control.Empty) error {
	if !r.Epoch.IsZero() {
		r.EpochIn = time.Until(r.Epoch)
	}
	n.server.GoLive(pubpoint.Live{
		Epoch:           time.Now().Add(r.EpochIn),
		ListDeltasFor:   r.Serving.ListDeltasFor,
		KeepUnlistedFor: r.Serving.KeepUnlistedFor,
		Delay:           r.Delays.Live(r.TimeScale),
	})
	n.cpu = usage.Self().CPU
	return nil
}

// Stage signs the node's share of a step, to be served from the step's time.
func (n *Pubpoints) Stage(r control.StageRequest, served *time.Duration) (err error) {
	*served, err = n.server.Stage(n.ctx, r.At, r.Publications, r.Conditions)
	return err
}

// TakeSyncs returns the syncs that are over, or all if the timeline is.
func (n *Pubpoints) TakeSyncs(all bool, reply *control.TakeSyncsReply) error {
	reply.Syncs = n.server.TakeSyncs(all)
	reply.Usage = usage.Self()
	reply.CPU -= n.cpu
	reply.Resident = usage.Resident()
	return nil
}

// Reset forgets the world, so that the next validator can meet it from the start.
func (n *Pubpoints) Reset(c pubpoint.Config, _ *control.Empty) error {
	defer runtime.GC() // or two worlds would be in memory at once
	return n.server.Reset(c)
}
