package daemon

import (
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
)

// health is the answer of /healthz.
type health struct {
	Healthy  bool      `json:"healthy"`
	Cause    string    `json:"cause,omitempty"`
	LastRun  time.Time `json:"last_run,omitzero"`
	Warnings []string  `json:"warnings,omitempty"`
}

func (d *Daemon) healthOf(s state) health {
	h := health{Cause: d.unhealthyCause(s, time.Now()), LastRun: s.report.Ended.UTC()}
	h.Healthy = h.Cause == ""
	if all := len(s.report.ByAnchor); s.report.Anchors > 0 && s.report.Anchors < all {
		h.Warnings = append(h.Warnings, fmt.Sprintf("%d of %d trust anchors gave nothing", all-s.report.Anchors, all))
	}
	for _, err := range []error{s.slurmError, s.talError} {
		if err != nil {
			h.Warnings = append(h.Warnings, err.Error())
		}
	}
	return h
}

func (d *Daemon) serveHealth(w http.ResponseWriter, _ *http.Request) {
	h := d.healthOf(d.lastState())
	w.Header().Set("Content-Type", "application/json")
	if !h.Healthy {
		w.WriteHeader(http.StatusServiceUnavailable)
	}
	_ = json.NewEncoder(w).Encode(h) // the client may be gone
}

// unhealthyCause returns the reason why routers should not rely on the daemon, or "" if it is healthy.
func (d *Daemon) unhealthyCause(s state, now time.Time) string {
	switch {
	case s.failure != nil:
		return "the last run failed: " + s.failure.Error()
	case s.report.Ended.IsZero():
		return "the first run has not ended"
	case s.report.Anchors == 0:
		return "no trust anchor gave anything"
	case now.Sub(s.report.Ended) > d.Refresh+max(d.Validator.Patience, limit.RunTime)+limit.SyncTime:
		return "no run has ended since " + s.report.Ended.UTC().Format(time.RFC3339)
	}
	return ""
}
