package rig

import (
	"io"
	"os/exec"
	"sync"
	"syscall"
	"testing"
)

// IfKilled runs a command if the test's process dies, which skips its cleanups.
// The end of the test calls that off, and so does the returned function.
func IfKilled(t testing.TB, command ...string) (callOff func()) {
	t.Helper()
	// The shell reads a pipe whose other end only this process holds.
	watcher := exec.Command("sh", append([]string{"-c", `read -r _ || exec "$@"`, "sh"}, command...)...)
	watcher.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // it must outlive a signal to the test's group
	pipe, err := watcher.StdinPipe()
	Must(t, err)
	Must(t, watcher.Start())
	callOff = sync.OnceFunc(func() {
		_, _ = io.WriteString(pipe, "\n")
		_ = watcher.Wait() // it has nothing to report
	})
	t.Cleanup(callOff)
	return callOff
}
