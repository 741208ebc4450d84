package control

import (
	"net/netip"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/rov"
)

// These methods of a publication-point node are for a live lab. Stage returns the time
// from which the step is served, and the request of TakeSyncs says whether the timeline is over.
const (
	GoLive    Method[GoLiveRequest, Empty]        = "GoLive"
	Stage     Method[StageRequest, time.Duration] = "Stage"
	TakeSyncs Method[bool, TakeSyncsReply]        = "TakeSyncs"
	Reset     Method[pubpoint.Config, Empty]      = "Reset"
)

// Stop ends a validator's run, if it is in one, and all later ones.
const Stop Method[Empty, Empty] = "Stop"

// Restart ends a validator, does something to its cache, and has its next run start afresh.
const Restart Method[plan.Restart, Empty] = "Restart"

// AnnounceTo has the feed send a route to some of the routers.
const AnnounceTo Method[AnnounceToRequest, Empty] = "AnnounceTo"

// GoLiveRequest puts a node's points on the timeline's clock.
type GoLiveRequest struct {
	// Epoch is the start of the timeline. It is zero if the node may have another
	// clock than the conductor, and EpochIn then says how long there is until it.
	Epoch   time.Time
	EpochIn time.Duration

	Serving   plan.Serving
	Delays    plan.Delays
	TimeScale float64
}

// StageRequest is a node's share of a step.
type StageRequest struct {
	At time.Duration
	PublishRequest
}

// TakeSyncsReply has the syncs that are over, and what the node has used since Record.
type TakeSyncsReply struct {
	Syncs []pubpoint.Sync
	usage.Usage
	Resident int64
}

// AnnounceToRequest names the routers by their addresses.
type AnnounceToRequest struct {
	Routers []netip.Addr
	Route   rov.Route
}
