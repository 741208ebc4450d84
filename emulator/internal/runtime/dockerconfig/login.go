package dockerconfig

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"sync"

	"github.com/distribution/reference"
	"github.com/docker/cli/cli/config/configfile"
	"github.com/docker/cli/cli/config/types"
	"github.com/docker/docker/api/types/registry"
	"golang.org/x/sync/errgroup"
)

const helpersAtOnce = 8

var (
	// hubDomain is the registry of an image whose name gives none.
	hubDomain = func() string {
		name, _ := reference.ParseNormalizedNamed("image") // the name is good
		return reference.Domain(name)
	}()
	// hubServer is the key under which "docker login" files that registry.
	hubServer = "https://index." + hubDomain + "/v1/"
)

// LoginFor returns the user's login to the registry of an image, or the zero
// value if there is none. Errors hold no secrets.
func (c *Config) LoginFor(ctx context.Context, image string) (registry.AuthConfig, error) {
	name, err := reference.ParseNormalizedNamed(image)
	if err != nil {
		return registry.AuthConfig{}, fmt.Errorf("%q does not name an image: %w", image, err)
	}
	server := reference.Domain(name)
	if server == hubDomain {
		server = hubServer
	}
	return c.login(ctx, server)
}

// Logins returns all of the user's logins by server, for a build, whose Dockerfile
// can name any registry. With an error it still returns those that could be had.
func (c *Config) Logins(ctx context.Context) (map[string]registry.AuthConfig, error) {
	servers, failures := c.servers(ctx)
	logins := map[string]registry.AuthConfig{}
	var mu sync.Mutex
	var group errgroup.Group
	group.SetLimit(helpersAtOnce)
	for _, server := range servers {
		group.Go(func() error {
			login, err := c.login(ctx, server)
			if login != (registry.AuthConfig{}) {
				mu.Lock()
				defer mu.Unlock()
				logins[server] = login
			}
			return err
		})
	}
	return logins, errors.Join(failures, group.Wait())
}

// servers lists every registry for which there may be a login.
func (c *Config) servers(ctx context.Context) (servers []string, err error) {
	if c.file.CredentialsStore != "" {
		servers, err = helper(c.file.CredentialsStore).list(ctx)
	}
	var environment struct{ Auths map[string]struct{} }
	// A mistake in the variable is reported when a login is looked up.
	_ = json.Unmarshal([]byte(os.Getenv(configfile.DockerEnvConfigKey)), &environment)
	servers = slices.AppendSeq(servers, maps.Keys(environment.Auths))
	servers = slices.AppendSeq(servers, maps.Keys(c.file.AuthConfigs))
	servers = slices.AppendSeq(servers, maps.Keys(c.file.CredentialHelpers))
	slices.Sort(servers)
	return slices.Compact(servers), err
}

// login asks the first that applies of DOCKER_AUTH_CONFIG, credHelpers, credsStore and auths.
// The library could run the helpers too, but could not stop one that hangs.
func (c *Config) login(ctx context.Context, server string) (registry.AuthConfig, error) {
	program, named := c.file.CredentialHelpers[server]
	if !named {
		program = c.file.CredentialsStore
	}
	withoutHelpers := configfile.New("")
	if program == "" {
		maps.Copy(withoutHelpers.AuthConfigs, c.file.AuthConfigs)
	}
	found, err := withoutHelpers.GetAuthConfig(server)
	if err == nil && program != "" && found.Username == "" {
		found, err = helper(program).get(ctx, server)
	}
	if err != nil || !hasSecret(found) {
		return registry.AuthConfig{}, err
	}
	return registry.AuthConfig{
		ServerAddress: server,
		Username:      found.Username,
		Password:      found.Password,
		IdentityToken: found.IdentityToken,
		RegistryToken: found.RegistryToken,
	}, nil
}

func hasSecret(login types.AuthConfig) bool {
	return login.Password != "" || login.IdentityToken != "" || login.RegistryToken != ""
}
