package docker

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"path"
	"time"

	"github.com/docker/docker/api/types"
	"github.com/docker/docker/client"

	"github.com/rpkilab/rpkilab/emulator/internal/runtime/dockerconfig"
)

// callsAtOnce is below the 10 logins that sshd by default lets begin together.
const callsAtOnce = 8

// newClient returns a client on which every request has a deadline, apart from
// those that take over their connection. These must go through [Engine.hijack].
func newClient(endpoint dockerconfig.Endpoint, limits limits) (*client.Client, error) {
	transport := &http.Transport{
		TLSClientConfig:     endpoint.TLS,
		MaxIdleConns:        callsAtOnce,
		MaxIdleConnsPerHost: callsAtOnce,
		IdleConnTimeout:     30 * time.Second,
	}
	host := endpoint.Host
	if endpoint.Dial != nil {
		address, err := url.Parse(host)
		if err != nil {
			return nil, err
		}
		host = address.Scheme + "://" + address.Host // the user and the socket are the dialer's business
	}
	httpClient := &http.Client{Transport: transport, CheckRedirect: client.CheckRedirect}
	c, err := client.NewClientWithOpts(client.WithHTTPClient(httpClient), client.WithHost(host),
		client.WithVersionFromEnv(), client.WithAPIVersionNegotiation())
	if err != nil {
		return nil, err
	}
	if endpoint.Dial != nil {
		transport.DialContext = endpoint.Dial
		transport.Proxy = nil
	}
	// Only now can the transport be wrapped, as the options need to see its type.
	httpClient.Transport = deadlineTransport{httpClient.Transport, limits}
	return c, nil
}

type ownDeadlineKey struct{}

// withOwnDeadline exempts requests from the transport's deadline. The caller must bound them.
func withOwnDeadline(ctx context.Context) context.Context {
	return context.WithValue(ctx, ownDeadlineKey{}, true)
}

// deadlineTransport limits each request, up to the end of its answer.
type deadlineTransport struct {
	next   http.RoundTripper
	limits limits
}

func (t deadlineTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	if request.Context().Value(ownDeadlineKey{}) != nil {
		return t.next.RoundTrip(request)
	}
	ctx, cancel := within(request.Context(), t.limitFor(request))
	response, err := t.next.RoundTrip(request.WithContext(ctx))
	if err != nil {
		err = causeOf(ctx, err)
		cancel()
		return nil, err
	}
	response.Body = cancellingBody{response.Body, cancel}
	return response, nil
}

func (t deadlineTransport) limitFor(request *http.Request) time.Duration {
	reads := request.Method == http.MethodGet || request.Method == http.MethodHead
	// A swarm's lists can have tens of thousands of entries.
	resource := path.Base(request.URL.Path)
	if reads && resource != "tasks" && resource != "services" {
		return t.limits.query
	}
	return t.limits.work
}

type cancellingBody struct {
	io.ReadCloser
	cancel context.CancelFunc
}

func (b cancellingBody) Close() error {
	defer b.cancel()
	return b.ReadCloser.Close()
}

// hijack bounds a call that takes over its connection, which Docker's client does
// without regard to its context. The caller must close the stream.
func (e *Engine) hijack(
	ctx context.Context,
	call func(context.Context) (types.HijackedResponse, error),
) (types.HijackedResponse, error) {
	ctx, cancel := within(ctx, e.limits.work)
	defer cancel()
	type outcome struct {
		stream types.HijackedResponse
		err    error
	}
	done := make(chan outcome)
	go func() {
		stream, err := call(ctx)
		select {
		case done <- outcome{stream, err}:
		case <-ctx.Done():
			if err == nil {
				stream.Close()
			}
		}
	}()
	select {
	case o := <-done:
		return o.stream, o.err
	case <-ctx.Done():
		return types.HijackedResponse{}, context.Cause(ctx)
	}
}
