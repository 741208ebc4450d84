package fault

// WrongHash lists hashes that the files do not have. With "delta" only the newest delta's hash is
// wrong, and the snapshot still works. With "all" the snapshot's hash is wrong too.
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
