package docker

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

func TestLinuxBinaryIsFoundBesideAForeignOne(t *testing.T) {
	other, ok := map[string]string{"amd64": "arm64", "arm64": "amd64"}[runtime.GOARCH]
	if runtime.GOOS != "linux" || !ok {
		need.Missing(t, "a test binary for linux/amd64 or linux/arm64")
	}
	self, _ := os.Executable()
	if got, err := LinuxBinary(self, runtime.GOARCH); err != nil || filepath.Base(got) != filepath.Base(self) {
		t.Errorf("its own architecture: %s, %v", got, err)
	}
	if _, err := LinuxBinary(self, other); err == nil || !strings.Contains(err.Error(), "GOOS=linux GOARCH="+other) {
		t.Errorf("another architecture: %v", err)
	}
	directory := t.TempDir()
	link := filepath.Join(t.TempDir(), "rpkilab")
	beside := filepath.Join(directory, "rpkilab-linux-"+runtime.GOARCH)
	rig.Must(t, os.WriteFile(filepath.Join(directory, "rpkilab"), []byte("\xcf\xfa\xed\xfe a Mach-O file"), 0o755))
	rig.Must(t, os.Symlink(self, beside))
	rig.Must(t, os.Symlink(filepath.Join(directory, "rpkilab"), link))
	if got, err := LinuxBinary(link, runtime.GOARCH); got != beside {
		t.Errorf("from macOS: %s, %v", got, err)
	}
}
