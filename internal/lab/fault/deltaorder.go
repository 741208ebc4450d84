package fault

// DeltaOrder lists the deltas in another order than newest first, which RFC 8182 allows.
type DeltaOrder string

// The orders. Of three or more deltas, a shuffled list is sorted in neither direction.
const (
	OldestFirst DeltaOrder = "oldest_first"
	Shuffled    DeltaOrder = "shuffled"
)

func (o DeltaOrder) affect(e *Effect) {
	e.RRDPOnly = true
	e.DeltaOrder = o
}

// UnmarshalText reads oldest_first or shuffled.
func (o *DeltaOrder) UnmarshalText(text []byte) error {
	return parseChoice(text, o, string(OldestFirst), string(Shuffled))
}
