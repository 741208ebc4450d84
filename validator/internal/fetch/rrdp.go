package fetch

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"time"

	"github.com/rpkilab/rpkilab/internal/limit"
	"github.com/rpkilab/rpkilab/internal/rrdp"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// syncRRDP follows RFC 8182 section 3.4.
func (f *Fetcher) syncRRDP(ctx context.Context, uri string, old *store.Repository, connected func()) (*store.Repository, error) {
	s, err := f.newSession(uri)
	if err != nil {
		return nil, err
	}
	defer s.close()
	var state store.State
	if old != nil {
		state = old.State
	}
	state.Fetched = time.Now()
	traced := httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{WroteHeaders: connected})
	n, err := s.notification(traced, uri, &state)
	if errors.Is(err, errNotModified) && old != nil {
		return old.With(state), nil
	}
	if err != nil {
		return nil, err
	}

	deltas, usable := n.DeltasFrom(state.Version)
	seen := state.DeltaHashes
	state.Version, state.DeltaHashes = n.Version, map[uint64]rrdp.Hash{}
	for _, d := range n.Deltas[max(0, len(n.Deltas)-limit.Deltas):] {
		state.DeltaHashes[d.Serial] = d.Hash
		if hash, ok := seen[d.Serial]; ok && hash != d.Hash {
			usable = false // history was rewritten (RFC 9697 section 4)
		}
	}
	if old != nil && usable && len(deltas) == 0 {
		return old.With(state), nil
	}
	if old != nil && usable && len(deltas) <= limit.Deltas {
		if updated, err := s.apply(ctx, f.store.Amend(old), rrdp.Delta, deltas, state); err == nil {
			return updated, nil
		}
	}
	// A serial that went back also comes here. That is safe, as an old manifest
	// never replaces a newer one.
	return s.apply(ctx, f.store.Replace(old), rrdp.Snapshot, []rrdp.Link{n.Snapshot}, state)
}

// notification makes a conditional request, and notes the new conditions.
func (s *session) notification(ctx context.Context, uri string, state *store.State) (n *rrdp.Notification, err error) {
	header := http.Header{}
	if state.ETag != "" {
		header.Set("If-None-Match", state.ETag)
	}
	if state.LastModified != "" {
		header.Set("If-Modified-Since", state.LastModified)
	}
	err = s.get(ctx, uri, header, new(int64(limit.NotificationBytes)), func(r io.Reader, h http.Header) error {
		state.ETag, state.LastModified = h.Get("ETag"), h.Get("Last-Modified")
		if n, err = rrdp.ReadNotification(r); err == nil {
			_, err = io.Copy(io.Discard, r) // frees the connection
		}
		return err
	})
	return n, err
}

func (s *session) apply(ctx context.Context, u *store.Update, kind rrdp.Kind, links []rrdp.Link, state store.State) (*store.Repository, error) {
	budget := int64(limit.SyncBytes)
	for _, link := range links {
		err := s.get(ctx, link.URI, nil, &budget, func(r io.Reader, _ http.Header) error {
			hash := sha256.New()
			version := rrdp.Version{Session: state.Version.Session, Serial: link.Serial}
			err := rrdp.Read(io.TeeReader(r, hash), kind, version, limit.ObjectBytes, func(e rrdp.Element) error {
				if _, err := Module(e.URI); err != nil {
					return err
				}
				if e.Withdraw {
					return u.Withdraw(e.URI, *e.Replaces)
				}
				return u.Publish(e.URI, e.Data, e.Replaces)
			})
			if err == nil {
				_, err = io.Copy(hash, r)
			}
			if err == nil && rrdp.Hash(hash.Sum(nil)) != link.Hash {
				err = errors.New("its hash is not the one in the notification (RFC 8182 section 3.4)")
			}
			return err
		})
		if err != nil {
			return nil, fmt.Errorf("%s %s: %w", kind, link.URI, err)
		}
	}
	return u.Finish(state)
}
