package lasting

import (
	"errors"
	"log/slog"
	"net"
	"time"
)

// acceptPause follows a failure to accept, as when no more files can be opened.
const acceptPause = 100 * time.Millisecond

// Listener returns a listener that outlasts failures to accept, and logs each spell of them once.
func Listener(l net.Listener, log *slog.Logger) net.Listener {
	return &listener{Listener: l, log: log}
}

type listener struct {
	net.Listener
	log     *slog.Logger
	failing Spell
}

func (l *listener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err == nil || errors.Is(err, net.ErrClosed) {
			return conn, err
		}
		if l.failing.Begins(time.Now()) {
			l.log.Warn("no connection can be accepted", "error", err)
		}
		time.Sleep(acceptPause)
	}
}
