package result

import (
	"net/netip"

	"github.com/rpkilab/rpkilab/rov"
)

// Live describes the timeline of a live lab, which every validator meets. Its
// times are lab time unless they say otherwise, and count from the end of the cold load.
type Live struct {
	// TimeScale is the measured seconds that a second of lab time takes.
	TimeScale float64 `json:"time_scale"`
	Duration  Seconds `json:"duration_s"`
	Faults    []Span  `json:"faults"`
	// VRPs is the size of the ground truth over time.
	VRPs []Level `json:"vrps"`
	// Watch has the states of the watched routes in the ground truth.
	Watch []Watched `json:"watch"`
	// Late is the measured time by which points first served changes after they were due.
	Late *Stats `json:"late_s"`
	// MemoryGrowth is the memory of the conductor and the points in the last quarter of the
	// duration over that in the second quarter. It is nil for a lab too short to tell.
	MemoryGrowth *float64 `json:"memory_growth"`
}

// Span is a fault with the time for which it was in force.
type Span struct {
	Fault string  `json:"fault"`
	From  Seconds `json:"from_s"`
	Until Seconds `json:"until_s"`
}

// Level is a number of VRPs from a moment of lab time on.
type Level struct {
	At   Seconds `json:"at_s"`
	VRPs int     `json:"vrps"`
}

// Watched is a route with its first state and each change of it.
type Watched struct {
	Prefix netip.Prefix  `json:"prefix"`
	Origin rov.ASN       `json:"origin"`
	States []StateChange `json:"states"`
}

// StateChange is a route's state from a moment on. In a live lab that is At, in lab
// time. With rounds it is the end of Round, and At is zero.
type StateChange struct {
	At    Seconds   `json:"at_s"`
	Round int       `json:"round,omitempty"`
	State rov.State `json:"state"`
}

// LiveFigures are what only a live lab measures of a validator.
type LiveFigures struct {
	// Refresh is in lab time, and zero for a daemon whose timer the lab cannot set.
	Refresh Seconds `json:"refresh_s"`
	// LabLatency is [Validator].Latency in lab time.
	LabLatency *Stats `json:"lab_latency_s"`
	// Waiting is the measured part of the latency before the sync that fetched the
	// update, and Fetching that sync. [Validator].Blocking is the rest.
	Waiting  *Stats `json:"waiting_s"`
	Fetching *Stats `json:"fetching_s"`
	// Superseded counts the updates that were undone before the validator could see them.
	Superseded int `json:"superseded"`
	// Overdue counts those that it should have seen, and had not passed on when they were undone.
	Overdue int `json:"overdue"`
	// Expired counts the VRPs that left the ground truth because a manifest went stale.
	Expired int `json:"expired"`
	// VRPs is how many the probe held over time.
	VRPs []Level `json:"vrps"`
}
