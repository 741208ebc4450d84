// Package bgp is the lab's end of a BGP session with a router: it feeds routes
// in, or watches them come out. Sessions carry IPv4 and IPv6 with ADD-PATH (RFC
// 7911), so that a hijack and its victim can both be seen for one prefix.
//
// [Dial] returns a [Session]. [Session.Next] returns each of the router's messages as
// [News], with a [Change] for each route that came or went.
package bgp

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"github.com/rpkilab/rpkilab/rov"
)

// Port is BGP's TCP port.
const Port = 179

const (
	redialAfter = 50 * time.Millisecond
	openTimeout = time.Minute
	// prefixesPerUpdate keeps a message under 4,096 bytes.
	prefixesPerUpdate = 180
)

var (
	families = []bgp.Family{bgp.RF_IPv4_UC, bgp.RF_IPv6_UC}
	addPath  = &bgp.MarshallingOption{AddPath: map[bgp.Family]bgp.BGPAddPathMode{
		bgp.RF_IPv4_UC: bgp.BGP_ADD_PATH_BOTH,
		bgp.RF_IPv6_UC: bgp.BGP_ADD_PATH_BOTH,
	}}
	// No traffic is forwarded, so any address will do.
	nextHop6 = netip.MustParseAddr("2001:db8::1")
)

// Session is an established BGP session. One goroutine may announce while another reads.
type Session struct {
	conn  net.Conn
	in    *bufio.Reader
	as    rov.ASN
	local netip.Addr

	origins map[path]rov.ASN  // the origin of each path that the router announces
	paths   map[rov.Route]int // how many of those paths carry each route
}

type path struct {
	prefix netip.Prefix
	id     uint32
}

// Dial opens a session, and keeps trying while the router starts. The session ends with ctx. It has no
// hold timer, so that no keepalive disturbs what is measured.
func Dial(ctx context.Context, router netip.AddrPort, as rov.ASN) (*Session, error) {
	for deadline := time.Now().Add(openTimeout); ; time.Sleep(redialAfter) {
		conn, err := (&net.Dialer{Deadline: deadline}).DialContext(ctx, "tcp4", router.String())
		if err == nil {
			s := &Session{
				conn:    conn,
				in:      bufio.NewReaderSize(conn, 64<<10),
				as:      as,
				origins: map[path]rov.ASN{},
				paths:   map[rov.Route]int{},
			}
			s.local = conn.LocalAddr().(*net.TCPAddr).AddrPort().Addr().Unmap()
			stop := context.AfterFunc(ctx, func() { _ = conn.Close() })
			err = errors.Join(conn.SetDeadline(deadline), s.open(), conn.SetDeadline(time.Time{}))
			if err == nil {
				return s, nil
			}
			stop()
			_ = conn.Close() // The first error is the one to report.
		}
		if ctx.Err() != nil || time.Until(deadline) < time.Second {
			return nil, fmt.Errorf("no BGP session: %w", err)
		}
	}
}

func (s *Session) open() error {
	capabilities := []bgp.ParameterCapabilityInterface{
		bgp.NewCapFourOctetASNumber(uint32(s.as)),
		bgp.NewCapRouteRefresh(),
	}
	var tuples []*bgp.CapAddPathTuple
	for _, f := range families {
		capabilities = append(capabilities, bgp.NewCapMultiProtocol(f))
		tuples = append(tuples, bgp.NewCapAddPathTuple(f, bgp.BGP_ADD_PATH_BOTH))
	}
	capabilities = append(capabilities, bgp.NewCapAddPath(tuples))
	parameters := []bgp.OptionParameterInterface{bgp.NewOptionParameterCapability(capabilities)}
	open, err := bgp.NewBGPOpenMessage(bgp.AS_TRANS, 0, s.local, parameters)
	if err != nil {
		return err
	}
	for _, m := range []*bgp.BGPMessage{open, bgp.NewBGPKeepAliveMessage()} {
		if err := write(s.conn, m); err != nil {
			return err
		}
		answer, err := s.read()
		if err != nil {
			return err
		}
		if answer.Header.Type != m.Header.Type {
			return fmt.Errorf("the router answered a message of type %d with one of type %d",
				m.Header.Type, answer.Header.Type)
		}
	}
	return nil
}

func write(w io.Writer, m *bgp.BGPMessage) error {
	data, err := m.Serialize(addPath)
	if err == nil {
		_, err = w.Write(data)
	}
	return err
}

