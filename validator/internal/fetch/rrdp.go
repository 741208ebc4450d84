package fetch

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// syncRRDP follows RFC 8182 section 3.4.
func (f *Fetcher) syncRRDP(ctx context.Context, uri string, old *store.Repository, connected func()) (Result, error) {
	s, err := f.newSession(ctx, uri)
	if err != nil {
		return Result{}, err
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
		return Result{Repository: old.With(state), Method: Unchanged}, nil
	}
	if err != nil {
		return Result{}, err
	}
	if err := s.checkOrigins(n); err != nil {
		return Result{}, err
	}
	state = advance(state, n)
	if old == nil {
		return s.snapshot(ctx, f.store.Replace(nil), n, state)
	}
	if lags(n, old.State, state.Fetched) {
		behind := fmt.Errorf("the server is at serial %d, behind the stored %d; what is stored stays in use",
			n.Serial, old.Version.Serial)
		return Result{old, Unchanged, []error{behind}}, nil
	}
	r, cause := s.deltas(ctx, f.store, old, n, state)
	if cause == nil {
		return r, nil
	}
	if errors.Is(cause, errOtherOrigin) {
		return Result{}, cause // Such a redirect rules out the snapshot too (RFC 9674 section 3.2).
	}
	// A serial that went back also comes here. That is safe, as an old manifest
	// never replaces a newer one.
	if r, err = s.snapshot(ctx, f.store.Replace(old), n, state); err != nil {
		return Result{}, fmt.Errorf("%w, after the deltas could not be used: %w", err, cause)
	}
	r.Warnings = []error{fmt.Errorf("%w; the snapshot was taken instead", cause)}
	return r, nil
}

// checkOrigins refuses a notification that names another origin, even for a file that is not needed.
func (s *session) checkOrigins(n *rrdp.Notification) error {
	for _, link := range append([]rrdp.Link{n.Snapshot}, n.Deltas...) {
		u, err := url.Parse(link.URI)
		if err != nil {
			return fmt.Errorf("the notification names %.200q, which is no URI", link.URI)
		}
		if err := s.sameOrigin(u); err != nil {
			return err
		}
	}
	return nil
}

// deltas applies the deltas from the stored serial to the notification's, and returns an error if they
// cannot be used.
func (s *session) deltas(
	ctx context.Context,
	to *store.Store,
	old *store.Repository,
	n *rrdp.Notification,
	state store.State,
) (Result, error) {
	links, err := deltasFrom(old.State, n)
	if err != nil {
		return Result{}, err
	}
	if len(links) == 0 {
		return Result{Repository: old.With(state), Method: Unchanged}, nil
	}
	updated, err := s.apply(ctx, to.Amend(old), rrdp.Delta, links, state)
	return Result{Repository: updated, Method: Deltas}, err
}

func (s *session) snapshot(
	ctx context.Context,
	u *store.Update,
	n *rrdp.Notification,
	state store.State,
) (Result, error) {
	updated, err := s.apply(ctx, u, rrdp.Snapshot, []rrdp.Link{n.Snapshot}, state)
	return Result{Repository: updated, Method: Snapshot}, err
}

// notification fetches the notification file with a conditional request, and notes its ETag and date
// in state.
func (s *session) notification(ctx context.Context, uri string, state *store.State) (n *rrdp.Notification, err error) {
	header := http.Header{}
	if state.ETag != "" {
		header.Set("If-None-Match", state.ETag)
	}
	if state.LastModified != "" {
		header.Set("If-Modified-Since", state.LastModified)
	}
	err = s.get(ctx, uri, header, new(int64(limit.NotificationBytes)), func(r io.Reader, h http.Header) error {
		state.ETag = h.Get("ETag")
		state.LastModified = h.Get("Last-Modified")
		n, err = rrdp.ReadNotification(r)
		return err
	})
	return n, err
}

func (s *session) apply(
	ctx context.Context,
	u *store.Update,
	kind rrdp.Kind,
	links []rrdp.Link,
	state store.State,
) (*store.Repository, error) {
	budget := int64(limit.SyncBytes)
	for _, link := range links {
		err := s.get(ctx, link.URI, nil, &budget, func(r io.Reader, _ http.Header) error {
			hash := sha256.New()
			err := rrdp.Read(io.TeeReader(r, hash), kind, link.Version, limit.ObjectBytes, func(e rrdp.Element) error {
				if _, err := Module(e.URI); err != nil {
					return err
				}
				if e.Withdraw {
					return u.Withdraw(e.URI, *e.Replaces)
				}
				return u.Publish(e.URI, e.Data, e.Replaces)
			})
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
