package fault

// Reset answers each request with a TCP reset.
type Reset bool

func (Reset) affect(e *Effect) {
	e.Refuses = true
	e.onWire(func(*Exchange) error { return ErrReset })
}
