package dockerconfig

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strings"

	"github.com/docker/cli/opts"
	"github.com/docker/docker/client"
)

const (
	envContext = "DOCKER_CONTEXT"
	envTLS     = "DOCKER_TLS"
	// defaultContext is not stored. It stands for DOCKER_HOST, or else the local socket.
	defaultContext = "default"
)

// ErrContext marks a chosen context that is missing or broken. No other engine may stand in for it.
var ErrContext = errors.New("cannot use the Docker context")

// Endpoint says where a Docker engine is and how to connect to it.
type Endpoint struct {
	// Host is a URL of the scheme unix, tcp or ssh. It holds no password.
	Host string
	// Context names the context that gave the host, if one did.
	Context string
	// TLS is nil for plain HTTP.
	TLS *tls.Config
	// Dial is set where the host is reached through a program.
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
}

func (e Endpoint) String() string {
	if e.Context == "" {
		return e.Host
	}
	return fmt.Sprintf("%s (context %s)", e.Host, e.Context)
}

// IsSocket reports whether the engine is behind a socket file of this machine.
func (e Endpoint) IsSocket() bool { return strings.HasPrefix(e.Host, "unix://") }

// Endpoint returns the engine named by the first of DOCKER_HOST, DOCKER_CONTEXT
// and the file's currentContext that is set, or else the local one.
func (c *Config) Endpoint() (Endpoint, error) {
	name := os.Getenv(envContext)
	chosenBy := envContext
	if name == "" {
		name = c.file.CurrentContext
		chosenBy = c.file.Filename
	}
	if os.Getenv(client.EnvOverrideHost) != "" || name == "" || name == defaultContext {
		return c.fromEnvironment()
	}
	endpoint, err := c.fromContext(name)
	if err != nil {
		return Endpoint{}, fmt.Errorf("%w %q, which %s names: %w", ErrContext, name, chosenBy, err)
	}
	return endpoint, nil
}

func (c *Config) fromEnvironment() (Endpoint, error) {
	verify := os.Getenv(client.EnvTLSVerify) != ""
	wantsTLS := verify || os.Getenv(envTLS) != ""
	endpoint, err := parseHost(os.Getenv(client.EnvOverrideHost), wantsTLS)
	if err != nil {
		return Endpoint{}, fmt.Errorf("%s: %w", client.EnvOverrideHost, err)
	}
	// Docker's Go client takes DOCKER_CERT_PATH alone as a request for TLS, and so do we.
	certificates := os.Getenv(client.EnvOverrideCertPath)
	if !endpoint.isTCP() || (!wantsTLS && certificates == "") {
		return endpoint, nil
	}
	certificates = cmp.Or(certificates, c.directory)
	endpoint.TLS, err = loadTLS(certificates, verify)
	if err == nil && verify && endpoint.TLS.RootCAs == nil {
		err = fmt.Errorf("%s is set, and there is no %s", client.EnvTLSVerify, filepath.Join(certificates, caFile))
	}
	return endpoint, err
}

// contextMetadata is what we need of a context's meta.json.
type contextMetadata struct {
	Endpoints struct {
		Docker struct {
			Host          string
			SkipTLSVerify bool
		}
	}
}

func (c *Config) fromContext(name string) (Endpoint, error) {
	store := filepath.Join(c.directory, "contexts")
	id := fmt.Sprintf("%x", sha256.Sum256([]byte(name)))
	path := filepath.Join(store, "meta", id, "meta.json")
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Endpoint{}, fmt.Errorf("it is not found in %s; \"docker context ls\" lists those there are", store)
	}
	if err != nil {
		return Endpoint{}, err
	}
	var metadata contextMetadata
	if err := json.Unmarshal(text, &metadata); err != nil {
		return Endpoint{}, fmt.Errorf("%s: %w", path, err)
	}
	stored := metadata.Endpoints.Docker
	if strings.TrimSpace(stored.Host) == "" {
		return Endpoint{}, fmt.Errorf("%s has no Docker host", path)
	}
	endpoint, err := parseHost(stored.Host, false)
	if err != nil {
		return Endpoint{}, fmt.Errorf("%s: %w", path, err)
	}
	endpoint.Context = name
	if !endpoint.isTCP() {
		return endpoint, nil
	}
	material, err := loadTLS(filepath.Join(store, "tls", id, "docker"), !stored.SkipTLSVerify)
	if err != nil {
		return Endpoint{}, err
	}
	if stored.SkipTLSVerify || material.RootCAs != nil || material.Certificates != nil {
		endpoint.TLS = material
	}
	return endpoint, nil
}

func (e Endpoint) isTCP() bool { return strings.HasPrefix(e.Host, "tcp://") }

// parseHost fills in docker's defaults for the scheme, the address and the port.
func parseHost(text string, wantsTLS bool) (Endpoint, error) {
	host, err := opts.ParseHost(wantsTLS, text)
	if err != nil {
		return Endpoint{}, err
	}
	scheme, _, _ := strings.Cut(host, "://")
	switch scheme {
	case "unix", "tcp":
		return Endpoint{Host: host}, nil
	case "ssh":
		return sshEndpoint(host)
	default:
		return Endpoint{}, fmt.Errorf("%s:// is not supported; use unix://, tcp:// or ssh://", scheme)
	}
}
