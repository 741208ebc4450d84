package fault

// Replay serves a CA's publication before its last again, byte for byte. The CA's changes wait until
// the fault ends.
type Replay bool

func (Replay) affect(e *Effect) { e.Flaws.Replay = true }
