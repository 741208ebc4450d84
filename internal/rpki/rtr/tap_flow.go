package rtr

import "time"

// Flow is the VRP updates that a router got in deltas, which are the answers to its Serial Queries.
type Flow struct {
	// Updates counts announcements and withdrawals.
	Updates int
	// Span is the time from the first delta that had any to the last, and InSpan counts those that
	// came in that time. It leaves out the first delta's, which gathered before.
	Span   time.Duration
	InSpan int
}

// flowMeter works out a [Flow] from the PDUs of both directions.
type flowMeter struct {
	Flow
	first time.Time
	// inDelta says that the last query was a Serial Query, and pending counts the updates of its answer so far.
	inDelta bool
	pending int
}

func (m *flowMeter) note(kind pduType, now time.Time) {
	switch {
	case kind == serialQuery || kind == resetQuery:
		m.inDelta = kind == serialQuery
		m.pending = 0
	case m.inDelta && (kind == ipv4Prefix || kind == ipv6Prefix):
		m.pending++
	case kind == endOfData && m.pending > 0:
		if m.Updates == 0 {
			m.first = now
		} else {
			m.InSpan += m.pending
		}
		m.Span = now.Sub(m.first)
		m.Updates += m.pending
		m.pending = 0
	}
}

func (m *flowMeter) take() Flow {
	flow := m.Flow
	m.Flow = Flow{}
	return flow
}
