package store

import (
	"os"
	"os/exec"
	"testing"
	"time"
)

func TestOpenOutwaitsAChildThatSharesTheLock(t *testing.T) {
	directory := t.TempDir()
	owner, err := Open(directory)
	if err != nil {
		t.Fatal(err)
	}
	child := exec.CommandContext(t.Context(), "sleep", "60")
	child.ExtraFiles = []*os.File{owner.lock}
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	if err := owner.Close(); err != nil {
		t.Fatal(err)
	}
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
