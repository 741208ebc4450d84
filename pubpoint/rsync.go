package pubpoint

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/internal/lab/fault"
)

// leastRsyncAnswer is a lower bound on the bytes that the daemon sends in any sync after its greeting.
// The drip and cut faults use it as the size of the answer.
const leastRsyncAnswer = 48

// rsyncGreetingTimeout is how long a client may take to name its module.
const rsyncGreetingTimeout = time.Minute

// ServeRsync serves rsync until ctx ends. It starts the real daemon for each
// connection, and stands in between to apply the faults of the point whose
// module the client names.
func (s *Server) ServeRsync(ctx context.Context, l net.Listener) error {
	var clients sync.WaitGroup
	defer clients.Wait()
	serving, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(serving, func() { _ = l.Close() })
	greeting, err := s.rsyncGreeting(ctx)
	for err == nil {
		var conn net.Conn
		if conn, err = (clientListener{l}).Accept(); err == nil {
			clients.Go(func() { s.relay(serving, conn.(*clientConn), greeting) })
		}
	}
	if ctx.Err() != nil {
		return nil
	}
	return err
}

// rsyncGreeting asks the daemon for its first line. Clients wait for that
// before they name a module, and so before we know whose daemon to start.
func (s *Server) rsyncGreeting(ctx context.Context) (string, error) {
	d, err := startDaemon(ctx, os.DevNull)
	if err != nil {
		return "", err
	}
	_ = d.finish()
	return d.greeting, nil
}

// relay serves one connection: it reads the module name, applies the point's faults, and then copies
// between the client and a new daemon.
func (s *Server) relay(ctx context.Context, conn *clientConn, greeting string) {
	var upstream sync.WaitGroup
	defer upstream.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	s.open.add(conn)
	defer s.open.remove(conn)

	in := bufio.NewReader(conn)
	hello, module, err := readRsyncRequest(conn, in, greeting)
	if err != nil {
		return
	}
	name, anchor := strings.CutSuffix(strings.TrimSpace(module), anchorModule)
	now := time.Now()
	p, state := s.find(name, now)
	if p != nil && state.rsync.RTT > 0 {
		if s.moveAway(conn, p, Rsync, tripsToModule) != nil {
			return
		}
		_ = conn.SetDeadline(time.Time{})
		now = time.Now()
		p, state = s.find(name, now)
	}
	if p == nil || s.writeTree(p, state) != nil {
		_, _ = io.WriteString(conn, "@ERROR: Unknown module\n")
		return
	}
	resource := fault.Module
	if anchor {
		resource = fault.AnchorModule
	}
	q := s.recorder.begin(p.name, Rsync, resource, state.rsync.names, now)
	defer q.end()
	q.journey = conn.arrive(now)
	// The client says nothing more until it is answered, so this waits for that
	// or for it to give up.
	spoke := make(chan struct{})
	upstream.Go(func() {
		defer close(spoke)
		if _, err := in.Peek(1); err != nil {
			cancel()
		}
	})
	sent := &countingWriter{Writer: conn}
	x := &fault.Exchange{Context: ctx, Resource: resource, Size: leastRsyncAnswer, Body: sent}
	if err := s.intercept(p, &state.rsync, x, now); err != nil {
		if errors.Is(err, fault.ErrReset) {
			conn.reset()
		}
		return
	}
	q.answered(x.Waited)
	if x.Status != 0 {
		_, _ = fmt.Fprintf(conn, "@ERROR: status %d\n", x.Status)
		return
	}
	d, err := startDaemon(ctx, configPath(s.options.RsyncDir, p.name))
	if err != nil {
		return
	}
	upstream.Go(func() {
		_, _ = io.WriteString(d.conn, hello+module)
		<-spoke
		_, _ = io.Copy(d.conn, in)
		_ = d.conn.CloseWrite()
	})
	_, err = io.Copy(x.Body, d.out)
	q.bytes = sent.n
	if d.finish() == nil && err == nil {
		q.outcome = Files
	}
}

func readRsyncRequest(conn net.Conn, in *bufio.Reader, greeting string) (hello, module string, err error) {
	_ = conn.SetDeadline(time.Now().Add(rsyncGreetingTimeout))
	if _, err := io.WriteString(conn, greeting); err != nil {
		return "", "", err
	}
	for _, out := range []*string{&hello, &module} {
		line, err := in.ReadSlice('\n') // The buffer bounds the line's length.
		if err != nil {
			return "", "", err
		}
		*out = string(line)
	}
	return hello, module, conn.SetDeadline(time.Time{})
}

// daemon is rsync in inetd mode, on one end of a socket pair.
type daemon struct {
	cmd      *exec.Cmd
	conn     *net.UnixConn
	out      *bufio.Reader
	greeting string
}

func startDaemon(ctx context.Context, config string) (*daemon, error) {
	syscall.ForkLock.RLock() // No other child process may inherit the pair.
	pair, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM, 0)
	if err == nil {
		syscall.CloseOnExec(pair[0])
		syscall.CloseOnExec(pair[1])
	}
	syscall.ForkLock.RUnlock()
	if err != nil {
		return nil, err
	}
	ours := os.NewFile(uintptr(pair[0]), "relay")
	theirs := os.NewFile(uintptr(pair[1]), "daemon")
	d := &daemon{cmd: exec.CommandContext(ctx, "rsync", "--daemon", "--config="+config)}
	d.cmd.Stdin = theirs
	d.cmd.Stdout = theirs
	d.cmd.Stderr = os.Stderr
	conn, err := net.FileConn(ours)
	if err == nil {
		if err = d.cmd.Start(); err != nil {
			_ = conn.Close()
		}
	}
	if err = errors.Join(err, ours.Close(), theirs.Close()); err != nil {
		return nil, fmt.Errorf("starting the rsync daemon: %w", err)
	}
	d.conn = conn.(*net.UnixConn)
	d.out = bufio.NewReader(conn)
	if d.greeting, err = d.out.ReadString('\n'); err != nil {
		return nil, fmt.Errorf("the rsync daemon gave no greeting: %w", errors.Join(err, d.finish()))
	}
	return d, nil
}

func (d *daemon) finish() error {
	_ = d.conn.Close()
	return d.cmd.Wait()
}
