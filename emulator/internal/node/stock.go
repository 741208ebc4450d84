package node

import (
	"cmp"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/internal/rpki/vrpfile"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

// turnsCheckedForWrites is the number of turns after which the container's own layer is searched for
// writes: the cold turn and one warm turn.
const turnsCheckedForWrites = 2

// fileClockLag is how far the clock that dates files can be behind the exact one.
const fileClockLag = 20 * time.Millisecond

// Stock runs an unmodified validator. It must have a container to itself, whose
// trust store and name server it replaces.
type Stock struct {
	base
	plan.Validator
	command    []string
	outputPath string
	volumes    []string
	user       *syscall.Credential // nil for root
	output     output
	daemon     daemon // used only if the validator stays up

	runs       runs
	turns      int
	prepared   time.Time
	imageBytes int64 // the room that the image's own files take on the volumes
}

// Prepare lays out the files that the adapter's command names.
func (n *Stock) Prepare(r control.PrepareRequest, reply *control.PrepareReply) error {
	if n.id.Loopback {
		return errors.New("a stock validator needs a container")
	}
	n.Validator = r.Validator
	n.Adapter = n.Adapter.WithRefresh(r.Validator.Refresh)
	n.outputPath = n.Adapter.OutputPath()
	n.volumes = n.Adapter.Volumes()
	n.output.log = os.Stderr
	anchors, err := n.layOut(r)
	n.command = n.Adapter.CommandLine(anchors, n.Args)
	reply.Command = n.command
	reply.Version = versionOf(n.ctx, n.Adapter.Version, n.user)
	if server := n.Adapter.RTR; server != nil {
		reply.RTRPort = server.Port
		sign := server.RunEnded
		if sign != nil && sign.Metric != "" {
			n.daemon.metric = &metricWatch{Sign: *sign}
		} else if sign != nil {
			n.output.sign = regexp.MustCompile(sign.Log) // checked with the adapter
		}
	}
	log.Printf("%s: %q", reply.Version, n.command)
	n.prepared = time.Now()
	n.imageBytes = usage.Disk(n.volumes...)
	time.Sleep(fileClockLag)
	return errors.Join(err, usage.AdoptOrphans())
}

// beginTurn removes the last turn's output, and the files that the adapter wants cleared.
func (n *Stock) beginTurn() (err error) {
	n.output.reset()
	if n.Adapter.Output != nil {
		err = os.RemoveAll(n.outputPath)
	}
	for _, name := range n.Adapter.ClearBeforeRun {
		err = errors.Join(err, os.RemoveAll(filepath.Join(adapter.CacheDir, name)))
	}
	return err
}

// endTurn adds the validator's last lines and its use of the disk to the reply.
func (n *Stock) endTurn(reply *control.RunReply) {
	reply.Stderr = n.output.lastLines()
	if n.turns == 0 || n.Validator.Refresh == 0 { // in a live lab the walk would hold up the next run
		reply.Disk = max(0, usage.Disk(n.volumes...)-n.imageBytes)
	}
	n.turns++
	if n.turns <= turnsCheckedForWrites {
		reply.OffVolume = changedDirectories("/", n.prepared)
	}
}

// Run runs the validator to its end, or wakes one that stays up.
func (n *Stock) Run(_ control.Empty, reply *control.RunReply) error {
	if n.Adapter.RTR != nil {
		return n.wake(reply)
	}
	ctx, end := n.runs.begin(n.ctx)
	defer end()
	if err := cmp.Or(ctx.Err(), n.beginTurn()); err != nil {
		return err
	}
	sampler := usage.SampleFamily()
	p, err := startProcess(n.command, n.user, &n.output)
	if err != nil {
		sampler.Stop()
		reply.Status = result.Crashed
		reply.Failure = err.Error()
		return nil
	}
	sampler.Take() // some runs are over before the next sample
	select {
	case <-p.done:
		n.collect(p, reply)
	case <-ctx.Done():
	case <-time.After(n.TimeLimit):
		reply.Status = result.TimedOut
		reply.Failure = control.OverLimit(n.TimeLimit)
	}
	p.kill()
	reply.Elapsed = p.elapsed
	reply.Usage, reply.Samples = sampler.Stop()
	n.endTurn(reply)
	log.Printf("run of %s: %s, %d VRPs", p.elapsed.Round(time.Millisecond), p.state, len(reply.Output.VRPs))
	return nil
}

// Stop returns once a program that is not a daemon has been ended.
func (n *Stock) Stop(control.Empty, *control.Empty) error {
	return n.runs.interrupt(true, func() error { return nil })
}

// Restart kills the validator, if it is running. A daemon is started again by the next Resume or Run.
func (n *Stock) Restart(r plan.Restart, _ *control.Empty) error {
	return n.runs.interrupt(false, func() error {
		if d := &n.daemon; d.process != nil {
			d.kill()
			d.process = nil
			if d.metric != nil {
				d.metric = &metricWatch{Sign: d.metric.Sign}
			}
		}
		return treatCache(adapter.CacheDir, r.Cache)
	})
}

// collect reads the output of a validator that has exited. What it has left running
// is suspended meanwhile, so that the output is that of the moment that was timed.
func (n *Stock) collect(p *process, reply *control.RunReply) {
	p.suspend()
	var err error
	reply.Output, err = n.readOutput()
	p.resume()
	reply.Stragglers = p.countStragglers()
	// A nonzero exit code is no crash if there is an output: some validators exit so
	// when they have rejected an object.
	if err != nil || !p.state.Exited() {
		reply.Status = result.Crashed
		reply.Failure = fmt.Sprintf("it ended with %s", p.state)
	}
	if err != nil {
		reply.Failure += fmt.Sprintf(", and its output cannot be read: %v", err)
	}
}

// maxOutputBytes bounds a validator's output, since one in JSON is held whole in memory.
const maxOutputBytes = 1 << 30

func checkOutputSize(path string) error {
	if info, err := os.Stat(path); err == nil && info.Size() > maxOutputBytes {
		return fmt.Errorf("%s is larger than the limit of %d bytes", path, maxOutputBytes)
	}
	return nil
}

func (n *Stock) readOutput() (all rov.Payloads, err error) {
	if err := checkOutputSize(n.outputPath); err != nil {
		return all, err
	}
	f, err := os.Open(n.outputPath)
	if err != nil {
		return all, err
	}
	var rows []vrpfile.Row
	if n.Adapter.Output.Format == adapter.JSON {
		rows, all, err = vrpfile.ReadJSON(f)
	} else {
		rows, err = vrpfile.ReadCSV(f)
	}
	if errors.Is(err, vrpfile.ErrOtherPayloads) {
		log.Print(err)
		err = nil
	}
	for _, row := range rows {
		all.VRPs = append(all.VRPs, row.VRP)
	}
	return all, errors.Join(err, f.Close())
}
