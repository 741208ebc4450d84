package control

import (
	"context"
	"io"
	"net"
)

// RelayTo joins two streams to a TCP connection, and returns when the server hangs up.
func RelayTo(ctx context.Context, address string, in io.Reader, out io.Writer) error {
	conn, err := (&net.Dialer{Timeout: helloTimeout}).DialContext(ctx, "tcp4", address)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	go func() {
		_, _ = io.Copy(conn, in) // However the input ends, the server hears of it.
		_ = conn.(*net.TCPConn).CloseWrite()
	}()
	_, err = io.Copy(out, conn)
	return err
}
