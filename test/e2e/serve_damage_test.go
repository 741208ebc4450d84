package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
)

// damage flips a bit of one of the cache's files, cuts it or deletes it, and says which.
func damage(t *testing.T, cache string, random *rand.Rand) string {
	pattern := []string{"*.index", "*.index", "*.pack", "*.pack", "*.pack", "*.lock"}[random.IntN(6)]
	files, _ := filepath.Glob(filepath.Join(cache, pattern))
	data := readFile(t, files[0])
	kind := random.IntN(5)
	if len(data) == 0 || kind == 0 {
		rig.Must(t, os.Remove(files[0]))
		return "no " + pattern
	}
	at := random.IntN(len(data))
	if kind == 1 {
		rig.Must(t, os.Truncate(files[0], int64(at)))
		return fmt.Sprint(pattern, " cut at ", at)
	}
	data[at] ^= 1 << random.IntN(8)
	rig.Must(t, os.WriteFile(files[0], data, 0o644))
	return fmt.Sprint(pattern, " changed at ", at)
}

// routerHas gives what a new router gets.
func (s *served) routerHas() []rov.VRP {
	conn := s.dial()
	defer func() { _ = conn.Close() }()
	r, err := rtr.NewClient(conn).Next()
	rig.Must(s, err)
	return slices.SortedFunc(slices.Values(r.Announced()), rov.VRP.Compare)
}

// Each trial starts from the cache of round 0, and must reach round 1. The damage comes
// while the daemon is down, or while it runs; a restart then shows what is on the disk.
func TestServeIsRightWithinTwoRunsOfAnyDamage(t *testing.T) {
	t.Parallel()
	const trials = 200
	s := serve(t, "rounds: 1\ntopology: {routes: 60, pubpoints: 7}\nchurn: {updates: 6}\n")
	s.stop()
	pristine := s.cache
	before := s.world
	s.world = t.TempDir()
	s.generate(1)
	after := s.world
	truth := s.truth()
	repo := filepath.Join(t.TempDir(), "repo")
	s.flags = []string{"--offline", repo}
	publish := func(world string) {
		_ = os.Remove(repo) // there is none the first time
		rig.Must(t, os.Symlink(filepath.Join(world, "repo"), repo))
	}

	random := rand.New(rand.NewPCG(1, 15))
	warned := 0
	secondRuns := 0
	for trial := range trials {
		s.cache = t.TempDir()
		rig.Must(t, os.CopyFS(s.cache, os.DirFS(pristine)))
		whileRunning := trial%2 == 1
		var what string
		if whileRunning {
			publish(before)
			s.launch("start")
			what = damage(t, s.cache, random)
			publish(after)
			s.runNow()
		} else {
			what = damage(t, s.cache, random)
			publish(after)
			s.launch("start")
		}
		if !slices.Equal(s.routerHas(), truth) {
			secondRuns++
			s.runNow()
		}
		right := slices.Equal(s.routerHas(), truth)
		s.stop()
		log := s.stderr.String()
		if whileRunning {
			s.launch("start")
			right = right && slices.Equal(s.routerHas(), truth)
			s.stop()
			log += s.stderr.String()
		}
		if !right {
			t.Fatalf("trial %d, %s: routers do not get the truth:\n%s", trial, what, log)
		}
		if strings.Contains(log, `"level":"WARN","msg":"problem","uri":"`+s.cache) {
			warned++
		}
	}
	// The rest hit the lock, a file that the run replaced, or an object that it no longer needed.
	t.Logf("%d of %d trials warned of damage, and %d needed a second run", warned, trials, secondRuns)
	if warned < trials/2 {
		t.Error("too little of the damage was told")
	}
}
