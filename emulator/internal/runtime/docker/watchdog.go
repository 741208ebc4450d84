package docker

import (
	"context"
	"fmt"
	"io"
	"sync"
	"time"
)

// missedPings is how many pings in a row an engine must fail to be given up.
const missedPings = 3

// watchdog ends a context when some work has made no progress for too long.
// Work that is slow but alive can take any time.
type watchdog struct {
	cancel context.CancelCauseFunc

	mu    sync.Mutex
	limit time.Duration
	timer *time.Timer
}

// watch starts a watchdog, which the caller must stop.
func watch(ctx context.Context, limit time.Duration) (context.Context, *watchdog) {
	ctx, cancel := context.WithCancelCause(ctx)
	w := &watchdog{cancel: cancel}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.limit = limit
	w.timer = time.AfterFunc(limit, w.expire)
	return ctx, w
}

func (w *watchdog) expire() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.cancel(stallError{w.limit})
}

// progress starts the wait afresh.
func (w *watchdog) progress() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.timer.Reset(w.limit)
}

// setLimit starts the wait afresh, with another limit.
func (w *watchdog) setLimit(limit time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.limit = limit
	w.timer.Reset(limit)
}

// stop stops the watchdog and ends its context.
func (w *watchdog) stop() {
	w.timer.Stop()
	w.cancel(nil)
}

// notifyingReader calls a function whenever it has read something.
type notifyingReader struct {
	io.Reader
	notify func()
}

func (r notifyingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if n > 0 {
		r.notify()
	}
	return n, err
}

// watchPastInterrupt is [watch] for work that an interrupt must not cut short: a removal, or a request
// that could take effect after we gave it up. Once ctx has ended, the work goes on only while it makes
// progress within the grace period. The watchdog is the only limit on its requests, so that a slow
// query on a busy engine does not fail the work.
func (e *Engine) watchPastInterrupt(ctx context.Context, limit time.Duration) (context.Context, *watchdog) {
	lasting, w := watch(withOwnDeadline(context.WithoutCancel(ctx)), limit)
	forget := context.AfterFunc(ctx, func() { w.setLimit(min(limit, e.limits.grace)) })
	context.AfterFunc(lasting, func() { forget() })
	return lasting, w
}

// whileAlive returns a context that ends if the engine stops answering pings.
// It guards the streams that may rightly be silent for long.
func (e *Engine) whileAlive(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	go func() {
		missed := 0
		for pause(ctx, e.limits.query/2) == nil {
			err := e.ping(ctx)
			if err == nil {
				missed = 0
				continue
			}
			missed++
			if missed == missedPings {
				cancel(fmt.Errorf("the Docker engine has stopped answering: %w", err))
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}

// ping sets one limit for the two requests that a ping may take.
func (e *Engine) ping(ctx context.Context) error {
	ctx, cancel := within(ctx, e.limits.query)
	defer cancel()
	_, err := e.client.Ping(ctx)
	return causeOf(ctx, err)
}
