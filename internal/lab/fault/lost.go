package fault

import "errors"

// Lost says which of a point's files over HTTPS a validator cannot get or cannot use, while a fault lasts.
type Lost struct{ Anchor, Notification, Snapshot, Deltas bool }

// SpoilsNewDeltas reports whether no validator can get past the deltas that are made under the faults.
func (e *Effect) SpoilsNewDeltas() bool { return e.EmptyDelta || e.DeltaGap || e.XML.Delta.Invalid() }

// MayHoldBack reports whether the faults can leave a validator without the present objects over RRDP.
func (e *Effect) MayHoldBack() bool {
	return e.Refuses || e.Spoils || e.Stale || e.SerialBehind || e.Lost.Notification || e.Lost.Snapshot ||
		e.DeltasEndSync
}

// CheckRRDP returns the path of an RRDP fault that cannot work as it is written, and the reason.
func (s Set) CheckRRDP(live bool) (field string, err error) {
	if field, err := s.Answer.check(); err != nil {
		return field, err
	}
	if field, err := s.XML.check(); err != nil || !live {
		return field, err
	}
	const dependsOnCache = "in a live lab nobody can say which validators need the snapshot; "
	e := s.Effect()
	switch {
	case s.LateFiles != 0:
		return "late_files", errors.New(
			"a live lab has no turns; give answer: {delta: 404, snapshot: 404} with from and until")
	case e.SerialBehind:
		return "serial_behind", errors.New("a live lab cannot go back a serial; give stale_notification")
	case e.DeltasEndSync && !e.Lost.Snapshot:
		return "answer.delta", errors.New(dependsOnCache + "give the snapshot the same answer")
	case e.Lost.Snapshot && !e.Lost.Deltas && !e.Lost.Notification && !e.SpoilsNewDeltas():
		field = "answer.snapshot"
		if s.XML.Snapshot.Invalid() {
			field = "xml.snapshot"
		}
		return field, errors.New(dependsOnCache + "spoil the deltas too, in the same entry")
	}
	return "", nil
}
