package fault

// SerialBack lowers the serial within the session and drops the deltas, as a
// server that lost its state does. The objects are the present ones, and the
// snapshot is the only way to them.
type SerialBack bool

func (SerialBack) affect(e *Effect) {
	e.RRDPOnly = true
	e.SerialBack = true
}
