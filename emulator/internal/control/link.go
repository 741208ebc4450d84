// Package control is how a lab's parts talk. The command sends the conductor
// its [Orders] on standard input and reads its [Event]s from standard output.
// Every other node dials the conductor, shows the lab's token, and answers
// calls on that connection until it closes.
//
// A node reads its [Identity] and calls [Join]. The conductor passes the connection to
// [Admit], which returns a [Peer]. Each [Method] names a call to a peer, with the types
// of its request and its reply.
package control

import (
	"context"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"net/rpc"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/result"
)

// The environment of a node.
const (
	EnvToken     = "RPKILAB_TOKEN"
	EnvNode      = "RPKILAB_NODE"
	EnvConductor = "RPKILAB_CONDUCTOR" // HOST:PORT
	// EnvLoopback, if set, says that the node shares the host's network, and so
	// must listen on loopback, at any free port.
	EnvLoopback = "RPKILAB_LOOPBACK"
	// EnvMachine names the node's machine, in a lab that has several.
	EnvMachine = "RPKILAB_MACHINE"
	EnvCommand = "RPKILAB_COMMAND" // in JSON
	EnvRelay   = "RPKILAB_RELAY"   // HOST:PORT
)

// SoloScenario is a path in the container of a [Solo] node.
const SoloScenario = "/scenario.yaml"

// Role is what a node does.
type Role string

// The roles.
const (
	Conductor Role = "conductor"
	Pubpoints Role = "pubpoints"
	Builtin   Role = "builtin"
	Stock     Role = "stock"
	Router    Role = "router"
	Feed      Role = "feed"
	// Solo is a standing lab with no validators in one process. Its scenario is SoloScenario.
	Solo Role = "solo"
	// Operator hands EnvCommand to the conductor beside it, and prints the [Status].
	Operator Role = "operator"
	// Relayer joins its standard input and output to the TCP address in EnvRelay.
	Relayer Role = "relayer"
	// Guest is a validator or a shell that joins a standing lab. The command calls it over standard input and output.
	Guest Role = "guest"
)

// Ports in a lab that has its own network.
const (
	ControlPort = 7323
	DNSPort     = 53
	HTTPSPort   = 443
	RsyncPort   = 873
	RTRPort     = 323
)

// Identity is what a node knows when it starts.
type Identity struct {
	Node      plan.NodeName
	Token     string
	Conductor string
	Loopback  bool
	Machine   result.Machine
}

// ReadIdentity reads a node's environment.
func ReadIdentity(getenv func(string) string) (Identity, error) {
	id := Identity{
		Node:      plan.NodeName(getenv(EnvNode)),
		Token:     getenv(EnvToken),
		Conductor: getenv(EnvConductor),
		Loopback:  getenv(EnvLoopback) != "",
		Machine:   result.Machine(getenv(EnvMachine)),
	}
	if id.Node == "" || id.Token == "" {
		return id, errors.New("a node is started by its lab, which gives it a name and a token")
	}
	return id, nil
}

// Listen opens a port of the lab and returns its number. On loopback it takes any free port instead.
func (id Identity) Listen(ctx context.Context, port uint16) (net.Listener, uint16, error) {
	address := fmt.Sprintf("0.0.0.0:%d", port)
	if id.Loopback {
		address = "127.0.0.1:0"
	}
	l, err := (&net.ListenConfig{KeepAlive: -1}).Listen(ctx, "tcp4", address)
	if err != nil {
		return nil, 0, err
	}
	return l, l.Addr().(*net.TCPAddr).AddrPort().Port(), nil
}

// Relisten opens again a port that [Identity.Listen] has returned.
func (id Identity) Relisten(ctx context.Context, port uint16) (net.Listener, error) {
	host := "0.0.0.0"
	if id.Loopback {
		host = "127.0.0.1"
	}
	return (&net.ListenConfig{KeepAlive: -1}).Listen(ctx, "tcp4", fmt.Sprintf("%s:%d", host, port))
}

type hello struct {
	Token   string
	Node    plan.NodeName  // empty for an operator
	Machine result.Machine `json:",omitempty"`
}

const (
	redialAfter  = 100 * time.Millisecond
	service      = "Node"
	helloTimeout = 30 * time.Second
	helloBytes   = 1 << 10
	welcome      = "welcome\n"
	refusal      = "refused: this port wants the lab's token\n"
)

// Join dials the conductor and serves calls to the node's methods. It returns
// as soon as the conductor is gone, even in the middle of a call.
func Join[Node any](ctx context.Context, id Identity, node *Node) error {
	conn, err := dial(ctx, id)
	if err != nil {
		return err
	}
	return serve(ctx, conn, node)
}

// serve serves calls to a node's methods until a read fails, and closes the connection.
func serve[Node any](ctx context.Context, conn io.ReadWriteCloser, node *Node) error {
	defer func() { _ = conn.Close() }()
	server := rpc.NewServer()
	if err := server.RegisterName(service, node); err != nil {
		return err
	}
	ctx, gone := context.WithCancel(ctx)
	defer gone()
	go server.ServeConn(watchedConn{conn, gone})
	<-ctx.Done()
	return nil
}

