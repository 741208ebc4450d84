package conductor

import (
	"context"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/node"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

const testToken = "token"

// testLab is a conductor and its nodes inside the test's process.
type testLab struct {
	*testing.T
	address string
	events  *json.Decoder
	kill    map[plan.NodeName]context.CancelFunc
	updates []resultdir.Update
	syncs   []resultdir.Sync
}

func planOf(t *testing.T, text string) *plan.Plan {
	t.Helper()
	path := filepath.Join(t.TempDir(), "lab.yaml")
	rig.Must(t, os.WriteFile(path, []byte(text), 0o644))
	file, err := scenario.Load(path, nil)
	rig.Must(t, err)
	p, err := plan.New(file.Points[0].Scenario)
	rig.Must(t, err)
	return p
}

func startLab(t *testing.T, orders control.Orders) *testLab {
	t.Helper()
	in, toConductor := io.Pipe()
	fromConductor, out := io.Pipe()
	var running sync.WaitGroup
	t.Cleanup(func() {
		_ = toConductor.Close()
		_ = fromConductor.Close()
		running.Wait()
	})
	id := control.Identity{Node: plan.Conductor, Token: testToken, Loopback: true}
	running.Go(func() { _ = out.CloseWithError(Run(t.Context(), id, in, out)) })
	l := &testLab{T: t, events: json.NewDecoder(fromConductor), kill: map[plan.NodeName]context.CancelFunc{}}
	l.address = fmt.Sprintf("127.0.0.1:%d", l.next().Listening)
	rig.Must(t, gob.NewEncoder(toConductor).Encode(orders))

	roles := map[plan.NodeName]control.Role{}
	for _, s := range orders.Plan.Servers {
		roles[s.Node] = control.Pubpoints
	}
	for _, v := range orders.Plan.Validators {
		roles[v.Node] = control.Builtin
	}
	for name, role := range roles {
		ctx, kill := context.WithCancel(t.Context())
		l.kill[name] = kill
		id := control.Identity{Node: name, Token: testToken, Conductor: l.address, Loopback: true}
		running.Go(func() { _ = node.Run(ctx, role, id) }) // the conductor reports a node's failure
	}
	return l
}

func (l *testLab) next() (e control.Event) {
	l.Helper()
	rig.Must(l, l.events.Decode(&e))
	l.updates = append(l.updates, e.Updates...)
	l.syncs = append(l.syncs, e.Syncs...)
	return e
}

// outcome returns the event that ends a run, or says that a standing lab is up.
func (l *testLab) outcome() control.Event {
	l.Helper()
	for {
		if e := l.next(); e.Result != nil || e.Failure != nil || e.Up {
			return e
		}
	}
}
