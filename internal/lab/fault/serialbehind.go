package fault

// SerialBehind serves the files of the serial before the present one, as a mirror that lags does.
// A serial that no usable delta leads to has none before it.
type SerialBehind bool

func (SerialBehind) affect(e *Effect) {
	e.RRDPOnly = true
	e.SerialBehind = true
}
