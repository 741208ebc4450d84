package fault

// EmptyDelta puts a delta with no elements before each new one. The schema of RFC 8182 section 3.5.4
// forbids that, so a validator needs the snapshot.
type EmptyDelta bool

func (EmptyDelta) affect(e *Effect) {
	e.RRDPOnly = true
	e.EmptyDelta = true
}
