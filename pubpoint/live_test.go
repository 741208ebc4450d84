package pubpoint_test

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
)

// stage has the ISP reissue at some time.
func (w *wire) stage(at time.Duration) (served time.Duration) {
	p := w.world.Publish(generator.Place{CA: "isp", Pubpoint: "isp"})[0]
	p.Expires = 2 * time.Hour
	served, err := w.Stage(w.Context(), at, []*generator.Publication{p}, nil)
	rig.Must(w, err)
	return served
}

func TestAStagedStepIsServedFromItsTime(t *testing.T) {
	w := newWire(t, rig.Options{Rsync: true})
	epoch := time.Now().Truncate(time.Second)
	w.GoLive(pubpoint.Live{Epoch: epoch})
	first := w.notification().Serial
	if served := w.stage(-time.Hour); served < 0 || w.notification().Serial != first+1 {
		t.Errorf("a step that was overdue is served from %v", served)
	}
	if served := w.stage(time.Hour); served != time.Hour || w.notification().Serial != first+1 {
		t.Errorf("a step that is an hour away is served from %v, and the serial is %d", served, w.notification().Serial)
	}

	mirror := t.TempDir()
	rig.Must(t, exec.CommandContext(t.Context(), "rsync", "-rt", "rsync://"+w.Rsync.String()+"/isp/", mirror).Run())
	der, err := os.ReadFile(filepath.Join(mirror, "isp", "isp.crl"))
	rig.Must(t, err)
	crl, err := object.ParseCRL(der)
	rig.Must(t, err)
	if crl.Number != object.NumberOf(2) || !crl.NextUpdate.Equal(epoch.Add(2*time.Hour)) {
		t.Errorf("rsync has CRL %v, good until %v", crl.Number, crl.NextUpdate)
	}
	if syncs := w.TakeSyncs(false); len(syncs) != 2 || len(w.TakeSyncs(true)) != 2 || w.TakeSyncs(true) != nil {
		t.Errorf("of three notifications and a module, those that are over: %+v", syncs)
	}
}

func TestOldFilesAreKeptAndThenDropped(t *testing.T) {
	for name, c := range map[string]struct {
		live           pubpoint.Live
		status, deltas int
	}{
		"kept":    {pubpoint.Live{ListDeltasFor: time.Hour, KeepUnlistedFor: time.Hour}, http.StatusOK, 2},
		"dropped": {pubpoint.Live{ListDeltasFor: 1, KeepUnlistedFor: 1}, http.StatusNotFound, 1},
	} {
		w := newWire(t, rig.Options{})
		c.live.Epoch = time.Now().Truncate(time.Second)
		w.GoLive(c.live)
		old := w.notification()
		w.stage(0)
		deltas := len(w.notification().Deltas)
		w.stage(0)
		if status, _, _, _ := w.get(old.Snapshot.URI); status != c.status || deltas != c.deltas {
			t.Errorf("%s: the old snapshot gives %d, and %d deltas were listed", name, status, deltas)
		}
	}
}
