package endurance

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// mixed is fetched by deltas, by snapshots and by rsync.
const mixed = `
rounds: 400
time_scale: 0
topology: {routes: 400, deployment: 0.7, pubpoints: 7}
churn: {updates: 60}
network: {transports: [rrdp, rsync]}
faults:
  - {probability: 0.2, new_session: true}
  - {probability: 0.05, down: true, transport: rrdp}
`

func TestAHundredKills(t *testing.T) {
	l := newLab(t, mixed, t.TempDir())
	rng := rand.New(rand.NewPCG(1, 0))
	// The span in which a kill falls follows the time that a run takes, so that
	// on any machine kills reach its end, where the cache is saved.
	span := 100 * time.Millisecond
	kills := 0
	warm := 0
	packs := map[string]bool{}
	for kills < 100 {
		l.next()
		if len(l.truths)%60 == 0 {
			rig.Must(t, os.RemoveAll(l.Cache))
		}
		c := l.startDaemon()
		c.await("cold start", "warm start ended")
		time.Sleep(time.Duration(rng.Int64N(int64(span))))
		rig.Must(t, c.cmd.Process.Kill())
		ended := false
		for line := (logLine{}); c.log.Decode(&line) == nil; {
			ended = ended || line.Msg == "run ended"
		}
		_ = c.cmd.Wait()
		v, wasWarm := l.reopen()
		if ended {
			span -= span / 5
		} else if span, kills = span+span/10, kills+1; wasWarm {
			warm++
		}
		if rng.IntN(2) == 0 { // else the next kill finds what this one left
			l.converge(v)
		}
		rig.Must(t, v.Close())
		names, _ := filepath.Glob(filepath.Join(l.Cache, "*.pack"))
		packs[names[0]] = true
	}
	t.Logf("%d kills in mid-run, %d of them with a warm cache, in %d rounds and %d packs", kills, warm, len(l.truths), len(packs))
	if warm < 50 {
		t.Error("too few kills met a saved cache")
	}
}
