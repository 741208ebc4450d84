package fault

// Overclaim reissues a CA's certificate with a resource that its parent lacks.
type Overclaim bool

func (Overclaim) affect(e *Effect) { e.Flaws.Overclaim = true }
