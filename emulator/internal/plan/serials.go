package plan

import (
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
)

// serials follows a point's RRDP serials as far as the ground truth needs them: when only some of the
// files can be had, what a validator gets depends on the serial that it holds. A serial is known here
// by the turn of the schedule in which it was new, counted from 1.
type serials struct {
	newest, previous int
	// served is the serial in the notification.
	served int
	// listedFrom is the oldest serial that the listed deltas lead on from, and soundFrom is the oldest
	// from which they are all valid.
	listedFrom, soundFrom int
	// unpublished says that there are changes which no serial has yet.
	unpublished bool
	jumpedTo    fault.Serial
	// wrongHash says that the notification has a wrong hash for its newest delta.
	wrongHash bool
}

// standing is where a validator's cache is among a point's serials.
type standing int

const (
	cold          standing = iota // It has never synced over RRDP.
	needsSnapshot                 // It can tell from the notification that the deltas are of no use.
	meetsBadDelta
	followsDeltas
	upToDate
)

// advance follows the point through a turn, as pubpoint's repository does.
func (s *serials) advance(turn int, published bool, e *fault.Effect) {
	s.unpublished = s.unpublished || published
	s.wrongHash = e.WrongDeltaHash
	if !e.Stale || s.newest == 0 {
		s.publish(turn, e)
		s.unpublished = false
	}
	s.served = s.newest
	if e.SerialBehind {
		s.served = s.previous
	}
}

func (s *serials) publish(turn int, e *fault.Effect) {
	jumps := e.Serial.Exceeds(s.jumpedTo)
	if jumps {
		s.jumpedTo = e.Serial
	}
	switch {
	case s.newest == 0 || e.NewSession || e.SerialBack || jumps:
		s.listedFrom = turn
	case !s.unpublished:
		return
	case e.Rewrite != "" || e.DeltaGap:
		s.listedFrom = turn
	case e.SpoilsNewDeltas():
		s.soundFrom = turn
	default:
		s.previous = s.newest
		s.newest = turn
		return
	}
	s.previous = turn
	s.newest = turn
}

// misled is held by a validator that has noted a wrong hash for a delta. The right one then looks like a
// rewritten delta (RFC 9697).
const misled = -1

// standingOf returns the standing of a validator that holds a serial, or zero for none.
func (s *serials) standingOf(held int) standing {
	switch {
	case held == 0:
		return cold
	case held < s.listedFrom || (held >= s.served && s.wrongHash):
		return needsSnapshot
	case held >= s.served:
		return upToDate
	case held < s.soundFrom:
		return meetsBadDelta
	}
	return followsDeltas
}

// delivers reports whether a validator gets the objects of the notification's serial.
func delivers(e *fault.Effect, at standing) bool {
	switch {
	case e.Refuses || e.Spoils || e.Lost.Notification:
		return false
	case at == upToDate:
		return true
	case at >= meetsBadDelta && e.DeltasEndSync:
		return false
	case at == followsDeltas && !e.Lost.Deltas && !e.WrongDeltaHash:
		return true
	}
	return !e.Lost.Snapshot
}

// heldSerials maps each point to the serial that the validator of a ground truth holds.
type heldSerials map[generator.PointName]int

// noteSyncs records the serials that a ground truth has just fetched.
func (s *Schedule) noteSyncs(truth *generator.Truth, ways map[generator.PointName]access) {
	held := s.held[truth]
	if held == nil {
		held = make(heldSerials, len(ways))
		s.held[truth] = held
	}
	for holder := range truth.Holders() {
		switch point := holder.Pubpoint; {
		case !ways[point].rrdp:
		case s.serials[point].wrongHash:
			held[point] = misled
		default:
			held[point] = max(held[point], s.serials[point].served)
		}
	}
}
