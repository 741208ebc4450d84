package control

import (
	"net/netip"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/dialogue"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/router"
	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// The methods of a publication-point node.
const (
	Open     Method[OpenRequest, Ports]       = "Open"
	Publish  Method[PublishRequest, Empty]    = "Publish"
	Record   Method[Empty, Empty]             = "Record"
	Report   Method[Empty, ReportReply]       = "Report"
	Activity Method[Empty, pubpoint.Activity] = "Activity"
)

// The methods of a validator node.
const (
	Prepare Method[PrepareRequest, PrepareReply] = "Prepare"
	Run     Method[Empty, RunReply]              = "Run"
)

// The methods that make up a measured turn of a stock validator that stays up.
// Its Run only starts a run.
const (
	Resume  Method[Empty, RunReply]          = "Resume"
	Refresh Method[Empty, Empty]             = "Refresh"
	Look    Method[LookRequest, LookReply]   = "Look"
	Suspend Method[SuspendRequest, RunReply] = "Suspend"
)

// LookRequest asks what a daemon is doing.
type LookRequest struct {
	// PointsIdle says that the run may have ended, and so that a metric is worth reading.
	PointsIdle bool
}

// LookReply is the state of a daemon. Its times count from Resume.
type LookReply struct {
	Exited bool
	// Signed is when the log line or the metric showed that the run had ended, or zero if it has not.
	Signed time.Duration
	usage.Sample
}

// SuspendRequest ends a daemon's turn. ForGood also ends the daemon.
type SuspendRequest struct{ ForGood bool }

// The methods of a router's node. Route returns the router's version.
const (
	Route  Method[RouteRequest, string] = "Route"
	Cost   Method[Empty, usage.Usage]   = "Cost"
	Reload Method[Empty, Empty]         = "Reload"
	Relay  Method[[]rov.VRP, Empty]     = "Relay"
)

// The methods of the feed.
const (
	PeerWith Method[PeerRequest, Empty] = "Peer"
	Announce Method[[]rov.Route, Empty] = "Announce"
)

// RouteRequest starts a router.
type RouteRequest struct {
	Kind     router.Kind
	Settings router.Settings
}

// PeerRequest tells the feed of a router, and which AS to be towards it.
type PeerRequest struct {
	Router netip.Addr
	AS     rov.ASN
	// Redial has the feed open the session again whenever it ends, and announce everything anew.
	Redial bool
}

// Empty stands for a request or a reply that carries nothing.
type Empty struct{}

// OpenRequest gives a node its points.
type OpenRequest struct {
	Signing     pubpoint.Config
	Points      []generator.PointName
	TLS         pubpoint.TLSRoot
	Rsync, Gzip bool
	IdleTimeout time.Duration
	Distance    plan.Distance
}

// Ports says where a node serves its points.
type Ports struct{ HTTPS, Rsync uint16 }

// PublishRequest is a node's share of a round.
type PublishRequest struct {
	Publications []*generator.Publication
	Conditions   map[generator.PointName]pubpoint.Conditions
}

// ReportReply is what a node has done since Record.
type ReportReply struct {
	Syncs []pubpoint.Sync
	usage.Usage
}

// PrepareRequest gives a validator what it needs for its first run.
type PrepareRequest struct {
	Validator plan.Validator
	TALs      []plan.TAL
	TLSRoot   []byte // PEM
	Rsync     bool
	// DNS is the lab's name server. Where there can be none, Hosts stands in.
	DNS   netip.AddrPort
	Hosts map[string]Ports // all on loopback
}

// PrepareReply describes a validator.
type PrepareReply struct {
	Version string
	Command []string
	// RTRPort is zero for a validator with no server.
	RTRPort uint16
}

// RunReply is a validator's turn.
type RunReply struct {
	// Status is empty unless the validator crashed or timed out, as Failure tells.
	Status  result.Status
	Failure string
	Elapsed time.Duration
	usage.Usage
	Samples []usage.Sample
	Disk    int64
	// Stderr is the last lines that the validator wrote in the turn.
	Stderr []string

	// Serial is the built-in validator's RTR serial after the run, and Obtained says when it knew of each
	// change.
	Serial   uint32
	Obtained []pipeline.Update
	// Late counts the repositories that it stopped waiting for.
	Late int
	// Batched counts the parts of the hierarchy that fell back to one batch.
	Batched int
	// Output is what a stock validator wrote to its file.
	Output rov.Payloads
	// Stragglers counts the processes that it left running, and that were ended.
	Stragglers int
	// OffVolume names directories that it wrote to, and that are on no volume.
	OffVolume []string
}

// OverLimit returns the Failure of a validator that has timed out.
func OverLimit(limit time.Duration) string {
	return "it passed its time limit of " + limit.String()
}

// Orders is what the conductor is to do.
type Orders struct {
	Plan *plan.Plan
	// FirstTurn is the index of the plan's validator that has the first turn. The others follow in a circle.
	FirstTurn int
	// Standing asks for a lab that measures nothing, outlives the command, and
	// takes its steps from operators.
	Standing bool
	// Directory is where the command keeps a standing lab's files.
	Directory string
	// Dialogues maps the name of a case to what a test router says to each RTR server, in a lab with rounds.
	Dialogues map[string]*dialogue.Script
	// TellHoldings asks for an event with the [Holdings] after each turn.
	TellHoldings bool
}

// Holdings is all that a validator gives after a turn that it finished.
type Holdings struct {
	VRPs       []HeldVRP
	ASPAs      []HeldASPA
	RouterKeys []rov.ASN
	// These say whether it has those kinds of payload at all.
	GivesASPAs, GivesRouterKeys bool
}

// HeldVRP is a VRP that is written field by field, so that it gets through even if it breaks a rule.
type HeldVRP rov.VRP

// HeldASPA is an ASPA that is written in the same way.
type HeldASPA rov.ASPA

// Command is what an operator wants. With nothing set it asks for the status.
type Command struct {
	Step, ClearFaults bool
	Fault             string // an entry of a scenario's faults
	// Lift is the number of one fault to end.
	Lift int
	// Await, if it is the present [Status].Version, holds the answer back until that changes, or for a while.
	Await int
	// AwaitCommands has it wait even while only another command can bring a change.
	AwaitCommands bool
}

// Status is the state of a standing lab.
type Status struct {
	// Round may be past Rounds, the last that has changes.
	Round, Rounds int
	// Updates is how many VRPs the last command changed.
	Updates int
	// VRPs is the ground truth, as CSV.
	VRPs string
	// ASPAs is the ground truth too, with one entry for each customer.
	ASPAs  []rov.ASPA
	Faults []string
	// FaultNumbers has the number of each fault, which it keeps when others are lifted.
	FaultNumbers []int
	// Version rises with each change of the ground truth or of the faults. Moving says that it may rise by itself.
	Version int
	Moving  bool
	// Live says that the lab plays a timeline. LabTime is how far it has got, and Duration when the changes end.
	Live              bool
	LabTime, Duration time.Duration
	// Directory is where the lab's files were first written, on the machine that started it.
	Directory string

	// Network is the name of the lab's Docker network, and DNS its name server there.
	Network string
	DNS     netip.Addr
	TALs    []plan.TAL
	TLSRoot []byte // PEM
	// RTR is the servers of the scenario's validators, by name.
	RTR     map[string]netip.AddrPort
	Routers []RouterStatus
	// Rsync says that the publication points serve rsync.
	Rsync bool
	// EngineCommand starts a command line for the lab's engine, as "docker" does. It is nil if the engine is
	// remote, and so cannot mount this machine's files.
	EngineCommand []string

	// Refused says what was wrong with the command, and Failed what with the lab.
	Refused, Failed string
}

// RouterStatus names a router's node, its kind, and the validator that it follows.
type RouterStatus struct{ Node, Kind, Validator string }

// Event is a line of JSON from the conductor. One field is set.
type Event struct {
	// Listening is the control port.
	Listening uint16                  `json:",omitempty"`
	Progress  *Progress               `json:",omitempty"`
	Updates   []resultdir.Update      `json:",omitempty"`
	Syncs     []resultdir.Sync        `json:",omitempty"`
	Routes    []resultdir.RouteChange `json:",omitempty"`
	Holdings  *Holdings               `json:",omitempty"`
	Failure   *Failure                `json:",omitempty"`
	Result    *result.Point           `json:",omitempty"`
	// Dialogue comes before Result, once for each dialogue and each validator that has an RTR server.
	Dialogue *dialogue.Result `json:",omitempty"`
	// Gone comes with Result, and names the validators' nodes that ended on the way.
	Gone []plan.NodeName `json:",omitempty"`
	// Up says that a standing lab is ready.
	Up bool `json:",omitempty"`
}

// Progress says what the conductor is doing, or has just done.
type Progress struct {
	Text     string
	Finished bool
}

// Failure ends the lab.
type Failure struct {
	Node  plan.NodeName
	Cause string
}
