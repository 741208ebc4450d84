package fault

import "errors"

// Cut drops the connection halfway through each snapshot and delta, and early
// in each rsync transfer.
type Cut bool

func (Cut) affect(e *Effect) {
	e.Spoils = true
	e.onWire(func(x *Exchange) error {
		if x.Resource == Notification || x.Resource == Anchor {
			return nil
		}
		next := x.Body
		left := x.Size / 2
		x.Whole = true
		x.Body = writerFunc(func(b []byte) (int, error) {
			n, err := next.Write(b[:min(int64(len(b)), left)])
			left -= int64(n)
			if err == nil && left == 0 {
				err = errors.New("the body is cut")
			}
			return n, err
		})
		return nil
	})
}
