package judge

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

// differencesPerRound is how many wrong ASPAs or router keys of a round the result spells out.
const differencesPerRound = 50

// entry is an ASPA or a router key. Announcing it replaces the entry in the same slot.
type entry struct {
	slot slot
	text string
}

// slot is the customer of an ASPA, or a router key itself.
type slot struct {
	customer rov.ASN
	key      rov.RouterKey
}

func (e entry) String() string { return e.text }

func aspaEntry(a rov.ASPA) entry {
	if len(a.Providers) == 0 { // a withdrawal
		return entry{slot{customer: a.Customer}, "ASPA of " + a.Customer.String()}
	}
	a.Providers = slices.Sorted(slices.Values(a.Providers))
	return entry{slot{customer: a.Customer}, "ASPA " + a.String()}
}

// aspa returns the ASPA that an entry was made from, even if that breaks a rule.
func (e entry) aspa() rov.ASPA {
	a, _ := rov.ParseASPA(strings.TrimPrefix(e.text, "ASPA "))
	a.Customer = e.slot.customer
	return a
}

func routerKeyEntry(k rov.RouterKey) entry {
	return entry{slot{key: k}, fmt.Sprintf("router key %X of %s", k.SKI, k.ASN)}
}

func entriesOf[Payload any](changes []rtr.Change[Payload], entryOf func(Payload) entry) (entries []rtr.Change[entry]) {
	for _, c := range changes {
		entries = append(entries, rtr.Change[entry]{Payload: entryOf(c.Payload), Withdraw: c.Withdraw})
	}
	return entries
}

// Ledger compares a validator's ASPAs, or its router keys, with the ground truth.
type Ledger struct {
	// Given says that the validator supports this kind of payload. It is set when the validator first
	// sends one, and then every round is judged, the earlier ones too.
	Given bool

	round       int
	truth, held map[slot]entry
	inTruth     bool                   // the ground truth has had such a payload in some round
	due         []slot                 // the slots that the round's updates change
	changed     map[slot]time.Duration // when each slot last changed in this round
	counts      result.AttestedCounts
	latency     []time.Duration
}

// differing returns the slots in which two sets differ.
func differing(a, b map[slot]entry) (slots []slot) {
	for s, e := range a {
		if b[s] != e {
			slots = append(slots, s)
		}
	}
	for s := range b {
		if _, both := a[s]; !both {
			slots = append(slots, s)
		}
	}
	return slots
}

func (l *Ledger) begin(round int, all []rtr.Change[entry]) {
	truth := make(map[slot]entry, len(all))
	for _, c := range all {
		truth[c.Payload.slot] = c.Payload
	}
	if round > 0 {
		l.due = differing(l.truth, truth)
	}
	l.round = round
	l.truth = truth
	l.inTruth = l.inTruth || len(truth) > 0
	l.changed = map[slot]time.Duration{}
}

// apply applies the changes of one response, and reports whether the held set has changed.
func (l *Ledger) apply(reset bool, changes []rtr.Change[entry], at time.Duration, complain complaint) bool {
	if !reset && len(changes) == 0 {
		return false
	}
	next := map[slot]entry{}
	if !reset {
		maps.Copy(next, l.held)
	}
	for _, c := range changes {
		e := c.Payload
		_, known := next[e.slot]
		replaces := e.slot.key == rov.RouterKey{} // an ASPA may be announced again
		if (c.Withdraw && !known) || (!c.Withdraw && known && !replaces) {
			complain(c.Withdraw, e)
		}
		if c.Withdraw {
			delete(next, e.slot)
		} else {
			next[e.slot] = e
			l.Given = true
		}
	}
	slots := differing(l.held, next)
	for _, s := range slots {
		l.changed[s] = at
	}
	l.held = next
	return len(slots) > 0
}

// Right reports whether the validator holds the ground truth, or does not support this kind of
// payload.
func (l *Ledger) Right() bool { return !l.Given || maps.Equal(l.held, l.truth) }

func (l *Ledger) end() {
	l.counts.Updates += len(l.due)
	for _, s := range l.due {
		if at, changed := l.changed[s]; changed && l.held[s] == l.truth[s] {
			l.latency = append(l.latency, at)
		}
	}
	var wrong []result.AttestedDifference
	for _, s := range differing(l.held, l.truth) {
		if e, ok := l.truth[s]; ok {
			l.counts.Missing++
			wrong = append(wrong, result.AttestedDifference{Round: l.round, Payload: e.text, Missing: true})
		}
		if e, ok := l.held[s]; ok {
			l.counts.Unexpected++
			wrong = append(wrong, result.AttestedDifference{Round: l.round, Payload: e.text})
		}
	}
	slices.SortFunc(wrong, func(a, b result.AttestedDifference) int { return strings.Compare(a.String(), b.String()) })
	l.counts.Differences = append(l.counts.Differences, wrong[:min(len(wrong), differencesPerRound)]...)
}

// Overlooked reports whether the ground truth has had payloads that are not judged.
func (l *Ledger) Overlooked() bool { return l.inTruth && !l.Given }

// Result returns the figures of all rounds.
func (l *Ledger) Result() *result.Attestations {
	if !l.Given {
		return &result.Attestations{Status: result.NotJudged}
	}
	counts := l.counts
	counts.Held = len(l.held)
	if counts.Missing+counts.Unexpected > 0 {
		return &result.Attestations{Status: result.Incomplete, AttestedCounts: &counts}
	}
	counts.Latency = result.Describe(l.latency)
	counts.Differences = []result.AttestedDifference{}
	return &result.Attestations{Status: result.OK, AttestedCounts: &counts}
}
