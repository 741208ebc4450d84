package control

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"net/netip"
	"time"

	"golang.org/x/sync/errgroup"
)

// The methods of every node, for a lab on several machines. Echo returns a port.
const (
	Echo  Method[Empty, uint16]            = "Echo"
	Ping  Method[netip.AddrPort, Distance] = "Ping"
	Reach Method[[]netip.AddrPort, Empty]  = "Reach"
)

const (
	pings         = 21
	reachTimeout  = 2 * time.Minute
	reachesAtOnce = 64
)

// Distance is the round-trip time and the clock offset between two nodes, taken from the quickest of
// several pings.
type Distance struct {
	RoundTrip time.Duration
	// Ahead is how far the other's clock is ahead of ours.
	Ahead time.Duration
}

// ServeEcho answers each byte with the time, until ctx ends.
func (id Identity) ServeEcho(ctx context.Context) (uint16, error) {
	l, port, err := id.Listen(ctx, 0)
	if err != nil {
		return 0, err
	}
	context.AfterFunc(ctx, func() { _ = l.Close() })
	go func() {
		for {
			conn, err := l.Accept()
			if err != nil {
				return
			}
			go answerPings(conn)
		}
	}()
	return port, nil
}

func answerPings(conn net.Conn) {
	defer func() { _ = conn.Close() }()
	for {
		if _, err := conn.Read([]byte{0}); err != nil {
			return
		}
		_ = binary.Write(conn, binary.BigEndian, time.Now().UnixNano()) // If this fails, so does the next read.
	}
}

// MeasureDistance pings an echo server. The round trip is timed on the local clock alone.
func MeasureDistance(ctx context.Context, echo netip.AddrPort) (d Distance, err error) {
	conn, err := dialWithRetries(ctx, echo)
	if err != nil {
		return d, err
	}
	defer func() { _ = conn.Close() }()
	_ = conn.SetDeadline(time.Now().Add(reachTimeout))
	for i := range pings {
		var theirs int64
		start := time.Now()
		if _, err := io.WriteString(conn, "?"); err != nil {
			return d, err
		}
		if err := binary.Read(conn, binary.BigEndian, &theirs); err != nil {
			return d, err
		}
		took := time.Since(start)
		if i == 0 || took < d.RoundTrip {
			d = Distance{took, time.Unix(0, theirs).Sub(start.Add(took / 2))}
		}
	}
	return d, nil
}

// AwaitPorts returns once every port has accepted a connection.
func AwaitPorts(ctx context.Context, ports []netip.AddrPort) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(reachesAtOnce)
	for _, port := range ports {
		group.Go(func() error {
			conn, err := dialWithRetries(ctx, port)
			if err == nil {
				err = conn.Close()
			}
			return err
		})
	}
	return group.Wait()
}

// dialWithRetries keeps trying, since on an overlay a new address takes time to become reachable.
func dialWithRetries(ctx context.Context, to netip.AddrPort) (net.Conn, error) {
	for start := time.Now(); ; time.Sleep(redialAfter) {
		conn, err := (&net.Dialer{Timeout: helloTimeout}).DialContext(ctx, "tcp4", to.String())
		if err == nil {
			return conn, nil
		}
		if ctx.Err() != nil || time.Since(start) > reachTimeout {
			return nil, fmt.Errorf("the overlay does not carry its traffic: %w", err)
		}
	}
}
