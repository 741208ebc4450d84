package fetch

import (
	"sync"
	"time"
)

// keepFor is how long a connection is kept idle. Servers seldom allow longer, and address translators do not
// forget a connection sooner, which would cost a whole silence to find out.
const keepFor = 90 * time.Second

// keptConnections holds an idle connection for each of some origins, for the next sync there.
type keptConnections struct {
	room int

	mu       sync.Mutex
	byOrigin map[string]keptConnection
}

type keptConnection struct {
	*connection
	expiry *time.Timer
}

// put keeps a connection if there is room, and otherwise closes it.
func (k *keptConnections) put(c *connection) {
	k.mu.Lock()
	_, hasOne := k.byOrigin[c.origin]
	keep := !hasOne && len(k.byOrigin) < k.room
	if keep {
		k.byOrigin[c.origin] = keptConnection{c, time.AfterFunc(keepFor, func() { k.closeOne(c.origin) })}
	}
	k.mu.Unlock()
	if !keep {
		c.close()
	}
}

// take returns the connection to an origin, or nil.
func (k *keptConnections) take(origin string) *connection {
	k.mu.Lock()
	defer k.mu.Unlock()
	kept, found := k.byOrigin[origin]
	if found {
		kept.expiry.Stop()
		delete(k.byOrigin, origin)
	}
	return kept.connection
}

func (k *keptConnections) closeOne(origin string) {
	if c := k.take(origin); c != nil {
		c.close()
	}
}

func (k *keptConnections) closeAll() {
	k.mu.Lock()
	defer k.mu.Unlock()
	for _, kept := range k.byOrigin {
		kept.expiry.Stop()
		kept.close()
	}
	clear(k.byOrigin)
}
