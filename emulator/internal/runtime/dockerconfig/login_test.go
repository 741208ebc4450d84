package dockerconfig

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/docker/docker/api/types/registry"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

var storeScript = `
[ "$1" = list ] && exec echo '{"stored.test": "store", "` + hubServer + `": "store"}'
case "$(cat)" in
  stored.test | helped.test | ` + hubServer + `) echo '{"Username": "store", "Secret": "from-store"}' ;;
  *) echo "credentials not found in native keychain"; exit 1 ;;
esac`

func auths(server, password string) string {
	return fmt.Sprintf(`{"auths": {%q: {"auth": %q}}}`, server, base64.StdEncoding.EncodeToString([]byte("me:"+password)))
}

func homeWithHelpers(t *testing.T, config string) home {
	h := newHome(t)
	h.write(".docker/config.json", config)
	h.install("docker-credential-store", storeScript)
	h.install("docker-credential-token", `echo '{"Username": "<token>", "Secret": "from-helper"}'`)
	h.install("docker-credential-failing", `echo s3cret; echo s3cret >&2; exit 1`)
	h.install("docker-credential-garbled", `echo s3cret`)
	return h
}

func TestLoginsAreFoundAsDockerFindsThem(t *testing.T) {
	const both = `{"credsStore": "store", "credHelpers": {"helped.test": "token"}}`
	for _, c := range []struct{ config, environment, image, password, token string }{
		{config: auths("r.test:5000", "a:b"), image: "r.test:5000/x:1", password: "a:b"},
		{config: auths("https://r.test/v2/", "p"), image: "r.test/x", password: "p"},
		{config: auths("r.test", "p"), image: "r.test:5000/x"},
		{config: auths(hubServer, "p"), image: "debian", password: "p"},
		{config: auths(hubServer, "p"), image: "index." + hubDomain + "/nlnetlabs/routinator", password: "p"},
		{config: auths(hubServer, "p"), image: "r.test/x"},
		{config: `{"auths": {"r.test": {"identitytoken": "t"}}}`, image: "r.test/x", token: "t"},
		{config: both, image: "stored.test/x", password: "from-store"},
		{config: both, image: "debian", password: "from-store"},
		{config: both, image: "helped.test/x", token: "from-helper"},
		{config: both, image: "unknown.test/x"},
		{config: both, environment: auths("helped.test", "from-env"), image: "helped.test/x", password: "from-env"},
	} {
		h := homeWithHelpers(t, c.config)
		t.Setenv("DOCKER_AUTH_CONFIG", c.environment)
		got, err := h.load().LoginFor(t.Context(), c.image)
		if err != nil || got.Password != c.password || got.IdentityToken != c.token {
			t.Errorf("%+v: got %+v, %v", c, got, err)
		}
	}
}

func TestABuildGetsEveryLoginThatCanBeHad(t *testing.T) {
	h := homeWithHelpers(t, `{"credsStore": "store", "credHelpers": {"helped.test": "token", "broken.test": "failing"}}`)
	t.Setenv("DOCKER_AUTH_CONFIG", auths("env.test", "p"))
	logins, err := h.load().Logins(t.Context())
	got := slices.Sorted(maps.Keys(logins))
	if err == nil || !slices.Equal(got, []string{"env.test", "helped.test", hubServer, "stored.test"}) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAHelpersOutputStaysOutOfErrors(t *testing.T) {
	for _, name := range []string{"failing", "garbled"} {
		h := homeWithHelpers(t, fmt.Sprintf(`{"credsStore": %q}`, name))
		login, err := h.load().LoginFor(t.Context(), "debian")
		text := fmt.Sprint(err)
		if login != (registry.AuthConfig{}) || !strings.Contains(text, "docker-credential-"+name) || strings.Contains(text, "s3cret") {
			t.Errorf("got %+v, %v", login, err)
		}
	}
}

func TestAHelperThatHangsIsStopped(t *testing.T) {
	h := homeWithHelpers(t, `{"credsStore": "stuck"}`)
	h.install("docker-credential-stuck", `echo > "$HOME/started"; exec sleep 3600`)
	started := filepath.Join(h.path, "started")
	rig.Must(t, syscall.Mkfifo(started, 0o600))
	ctx, interrupt := context.WithCancel(t.Context())
	go func() {
		_, _ = os.ReadFile(started)
		interrupt()
	}()
	if _, err := h.load().LoginFor(ctx, "debian"); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
