package docker

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// task is something that a command asks of the engine.
type task func(context.Context, *fakeEngine) error

func buildImage(ctx context.Context, f *fakeEngine) error {
	f.on("GET /images/{name...}", refuse(http.StatusNotFound))
	return f.Prepare(ctx, runtime.Software{}, quiet)
}

func findImage(ctx context.Context, f *fakeEngine) error {
	return f.Prepare(ctx, runtime.Software{}, quiet)
}

func pullImage(ctx context.Context, f *fakeEngine) error {
	f.on("GET /images/{name...}", refuse(http.StatusNotFound))
	return f.pull(ctx, "registry.test/fort", quiet)
}

func runNode(ctx context.Context, f *fakeEngine) (err error) {
	lab, err := f.NewLab(ctx, "lab")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lab.Close(ctx)) }()
	p, err := lab.Start(ctx, runtime.Node{Role: control.Conductor, Log: io.Discard})
	if err != nil {
		return err
	}
	go func() { _, _ = io.Copy(io.Discard, p.Stdout) }()
	select {
	case exit := <-p.Exited:
		if exit.Lost {
			return errors.New(exit.How)
		}
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func operate(ctx context.Context, f *fakeEngine) error {
	_, err := f.Operate(ctx, "lab", nil)
	return err
}

func list(ctx context.Context, f *fakeEngine) error {
	_, err := f.Labs(ctx)
	return err
}

// remove removes a lab whose list under a route never empties.
func remove(route string) task {
	return func(ctx context.Context, f *fakeEngine) error {
		f.on(route, answer(listing(nil)))
		return f.Remove(ctx, "lab")
	}
}

func spread(registry string) task {
	return func(ctx context.Context, f *fakeEngine) error {
		s, err := f.Swarm(ctx, registry)
		if err != nil {
			return err
		}
		return s.Prepare(ctx, runtime.Software{}, quiet)
	}
}

// bubble runs a subtest on a fake clock.
func bubble(t *testing.T, name string, test func(*testing.T, *fakeEngine)) {
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) { test(t, newFakeEngine(t, "")) })
	})
}

// wantGivenUp checks that a task on a stuck engine ends by itself, and sooner if it is interrupted.
func wantGivenUp(t *testing.T, name string, limit time.Duration, do task, stick func(*fakeEngine)) {
	bubble(t, name, func(t *testing.T, f *fakeEngine) {
		stick(f)
		start := time.Now()
		err := do(t.Context(), f)
		if took := time.Since(start); !strings.Contains(fmt.Sprint(err), "timed out") || took > limit+time.Second {
			t.Errorf("ended after %s with %v; want a timeout within %s", took, err, limit)
		}
	})
	bubble(t, name+", interrupted", func(t *testing.T, f *fakeEngine) {
		stick(f)
		ctx, interrupt := context.WithCancel(t.Context())
		time.AfterFunc(time.Second, interrupt)
		start := time.Now()
		err := do(ctx, f)
		if took := time.Since(start); err == nil || took > time.Second+2*f.limits.grace {
			t.Errorf("ended after %s with %v", took, err)
		}
	})
}

func TestAHangOnAnyRequestIsGivenUp(t *testing.T) {
	limits := limitsFor(defaultTimeout)
	for _, c := range []struct {
		route string
		limit time.Duration
		do    task
	}{
		{"HEAD /_ping", limits.query, func(ctx context.Context, f *fakeEngine) error { return f.connect(ctx) }},
		{"GET /version", limits.query, findImage},
		{"GET /info", limits.query, findImage},
		{"GET /images/{name...}", limits.query, findImage},
		{"POST /build", limits.work, buildImage},
		{"POST /images/create", limits.work, pullImage},
		{"GET /networks", limits.query, list},
		{"GET /containers/json", limits.query, list},
		{"POST /networks/create", limits.work, runNode},
		{"POST /containers/create", limits.work, runNode},
		{"POST /containers/{id}/attach", limits.work, runNode},
		{"POST /containers/{id}/wait", limits.work, runNode},
		{"POST /containers/{id}/start", limits.work, runNode},
		{"GET /containers/{id}/json", limits.work, runNode},
		{"POST /containers/{id}/exec", limits.work, operate},
		{"POST /exec/{id}/start", limits.work, operate},
		{"DELETE /containers/{id}", limits.query, remove("GET /containers/json")},
		{"DELETE /networks/{id}", limits.query, remove("GET /networks")},
		{"DELETE /services/{id}", limits.query, remove("GET /services")},
		{"GET /nodes", limits.query, spread("")},
		{"POST /services/create", limits.work, spread("")},
		{"GET /tasks", limits.work, spread("")},
		{"POST /images/{name...}", limits.work, spread("registry.test")},
	} {
		wantGivenUp(t, c.route, c.limit, c.do, func(f *fakeEngine) { f.on(c.route, f.hang) })
	}
}

