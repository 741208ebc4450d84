package pubpoint

import (
	"cmp"
	"context"
	"crypto/tls"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/lab/labtls"
)

// Faults is what is wrong with one transport of a point, its delay included. It has
// a field for each fault of docs/faults.md, such as Down, Delay and BadTLS; a zero field is no fault.
type Faults = fault.Set

// Conditions holds the faults that a point has for a round, by transport.
type Conditions struct{ RRDP, Rsync Faults }

// TLSRoot is the authority that issues the points' TLS certificates.
// Its fields, Certificate and Key, are in DER. Its method PEM returns the
// certificate for a client's trust store.
type TLSRoot = labtls.Root

// NewTLSRoot makes an authority that can vouch only for names under .test.
func NewTLSRoot() (TLSRoot, error) { return labtls.NewRoot() }

// ServerOptions say how a [Server] serves.
type ServerOptions struct {
	TLS TLSRoot
	// NoGzip turns compression off.
	NoGzip bool
	// RsyncDir, if set, is where the objects are also kept as files, which
	// [Server.ServeRsync] needs.
	RsyncDir string
	// IdleTimeout, if set, is how long an HTTPS connection stays open between requests.
	IdleTimeout time.Duration
	// RTT is the round-trip time to every point, and Bandwidth the bytes a second that each sends
	// over each transport. Zero is none. The faults of the same names take their place.
	RTT       time.Duration
	Bandwidth int64
}

// Server serves publication points.
type Server struct {
	options   ServerOptions
	issue     func(host string) (*tls.Certificate, error)
	untrusted func(host string) (*tls.Certificate, error)

	publishing sync.Mutex
	signer     *Signer
	points     map[generator.PointName]*point // points never changes after NewServer.
	recorder   recorder
	open       connections
	live       atomic.Pointer[Live] // live is nil in a lab with rounds.
}

// point is one publication point.
type point struct {
	name        generator.PointName
	certificate *tls.Certificate
	cas         []*authority
	repository  repository

	mu sync.Mutex
	// states holds the state in force, and then those staged for later. It is empty before the first publication.
	states []*pointState

	writing  sync.Mutex // writing guards the fields below.
	tree     tree
	written  *pointState // written is the state that the tree holds.
	writeErr error
}

// pointState is what a point's clients meet from some time on.
type pointState struct {
	from time.Time
	// listings is what rsync serves. It is nil for a server with no RsyncDir.
	listings []listing
	start    time.Time // start is that of the world.
	*view
	rrdp, rsync transportFaults
}

// transportFaults holds the effect and the names of one transport's faults.
type transportFaults struct {
	fault.Effect
	names string
	// drawsDelay says that each sync gets its delay from [Live].
	drawsDelay bool
}

func (s *Server) newTransportFaults(faults Faults) transportFaults {
	withDistance := faults
	withDistance.RTT = cmp.Or(faults.RTT, fault.RTT(s.options.RTT))
	withDistance.Bandwidth = cmp.Or(faults.Bandwidth, fault.Bandwidth(s.options.Bandwidth))
	effect := withDistance.Effect()
	faults.Delay = 0 // Every point has a delay, so it is not named as a fault.
	return transportFaults{Effect: effect, names: strings.Join(faults.Names(), "+")}
}

// NewServer makes a server for some points, which have nothing yet.
func NewServer(c Config, points []generator.PointName, o ServerOptions) (*Server, error) {
	stranger, err := labtls.NewRoot()
	if err != nil {
		return nil, err
	}
	s := &Server{
		options:   o,
		issue:     o.TLS.Issuer(),
		untrusted: stranger.Issuer(),
		signer:    NewSigner(c),
		points:    map[generator.PointName]*point{},
	}
	for _, name := range points {
		s.points[name] = &point{name: name, repository: repository{name: name, seed: s.signer.seed}}
	}
	s.Record()
	return s, nil
}

// Publish starts a round: it signs the publications, which must be of this
// server's points, and puts every point under its conditions.
func (s *Server) Publish(
	ctx context.Context,
	publications []*generator.Publication,
	conditions map[generator.PointName]Conditions,
) error {
	s.publishing.Lock()
	defer s.publishing.Unlock()
	known := len(s.signer.order)
	if err := s.signer.Sign(ctx, publications); err != nil {
		return err
	}
	s.host(s.signer.order[known:])
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, p := range s.points {
		group.Go(func() error { return s.update(p, conditions[p.name]) })
	}
	return group.Wait()
}

// host adds new CAs to their points.
func (s *Server) host(cas []*authority) {
	for _, ca := range cas {
		p := s.points[ca.id.Pubpoint]
		p.cas = append(p.cas, ca)
	}
}

func (s *Server) update(p *point, c Conditions) (err error) {
	if p.certificate == nil {
		if p.certificate, err = s.issue(p.name.Host()); err != nil {
			return err
		}
	}
	state := &pointState{from: time.Now(), rrdp: s.newTransportFaults(c.RRDP), rsync: s.newTransportFaults(c.Rsync)}
	s.fillIn(p, state)
	if err := s.writeTree(p, state); err != nil {
		return err
	}
	p.stage(state)
	return nil
}

// fillIn gives a state the present files of the point's CAs.
func (s *Server) fillIn(p *point, state *pointState) {
	p.repository.update(p.cas, state.rrdp.Effect, state.from)
	state.view = p.repository.view
	state.start = s.signer.start
	if s.options.RsyncDir != "" {
		state.listings = listingsOf(p.cas)
	}
}

// writeTree brings the files for rsync up to a state, unless they are past it.
// Once it has failed, it always does.
func (s *Server) writeTree(p *point, state *pointState) error {
	p.writing.Lock()
	defer p.writing.Unlock()
	isNewer := p.written == nil || (p.written != state && !state.from.Before(p.written.from))
	if s.options.RsyncDir != "" && isNewer && p.writeErr == nil {
		p.writeErr = p.tree.update(s.options.RsyncDir, p.name, state.start, state.listings)
		p.written = state
	}
	return p.writeErr
}

func (p *point) stage(state *pointState) {
	p.mu.Lock()
	p.states = append(p.states, state)
	p.mu.Unlock()
	p.stateAt(time.Now())
}

// stateAt returns the state in force, or nil, and forgets those before it.
// A staged state thus takes over exactly on time, with no timer to be late.
func (p *point) stateAt(now time.Time) *pointState {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.states) > 1 && !p.states[1].from.After(now) {
		p.states = slices.Delete(p.states, 0, 1)
	}
	if len(p.states) == 0 {
		return nil
	}
	return p.states[0]
}

// find returns a point that has published by now, or nil.
func (s *Server) find(name string, now time.Time) (*point, *pointState) {
	if p := s.points[generator.PointName(name)]; p != nil {
		if state := p.stateAt(now); state != nil {
			return p, state
		}
	}
	return nil, nil
}
