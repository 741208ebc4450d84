package lasting

import (
	"bytes"
	"errors"
	"log/slog"
	"net"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

func TestAProblemIsNewOnceWhileItLasts(t *testing.T) {
	var p Problems
	for i, run := range []struct {
		cause string
		isNew bool
	}{
		{"read tcp 127.0.0.1:40001->127.0.0.1:443: i/o timeout", true},
		{"read tcp 127.0.0.1:52317->127.0.0.1:443: i/o timeout", false},
		{"snapshot https://a.test/5e1f/7/snapshot.xml: HTTP status 404", true},
		{"snapshot https://a.test/c0de/8/snapshot.xml: HTTP status 404", false},
		{"read tcp 127.0.0.1:40002->127.0.0.1:443: i/o timeout", false},
		{"", false},
		{"read tcp 127.0.0.1:40003->127.0.0.1:443: i/o timeout", true},
	} {
		if run.cause != "" && p.IsNew("a", errors.New(run.cause)) != run.isNew {
			t.Errorf("run %d: %q is new: %v", i, run.cause, !run.isNew)
		}
		p.EndRun()
	}
	if !p.IsNew("b", errors.New("read tcp 127.0.0.1:40003->127.0.0.1:443: i/o timeout")) {
		t.Error("one subject's problem hid another's")
	}
}

// exhausted fails to accept so many times, and then succeeds.
type exhausted struct {
	net.Listener
	failures int
}

func (l *exhausted) Accept() (net.Conn, error) {
	l.failures--
	if l.failures >= 0 {
		return nil, syscall.EMFILE
	}
	return &net.TCPConn{}, nil
}

func TestASpellOfFailuresToAcceptIsLoggedOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log bytes.Buffer
		inner := &exhausted{}
		l := Listener(inner, slog.New(slog.NewTextHandler(&log, nil)))
		for _, step := range []struct {
			pause time.Duration
			told  int
		}{{0, 1}, {time.Second, 1}, {2 * quietPeriod, 2}} {
			time.Sleep(step.pause)
			inner.failures = 1000
			if _, err := l.Accept(); err != nil || strings.Count(log.String(), "too many open files") != step.told {
				t.Errorf("after %v: %v, and the log has:\n%s", step.pause, err, &log)
			}
		}
	})
}
