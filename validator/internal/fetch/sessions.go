package fetch

import (
	"bytes"
	"crypto/tls"
	"sync"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
)

// sessionCache holds a TLS session for each host, to resume. It keeps them encoded: parsed, with its
// certificates, a session takes five times the memory, and the garbage collector has to walk it.
type sessionCache struct {
	mu     sync.Mutex
	byHost map[string]encodedSession
}

type encodedSession struct{ ticket, state []byte }

// Get returns a host's session.
func (c *sessionCache) Get(host string) (*tls.ClientSessionState, bool) {
	c.mu.Lock()
	encoded := c.byHost[host]
	c.mu.Unlock()
	state, err := tls.ParseSessionState(encoded.state)
	if err != nil {
		return nil, false
	}
	session, err := tls.NewResumptionState(encoded.ticket, state)
	return session, err == nil
}

// Put replaces a host's session, or removes it if session is nil. A full cache first drops any other.
func (c *sessionCache) Put(host string, session *tls.ClientSessionState) {
	encoded, ok := encodeSession(session)
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.byHost, host)
	if !ok {
		return
	}
	for other := range c.byHost {
		if len(c.byHost) < limit.Repositories {
			break
		}
		delete(c.byHost, other)
	}
	c.byHost[host] = encoded
}

func encodeSession(session *tls.ClientSessionState) (_ encodedSession, ok bool) {
	ticket, state, err := session.ResumptionState()
	if err != nil || state == nil {
		return encodedSession{}, false
	}
	encoded, err := state.Bytes()
	// The copies have no spare capacity, and are no part of a larger buffer.
	return encodedSession{bytes.Clone(ticket), bytes.Clone(encoded)}, err == nil
}
