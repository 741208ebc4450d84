package store

import (
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

func TestOpenOutwaitsAChildThatSharesTheLock(t *testing.T) {
	directory := t.TempDir()
	owner, err := Open(directory)
	rig.Must(t, err)
	child := exec.CommandContext(t.Context(), "sleep", "60")
	child.ExtraFiles = []*os.File{owner.lock}
	rig.Must(t, child.Start())
	rig.Must(t, owner.Close())
	time.AfterFunc(100*time.Millisecond, func() {
		_ = child.Process.Kill()
		_ = child.Wait()
	})
	next, err := Open(directory)
	if err != nil {
		t.Fatalf("the cache has no owner, yet: %v", err)
	}
	_ = next.Close()
}
