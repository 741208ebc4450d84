package fault

// OutOfStep publishes a CA's new manifest while its other objects stay as they
// were, so that they arrive in a later serial.
type OutOfStep bool

func (OutOfStep) affect(e *Effect) { e.Flaws.OutOfStep = true }
