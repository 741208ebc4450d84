// Package implementation holds the ways in which the built-in validator and a
// stock one differ. [Of] returns an [Implementation] for a validator's settings,
// and the rest of the lab asks that for its [Traits] and its [Cost].
package implementation

import (
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// Implementation is a validator program.
type Implementation interface {
	// Traits returns what the lab must know to run it and to judge it.
	Traits() Traits
	// Cost estimates some runs over a number of objects, the first of them cold.
	Cost(objects, runs int64) Cost
}

// Of returns the stock validator that an adapter describes, or with no adapter
// the built-in one in a mode.
func Of(a *adapter.Adapter, mode pipeline.Mode) Implementation {
	if a == nil {
		return builtin{mode}
	}
	return stock{a}
}

// Traits are facts about a validator program.
type Traits struct {
	// Mode is the name of the built-in validator's mode, and empty for any other.
	Mode string
	// OwnImage says that it runs from its adapter's image, and so needs a container.
	OwnImage bool
	// Lifecycle says how its runs start and end.
	Lifecycle Lifecycle
	// Pause is the least time between two of its runs.
	Pause time.Duration
	// Timer says what starts its runs in a live lab, and LeastRefresh how close together they can be.
	Timer        Timer
	LeastRefresh time.Duration
	// Waiting says which syncs can hold back an update that it has already validated.
	Waiting Waiting
	// ASPAs and RouterKeys say that it outputs those payloads.
	ASPAs, RouterKeys bool
	// TimesCompute says that it reports when it had validated each update.
	TimesCompute bool
	// MustBeRight and MustNotFlap are promises of ours, which every run checks.
	MustBeRight, MustNotFlap bool
}

// Lifecycle is how a validator's runs start and end.
type Lifecycle int

// The lifecycles.
const (
	// InProcess is a validator that its node calls, and that serves RTR.
	InProcess Lifecycle = iota
	// OneShot is a program that writes a file and exits.
	OneShot
	// Daemon is a program that stays up and serves RTR.
	Daemon
)

// Timer is what starts a validator's runs in a live lab.
type Timer int

// The timers.
const (
	// Called is a validator that the lab runs, or signals, at each refresh.
	Called Timer = iota
	// Configured is a daemon whose own timer the lab sets, in whole seconds.
	Configured
	// Fixed is a daemon whose timer the lab can neither set nor override.
	Fixed
)

// Waiting is the syncs that a validator waits for before it releases an update.
type Waiting int

// The kinds of waiting.
const (
	// ForAll is every sync of the run.
	ForAll Waiting = iota
	// ForOverlapping is the syncs of CAs whose resources overlap the update.
	ForOverlapping
	// ForNone is no sync.
	ForNone
)

// Cost is the disk that a validator's cache takes, and the time that it computes.
type Cost struct {
	Disk int64
	Time time.Duration
}
