package fault

// DeltaGap skips a serial before each new delta, so that the notification's list has a gap.
type DeltaGap bool

func (DeltaGap) affect(e *Effect) {
	e.RRDPOnly = true
	e.DeltaGap = true
}
