package e2e

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/docker/docker/api/types/image"

	"github.com/rpkilab/rpkilab/internal/testenv/engine"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// oneROA is a scenario whose whole truth is oneVRP.
const (
	oneROA = "rounds: 0\nstrict: true\ntopology: {cas: [{name: rir, resources: [10.0.0.0/8], roas: ['10.0.0.0/8 => AS1']}]}\n"
	oneVRP = "ASN,IP Prefix,Max Length\nAS1,10.0.0.0/8,8\n"
)

// writeFolder writes files under a directory, which is never the command's working directory.
func writeFolder(t *testing.T, directory string, files map[string]string) {
	for name, text := range files {
		path := filepath.Join(directory, name)
		rig.Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
		rig.Must(t, os.WriteFile(path, []byte(text), 0o755))
	}
}

// ownImages matches the build of the adapter "mine", and that of the node on top of it.
var ownImages = regexp.MustCompile(`building the image (rpkilab/mine:\w+).*\n(?:.*building the image (\S+))?`)

func TestADockerfileCopiesFromTheAdaptersFolder(t *testing.T) {
	t.Parallel()
	client := engine.Connect(t)
	source := write(t, "main.go", "package main\nimport \"os\"\n"+
		"func main() { vrps, _ := os.ReadFile(\"/mine/vrps.csv\"); _ = os.WriteFile(os.Args[1], vrps, 0o644) }\n")
	top := t.TempDir()
	folder := filepath.Join(top, "validator")
	writeFolder(t, top, map[string]string{
		"tests/s.yaml":               oneROA + "validators: [{adapter: ../validator/mine.yaml}]\n",
		"validator/mine.yaml":        "dockerfile: build/Dockerfile\ncommand: [/mine/v, '{output}']\noutput: {format: csv}\n",
		"validator/build/Dockerfile": "FROM scratch\nCOPY . /mine/\n",
		"validator/.dockerignore":    "*.log\nbuild\n",
		"validator/vrps.csv":         oneVRP,
		"validator/nonce":            rand.Text(), // No earlier test run has built this image.
	})
	buildStatic(t, source, filepath.Join(folder, "v"))
	runs := 0
	wantRun := func(code int, builds bool, texts ...string) {
		t.Helper()
		runs++
		out := filepath.Join(folder, "results", fmt.Sprint(runs))
		c := start(t, nil, "run", filepath.Join(top, "tests/s.yaml"), "--runtime", "docker", "--out", out)
		c.wait()
		built := ownImages.FindStringSubmatch(c.stderr.String())
		t.Cleanup(func() {
			for i := len(built) - 1; i > 0; i-- { // A build that failed has left none.
				_, _ = client.ImageRemove(context.Background(), built[i], image.RemoveOptions{PruneChildren: true})
			}
		})
		c.finish(code, texts...)
		if (built != nil) != builds {
			t.Fatalf("run %d:\n%s", runs, &c.stderr)
		}
	}
	wantRun(0, true)
	writeFolder(t, folder, map[string]string{"ignored.log": "new"})
	wantRun(0, false)
	writeFolder(t, folder, map[string]string{"vrps.csv": strings.Replace(oneVRP, "AS1", "AS2", 1)})
	wantRun(exitFailed, true, "unexpected 10.0.0.0/8")
	writeFolder(t, folder, map[string]string{"build/Dockerfile": "FROM scratch\nCOPY ignored.log /\n"})
	wantRun(exitLabFailed, true, "Step 2/", "COPY ignored.log")
	rig.Must(t, os.Truncate(filepath.Join(folder, "nonce"), 1<<40))
	wantRun(exitBadInput, false, "mine.yaml:1: dockerfile: its build context", "over the limit of 500 MB")
}

func TestScriptsRunWithTheirInterpreters(t *testing.T) {
	t.Parallel()
	need.Program(t, "python3")
	top := t.TempDir()
	const end = "output: {format: csv}\n"
	writeFolder(t, top, map[string]string{
		"s.yaml":       oneROA + "validators: [{adapter: a/shell.yaml}, {adapter: a/snake.yaml}]\n",
		"a/shell.yaml": "host_programs: [./v.sh, cat]\ncommand: [./v.sh, '{output}']\n" + end,
		"a/v.sh":       "#!/bin/sh\ncat > \"$1\" <<END\n" + oneVRP + "END\n",
		"a/snake.yaml": "host_programs: [bin/v.py]\ncommand: [bin/v.py, '{output}']\n" + end,
		"a/bin/v.py":   fmt.Sprintf("#!/usr/bin/env python3\nimport json, ssl, sys\nopen(sys.argv[1], 'w').write(%q)\n", oneVRP),
	})
	r, _ := run(t, 0, "docker", filepath.Join(top, "s.yaml"))
	if warnings := strings.Join(r.Warnings(), "\n"); strings.Contains(warnings, "wrote to") {
		t.Errorf("Python compiled its library anew: %s", warnings)
	}
}

func buildStatic(t *testing.T, source, program string) {
	build := exec.CommandContext(t.Context(), "go", "build", "-o", program, source)
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
}
