// Package pubpoint signs a share of a topology and serves it.
//
// A [Signer] turns the generator's publications into DER objects. A [Server] holds a signer and any
// number of publication points, each a virtual host with its own RRDP session. [Server.Publish] starts
// a round and puts each point under its [Conditions], the faults of its transports. The server records
// what clients then fetch, as one [Sync] for each point and transport.
package pubpoint

import (
	"context"
	"fmt"
	"iter"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/labkey"
	"github.com/rpkilab/rpkilab/internal/lab/seed"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
)

// Keys is the kind of RSA key that signs objects.
type Keys string

const (
	// LabKeys are fast, and anyone can factor them.
	LabKeys Keys = "lab"
	// StandardKeys have two primes, and cost about 50 ms an object.
	StandardKeys Keys = "standard"
)

// UnmarshalText reads lab or standard.
func (k *Keys) UnmarshalText(text []byte) error {
	*k = Keys(strings.ToLower(string(text)))
	if *k != LabKeys && *k != StandardKeys {
		return fmt.Errorf("%q is not a kind of key; use lab or standard", text)
	}
	return nil
}

// Config is all that the bytes of a world depend on besides its publications.
// Signers with the same Config agree on every key, so each can sign its own share.
type Config struct {
	Seed  uint64
	Start time.Time
	Keys  Keys
	// RsyncOnly leaves RRDP and HTTPS out of certificates and TALs.
	RsyncOnly bool
	// Profile is the topology's. The real one has the names, serial numbers and CRLs of real CAs.
	Profile generator.Profile
}

// Signer signs publications, and remembers what each CA has issued, so that it
// signs only what has changed and revokes what has gone.
type Signer struct {
	seed        seed.Seed
	start       time.Time
	keys        labkey.Source
	https       bool
	real        bool
	cas         map[caKeyID]*authority
	order       []*authority
	faultyBytes atomic.Int64
}

// NewSigner makes a signer that has signed nothing.
func NewSigner(c Config) *Signer {
	s := &Signer{
		seed:  seed.Seed(c.Seed),
		start: c.Start.Truncate(time.Second),
		https: !c.RsyncOnly,
		real:  c.Profile == generator.RealProfile,
		cas:   map[caKeyID]*authority{},
	}
	if c.Keys == StandardKeys {
		s.keys = labkey.NewStandard(s.seed)
	} else {
		s.keys = labkey.SharedLab(s.seed)
	}
	return s
}

// Sign signs one round's publications, on all cores. It fails if ctx ends, or with an [*EditError],
// and the signer cannot be used after that.
func (s *Signer) Sign(ctx context.Context, publications []*generator.Publication) error {
	if len(publications) > 0 {
		if err := s.awaitClock(ctx, publications[0].Round); err != nil {
			return err
		}
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	now := time.Now()
	for _, p := range publications {
		a := s.authorityOf(p)
		nextUpdate := s.start.Add(manifestLifetime)
		if p.Lifetime > 0 {
			nextUpdate = now.Add(p.Lifetime)
		}
		issued := s.issuedAt(p.Round)
		group.Go(func() error { return a.publish(ctx, p, issued.Add(backdate), issued, nextUpdate) })
	}
	return group.Wait()
}

// authorityOf returns that of a publication's key, and makes it if this is the first.
func (s *Signer) authorityOf(p *generator.Publication) *authority {
	id := caKeyID{p.Place, p.Key}
	if s.cas[id] == nil {
		s.cas[id] = &authority{Signer: s, id: id, directory: s.directoryURI(id.Place)}
		s.order = append(s.order, s.cas[id])
	}
	s.cas[id].parent = p.Parent
	return s.cas[id]
}

// issuedAt returns the thisUpdate and notBefore of what a round issues.
func (s *Signer) issuedAt(round int) time.Time {
	return s.start.Add(time.Duration(round)*time.Second - backdate)
}

// awaitClock waits until the objects of a round would be valid. It has to wait only after more rounds
// than backdate has seconds, played at over one a second. It does not wait for a world that starts in
// the future, whose objects are meant to be not yet valid.
func (s *Signer) awaitClock(ctx context.Context, round int) error {
	wait := time.Until(s.issuedAt(round))
	if wait <= 0 || time.Now().Before(s.start) {
		return nil
	}
	select {
	case <-time.After(wait):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Objects yields every published object with its rsync URI, trust anchors'
// certificates included.
func (s *Signer) Objects() iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		for _, a := range s.order {
			if a.anchor != nil && !yield(s.certificateURI(a.id, generator.Place{}), a.anchor) {
				return
			}
			for _, f := range a.published {
				if !yield(a.directory+f.name, f.data) {
					return
				}
			}
		}
	}
}

// TAL returns the locator of a trust anchor.
func (s *Signer) TAL(anchor generator.Place) []byte {
	tal := object.TAL{Key: object.PublicKeyOf(s.caKey(caKeyID{Place: anchor}))}
	if s.https {
		tal.URIs = []string{"https://" + anchor.Pubpoint.Host() + anchorPath(anchor)}
	}
	tal.URIs = append(tal.URIs, s.certificateURI(caKeyID{Place: anchor}, generator.Place{}))
	return tal.Text()
}
