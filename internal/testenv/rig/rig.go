// Package rig serves a topology inside a test, on loopback. [Start] returns a [Rig],
// whose [Access] tells a validator how to reach it.
package rig

import (
	"context"
	"crypto/x509"
	"net"
	"net/netip"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/labtls"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/rov"
)

// Rig is one server with all the points of a topology, which have published nothing yet.
type Rig struct {
	*pubpoint.Server
	Access
	Roots *x509.CertPool
}

// Access is what a validator needs to use a rig. It can go to another process as JSON.
type Access struct {
	HTTPS, Rsync netip.AddrPort
	TALs         map[string][]byte
	RootPEM      []byte
}

// Options are a rig's settings. Each is off by default.
type Options struct {
	Rsync, NoGzip bool
	RTT           time.Duration
	Bandwidth     int64
}

// Start serves until the test ends.
func Start(t testing.TB, topology *generator.Topology, o Options) *Rig {
	t.Helper()
	root, err := labtls.NewRoot()
	Must(t, err)
	config := pubpoint.Config{Seed: topology.Seed, Start: time.Now(), Profile: topology.Profile}
	options := pubpoint.ServerOptions{TLS: root, NoGzip: o.NoGzip, RTT: o.RTT, Bandwidth: o.Bandwidth}
	if o.Rsync {
		need.Program(t, "rsync")
		options.RsyncDir = t.TempDir()
	}
	var points []generator.PointName
	for _, p := range topology.Pubpoints {
		points = append(points, p.Name)
	}
	r := &Rig{Roots: x509.NewCertPool(), Access: Access{TALs: map[string][]byte{}, RootPEM: root.PEM()}}
	r.Roots.AppendCertsFromPEM(r.RootPEM)
	r.Server, err = pubpoint.NewServer(config, points, options)
	Must(t, err)
	signer := pubpoint.NewSigner(config)
	for _, ca := range topology.CAs {
		if ca.Parent == "" {
			r.TALs[string(ca.Name)] = signer.TAL(generator.Place{CA: ca.Name, Pubpoint: ca.Pubpoint})
		}
	}
	r.HTTPS = Listen(t, r.ServeHTTPS)
	if o.Rsync {
		r.Rsync = Listen(t, r.ServeRsync)
	}
	return r
}

// Listen serves a port of loopback until the test ends.
func Listen(t testing.TB, serve func(context.Context, net.Listener) error) netip.AddrPort {
	t.Helper()
	l, err := (&net.ListenConfig{}).Listen(t.Context(), "tcp4", "127.0.0.1:0")
	Must(t, err)
	done := make(chan error)
	go func() { done <- serve(t.Context(), l) }()
	t.Cleanup(func() { Must(t, <-done) })
	return netip.MustParseAddrPort(l.Addr().String())
}

// Resolve sends every host to the rig.
func (r Access) Resolve(_ context.Context, _ string, port uint16) ([]netip.AddrPort, error) {
	if port == 873 {
		return []netip.AddrPort{r.Rsync}, nil
	}
	return []netip.AddrPort{r.HTTPS}, nil
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Family returns a topology of the trust anchor "rir" with the child "isp", each on its own point.
// The ISP has a ROA for AS1, and adds one for AS2 in round 1, and so on.
func Family(t testing.TB, rounds int) *generator.Topology {
	t.Helper()
	vrp := func(n int) *rov.VRP {
		return &rov.VRP{Prefix: netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(n)}), 16), MaxLength: 16, ASN: rov.ASN(n)}
	}
	held, _ := resources.Parse("10.0.0.0/8")
	s := generator.Settings{Seed: 1, Rounds: rounds, CAs: []generator.WrittenCA{{
		Name: "rir", Resources: resources.All(),
		Children: []generator.WrittenCA{{Name: "isp", Pubpoint: "isp", Resources: held, ROAs: []rov.VRP{*vrp(1)}}},
	}}}
	for round := 1; round <= rounds; round++ {
		s.Changes = append(s.Changes, generator.Change{Round: round, CA: "isp", AddROA: vrp(round + 1)})
	}
	topology, err := generator.Generate(s)
	Must(t, err)
	return topology
}
