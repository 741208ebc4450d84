package resultdir

import (
	"strconv"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/rov"
)

// Fate is what became of an update.
type Fate string

// These are the possible fates.
const (
	Delivered Fate = "delivered"
	Lost      Fate = "missing"
	// Already is an update that the validator had made in an earlier round,
	// against the ground truth of that round. It has no latency.
	Already Fate = "already"
	// Superseded is an update of a live lab that was undone before the validator could see it.
	Superseded Fate = "superseded"
	// Overdue is one that was undone after the validator should have passed it on.
	Overdue Fate = "overdue"
	// Expired is a withdrawal because a manifest went stale. Nothing is published
	// then, so it has no latency.
	Expired Fate = "expired"
)

// Update is a row of updates.csv: one change of the ground truth, at one validator.
type Update struct {
	Round     int
	Validator string
	VRP       rov.VRP
	Withdraw  bool
	Cause     generator.Place
	// Slowest is the publication point on the chain that sets the floor.
	Slowest generator.PointName
	Floor   time.Duration
	Fate    Fate
	Latency time.Duration
	// Compute is nil unless the validator tells when it knew of the update.
	Compute *time.Duration
	// HeldBy is the last publication point that the update waited for once it was ready.
	// Held is how long it waited.
	HeldBy generator.PointName
	Held   time.Duration
	// Live is nil in a lab with rounds.
	Live *LiveUpdate `json:",omitempty"`
}

// LiveUpdate is what a live lab adds to an [Update], in measured time.
type LiveUpdate struct {
	// Served is when a point first served the update, from the start of the timeline.
	Served time.Duration
	// Split says that the sync that fetched it is known, and with it Waiting and Fetching.
	Split             bool
	Waiting, Fetching time.Duration
}

// Blocking returns the part of a live update's latency after the sync that fetched it.
func (u Update) Blocking() time.Duration { return u.Latency - u.Live.Waiting - u.Live.Fetching }

// UpdateHeader is the first line of updates.csv.
var UpdateHeader = []string{
	"point", "round", "validator", "action", "asn", "prefix", "max_length", "ca", "pubpoint", "slowest_pubpoint",
	"outcome", "floor_s", "latency_s", "compute_s", "blocking_s", "held_by", "held_s",
	"served_s", "waiting_s", "fetching_s",
}

// Record returns the row, for the point of a sweep with that index.
func (u Update) Record(point int) []string {
	latency := ""
	compute := ""
	blocking := ""
	held := ""
	if u.HeldBy != "" {
		held = seconds(u.Held)
	}
	if u.Fate == Delivered {
		latency = seconds(u.Latency)
		if u.Compute != nil {
			compute = seconds(*u.Compute)
			blocking = seconds(u.Latency - *u.Compute)
		}
	}
	var served, waiting, fetching string
	if live := u.Live; live != nil {
		served = seconds(live.Served)
		if live.Split {
			waiting = seconds(live.Waiting)
			fetching = seconds(live.Fetching)
			blocking = seconds(u.Blocking())
		}
	}
	return []string{
		strconv.Itoa(point),
		strconv.Itoa(u.Round),
		u.Validator,
		action(u.Withdraw),
		u.VRP.ASN.String(),
		u.VRP.Prefix.String(),
		strconv.Itoa(int(u.VRP.MaxLength)),
		string(u.Cause.CA),
		string(u.Cause.Pubpoint),
		string(u.Slowest),
		string(u.Fate),
		seconds(u.Floor),
		latency,
		compute,
		blocking,
		string(u.HeldBy),
		held,
		served,
		waiting,
		fetching,
	}
}

// Sync is a row of syncs.csv.
type Sync struct {
	Round     int
	Validator string
	pubpoint.Sync
}

// SyncHeader is the first line of syncs.csv.
var SyncHeader = []string{
	"point", "round", "validator", "pubpoint", "transport", "start_s", "duration_s", "bytes", "outcome",
	"faults", "delay_s", "late_s",
}

// Record returns the row, for the point of a sweep with that index.
func (s Sync) Record(point int) []string {
	return []string{
		strconv.Itoa(point),
		strconv.Itoa(s.Round),
		s.Validator,
		string(s.Point),
		string(s.Transport),
		seconds(s.Start),
		seconds(s.Duration),
		strconv.FormatInt(s.Bytes, 10),
		string(s.Outcome),
		s.Faults,
		seconds(s.Delay),
		seconds(s.Late),
	}
}

func seconds(d time.Duration) string { return strconv.FormatFloat(d.Seconds(), 'f', 6, 64) }

func action(withdraw bool) string {
	if withdraw {
		return "withdraw"
	}
	return "announce"
}

// RouteChange is a row of routes.csv: what a router's neighbour saw.
type RouteChange struct {
	Round               int
	Validator, Router   string
	Route               rov.Route
	Withdrawn, Reloaded bool
	At                  time.Duration
}

// RouteHeader is the first line of routes.csv.
var RouteHeader = []string{
	"point", "round", "validator", "router", "action", "prefix", "origin", "at_s", "after_reload",
}

// Record returns the row, for the point of a sweep with that index.
func (c RouteChange) Record(point int) []string {
	return []string{
		strconv.Itoa(point),
		strconv.Itoa(c.Round),
		c.Validator,
		c.Router,
		action(c.Withdrawn),
		c.Route.Prefix.String(),
		c.Route.Origin.String(),
		seconds(c.At),
		strconv.FormatBool(c.Reloaded),
	}
}