func TestAHangInAnyAnswerIsGivenUp(t *testing.T) {
	limits := limitsFor(defaultTimeout)
	for _, c := range []struct {
		route, sent string
		limit       time.Duration
		do          task
	}{
		{"GET /networks", "[", limits.query, list},
		{"POST /containers/create", "{", limits.work, runNode},
		{"POST /containers/{id}/wait", "", limits.work, runNode},
		{"POST /images/create", `{"status": "Downloading"}`, limits.work, pullImage},
		{"POST /build", `{"stream": "Step 2/3 : RUN make"}`, limits.command, buildImage},
		{"POST /build", `{"stream": "Step 2/3 : RUN make"} {"stream": "Step 3/3 : USER 0"}`, limits.work, buildImage},
	} {
		wantGivenUp(t, c.route, c.limit, c.do, func(f *fakeEngine) { f.on(c.route, f.hangAfter(c.sent)) })
	}
	wantGivenUp(t, "an operator", limits.command, operate, func(f *fakeEngine) {
		f.on("POST /exec/{id}/start", f.stream(func(io.Writer) { <-f.over }))
	})
	wantGivenUp(t, "a node with no output", limits.work, runNode, func(f *fakeEngine) {
		f.on("POST /containers/{id}/wait", f.hangAfter(""))
		f.on("POST /containers/{id}/attach", f.stream(func(io.Writer) { <-f.over }))
	})
	wantGivenUp(t, "an engine that freezes under a lab", limits.work, runNode, func(f *fakeEngine) {
		f.on("POST /containers/{id}/wait", f.hangAfter(""))
		f.on("POST /containers/{id}/attach", f.stream(func(output io.Writer) {
			say(output)
			time.Sleep(time.Millisecond)
			for route := range routes {
				f.on(route, f.hang)
			}
			<-f.over
		}))
	})
	for _, code := range []int{http.StatusConflict, http.StatusNoContent} {
		wantGivenUp(t, fmt.Sprint("a container that stays after ", code), limits.query, remove("GET /containers/json"), func(f *fakeEngine) {
			f.on("DELETE /containers/{id}", refuse(code))
		})
	}
}

