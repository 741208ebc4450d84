package dockerconfig

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

func TestTheEngineIsTheOneThatDockerWouldUse(t *testing.T) {
	for env, want := range map[string]string{
		"":                       "unix:///current.sock (context current)",
		"DOCKER_CONTEXT=named":   "tcp://named.test:2375 (context named)",
		"DOCKER_CONTEXT=default": "unix:///var/run/docker.sock",
		"DOCKER_HOST=unix:///h":  "unix:///h",
		"DOCKER_HOST=host.test":  "tcp://host.test:2375",
		"DOCKER_HOST=unix:///h DOCKER_CONTEXT=named": "unix:///h",
		"DOCKER_HOST=unix:///h DOCKER_CONTEXT=gone":  "unix:///h",
		"DOCKER_HOST=unix:///h DOCKER_TLS_VERIFY=1":  "unix:///h",
		"DOCKER_CONFIG=$HOME/empty":                  "unix:///var/run/docker.sock",
	} {
		t.Run(env, func(t *testing.T) {
			h := newHome(t)
			h.write(".docker/config.json", `{"currentContext": "current"}`)
			h.addContext("current", `{"Host": "unix:///current.sock"}`)
			h.addContext("named", `{"Host": "tcp://named.test:2375"}`)
			for entry := range strings.FieldsSeq(env) {
				name, value, _ := strings.Cut(entry, "=")
				t.Setenv(name, os.ExpandEnv(value))
			}
			got, err := h.load().Endpoint()
			if err != nil || got.String() != want || got.TLS != nil {
				t.Errorf("got %s, %v; want %s without TLS", got, err, want)
			}
		})
	}
}

func TestABadContextIsAnError(t *testing.T) {
	h := newHome(t)
	h.addContext("hostless", `{}`)
	h.addContext("cut", `{"Host`)
	h.addContext("pipe", `{"Host": "npipe:////./pipe/docker"}`)
	h.addContext("password", `{"Host": "ssh://me:s3cret@host.test"}`)
	h.addContext("unparsed", `{"Host": "ssh://me:s3cret@host.test:port"}`)
	h.write(h.addContext("bad-ca", `{"Host": "tcp://host.test:2376"}`)+caFile, "text")
	for name, want := range map[string]string{
		"unknown":  "not found",
		"hostless": "meta.json has no Docker host",
		"cut":      "meta.json: ",
		"pipe":     "npipe:// is not supported",
		"password": "password is not supported",
		"unparsed": "invalid port",
		"bad-ca":   "ca.pem holds no certificate",
	} {
		h.write(".docker/config.json", fmt.Sprintf(`{"currentContext": %q}`, name))
		_, err := h.load().Endpoint()
		if !errors.Is(err, ErrContext) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}

func TestTLSMaterialIsUsed(t *testing.T) {
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.TLS = &tls.Config{ClientAuth: tls.RequireAnyClientCert}
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	host := "tcp://" + server.Listener.Addr().String()
	certificate := string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))
	key, err := x509.MarshalPKCS8PrivateKey(server.TLS.Certificates[0].PrivateKey)
	rig.Must(t, err)
	files := map[string]string{
		caFile:          certificate,
		certificateFile: certificate,
		keyFile:         string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})),
	}
	all := []string{caFile, certificateFile, keyFile}

	for name, c := range map[string]struct {
		files                    []string
		environment, skip, works bool
	}{
		"a context":                 {files: all, works: true},
		"an unknown authority":      {files: all[1:]},
		"no client certificate":     {files: all[:1]},
		"a context that trusts all": {files: all[1:], skip: true, works: true},
		"DOCKER_TLS_VERIFY":         {files: all, environment: true, works: true},
	} {
		t.Run(name, func(t *testing.T) {
			h := newHome(t)
			t.Setenv(envContext, "secure")
			directory := h.addContext("secure", fmt.Sprintf(`{"Host": %q, "SkipTLSVerify": %t}`, host, c.skip))
			if c.environment {
				t.Setenv("DOCKER_HOST", host)
				t.Setenv("DOCKER_TLS_VERIFY", "1")
				directory = ".docker/"
			}
			for _, file := range c.files {
				h.write(directory+file, files[file])
			}
			endpoint, err := h.load().Endpoint()
			rig.Must(t, err)
			client := http.Client{Transport: &http.Transport{TLSClientConfig: endpoint.TLS}}
			response, err := client.Get(server.URL)
			if err == nil {
				rig.Must(t, response.Body.Close())
			}
			if (err == nil) != c.works {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestSSHGetsItsArgumentsSafely(t *testing.T) {
	const options = "-o ConnectTimeout=30|-T|--|"
	for host, want := range map[string]string{
		"ssh://host.test":                    options + "host.test|docker system dial-stdio|",
		"ssh://me@host.test:2222/run/d.sock": "-l|me|-p|2222|" + options + "host.test|docker '--host=unix:///run/d.sock' system dial-stdio|",
		"ssh://-v/a%20b;c":                   options + "-v|docker '--host=unix:///a b;c' system dial-stdio|",
	} {
		h := newHome(t)
		h.install("ssh", `printf '%s|' "$@"`)
		t.Setenv("DOCKER_HOST", host)
		endpoint, err := h.load().Endpoint()
		rig.Must(t, err)
		conn, err := endpoint.Dial(t.Context(), "", "")
		rig.Must(t, err)
		got, err := io.ReadAll(conn)
		rig.Must(t, errors.Join(err, conn.Close()))
		if string(got) != want {
			t.Errorf("%s ran ssh with %s, want %s", host, got, want)
		}
	}
}
