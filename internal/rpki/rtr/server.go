package rtr

import (
	"context"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"
	"weak"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/text/lasting"
	"github.com/rpkilab/rpkilab/rov"
)

// Source supplies payloads and their history. The server may reorder the lists that it returns.
type Source interface {
	// Serial returns the current serial number, or false while there is no data.
	Serial() (uint32, bool)
	// Changed returns a channel that is closed when there is next new data.
	Changed() <-chan struct{}
	All() (serial uint32, all rov.Payloads)
	// Changes returns the changes since an earlier serial, or false if the history does not reach back to it.
	Changes(earlier uint32) (serial uint32, announced, withdrawn rov.Payloads, ok bool)
}

// Server serves a source to routers, each on its own, so that none waits for another.
type Server struct {
	Source Source
	// Session must differ from that of any earlier server at this address. Each
	// version has its own (RFC 8210 section 5.1), by adding its number.
	Session uint16
	// NotifyInterval is the least time between two Serial Notifies to a router.
	// RFC 8210 section 8.2 asks for a minute. Zero notifies every change.
	NotifyInterval time.Duration
	// Timers are the RFC's defaults if zero.
	Timers   Timers
	Farewell Farewell
	// Log, if set, is told of connections and errors.
	Log *slog.Logger

	Counts Counts

	full lasting.Spell // of routers that are refused

	encoding sync.Mutex
	whole    [highestVersion + 1]weak.Pointer[encoded]
}

// Counts is what a server has done. Routers is the number connected now.
type Counts struct {
	Routers, Notifies, SerialQueries, ResetQueries, CacheResets, ErrorsSent, ErrorsReceived atomic.Int64
}

// Farewell is what a server that stops tells routers of version 2.
type Farewell string

// These are the farewells. With the zero value a server just closes the connection.
const (
	// Restarting lets routers keep their data until it expires.
	Restarting Farewell = "restart"
	// ShuttingDown tells routers to drop their data.
	ShuttingDown Farewell = "shutdown"
)

// Serve answers routers until ctx ends, and closes the listener. One server may
// serve several.
func (s *Server) Serve(ctx context.Context, l net.Listener) error {
	var routers sync.WaitGroup
	defer routers.Wait()
	serving, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(serving, func() { _ = l.Close() })
	log := s.Log
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	retrying := lasting.Listener(l, log)
	for {
		conn, err := retrying.Accept()
		if err != nil && ctx.Err() != nil {
			return nil
		}
		if err != nil {
			return err
		}
		routers.Go(func() { s.admit(serving, conn, log.With("router", conn.RemoteAddr().String())) })
	}
}

func (s *Server) admit(ctx context.Context, conn net.Conn, log *slog.Logger) {
	defer s.Counts.Routers.Add(-1)
	if s.Counts.Routers.Add(1) > limit.Routers {
		if s.full.Begins(time.Now()) {
			log.Warn("router refused", "limit", limit.Routers)
		}
		_ = conn.Close()
		return
	}
	log.Info("router connected")
	err := (&connection{Server: s, conn: conn, version: highestVersion}).serve(ctx)
	log.Info("router disconnected", "cause", err)
}

// encoded is the payload PDUs of the whole set.
type encoded struct {
	serial uint32
	pdus   []byte
}

// fullResponse returns the PDUs of the whole set. Routers that ask at about the same time, as
// all do after a restart, share one encoding. It is freed once they have read it.
func (s *Server) fullResponse(version uint8) *encoded {
	s.encoding.Lock()
	defer s.encoding.Unlock()
	serial, _ := s.Source.Serial()
	if e := s.whole[version].Value(); e != nil && e.serial == serial {
		return e
	}
	serial, all := s.Source.All()
	e := &encoded{serial, appendPayloads(nil, version, all, rov.Payloads{})}
	s.whole[version] = weak.Make(e)
	return e
}
