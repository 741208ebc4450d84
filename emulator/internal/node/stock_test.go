package node

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

func TestAnEndlessOutputIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "vrps.json")
	rig.Must(t, os.WriteFile(path, []byte("{"), 0o644))
	rig.Must(t, checkOutputSize(path))
	rig.Must(t, os.Truncate(path, maxOutputBytes+1)) // a hole, which takes no room
	if err := checkOutputSize(path); err == nil || !strings.Contains(err.Error(), "larger than the limit") {
		t.Errorf("got %v", err)
	}
}