// dial connects to the conductor and shows the token. It keeps trying for a while, as Compose starts
// nodes before the conductor listens.
func dial(ctx context.Context, id Identity) (net.Conn, error) {
	dialer := net.Dialer{Timeout: helloTimeout}
	conn, err := dialer.DialContext(ctx, "tcp4", id.Conductor)
	for start := time.Now(); err != nil && ctx.Err() == nil && time.Since(start) < joinTimeout(id); {
		time.Sleep(redialAfter)
		conn, err = dialer.DialContext(ctx, "tcp4", id.Conductor)
	}
	if err != nil {
		return nil, fmt.Errorf("reaching the conductor: %w", err)
	}
	answer := make([]byte, len(welcome))
	err = json.NewEncoder(conn).Encode(hello{id.Token, id.Node, id.Machine})
	if err == nil {
		_, err = io.ReadFull(conn, answer)
	}
	if err != nil || string(answer) != welcome {
		return nil, errors.Join(errors.New("the conductor refused this node"), err, conn.Close())
	}
	return conn, nil
}

// joinTimeout returns how long dial keeps trying. A conductor that is given by address was already
// listening, so the time is short. It is long for a conductor given by name, which may still be
// planning, and on an overlay, where a new address takes time to become reachable.
func joinTimeout(id Identity) time.Duration {
	if _, err := netip.ParseAddrPort(id.Conductor); err == nil && id.Machine == "" {
		return 2 * time.Second
	}
	return 2 * time.Minute
}

// Operate sends a command to the conductor on this host, and copies its answer.
func Operate(ctx context.Context, token, command string, out io.Writer) error {
	conn, err := dial(ctx, Identity{Token: token, Conductor: fmt.Sprintf("127.0.0.1:%d", ControlPort)})
	if err != nil {
		return err
	}
	_, err = io.WriteString(conn, command+"\n")
	if err == nil {
		_, err = io.Copy(out, conn)
	}
	return errors.Join(err, conn.Close())
}

// watchedConn calls gone when a read fails.
type watchedConn struct {
	io.ReadWriteCloser
	gone func()
}

func (c watchedConn) Read(b []byte) (int, error) {
	n, err := c.ReadWriteCloser.Read(b)
	if err != nil {
		c.gone()
	}
	return n, err
}

// Peer is a node, as the conductor sees it.
type Peer struct {
	Node    plan.NodeName
	Machine result.Machine
	Addr    netip.Addr
	// Conductor is the address at which the node reached the conductor.
	Conductor netip.Addr
	// Operator is the connection of a peer that is no node, and has a [Command].
	Operator net.Conn
	client   *rpc.Client
}

// Admit checks a new connection's token. It closes one that it refuses.
func Admit(conn net.Conn, token string) (*Peer, error) {
	_ = conn.SetDeadline(time.Now().Add(helloTimeout))
	var line []byte
	b := []byte{0} // Reading byte by byte leaves what follows the line on the connection.
	for b[0] != '\n' && len(line) < helloBytes {
		if _, err := conn.Read(b); err != nil {
			break
		}
		line = append(line, b[0])
	}
	var h hello
	if json.Unmarshal(line, &h) != nil || subtle.ConstantTimeCompare([]byte(h.Token), []byte(token)) != 1 {
		_, _ = io.WriteString(conn, refusal)
		return nil, errors.Join(fmt.Errorf("refused %s, which has no token", conn.RemoteAddr()), conn.Close())
	}
	if _, err := io.WriteString(conn, welcome); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	_ = conn.SetDeadline(time.Time{})
	if h.Node == "" {
		return &Peer{Operator: conn}, nil
	}
	addr := func(a net.Addr) netip.Addr { return a.(*net.TCPAddr).AddrPort().Addr().Unmap() }
	return &Peer{
		Node:      h.Node,
		Machine:   h.Machine,
		Addr:      addr(conn.RemoteAddr()),
		Conductor: addr(conn.LocalAddr()),
		client:    rpc.NewClient(conn),
	}, nil
}

// Close makes the node exit.
func (p *Peer) Close() { _ = p.client.Close() }

// NodeError is a failure of one node.
type NodeError struct {
	Node plan.NodeName
	Err  error
}

func (e *NodeError) Error() string { return fmt.Sprintf("%s: %v", e.Node, e.Err) }
func (e *NodeError) Unwrap() error { return e.Err }

// Method is the name of a node's method, with its types.
type Method[Request, Reply any] string

// Call waits for the node's reply. An error is ctx's or a [*NodeError].
func (m Method[Request, Reply]) Call(ctx context.Context, p *Peer, request Request) (*Reply, error) {
	reply := new(Reply)
	done := make(chan error, 1)
	go func() { done <- p.client.Call(service+"."+string(m), request, reply) }()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		if err != nil {
			return nil, &NodeError{p.Node, err}
		}
		return reply, nil
	}
}
