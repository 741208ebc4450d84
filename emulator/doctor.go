package emulator

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	goruntime "runtime"
	"syscall"

	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime/docker"
	"github.com/rpkilab/rpkilab/result"
)

// Finding is something about this machine.
type Finding struct {
	Subject, Found string
	// Remedy, if set, says what will not work and what to do about it.
	Remedy string
}

// What the largest bundled scenario needs.
const (
	amplyMemory = 12e9
	amplyDisk   = 6e9
	amplyFiles  = 8192
)

// Doctor looks at what labs need: the engine, its limits and some programs.
func Doctor(ctx context.Context) (findings []Finding) {
	add := func(subject, found string, fine bool, remedy string) {
		if fine {
			remedy = ""
		}
		findings = append(findings, Finding{subject, found, remedy})
	}
	var place runtime.Runtime = runtime.Local{}
	facts := docker.Facts{Cores: goruntime.NumCPU()}
	engine, err := docker.Connect(ctx, "", func(err error) {
		add("warning", err.Error(), false, "labs can run all the same")
	})
	if err == nil {
		defer engine.Close()
		engine.RemoveOrphans(ctx)
		facts, err = engine.Facts(ctx)
	}
	if err != nil {
		facts.Cores = goruntime.NumCPU()
		remedy := "only the local runtime works, with no stock validators; start Docker, or set DOCKER_HOST or a context"
		if errors.Is(err, docker.ErrSettings) {
			remedy = "labs run only with --runtime local until that is corrected"
		}
		add("engine", err.Error(), false, remedy)
	} else {
		place = engine
		add(
			"engine",
			fmt.Sprintf("Docker %s on %s, with %s, at %s", facts.Version, facts.Arch, facts.Storage, engine.Endpoint()),
			true,
			"",
		)
		executable, _ := os.Executable() // without it, the next call says what is missing
		if binary, err := docker.LinuxBinary(executable, facts.Arch); err != nil {
			add("node binary", "none", false, err.Error())
		} else {
			add("node binary", binary, true, "")
		}
	}
	capacity, _ := place.Capacity(ctx) // zero is unknown
	add(
		"cores",
		fmt.Sprint(facts.Cores),
		facts.Cores >= 2,
		"validators will wait for the publication points' CPU; give the lab two cores or more",
	)
	amount := func(subject string, have int64, ample float64) {
		if have > 0 {
			add(
				subject,
				result.Bytes(have),
				float64(have) >= ample,
				"the internet scenario needs about "+result.Bytes(int64(ample))+"; \"rpkilab check\" estimates any other",
			)
		}
	}
	amount("memory", capacity.Memory, amplyMemory)
	amount("disk", capacity.Disk, amplyDisk)
	add("nodes", fmt.Sprintf("up to %d in a lab", capacity.Nodes), true, "")
	var files syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &files) == nil {
		add(
			"open files",
			fmt.Sprint(files.Cur),
			files.Cur >= amplyFiles,
			"on the local runtime, fewer repositories are fetched at once; raise ulimit -n",
		)
	}
	for _, program := range []struct{ name, remedy string }{
		{"rsync", "scenarios with rsync need Docker, and an image that takes a minute to build"},
		{"debootstrap", "images of stock validators need a registry for their Debian base"},
	} {
		path, err := exec.LookPath(program.name)
		if err != nil {
			path = "not installed"
		}
		add(program.name, path, err == nil, program.remedy)
	}
	return findings
}
