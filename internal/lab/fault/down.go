package fault

import "errors"

// Down closes each connection as soon as it says which point it wants. Points
// share addresses, so that is as near to a refused connection as one can get.
type Down bool

func (Down) affect(e *Effect) {
	e.Refuses = true
	e.CloseAtOnce = true
	e.onWire(func(*Exchange) error { return errors.New("the point is down") })
}
