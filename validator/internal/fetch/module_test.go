package fetch

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

const mockModule = "rsync://repo.test/m/"

// rsyncDaemon is the real program serving a directory as mockModule, and a fetcher for it.
type rsyncDaemon struct {
	*Fetcher
	t         *testing.T
	addr      netip.AddrPort
	directory string
}

func newRsyncDaemon(t *testing.T) *rsyncDaemon {
	program := need.Program(t, "rsync")
	d := &rsyncDaemon{t: t, directory: t.TempDir()}
	rig.Must(t, os.Chmod(filepath.Dir(d.directory), 0o755)) // as root, the daemon becomes nobody
	own := t.TempDir()
	config := filepath.Join(own, "rsyncd.conf")
	rig.Must(t, os.WriteFile(config, fmt.Appendf(nil, "use chroot = no\nreverse lookup = no\nlog file = %s/log\n[m]\npath = %s\n", own, d.directory), 0o644))
	d.addr = serveEach(t, func(conn *net.TCPConn) {
		socket, err := conn.File()
		if err != nil {
			return
		}
		defer func() { _ = socket.Close() }()
		daemon := exec.CommandContext(t.Context(), program, "--daemon", "--config="+config)
		daemon.Stdin = socket
		_ = daemon.Run() // the client sees how it went
	})
	s, err := store.Open("")
	rig.Must(t, err)
	t.Cleanup(func() { rig.Must(t, s.Close()) })
	d.Fetcher = New(s, Options{Mirror: t.TempDir(), Silence: time.Minute, Resolve: d.at(d.addr)})
	return d
}

func (*rsyncDaemon) at(addrs ...netip.AddrPort) Resolver {
	return func(context.Context, string, uint16) ([]netip.AddrPort, error) { return addrs, nil }
}

func (d *rsyncDaemon) put(name, data string) {
	rig.Must(d.t, os.WriteFile(filepath.Join(d.directory, name), []byte(data), 0o644))
}

func (d *rsyncDaemon) sync() (Result, error) {
	return d.Sync(d.t.Context(), mockModule, nil, func() {})
}

func TestAPartialTransferGivesWhatArrived(t *testing.T) {
	d := newRsyncDaemon(t)
	d.put("a.roa", "x")
	rig.Must(t, os.WriteFile(filepath.Join(d.directory, ".stray"), []byte("unreadable"), 0))
	r, err := d.sync()
	rig.Must(t, err)
	if told := fmt.Sprint(r.Warnings); d.list(r.Repository, mockModule).Find("a.roa") < 0 || !strings.Contains(told, ".stray") || !strings.Contains(told, "what arrived is used") {
		t.Errorf("got %v with %s", r.Repository.Dir(mockModule), told)
	}
}

func TestOneFileIsFetchedWithoutItsModule(t *testing.T) {
	d := newRsyncDaemon(t)
	d.put("ta.cer", "certificate")
	rig.Must(t, os.WriteFile(filepath.Join(d.directory, "other"), []byte("would fail the transfer"), 0))
	data, err := d.Get(t.Context(), mockModule+"ta.cer")
	if left, _ := os.ReadDir(d.Mirror); string(data) != "certificate" || len(left) > 0 {
		t.Errorf("got %q, %v, and left %v", data, err, left)
	}
	for name, cause := range map[string]string{"absent.cer": "No such file", "*": "does not name one file"} {
		_, err := d.Get(t.Context(), mockModule+name)
		wantError(t, err, cause)
	}
}

func TestRsyncTakesTheAddressThatAnswers(t *testing.T) {
	d := newRsyncDaemon(t)
	d.put("a.roa", "x")
	hangsUp := serveEach(t, func(*net.TCPConn) {})
	d.Resolve = d.at(hangsUp, d.addr)
	_, err := d.sync()
	rig.Must(t, err)
}
