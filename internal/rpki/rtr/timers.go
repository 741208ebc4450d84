package rtr

import (
	"cmp"
	"errors"
	"fmt"
	"time"
)

// Timers are what End of Data tells routers (RFC 8210 section 6).
type Timers struct {
	// Refresh is how often to ask, Retry how soon after a failure, and Expire
	// how long to keep the data without an answer.
	Refresh, Retry, Expire time.Duration
}

// DefaultTimers are those that the RFC recommends.
var DefaultTimers = Timers{Refresh: time.Hour, Retry: 10 * time.Minute, Expire: 2 * time.Hour}

// Check checks the timers against the RFC's ranges.
func (t Timers) Check() error {
	err := cmp.Or(
		checkTimer("refresh", t.Refresh, time.Second, 24*time.Hour),
		checkTimer("retry", t.Retry, time.Second, 2*time.Hour),
		checkTimer("expire", t.Expire, 10*time.Minute, 48*time.Hour),
	)
	if err == nil && t.Expire <= max(t.Refresh, t.Retry) {
		return errors.New("the expire timer must be longer than the refresh and retry timers (RFC 8210 section 6)")
	}
	return err
}

func checkTimer(name string, d, least, most time.Duration) error {
	if d < least || d > most || d%time.Second != 0 {
		return fmt.Errorf("the %s timer is %v, and must be whole seconds from %v to %v (RFC 8210 section 6)",
			name, d, least, most)
	}
	return nil
}

func (t Timers) words() []byte {
	return words(uint32(t.Refresh/time.Second), uint32(t.Retry/time.Second), uint32(t.Expire/time.Second))
}
