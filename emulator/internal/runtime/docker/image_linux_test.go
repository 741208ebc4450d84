package docker

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/docker/docker/api/types/swarm"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

func TestAFailureIsReadFromTheStream(t *testing.T) {
	for stream, want := range map[string]string{
		`{"errorDetail": {"message": "no space left"}}`:                  "no space left",
		`{"error": "no space left"}`:                                     "no space left",
		`{"errorDetail": {"code": 7}}`:                                   "error 7",
		`{"stream": "E: no fort\n"} {"errorDetail": {"message": "100"}}`: "100\n  E: no fort",
		`{"stream": "cut sh`:                                             "unexpected EOF",
	} {
		bubble(t, want, func(t *testing.T, f *fakeEngine) {
			f.on("POST /build", answer(stream))
			f.on("POST /images/create", answer(stream))
			for _, do := range []task{buildImage, pullImage} {
				if err := do(t.Context(), f); !strings.Contains(fmt.Sprint(err), want) {
					t.Errorf("got %v", err)
				}
			}
		})
	}
}

func TestTheEngineGetsTheUsersLogin(t *testing.T) {
	f := newFakeEngine(t, `{"auths": {"registry.test": {"username": "lab", "password": "s3cret"}}}`)
	sent := make(chan string, 10)
	keep := func(header, body string) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			if !strings.HasSuffix(r.URL.Path, "/tag") {
				login, _ := base64.URLEncoding.DecodeString(r.Header.Get(header))
				sent <- string(login)
			}
			answer(body)(w, r)
		}
	}
	want := func(what string, secret bool) {
		t.Helper()
		if login := <-sent; strings.Contains(login, "s3cret") != secret {
			t.Errorf("%s got the login %q", what, login)
		}
	}
	f.on("POST /images/create", keep("X-Registry-Auth", ""))
	f.on("POST /images/{name...}", keep("X-Registry-Auth", ""))
	f.on("POST /services/create", keep("X-Registry-Auth", "{}"))
	f.on("POST /build", keep("X-Registry-Config", ""))

	rig.Must(t, spread("registry.test/labs")(t.Context(), f))
	want("the push", true)
	want("the service", true)
	rig.Must(t, pullImage(t.Context(), f))
	want("the pull", true)
	rig.Must(t, f.pull(t.Context(), "other.test/fort", quiet))
	want("a pull from another registry", false)
	_, err := f.buildRecipe(t.Context(), "own", "FROM registry.test/base", "amd64", quiet)
	rig.Must(t, err)
	want("the build", true)
}

func TestAMissingHelperStopsNoPull(t *testing.T) {
	f := newFakeEngine(t, `{"credsStore": "not-installed"}`)
	rig.Must(t, pullImage(t.Context(), f))
	if !strings.Contains(fmt.Sprint(f.warnings), "docker-credential-not-installed") {
		t.Errorf("warned of %q", f.warnings)
	}
}

func TestHostProgramsStayOffAnotherArchitecture(t *testing.T) {
	f := newFakeEngine(t, "")
	f.on("GET /version", answer(`{"Arch": "s390x"}`))
	err := f.Prepare(t.Context(), runtime.Software{Adapter: &adapter.Adapter{HostPrograms: []string{"true"}}}, quiet)
	if !strings.Contains(fmt.Sprint(err), "the Docker engine runs on s390x") {
		t.Errorf("got %v", err)
	}
}

func TestASwarmFindsAnImageUnderAnotherID(t *testing.T) {
	for name, known := range map[string]string{"the same store": "sha256:1d", "another store": "localhost:0/rpkilab/node:", "no copy": "nothing"} {
		bubble(t, name, func(t *testing.T, f *fakeEngine) {
			f.on("POST /services/create", func(w http.ResponseWriter, r *http.Request) {
				var spec swarm.ServiceSpec
				_ = json.NewDecoder(r.Body).Decode(&spec)
				if strings.HasPrefix(spec.TaskTemplate.ContainerSpec.Image, "rpkilab/") {
					t.Error("the machines would ask a public registry for the image")
				}
				status := `{"State": "rejected", "Err": "No such image"}`
				if strings.HasPrefix(spec.TaskTemplate.ContainerSpec.Image, known) {
					status = `{"State": "complete"}`
				}
				f.on("GET /tasks", answer(`[{"NodeID": "m", "Status": `+status+`}]`))
				send(w, "{}")
			})
			s, err := f.Swarm(t.Context(), "")
			rig.Must(t, err)
			err = s.Prepare(t.Context(), runtime.Software{}, quiet)
			if name == "no copy" {
				if !strings.Contains(fmt.Sprint(err), "does not run on worker (No such image)") {
					t.Errorf("got %v", err)
				}
			} else if image := s.references[runtime.Software{}]; err != nil || !strings.HasPrefix(image, known) {
				t.Errorf("nodes run %q, with %v", image, err)
			}
		})
	}
}
