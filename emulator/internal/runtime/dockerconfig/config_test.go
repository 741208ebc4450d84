package dockerconfig

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// home is a user's home directory, with a bin that is first on the PATH.
type home struct {
	*testing.T
	path string
}

func newHome(t *testing.T) home {
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "DOCKER_") {
			t.Setenv(name, "")
		}
	}
	h := home{t, t.TempDir()}
	t.Setenv("HOME", h.path)
	t.Setenv("PATH", filepath.Join(h.path, "bin")+string(os.PathListSeparator)+os.Getenv("PATH"))
	return h
}

func (h home) write(name, text string) {
	path := filepath.Join(h.path, name)
	rig.Must(h, os.MkdirAll(filepath.Dir(path), 0o700))
	rig.Must(h, os.WriteFile(path, []byte(text), 0o700))
}

func (h home) install(program, script string) { h.write("bin/"+program, "#!/bin/sh\n"+script) }

// addContext returns the directory for the context's TLS material.
func (h home) addContext(name, endpoint string) string {
	id := fmt.Sprintf("%x", sha256.Sum256([]byte(name)))
	h.write(".docker/contexts/meta/"+id+"/meta.json", fmt.Sprintf(`{"Name": %q, "Endpoints": {"docker": %s}}`, name, endpoint))
	return ".docker/contexts/tls/" + id + "/docker/"
}

func (h home) load() *Config { return Load(func(err error) { h.Error(err) }) }

func TestABrokenFileIsNamed(t *testing.T) {
	h := newHome(t)
	h.write(".docker/config.json", `{"auths": `)
	var warning error
	_, err := Load(func(err error) { warning = err }).Endpoint()
	if err != nil || !strings.Contains(fmt.Sprint(warning), ".docker/config.json") {
		t.Errorf("warned of %v, and failed with %v", warning, err)
	}
}
