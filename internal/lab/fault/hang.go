package fault

// Hang takes each request and never answers.
type Hang bool

func (Hang) affect(e *Effect) {
	e.Refuses = true
	e.onWire(func(x *Exchange) error {
		<-x.Context.Done()
		return x.Context.Err()
	})
}
