package fault

// WrongHash lists hashes that the files do not have: for the newest delta,
// which leaves the snapshot, or for all, which leaves nothing.
type WrongHash string

func (w WrongHash) affect(e *Effect) {
	e.RRDPOnly = true
	e.WrongDeltaHash = true
	if w == "all" {
		e.WrongSnapshotHash = true
		e.Spoils = true
	}
}

// UnmarshalText reads delta or all; true means all.
func (w *WrongHash) UnmarshalText(text []byte) error {
	if string(text) == "true" {
		text = []byte("all")
	}
	return parseChoice(text, w, "delta", "all")
}
