package endurance

import (
	"bufio"
	"context"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/internal/daemon"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator"
)

const daemonVariable = "RPKILAB_TEST_DAEMON"

func TestMain(m *testing.M) {
	text := os.Getenv(daemonVariable)
	if text == "" {
		os.Exit(m.Run())
	}
	if err := beDaemon(text); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// setup is how a validator reaches the lab.
type setup struct {
	rig.Access
	Cache string
}

func (s setup) options() validator.Options {
	o := validator.Options{TLSRoots: x509.NewCertPool(), Resolve: s.Resolve, NoRsync: !s.Rsync.IsValid(), Cache: s.Cache}
	o.TLSRoots.AppendCertsFromPEM(s.RootPEM)
	for name, tal := range s.TALs {
		anchor, _ := validator.ParseAnchor(name, tal) // a bad one gives no VRPs
		o.Anchors = append(o.Anchors, anchor)
	}
	return o
}

// beDaemon takes orders on standard input until that ends, and logs to standard output.
func beDaemon(text string) error {
	var s setup
	if err := json.Unmarshal([]byte(text), &s); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	log := slog.New(slog.NewJSONHandler(os.Stdout, nil))
	runNow := make(chan struct{})
	d, err := daemon.New(daemon.Config{Validator: s.options(), Refresh: time.Hour, RunNow: runNow, Log: log})
	if err != nil {
		return err
	}
	l, err := (&net.ListenConfig{}).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	go func() {
		defer stop()
		for orders := bufio.NewScanner(os.Stdin); orders.Scan(); {
			if orders.Text() == "run" {
				runNow <- struct{}{}
				continue
			}
			var stats runtime.MemStats
			runtime.GC()
			runtime.GC() // the second empties the pools
			runtime.ReadMemStats(&stats)
			log.Info("measured", "heap", stats.HeapAlloc, "goroutines", runtime.NumGoroutine())
		}
	}()
	return errors.Join(d.Serve(ctx, []net.Listener{l}, nil), d.Close())
}

// child is the daemon in a process of its own.
type child struct {
	*testing.T
	cmd    *exec.Cmd
	orders io.WriteCloser
	log    *json.Decoder
}

type logLine struct {
	Msg, Level, Address, Error string
	Serial                     uint32
	Heap, Goroutines           int
	Seconds                    float64
}

func (c *child) await(messages ...string) logLine {
	c.Helper()
	for {
		var line logLine
		if err := c.log.Decode(&line); err != nil || line.Level == "ERROR" {
			c.Fatalf("waiting for %q: %v %+v", messages, err, line)
		}
		if slices.Contains(messages, line.Msg) {
			return line
		}
	}
}

func (c *child) order(text, answer string) logLine {
	_, err := fmt.Fprintln(c.orders, text)
	rig.Must(c, err)
	return c.await(answer)
}

// lab is a scenario's publication points, inside the test.
type lab struct {
	*testing.T
	setup
	server   *rig.Rig
	schedule *plan.Schedule
	truths   [][]rov.VRP // of each round so far
}

func newLab(t *testing.T, text, cache string) *lab {
	file, err := scenario.Parse("test.yaml", []byte(text), nil)
	rig.Must(t, err)
	p, err := plan.New(file.Points[0].Scenario)
	rig.Must(t, err)
	server := rig.Start(t, p.Topology, rig.Options{Rsync: p.Rsync})
	return &lab{T: t, setup: setup{server.Access, cache}, server: server, schedule: p.Schedule()}
}

// next publishes a round, and gives its truth.
func (l *lab) next() []rov.VRP {
	round := l.schedule.Next()
	rig.Must(l, l.server.Publish(l.Context(), round.Publications, round.Conditions))
	l.server.Record()
	l.truths = append(l.truths, slices.SortedFunc(l.schedule.Truth.All(), rov.VRP.Compare))
	return l.truths[len(l.truths)-1]
}

func (l *lab) startDaemon() *child {
	text, err := json.Marshal(l.setup)
	rig.Must(l, err)
	c := &child{T: l.T, cmd: exec.CommandContext(l.Context(), os.Args[0])}
	c.cmd.Env = append(os.Environ(), daemonVariable+"="+string(text))
	c.cmd.Stderr = os.Stderr
	c.orders, err = c.cmd.StdinPipe()
	rig.Must(l, err)
	out, err := c.cmd.StdoutPipe()
	rig.Must(l, err)
	c.log = json.NewDecoder(out)
	rig.Must(l, c.cmd.Start())
	return c
}

func held(v *validator.Validator) []rov.VRP {
	_, vrps := v.Cache().Snapshot()
	slices.SortFunc(vrps, rov.VRP.Compare)
	return vrps
}

// reopen wants the cache to open, and to give nothing or one round's whole truth.
func (l *lab) reopen() (v *validator.Validator, warm bool) {
	l.Helper()
	v, err := validator.New(l.options())
	rig.Must(l, err)
	if _, err = v.Restore(l.Context()); errors.Is(err, validator.ErrCold) {
		return v, false
	}
	if got := held(v); err != nil || !slices.ContainsFunc(l.truths, func(truth []rov.VRP) bool { return slices.Equal(truth, got) }) {
		l.Fatalf("after round %d the cache has %d VRPs that were never the truth: %v", len(l.truths)-1, len(got), err)
	}
	return v, true
}

// converge wants one run to give the truth.
func (l *lab) converge(v *validator.Validator) {
	l.Helper()
	report, err := v.Run(l.Context())
	if got, want := held(v), l.truths[len(l.truths)-1]; err != nil || !slices.Equal(got, want) {
		l.Fatalf("round %d: %d VRPs against %d: %v, %.2000v", len(l.truths)-1, len(got), len(want), err, report.Problems)
	}
}
