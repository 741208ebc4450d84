package control

import (
	"context"
	"io"
	"net"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

type Parrot struct{}

func (Parrot) Parrot(text string, reply *string) error {
	*reply = text
	return nil
}

func TestOnlyTheTokenGetsIn(t *testing.T) {
	peers := make(chan *Peer, 1)
	addr := rig.Listen(t, func(ctx context.Context, l net.Listener) error {
		context.AfterFunc(ctx, func() { _ = l.Close() })
		for conn, err := l.Accept(); err == nil; conn, err = l.Accept() {
			if peer, err := Admit(conn, "secret"); err == nil {
				peers <- peer
			}
		}
		return nil
	})
	conn, err := (&net.Dialer{}).DialContext(t.Context(), "tcp", addr.String())
	rig.Must(t, err)
	_, _ = io.WriteString(conn, "{}\n")
	if answer, _ := io.ReadAll(conn); string(answer) != refusal {
		t.Errorf("with no token: %q", answer)
	}
	if err := Join(t.Context(), Identity{Node: "n", Token: "guess", Conductor: addr.String()}, &Parrot{}); err == nil || !strings.Contains(err.Error(), "refused") {
		t.Errorf("with a wrong token: %v", err)
	}

	left := make(chan error)
	go func() {
		left <- Join(t.Context(), Identity{Node: "n", Token: "secret", Conductor: addr.String()}, &Parrot{})
	}()
	peer := <-peers
	if reply, err := Method[string, string]("Parrot").Call(t.Context(), peer, "hello"); err != nil || *reply != "hello" {
		t.Errorf("got %v, %v", reply, err)
	}
	peer.Close()
	rig.Must(t, <-left) // a node ends with its conductor
}