func (s *Session) read() (*bgp.BGPMessage, error) {
	var header bgp.BGPHeader
	data := make([]byte, bgp.BGP_HEADER_LENGTH)
	if _, err := io.ReadFull(s.in, data); err != nil {
		return nil, err
	}
	if err := header.DecodeFromBytes(data); err != nil {
		return nil, err
	}
	data = make([]byte, max(0, int(header.Len)-len(data)))
	if _, err := io.ReadFull(s.in, data); err != nil {
		return nil, err
	}
	m, err := bgp.ParseBGPBody(&header, data, addPath)
	if err != nil {
		return nil, err
	}
	if n, ok := m.Body.(*bgp.BGPNotification); ok {
		code := bgp.NewNotificationErrorCode(n.ErrorCode, n.ErrorSubcode)
		return nil, fmt.Errorf("the router ended the session: %s", code)
	}
	return m, nil
}

// Announce sends routes, each with a path from this AS straight to its origin.
func (s *Session) Announce(routes []rov.Route) error {
	type group struct {
		origin rov.ASN
		bits   int // the length of an address: 32 or 128
	}
	groups := map[group][]bgp.PathNLRI{}
	for _, r := range routes {
		prefix, err := bgp.NewIPAddrPrefix(r.Prefix)
		if err != nil {
			return err
		}
		g := group{r.Origin, r.Prefix.Addr().BitLen()}
		groups[g] = append(groups[g], bgp.PathNLRI{NLRI: prefix, ID: uint32(r.Origin)})
	}
	out := bufio.NewWriterSize(s.conn, 64<<10)
	byOrigin := func(a, b group) int { return cmp.Or(cmp.Compare(a.origin, b.origin), a.bits-b.bits) }
	for _, g := range slices.SortedFunc(maps.Keys(groups), byOrigin) {
		for prefixes := range slices.Chunk(groups[g], prefixesPerUpdate) {
			var hop bgp.PathAttributeInterface
			var err error
			if g.bits == 32 {
				hop, err = bgp.NewPathAttributeNextHop(s.local)
			} else {
				hop, err = bgp.NewPathAttributeMpReachNLRI(bgp.RF_IPv6_UC, prefixes, nextHop6)
				prefixes = nil
			}
			if err != nil {
				return err
			}
			sequence := bgp.NewAs4PathParam(bgp.BGP_ASPATH_ATTR_TYPE_SEQ, []uint32{uint32(s.as), uint32(g.origin)})
			attributes := []bgp.PathAttributeInterface{
				bgp.NewPathAttributeOrigin(bgp.BGP_ORIGIN_ATTR_TYPE_IGP),
				bgp.NewPathAttributeAsPath([]bgp.AsPathParamInterface{sequence}),
				hop,
			}
			if err := write(out, bgp.NewBGPUpdateMessage(nil, attributes, prefixes)); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

// Change is a route that the router has begun or ceased to announce.
type Change struct {
	rov.Route
	Withdrawn bool
	At        time.Time
}

// News is what one message said.
type News struct {
	Changes []Change
	// Refresh, if not zero, is the address length of a family that the router wants again.
	Refresh int
}

// Next waits for the router's next message.
func (s *Session) Next() (news News, err error) {
	m, err := s.read()
	if err != nil {
		return news, err
	}
	switch body := m.Body.(type) {
	case *bgp.BGPRouteRefresh:
		news.Refresh = map[uint16]int{bgp.AFI_IP: 32, bgp.AFI_IP6: 128}[body.AFI]
	case *bgp.BGPUpdate:
		news.Changes = s.apply(body, time.Now())
	}
	return news, nil
}

func (s *Session) apply(u *bgp.BGPUpdate, at time.Time) (changes []Change) {
	announced := u.NLRI
	withdrawn := u.WithdrawnRoutes
	origin := rov.ASN(0)
	for _, attribute := range u.PathAttributes {
		switch a := attribute.(type) {
		case *bgp.PathAttributeMpReachNLRI:
			announced = append(announced, a.Value...)
		case *bgp.PathAttributeMpUnreachNLRI:
			withdrawn = append(withdrawn, a.Value...)
		case *bgp.PathAttributeAsPath:
			for _, segment := range a.Value {
				for _, as := range segment.GetAS() {
					origin = rov.ASN(as)
				}
			}
		}
	}
	// count adds a path to a route or removes one. Only the first and the last path make a change.
	count := func(r rov.Route, step int) {
		s.paths[r] += step
		if s.paths[r] == max(0, step) {
			changes = append(changes, Change{r, step < 0, at})
		}
	}
	for i, n := range slices.Concat(withdrawn, announced) {
		prefix, ok := n.NLRI.(*bgp.IPAddrPrefix)
		if !ok {
			continue
		}
		p := path{prefix.Prefix, n.ID}
		old, replaces := s.origins[p]
		delete(s.origins, p)
		if i >= len(withdrawn) {
			s.origins[p] = origin
			count(rov.Route{Prefix: p.prefix, Origin: origin}, 1)
		}
		if replaces {
			count(rov.Route{Prefix: p.prefix, Origin: old}, -1)
		}
	}
	return changes
}
