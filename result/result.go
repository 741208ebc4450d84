// Package result is the data of result.json: what a run measured. It opens no
// files and uses no network. docs/results.md defines each figure.
//
// A [Result] has a [Point] for each repeat of each sweep point. A Point has a [Validator]
// for each validator under test, which sums up its [Round]s, and a [Check] for each expectation.
// A [Group] pools the repeats of one sweep point. [Parse] reads a result that any release has saved.
package result

import (
	"encoding/json"
	"math"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/rov"
)

// Format is the version of result.json and of the CSV files beside it.
const Format = 1

// Result is a run of a scenario.
type Result struct {
	Format   int    `json:"format"`
	Scenario string `json:"scenario"`
	Runtime  string `json:"runtime"`
	Passed   bool   `json:"passed"`
	// Complete is false while sweep points or repeats are still to come.
	Complete bool      `json:"complete"`
	Version  string    `json:"rpkilab_version"`
	Started  time.Time `json:"started"`
	// Sweep is nil if nothing is swept, and in a result from before there were repeats.
	Sweep []Axis `json:"sweep,omitempty"`
	// Points is in the order in which they ran.
	Points []*Point `json:"points"`
	// PooledChecks has the outcomes of expect_pooled, for each sweep point that has had all its repeats.
	PooledChecks []PooledCheck `json:"pooled_checks,omitempty"`
}

// Point is one repeat of one sweep point, or the whole of a run with neither.
type Point struct {
	Sweep map[string]json.RawMessage `json:"sweep"`
	// Repeat counts the runs of the same sweep point from 0, and Seed is this one's. Seed is nil in a result from
	// before there were repeats.
	Repeat   int            `json:"repeat"`
	Seed     *uint64        `json:"seed,omitempty"`
	Passed   bool           `json:"passed"`
	Topology generator.Size `json:"topology"`
	Shape    Shape          `json:"shape"`
	// Data says what was read of real data.
	Data []DataFile `json:"data,omitempty"`
	// Conflicts is nil if there was no update.
	Conflicts *Conflicts `json:"conflicts"`
	// Floor is the least latency that any validator could have. Bound is the least latency
	// of a validator that never risks a conflict.
	Floor      *Stats                `json:"floor_s"`
	Bound      *Stats                `json:"bound_s"`
	Validators map[string]*Validator `json:"validators"`
	// Order lists the validators' names in the order of their turns.
	Order    []string `json:"order"`
	Emulator Emulator `json:"emulator"`
	// Machines is nil unless the lab ran on a swarm.
	Machines *Machines `json:"machines,omitempty"`
	// Live is nil for a scenario with rounds.
	Live   *Live   `json:"live,omitempty"`
	Checks []Check `json:"checks"`
	// Unchecked names the validators that were not ok, and that no check mentions.
	Unchecked []string `json:"unchecked"`
	Warnings  []string `json:"warnings"`
}

// Shape is an outline of the topology at round 0.
type Shape struct {
	// Tree is the top of the hierarchy, each CA followed by those under it.
	Tree []Branch `json:"tree"`
	// Busiest lists the publication points with the most objects, in descending order.
	Busiest []Load `json:"busiest"`
}

// Branch is a CA, with the number of CAs below it and of ROAs at and below it.
type Branch struct {
	CA       generator.CAName    `json:"ca"`
	Pubpoint generator.PointName `json:"pubpoint"`
	Depth    int                 `json:"depth"`
	CAs      int                 `json:"cas"`
	ROAs     int                 `json:"roas"`
}

// Load is what one publication point publishes.
type Load struct {
	Pubpoint generator.PointName `json:"pubpoint"`
	CAs      int                 `json:"cas"`
	Objects  int                 `json:"objects"`
}

// Seconds is a measured time, to the microsecond.
type Seconds float64

// SecondsOf converts a duration.
func SecondsOf(d time.Duration) Seconds { return Seconds(d.Microseconds()) / 1e6 }

// Stats summarises a set of durations. Percentiles are by nearest rank.
type Stats struct {
	Mean Seconds `json:"mean"`
	P50  Seconds `json:"p50"`
	P99  Seconds `json:"p99"`
	Max  Seconds `json:"max"`
}

