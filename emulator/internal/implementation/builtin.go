package implementation

import (
	"time"

	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// These costs are rounded from the runs in docs/performance.md.
const (
	packBytesPerObject = 1800
	coldPerObject      = 70 * time.Microsecond
)

// builtinLeastRefresh leaves a run of the smallest hierarchy time to end.
const builtinLeastRefresh = 20 * time.Millisecond

// builtin is rpkilab's own validator.
type builtin struct{ mode pipeline.Mode }

func (b builtin) Traits() Traits {
	t := Traits{
		Mode:         b.mode.String(),
		Lifecycle:    InProcess,
		LeastRefresh: builtinLeastRefresh,
		ASPAs:        true,
		RouterKeys:   true,
		TimesCompute: true,
		MustBeRight:  true,
		MustNotFlap:  b.mode != pipeline.Naive,
	}
	switch b.mode {
	case pipeline.Pipelined:
		t.Waiting = ForOverlapping
	case pipeline.Naive:
		t.Waiting = ForNone
	}
	return t
}

// Cost counts only the cold run, as later ones verify little.
func (builtin) Cost(objects, _ int64) Cost {
	return Cost{Disk: objects * packBytesPerObject, Time: time.Duration(objects) * coldPerObject}
}
