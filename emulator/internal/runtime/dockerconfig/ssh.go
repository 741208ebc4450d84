package dockerconfig

import (
	"context"
	"net"

	"github.com/docker/cli/cli/connhelper"
	"github.com/docker/cli/cli/connhelper/ssh"
)

// sshEndpoint reaches ssh://[USER@]HOST[:PORT][/SOCKET] by running
// "docker system dial-stdio" there, with one ssh process for each connection.
func sshEndpoint(host string) (Endpoint, error) {
	// This refuses a password without repeating the URL, which the helper's own parser would.
	if _, err := ssh.ParseURL(host); err != nil {
		return Endpoint{}, err
	}
	helper, err := connhelper.GetConnectionHelper(host)
	if err != nil {
		return Endpoint{}, err
	}
	dial := func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := helper.Dialer(ctx, network, address)
		if err != nil {
			return nil, err
		}
		return backgroundCloseConn{conn}, nil
	}
	return Endpoint{Host: host, Dial: dial}, nil
}

// backgroundCloseConn does not wait for ssh to end. That wait has no limit while
// a child of ssh, such as a ProxyCommand, holds its standard error open.
type backgroundCloseConn struct{ net.Conn }

func (c backgroundCloseConn) Close() error {
	go func() { _ = c.Conn.Close() }()
	return nil
}