// Describe returns the statistics of times, or nil if there are none.
func Describe(times []time.Duration) *Stats {
	if len(times) == 0 {
		return nil
	}
	sorted := slices.Sorted(slices.Values(times))
	sum := 0.0
	for _, t := range sorted {
		sum += float64(t)
	}
	percentile := func(p float64) Seconds { return SecondsOf(sorted[int(math.Ceil(p*float64(len(sorted))/100))-1]) }
	return &Stats{
		Mean: SecondsOf(time.Duration(sum / float64(len(sorted)))),
		P50:  percentile(50),
		P99:  percentile(99),
		Max:  percentile(100),
	}
}

// Status sums up how a validator did.
type Status string

// These are the possible statuses.
const (
	OK Status = "ok"
	// Incomplete is a validator that ran, and had a missing or unexpected payload.
	Incomplete Status = "incomplete"
	Crashed    Status = "crashed"
	TimedOut   Status = "timed-out"
	// NotJudged is the status of ASPAs or router keys at a validator that gives none.
	NotJudged Status = "not judged"
)

// Counts holds the counts of one round, or their sums over the measured rounds.
type Counts struct {
	Updates         int `json:"updates"`
	Missing         int `json:"missing"`
	Unexpected      int `json:"unexpected"`
	TransientRoutes int `json:"transient_routes"`
}

// Effects counts routes of the table, in one round or summed over the measured rounds.
type Effects struct {
	// ChangedRoutes counts the routes whose state changed between the start and the end of a round.
	// UnreachableRoutes counts those that lost their last covering route that is not invalid.
	ChangedRoutes     int `json:"changed_routes"`
	UnreachableRoutes int `json:"unreachable_routes"`
}

// Validator is what was measured of one validator.
type Validator struct {
	Kind    string   `json:"kind"`
	Mode    string   `json:"mode,omitempty"`
	Version string   `json:"version"`
	Command []string `json:"command,omitempty"`
	Status  Status   `json:"status"`
	// Failure says how a validator crashed or timed out.
	Failure string `json:"failure,omitempty"`
	// CheckedBy holds the indexes of the point's checks that mention this validator.
	CheckedBy []int `json:"checked_by,omitempty"`
	// Log is the path of its log inside the result's directory.
	Log string `json:"log,omitempty"`
	// Stderr is the last lines that it wrote in the first round that went wrong.
	Stderr []string `json:"stderr,omitempty"`

	Cold           Seconds `json:"cold_s"`
	ColdCPU        Seconds `json:"cold_cpu_s"`
	ColdMissing    int     `json:"cold_missing"`
	ColdUnexpected int     `json:"cold_unexpected"`
	CPU            Seconds `json:"cpu_s"`
	PeakRSS        int64   `json:"peak_rss_bytes"`
	// BatchedParts counts, over the measured runs, the parts of the hierarchy that fell back to one batch
	// as the built-in validator's conflict graph passed its limit.
	BatchedParts int `json:"batched_parts"`
	Counts
	Effects
	Doubts
	// ASPAs and RouterKeys are nil in a result from before they were judged.
	ASPAs      *Attestations `json:"aspas,omitempty"`
	RouterKeys *Attestations `json:"router_keys,omitempty"`
	// RTR is nil unless the probe received something from the validator's RTR server.
	RTR *Session `json:"rtr"`

	// Latency, Compute and Blocking are nil unless the status is OK, so that dropping data never looks fast.
	Latency  *Stats `json:"latency_s"`
	Compute  *Stats `json:"compute_s"`
	Blocking *Stats `json:"blocking_s"`
	// BlockingShare is the mean of Blocking divided by the mean of Latency.
	BlockingShare *float64 `json:"blocking_share"`
	// Delivered is the latency of the updates that did arrive.
	Delivered *Stats `json:"delivered_latency_s"`
	// LiveFigures is nil for a scenario with rounds.
	*LiveFigures
	// Watch has the states of the watched routes at the probe.
	Watch []Watched `json:"watch,omitempty"`

	// Syncs counts the syncs of the measured rounds, by transport.
	Syncs  map[Transport]SyncCounts `json:"syncs"`
	Rounds []Round                  `json:"rounds"`
	// Differences and Transients hold the first few examples of each round.
	Differences []Difference `json:"differences"`
	Transients  []Transient  `json:"transients"`
	// Routers holds the routers behind this validator, by name.
	Routers map[string]*Router `json:"routers"`
}

