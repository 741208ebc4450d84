package fault

// StaleNotification keeps serving the RRDP files of the round before the fault,
// as a stuck cache in front of the point does. Nothing looks wrong, so a
// validator has no reason to try rsync.
type StaleNotification bool

func (StaleNotification) affect(e *Effect) {
	e.RRDPOnly = true
	e.Stale = true
}
