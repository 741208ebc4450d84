package fetch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
)

// The rsync program's exit codes.
const (
	exitFileError     = 11
	exitPartial       = 23
	exitFilesVanished = 24
)

var errPartial = errors.New("some files were not sent")

// takeProcess waits until another rsync may run.
func (f *Fetcher) takeProcess(ctx context.Context) (release func(), err error) {
	select {
	case f.processes <- struct{}{}:
		return func() { <-f.processes }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// transfer copies what an rsync URI names into a directory. Many HTTPS proxies connect only to port
// 443, so if a proxy that was not set for rsync fails, transfer tries again without it.
func (f *Fetcher) transfer(ctx context.Context, uri, directory string, flags ...string) (warnings []error, err error) {
	host, path, _ := strings.Cut(strings.TrimPrefix(uri, rsyncScheme), "/")
	proxy, err := f.Proxies.forRsync(ctx, host)
	if err != nil {
		return nil, err
	}
	if proxy == "" {
		return nil, f.transferDirectly(ctx, host, path, directory, flags)
	}
	proxyErr := f.rsync(ctx, uri, directory, proxy, flags)
	if isAnswered(proxyErr) || f.Proxies.rsyncIsChosen {
		return nil, proxyErr
	}
	if err = f.transferDirectly(ctx, host, path, directory, flags); !isAnswered(err) {
		return nil, fmt.Errorf("through the proxy, %w; without it, %w", proxyErr, err)
	}
	return []error{fmt.Errorf("through the proxy, %w; the server was reached without it", proxyErr)}, err
}

// isAnswered reports whether an attempt ended in a way that another route would not change.
func isAnswered(err error) bool {
	return err == nil || errors.Is(err, errPartial) || errors.Is(err, errTooLarge)
}

// transferDirectly runs rsync with no proxy. It passes rsync the addresses that were checked, and
// never the host name.
func (f *Fetcher) transferDirectly(ctx context.Context, host, path, directory string, flags []string) error {
	addrs, err := f.addresses(ctx, host, 873)
	if err != nil {
		return err
	}
	if len(addrs) != 1 { // rsync would wait out each silent address in turn
		winner := f.connect(ctx, addrs)
		if winner.err != nil {
			return winner.err
		}
		_ = winner.conn.Close()
		others := slices.DeleteFunc(slices.Clone(addrs), func(a netip.AddrPort) bool { return a == winner.addr })
		addrs = slices.Insert(others, 0, winner.addr)
	}
	for _, addr := range addrs {
		if err = f.rsync(ctx, rsyncScheme+addr.String()+"/"+path, directory, "", flags); isAnswered(err) {
			break
		}
	}
	return err
}

func (f *Fetcher) rsync(ctx context.Context, source, directory, proxy string, flags []string) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go watchSize(ctx, directory, limit.SyncBytes, sizeInterval, cancel)
	seconds := int(math.Ceil(f.Silence.Seconds()))
	cmd := exec.CommandContext(ctx, "rsync", flags...)
	cmd.Args = append(cmd.Args, "--times", "--no-motd", "--chmod=D755,F644",
		fmt.Sprintf("--contimeout=%d", seconds),
		fmt.Sprintf("--timeout=%d", seconds),
		fmt.Sprintf("--max-size=%d", limit.ObjectBytes),
		"--", source, directory)
	// With no password set, a server could make it prompt.
	cmd.Env = append(os.Environ(), "RSYNC_PASSWORD=", "RSYNC_PROXY="+proxy)
	// rsync forks, so the whole group is ended.
	cmd.SysProcAttr = ownGroup()
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	_, err := cmd.Output()
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	exit, ran := errors.AsType[*exec.ExitError](err)
	if !ran {
		return err
	}
	if exit.ExitCode() == exitPartial || exit.ExitCode() == exitFilesVanished {
		err = fmt.Errorf("%w: %w", err, errPartial)
	}
	first, _, _ := strings.Cut(strings.TrimSpace(string(exit.Stderr)), "\n")
	return fmt.Errorf("rsync: %w: %.200q", err, first)
}