func TestSlowWorkIsNotGivenUp(t *testing.T) {
	bubble(t, "a pull of an hour", func(t *testing.T, f *fakeEngine) {
		f.on("POST /images/create", func(w http.ResponseWriter, _ *http.Request) {
			for range 60 {
				time.Sleep(time.Minute)
				send(w, `{"status": "Downloading"}`)
			}
		})
		rig.Must(t, pullImage(t.Context(), f))
	})
	bubble(t, "a slow upload and a silent compiler", func(t *testing.T, f *fakeEngine) {
		f.on("POST /build", func(w http.ResponseWriter, r *http.Request) {
			for {
				if _, err := io.CopyN(io.Discard, r.Body, 64<<10); err != nil {
					break
				}
				time.Sleep(30 * time.Second)
			}
			send(w, `{"stream": "Step 2/3 : RUN make"}`)
			time.Sleep(20 * time.Minute)
		})
		rig.Must(t, buildImage(t.Context(), f))
	})
	bubble(t, "a node that is silent for an hour", func(t *testing.T, f *fakeEngine) {
		f.on("POST /containers/{id}/attach", f.stream(func(output io.Writer) {
			say(output)
			time.Sleep(time.Hour)
		}))
		f.on("POST /containers/{id}/wait", func(w http.ResponseWriter, _ *http.Request) {
			send(w, "")
			time.Sleep(time.Hour)
			send(w, `{"StatusCode": 0}`)
		})
		rig.Must(t, runNode(t.Context(), f))
	})
	bubble(t, "a lab on a busy engine", func(t *testing.T, f *fakeEngine) {
		for _, route := range []string{"POST /containers/create", "POST /containers/{id}/start", "GET /containers/{id}/json", "GET /containers/json"} {
			f.on(route, func(w http.ResponseWriter, r *http.Request) {
				time.Sleep(time.Minute)
				answer(routes[route])(w, r)
			})
		}
		rig.Must(t, runNode(t.Context(), f))
	})
	bubble(t, "the removal of a big lab, after an interrupt", func(t *testing.T, f *fakeEngine) {
		const services = 1000
		var removed atomic.Int32
		f.on("GET /services", answer("["+strings.Repeat(`{"ID": "s"},`, services-1)+`{"ID": "s"}]`))
		f.on("DELETE /services/{id}", func(http.ResponseWriter, *http.Request) {
			time.Sleep(5 * time.Second)
			removed.Add(1)
		})
		ctx, interrupt := context.WithCancel(t.Context())
		interrupt()
		if err := f.Remove(ctx, "lab"); err != nil || removed.Load() != services {
			t.Errorf("removed %d, with %v", removed.Load(), err)
		}
	})
}

func TestAHangInWhatIsOptionalStopsNoRemoval(t *testing.T) {
	bubble(t, "a disconnection", func(t *testing.T, f *fakeEngine) {
		f.on("GET /containers/json", answer(listing(nil)))
		f.on("POST /networks/{id}/disconnect", f.hang)
		f.on("DELETE /containers/{id}", func(http.ResponseWriter, *http.Request) {
			f.on("GET /containers/json", answer("[]"))
			f.on("GET /networks/{id}", answer("{}"))
		})
		rig.Must(t, remove("GET /networks")(t.Context(), f))
	})
	bubble(t, "a service's log", func(t *testing.T, f *fakeEngine) {
		f.on("GET /services/{id}/logs", f.hangAfter(""))
		s, err := f.Swarm(t.Context(), "")
		rig.Must(t, err)
		lab, err := s.NewLab(t.Context(), "lab")
		rig.Must(t, err)
		var log strings.Builder
		_, err = lab.Start(t.Context(), runtime.Node{Role: control.Builtin, Log: &log})
		rig.Must(t, errors.Join(err, lab.Close(t.Context())))
		if !strings.Contains(log.String(), "could not be fetched") {
			t.Errorf("the log is %q", &log)
		}
	})
}

func TestAnOrphanThatStaysIsAWarning(t *testing.T) {
	const noSuchProcess = "2147483647"
	for name, c := range map[string]struct {
		labels map[string]string
		warns  bool
	}{
		"a dead owner":                     {map[string]string{labelLab: "stuck", labelOwner: ownerPrefix() + noSuchProcess}, true},
		"a live owner":                     {ownedBy("stuck"), false},
		"another machine of the same name": {map[string]string{labelLab: "stuck", labelOwner: ownerPrefix() + noSuchProcess, labelMachine: "other"}, false},
	} {
		bubble(t, name, func(t *testing.T, f *fakeEngine) {
			f.on("GET /containers/json", answer(listing(c.labels)))
			f.on("DELETE /containers/{id}", refuse(http.StatusConflict))
			start := time.Now()
			f.RemoveOrphans(t.Context())
			warned := strings.Contains(fmt.Sprint(f.warnings), "rpkilab down stuck")
			if took := time.Since(start); warned != c.warns || took > f.limits.brief {
				t.Errorf("took %s, and warned of %q", took, f.warnings)
			}
		})
	}
}
