package pubpoint

import (
	"context"
	"crypto/tls"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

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
}

// point is one publication point.
type point struct {
	name        generator.PointName
	certificate *tls.Certificate
	cas         []*authority
	repository  repository
	tree        tree
	state       atomic.Pointer[pointState] // state is nil before the first publication.
}

// pointState is what a point's clients meet in a round.
type pointState struct {
	*view
	rrdp, rsync transportFaults
}

// transportFaults holds the effect and the names of one transport's faults.
type transportFaults struct {
	fault.Effect
	names string
}

func newTransportFaults(faults Faults) transportFaults {
	effect := faults.Effect()
	faults.Delay = 0 // Every point has a delay, so it is not named as a fault.
	return transportFaults{effect, strings.Join(faults.Names(), "+")}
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
		s.points[name] = &point{
			name:       name,
			repository: repository{name: name, seed: s.signer.seed, start: s.signer.start},
		}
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
	for _, ca := range s.signer.order[known:] {
		p := s.points[ca.place.Pubpoint]
		p.cas = append(p.cas, ca)
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, p := range s.points {
		group.Go(func() error { return s.update(p, conditions[p.name]) })
	}
	return group.Wait()
}

func (s *Server) update(p *point, c Conditions) (err error) {
	if p.certificate == nil {
		if p.certificate, err = s.issue(p.name.Host()); err != nil {
			return err
		}
	}
	if s.options.RsyncDir != "" {
		if err := p.tree.update(s.options.RsyncDir, p); err != nil {
			return err
		}
	}
	state := &pointState{rrdp: newTransportFaults(c.RRDP), rsync: newTransportFaults(c.Rsync)}
	p.repository.update(p.cas, state.rrdp.Effect)
	state.view = p.repository.view
	p.state.Store(state)
	return nil
}

// find returns a point that has published, or nil.
func (s *Server) find(name string) (*point, *pointState) {
	if p := s.points[generator.PointName(name)]; p != nil {
		if state := p.state.Load(); state != nil {
			return p, state
		}
	}
	return nil, nil
}
