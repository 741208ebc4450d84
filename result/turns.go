package result

import "fmt"

// Ending is how the lab knew that a validator's run was over.
type Ending string

// These are the possible endings.
const (
	// Returned means that the program exited, or that the built-in validator reported the end of its run.
	Returned Ending = "return"
	// Signed means that a daemon showed the sign of completion that its adapter names.
	Signed Ending = "sign"
	// Quiet means that a daemon had stopped fetching, computing and sending.
	Quiet Ending = "quiet"
	// Interrupted means that a daemon never paused, and was suspended while it worked.
	Interrupted Ending = "interrupt"
)

// Footprint is what a validator used in one round.
type Footprint struct {
	// MeanCores is the CPU time divided by the run's duration. PeakCores is the same ratio
	// in the run's busiest quarter second.
	MeanCores float64 `json:"mean_cpu_cores"`
	PeakCores float64 `json:"peak_cpu_cores"`
	MeanRSS   int64   `json:"mean_rss_bytes"`
	PeakRSS   int64   `json:"peak_rss_bytes"`
	// Disk is what its files took up after the run.
	Disk int64 `json:"disk_bytes"`
}

// Doubts are reasons not to take a validator's times at face value. They cover
// one round, or are sums over all rounds including the cold load.
type Doubts struct {
	// UnderFloor counts the updates that arrived sooner than any could.
	UnderFloor int `json:"under_floor"`
	// SkippedSyncs counts the publication points that the ground truth has fetched, and that
	// the validator gave up on or never contacted.
	SkippedSyncs int `json:"skipped_syncs"`
	// Idle is the part of its runs in which it was neither computing nor waiting for a publication point.
	Idle Seconds `json:"idle_s"`
}

// Plus returns the sum of d and e.
func (d Doubts) Plus(e Doubts) Doubts {
	return Doubts{d.UnderFloor + e.UnderFloor, d.SkippedSyncs + e.SkippedSyncs, d.Idle + e.Idle}
}

// Session is what the probe found of a validator's RTR server, over all rounds.
type Session struct {
	// Version is the protocol version of the last response, or nil if there was none.
	Version                *uint8 `json:"version"`
	ProtocolErrors         int    `json:"protocol_errors"`
	DuplicateAnnouncements int    `json:"duplicate_announcements"`
	UnknownWithdrawals     int    `json:"unknown_withdrawals"`
	// Examples describes the first few of the problems counted above.
	Examples []string `json:"examples"`
}

// Attestations is how a validator did with ASPAs, or with router keys.
type Attestations struct {
	// Status is OK, Incomplete or NotJudged.
	Status Status `json:"status"`
	// AttestedCounts is nil if they are not judged.
	*AttestedCounts
}

// AttestedCounts has sums over the rounds. An ASPA with the wrong providers is
// both missing and unexpected.
type AttestedCounts struct {
	// Held is the number of payloads that the probe had at the end.
	Held    int `json:"held"`
	Updates int `json:"updates"`
	// Missing and Unexpected include the cold load.
	Missing    int `json:"missing"`
	Unexpected int `json:"unexpected"`
	// Latency is nil unless the status is OK.
	Latency *Stats `json:"latency_s"`
	// Differences holds the first few examples of each round.
	Differences []AttestedDifference `json:"differences"`
}

// AttestedDifference is an ASPA or a router key on which a validator and the ground truth disagree.
type AttestedDifference struct {
	Round   int    `json:"round"`
	Payload string `json:"payload"`
	// Missing is false for an unexpected one.
	Missing bool `json:"missing"`
}

func (d AttestedDifference) String() string {
	if d.Missing {
		return fmt.Sprintf("missing %s", d.Payload)
	}
	return fmt.Sprintf("unexpected %s", d.Payload)
}
