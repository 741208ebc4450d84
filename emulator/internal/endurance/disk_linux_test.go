package endurance

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
)

// smallDisk gives a file system that only this test sees. For that the test runs
// again in a mount namespace, and the first of the two gets nothing.
func smallDisk(t *testing.T) string {
	const variable = "RPKILAB_TEST_DISK"
	if directory := os.Getenv(variable); directory != "" {
		rig.Must(t, syscall.Mount("tmpfs", directory, "tmpfs", 0, "size=32m"))
		return directory
	}
	unshare := need.Program(t, "unshare")
	args := []string{"--mount"}
	if os.Geteuid() != 0 {
		args = append(args, "--map-current-user", "--keep-caps")
	}
	if exec.CommandContext(t.Context(), unshare, append(args, "true")...).Run() != nil {
		need.Missing(t, "the right to make a mount namespace")
	}
	need.Program(t, "rsync")
	cmd := exec.CommandContext(t.Context(), unshare, append(args, os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")...)
	cmd.Env = append(os.Environ(), variable+"="+t.TempDir())
	out, err := cmd.CombinedOutput()
	t.Log(strings.ReplaceAll(string(out), "---", "   "))
	rig.Must(t, err)
	return ""
}

func TestAFullDisk(t *testing.T) {
	disk := smallDisk(t)
	if disk == "" {
		return
	}
	filler := filepath.Join(disk, "filler")
	leave := func(free int) {
		var stats syscall.Statfs_t
		rig.Must(t, syscall.Statfs(disk, &stats))
		rig.Must(t, os.WriteFile(filler, make([]byte, max(0, int(stats.Bavail)*int(stats.Bsize)-free)), 0o644))
	}
	l := newLab(t, mixed, filepath.Join(disk, "cache"))
	v, _ := l.reopen()
	failures := map[string]int{}
	for step := range 40 {
		before := held(v)
		truth := l.next()
		leave(step * step << 9)
		_, err := v.Run(t.Context())
		got := held(v)
		has := func(set []rov.VRP, v rov.VRP) bool {
			_, found := slices.BinarySearchFunc(set, v, rov.VRP.Compare)
			return found
		}
		// Updates that were committed before the disk filled are good ones.
		invented := slices.ContainsFunc(got, func(v rov.VRP) bool { return !has(before, v) && !has(truth, v) })
		lost := slices.ContainsFunc(truth, func(v rov.VRP) bool { return has(before, v) && !has(got, v) })
		if invented || lost || (err == nil && !slices.Equal(got, truth)) {
			t.Fatalf("step %d: %d VRPs, from %d to %d: %v", step, len(got), len(before), len(truth), err)
		}
		if err != nil {
			failures[strings.Fields(err.Error())[0]]++
		}
		if step%2 == 1 { // a restart with the disk still full
			rig.Must(t, v.Close())
			v, _ = l.reopen()
		}
		rig.Must(t, os.Remove(filler))
		l.converge(v)
	}
	rig.Must(t, v.Close())
	t.Logf("runs that failed, by the error's first word: %v", failures)
	if failures["writing"] == 0 {
		t.Error("the disk was never full")
	}
}
