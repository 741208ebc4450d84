package fault

// Revoked puts a CA's certificate on its parent's CRL and leaves it published.
// The CA gets a new one when the fault ends.
type Revoked bool

func (Revoked) affect(e *Effect) { e.Flaws.Revoked = true }
