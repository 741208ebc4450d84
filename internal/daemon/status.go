package daemon

import (
	"encoding/json"
	"net/http"
	"time"

	"github.com/rpkilab/rpkilab/internal/version"
	"github.com/rpkilab/rpkilab/validator"
)

// status is the answer of /status: the last complete run, part by part.
type status struct {
	health
	Version      string             `json:"version"`
	TrustAnchors []anchorStatus     `json:"trust_anchors"`
	Repositories []repositoryStatus `json:"repositories"`
	Problems     []problemStatus    `json:"problems"`
	MoreProblems int                `json:"more_problems"`
}

type anchorStatus struct {
	Name       string    `json:"name"`
	Up         bool      `json:"up"`
	Cause      string    `json:"cause,omitempty"`
	Expires    time.Time `json:"certificate_expires,omitzero"`
	Repository string    `json:"repository,omitempty"`
	CAs        int       `json:"cas"`
	StaleCAs   int       `json:"stale_cas"`
	FailedCAs  int       `json:"failed_cas"`
	VRPs       int       `json:"vrps"`
	ASPAs      int       `json:"aspas"`
	RouterKeys int       `json:"router_keys"`
	Rejected   int       `json:"rejected_objects"`
}

type repositoryStatus struct {
	URI     string            `json:"uri"`
	Outcome validator.Outcome `json:"outcome"`
	Cause   string            `json:"cause,omitempty"`
	Seconds float64           `json:"seconds"`
	Fetched time.Time         `json:"fetched,omitzero"`
	Session string            `json:"session,omitempty"`
	Serial  uint64            `json:"serial,omitempty"`
}

type problemStatus struct {
	URI   string `json:"uri"`
	Cause string `json:"cause"`
}

func textOf(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

func (d *Daemon) serveStatus(w http.ResponseWriter, _ *http.Request) {
	s := d.lastState()
	out := status{
		health:       d.healthOf(s),
		Version:      version.String(),
		MoreProblems: s.report.MoreProblems,
		TrustAnchors: []anchorStatus{},
		Repositories: []repositoryStatus{},
		Problems:     []problemStatus{},
	}
	for _, a := range s.report.ByAnchor {
		out.TrustAnchors = append(out.TrustAnchors, anchorStatus{
			Name:       a.Name,
			Up:         a.Err == nil,
			Cause:      textOf(a.Err),
			Expires:    a.Expires.UTC(),
			Repository: a.Repository,
			CAs:        a.CAs,
			StaleCAs:   a.StaleCAs,
			FailedCAs:  a.FailedCAs,
			VRPs:       a.VRPs,
			ASPAs:      a.ASPAs,
			RouterKeys: a.RouterKeys,
			Rejected:   a.Rejected,
		})
	}
	for _, r := range s.report.ByRepository {
		out.Repositories = append(out.Repositories, repositoryStatus{
			URI:     r.URI,
			Outcome: r.Outcome,
			Cause:   textOf(r.Err),
			Seconds: r.Took.Round(time.Millisecond).Seconds(),
			Fetched: r.Fetched.UTC(),
			Session: r.Session,
			Serial:  r.Serial,
		})
	}
	for _, p := range s.report.Problems {
		out.Problems = append(out.Problems, problemStatus{p.URI, textOf(p.Err)})
	}
	w.Header().Set("Content-Type", "application/json")
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	_ = encoder.Encode(out) // the client may be gone
}
