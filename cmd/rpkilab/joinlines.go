package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/internal/text/shell"
)

// A user's own container gets the lab's files where "rpkilab join" puts them.
const (
	mountedTALs    = "/lab/tals"
	mountedTLSRoot = "/etc/ssl/certs/ca-certificates.crt"
)

// describeJoining returns the commands that join a lab, under headings. Each works from any directory.
// None has a comment on its line, which an interactive zsh would take for arguments.
func describeJoining(l *labView, program string) string {
	var b strings.Builder
	section := func(heading string, guests ...string) {
		if len(guests) > 0 {
			fmt.Fprintf(&b, "\n%s\n", heading)
		}
		for _, guest := range guests {
			fmt.Fprintf(&b, "  %s\n", shell.Line(program, "join", l.name, guest))
		}
	}
	built, pulled := emulator.StockKinds()
	section("Run a validator in the lab, and compare its VRPs with the truth:", append([]string{"serve"}, built...)...)
	section("These need their makers' images from a registry, and no test runs them:", pulled...)
	section("Open a shell that has the lab's names, TALs and TLS root:", "shell")
	var routers []string
	for _, r := range l.Routers {
		routers = append(routers, r.Node)
	}
	section("Open a router's own command line:", routers...)
	if lines := runCommandLines(l); lines != nil {
		fmt.Fprintf(&b, "\nRun your own IMAGE, which finds the TALs in %s:\n", mountedTALs)
		fmt.Fprintf(&b, "  %s\n", strings.Join(lines, " \\\n    "))
	}
	return cell.Terminal(b.String())
}

// runCommandLines returns the lines of a command that runs any image in the lab, or nil if the engine
// cannot mount the lab's files. It mounts resolv.conf because Podman would put its own name server
// in front of one from --dns, and that forwards nothing on an internal network.
func runCommandLines(l *labView) []string {
	directory, err := filepath.Abs(l.files)
	if l.files == "" || l.EngineCommand == nil || err != nil {
		return nil
	}
	return []string{
		shell.Line(slices.Concat(l.EngineCommand, []string{"run", "--rm", "--network", l.Network})...),
		mountOption(filepath.Join(directory, resolverFile), "/etc/resolv.conf"),
		mountOption(filepath.Join(directory, talsDir), mountedTALs),
		mountOption(filepath.Join(directory, tlsRootFile), mountedTLSRoot),
		shell.Line("-e", "SSL_CERT_FILE="+mountedTLSRoot, "IMAGE"),
	}
}

// mountOption returns the option that mounts a path read-only. The short form has no way to escape
// a colon, and the long form is a record of CSV.
func mountOption(source, target string) string {
	if !strings.Contains(source, ":") {
		return shell.Line("-v", source+":"+target+":ro")
	}
	field := `"source=` + strings.ReplaceAll(source, `"`, `""`) + `"`
	return shell.Line("--mount", "type=bind,"+field+",target="+target+",readonly")
}

// programName returns a name by which a shell finds this very program from any directory.
func programName() string {
	executable, err := os.Executable()
	if err != nil {
		return os.Args[0]
	}
	name := filepath.Base(executable)
	found, err := exec.LookPath(name)
	if err == nil && filepath.IsAbs(found) && isSameFile(found, executable) {
		return name
	}
	return executable
}

func isSameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}
