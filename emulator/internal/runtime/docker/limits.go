package docker

import (
	"context"
	"fmt"
	"os"
	"time"
)

const (
	// envTimeout sets the limit for a query. The other limits are in proportion.
	envTimeout     = "RPKILAB_DOCKER_TIMEOUT"
	defaultTimeout = 20 * time.Second
	maxTimeout     = 24 * time.Hour
)

// limits are how long the engine may keep us waiting.
type limits struct {
	// brief is for what we can do without: finding an engine, and clearing away orphans.
	brief time.Duration
	// grace is for what has to go on after an interrupt.
	grace time.Duration
	// query is for a request that only reads.
	query time.Duration
	// work is for a request that changes something, and for a pause in a stream or a removal.
	work time.Duration
	// command is for the silence of a command that the engine runs for us.
	command time.Duration
}

func limitsFor(query time.Duration) limits {
	return limits{brief: query / 4, grace: query * 2 / 5, query: query, work: 6 * query, command: 90 * query}
}

func limitsFromEnvironment() (limits, error) {
	text := os.Getenv(envTimeout)
	if text == "" {
		return limitsFor(defaultTimeout), nil
	}
	query, err := time.ParseDuration(text)
	if err != nil || query <= 0 || query > maxTimeout {
		return limits{}, settingError{fmt.Errorf("%s is %q; give a time of up to 24h, such as 60s", envTimeout, text)}
	}
	return limitsFor(query), nil
}

// stallError says that a limit has run out.
type stallError struct{ limit time.Duration }

func (e stallError) Error() string {
	return fmt.Sprintf("timed out after %s (%s allows more)", e.limit, envTimeout)
}

// Is keeps Docker's client from rewording the error as a failure to connect.
func (stallError) Is(target error) bool { return target == context.DeadlineExceeded }

// within returns a context that ends with a [stallError].
func within(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, limit, stallError{limit})
}

// causeOf replaces the error of something that was cut short with the reason for that.
func causeOf(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// pause sleeps, unless the context ends first.
func pause(ctx context.Context, length time.Duration) error {
	select {
	case <-time.After(length):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}
