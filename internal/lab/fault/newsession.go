package fault

// NewSession starts another RRDP session, at serial 1 and with no deltas.
type NewSession bool

func (NewSession) affect(e *Effect) {
	e.RRDPOnly = true
	e.NewSession = true
}
