package rtr

import (
	"net"
	"sync"
	"time"
)

// lateNotify withholds the notifies of one connection for the tap's lag.
type lateNotify struct {
	tap    *Tap
	router net.Conn

	mu      sync.Mutex
	newest  pdu
	due     time.Time
	timer   *time.Timer // timer is nil unless a notify is withheld.
	stopped bool
}

// withhold takes a notify from the cache. It replaces one that is already waiting, and is due when that one was.
func (l *lateNotify) withhold(notify pdu) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.newest = notify
	if l.timer == nil && !l.stopped {
		l.tap.withheld.Add(1)
		l.due = time.Now().Add(l.tap.Lag)
		l.timer = time.AfterFunc(l.tap.Lag, l.deliver)
	}
}

func (l *lateNotify) deliver() {
	l.mu.Lock()
	// A timer can fire just as its notify is dropped.
	isDue := l.timer != nil && !time.Now().Before(l.due)
	notify := l.newest
	if isDue {
		l.release()
	}
	l.mu.Unlock()
	if isDue {
		_, _ = l.router.Write(notify.appendTo(nil)) // The reader of a broken connection ends the relay.
	}
}

// drop forgets the withheld notify, if there is one.
func (l *lateNotify) drop() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.release()
}

// stop drops this notify and all later ones.
func (l *lateNotify) stop() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.stopped = true
	l.release()
}

// release ends the wait. The caller holds l.mu.
func (l *lateNotify) release() {
	if l.timer != nil {
		l.timer.Stop()
		l.timer = nil
		l.tap.withheld.Add(-1)
	}
}
