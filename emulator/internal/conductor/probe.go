package conductor

import (
	"context"
	"net"
	"net/netip"
	"time"

	"github.com/rpkilab/rpkilab/internal/rtr"
)

const (
	redialAfter = 20 * time.Millisecond
	// probeBacklog is how many responses may wait for the judge before that
	// would delay the probe. It is above the number of updates in a round.
	probeBacklog = 1 << 17
)

// probe follows an RTR server until ctx ends, dialling again whenever it must.
// It only notes the time: judging is left to whoever reads the channel.
func probe(ctx context.Context, server netip.AddrPort) <-chan *rtr.Response {
	responses := make(chan *rtr.Response, probeBacklog)
	follow := func(conn net.Conn) {
		defer func() { _ = conn.Close() }()
		defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
		for client := rtr.NewClient(conn); ; {
			r, err := client.Next()
			if err != nil {
				return
			}
			select {
			case responses <- &r:
			case <-ctx.Done():
			}
		}
	}
	go func() {
		for ctx.Err() == nil {
			if conn, err := (&net.Dialer{}).DialContext(ctx, "tcp", server.String()); err == nil {
				follow(conn)
			}
			time.Sleep(redialAfter)
		}
	}()
	return responses
}