// Round is one turn of a validator.
type Round struct {
	Round int     `json:"round"`
	Run   Seconds `json:"run_s"`
	CPU   Seconds `json:"cpu_s"`
	// EndedBy is empty if the validator crashed, timed out or sat the round out.
	EndedBy Ending `json:"ended_by,omitempty"`
	Footprint
	Doubts
	// VRPs is the number of VRPs that the probe held after the round.
	VRPs int `json:"vrps"`
	Counts
	Effects
	Latency *Stats `json:"latency_s"`
	// States holds the states of the scenario's watched routes after the round.
	States []rov.State `json:"states,omitempty"`
	// Commits lists the times at which each change reached the probe.
	Commits []Seconds `json:"commits_s"`
}

// Difference is a VRP on which a validator and the ground truth disagree.
type Difference struct {
	Round int     `json:"round"`
	VRP   rov.VRP `json:"vrp"`
	// Missing is false for an unexpected VRP.
	Missing bool `json:"missing"`
	// Issuers are the CAs that have published the VRP.
	Issuers []Issuer `json:"issuers"`
}

// Issuer is a CA and its publication point.
type Issuer struct {
	CA       generator.CAName    `json:"ca"`
	Pubpoint generator.PointName `json:"pubpoint"`
}

// Transient is a route that passed through a state that was neither its first
// nor its last in a round.
type Transient struct {
	Round int       `json:"round"`
	Route rov.Route `json:"route"`
	Steps []Step    `json:"steps"`
}

// Step is a route's state from a moment on.
type Step struct {
	At    Seconds `json:"at_s"`
	State string  `json:"state"`
}

// Emulator says what the lab itself cost, and so how far to trust the rest.
type Emulator struct {
	Host Host `json:"host"`
	// Signing is the time to publish round 0, and Total is the time of the whole sweep point.
	Signing Seconds `json:"signing_s"`
	Total   Seconds `json:"total_s"`
	// PubpointCPU is what publication points used during the measured turns.
	PubpointCPU Seconds `json:"pubpoint_cpu_s"`
	// Late is how much longer than the injected delay the publication points took to answer in those turns.
	Late *Stats `json:"late_s"`
	// Saturated is the share of those turns' time in which no core was idle.
	Saturated float64 `json:"saturated"`
	// PeakRSS sums the peaks of all nodes, validators included.
	PeakRSS int64 `json:"peak_rss_bytes"`
}

// Host is the machine that the conductor ran on.
type Host struct {
	CPU    string `json:"cpu"`
	Cores  int    `json:"cores"`
	Memory int64  `json:"memory_bytes"`
}

// Check is an expectation, or a rule that every run has.
type Check struct {
	Expression string `json:"expression"`
	Passed     bool   `json:"passed"`
	// Measured shows the values that the expression names.
	Measured string `json:"measured"`
	// Implicit is true for a rule that every run has, and false for a scenario's expectation.
	Implicit bool `json:"implicit,omitempty"`
}

// Machine is the host name of a machine in a swarm.
type Machine string

// Machines says where a lab ran.
type Machines struct {
	// Nodes maps a node's name to its machine.
	Nodes map[string]Machine `json:"nodes"`
	// Paths go from the machines of the conductor and the validators to all others.
	Paths []Path `json:"paths"`
}

// Path is the distance between two machines, inside the lab's network.
type Path struct {
	From      Machine `json:"from"`
	To        Machine `json:"to"`
	RoundTrip Seconds `json:"round_trip_s"`
	// Ahead is how far the clock of To is ahead of that of From.
	Ahead Seconds `json:"clock_ahead_s"`
}

// Summary counts each machine's nodes.
func (m *Machines) Summary() map[Machine]int {
	counts := map[Machine]int{}
	for _, machine := range m.Nodes {
		counts[machine]++
	}
	return counts
}
