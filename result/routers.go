package result

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"strconv"

	"github.com/rpkilab/rpkilab/rov"
)

// Router is what was measured of a router behind one validator. Counts are sums
// over the measured rounds.
type Router struct {
	Kind    string `json:"kind"`
	Version string `json:"version"`
	// StayRTR is true if StayRTR served the router in place of the validator's own RTR server.
	StayRTR bool `json:"stayrtr"`
	// Revalidates is false if there are Reloads: rounds in which routes stayed wrong
	// until the lab had the router filter them again.
	Revalidates bool  `json:"revalidates"`
	Reloads     []int `json:"reloads"`
	// Wrong counts the routes that disagreed with the router's VRPs even after a reload. It includes round 0.
	Wrong int `json:"wrong_routes"`
	// Refused counts the routes that the router never passed on, for reasons of its own.
	Refused int `json:"refused_routes"`

	Withdrawn int `json:"withdrawn"`
	Restored  int `json:"restored"`
	// Flaps counts the times that a route went and came back, or the reverse, in one round.
	Flaps int `json:"flaps"`
	// Latency is the time to withdraw or restore a route, and Mitigation is the time to drop a hijack.
	Latency    *Stats   `json:"latency_s"`
	Mitigation *Stats   `json:"mitigation_s"`
	Hijacks    []Hijack `json:"hijacks"`

	// Updates counts the VRPs announced and withdrawn in answers to its serial queries, and Updating
	// is the time from a turn's first such answer to its last.
	Updates  int     `json:"updates"`
	Updating Seconds `json:"updating_s"`
	// UpdateRate is the updates a second in that time. It is nil unless some turn had two answers.
	UpdateRate *float64 `json:"updates_per_s"`

	Queries
	ColdCPU Seconds `json:"cold_cpu_s"`
	CPU     Seconds `json:"cpu_s"`
	PeakRSS int64   `json:"peak_rss_bytes"`
}

// Queries counts RTR's messages.
type Queries struct {
	Notifies      int `json:"notifies"`
	SerialQueries int `json:"serial_queries"`
	ResetQueries  int `json:"reset_queries"`
}

// Hijack is how a hijack ended at a router, and in which round.
type Hijack struct {
	Route   rov.Route     `json:"route"`
	Outcome HijackOutcome `json:"outcome"`
	Round   int           `json:"round"`
	Dropped *Seconds      `json:"dropped_s"`
}

// HijackOutcome is the last thing that a router did with a hijack.
type HijackOutcome string

// These are the possible outcomes.
const (
	Blocked         HijackOutcome = "blocked" // it was never passed on
	Accepted        HijackOutcome = "accepted"
	Dropped         HijackOutcome = "dropped"
	DroppedOnReload HijackOutcome = "dropped-on-reload"
)

// Routers yields each router under a name such as "bird behind pipelined".
func (p *Point) Routers() iter.Seq2[string, *Router] {
	return func(yield func(string, *Router) bool) {
		for _, validator := range p.Order {
			routers := p.Validators[validator].Routers
			for _, name := range slices.Sorted(maps.Keys(routers)) {
				if routers[name] != nil && !yield(name+" behind "+validator, routers[name]) {
					return
				}
			}
		}
	}
}

// RouterWarnings returns the warnings of all routers, in words that suit a live lab if p is one.
func (p *Point) RouterWarnings() (list []string) {
	for name, r := range p.Routers() {
		if p.Live != nil {
			list = append(list, r.warnings(name, "")...)
		} else {
			list = append(list, r.Warnings(name)...)
		}
	}
	return list
}

// Warnings returns a line for each problem of the router, which it calls by the given name.
func (r *Router) Warnings(name string) (list []string) {
	return r.warnings(name, fmt.Sprintf(" in rounds %v", r.Reloads))
}

func (r *Router) warnings(name, whenReloaded string) (list []string) {
	if !r.Revalidates {
		list = append(list, fmt.Sprintf("%s (%s) does not revalidate by itself: it had to be reloaded%s",
			name, r.Version, whenReloaded))
	}
	if r.Wrong > 0 {
		list = append(list, fmt.Sprintf("%s had %d routes that disagree with its VRPs, even after a reload", name, r.Wrong))
	}
	if r.Refused > 0 {
		list = append(list, fmt.Sprintf("%s never passed on %d routes, which it may take for bogons; they are not measured",
			name, r.Refused))
	}
	return list
}

// routerTable has no rows for a lab with no routers.
func (p *Point) routerTable() Table {
	t := Table{
		Title: "Routers",
		Columns: []string{
			"Router", "Mitigation", "Withdrawn", "Restored", "Mean", "Flaps",
			"Notifies", "Serial", "Reset", "CPU", "Memory",
		},
	}
	if p.Live != nil {
		t.Title += ", with mitigation and mean in lab time"
	}
	for name, r := range p.Routers() {
		t.Rows = append(t.Rows, []string{
			name, p.Live.MeanText(r.Mitigation), strconv.Itoa(r.Withdrawn), strconv.Itoa(r.Restored),
			p.Live.MeanText(r.Latency), strconv.Itoa(r.Flaps), strconv.Itoa(r.Notifies),
			strconv.Itoa(r.SerialQueries), strconv.Itoa(r.ResetQueries), r.CPU.String(), Bytes(r.PeakRSS),
		})
	}
	return t
}
