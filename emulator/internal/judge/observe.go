package judge

import (
	"fmt"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

// faultsDescribed is how many of a session's faults the result spells out.
const faultsDescribed = 10

// complaint is called for a duplicate announcement or the withdrawal of an unknown payload.
type complaint func(withdraw bool, payload fmt.Stringer)

// Observe applies a response's PDUs in order and takes their outcome as one step,
// as a router does at End of Data. It reports whether anything changed.
//
// A router would end the session over a duplicate announcement or an unknown
// withdrawal. The judge notes it and goes on, so that the rest can be measured.
func (j *Judge) Observe(r rtr.Response) bool {
	j.faults.Version = &r.Version
	return j.apply(r, func(withdraw bool, payload fmt.Stringer) {
		if withdraw {
			j.faults.UnknownWithdrawals++
			j.describe("the unknown %s was withdrawn", payload)
		} else {
			j.faults.DuplicateAnnouncements++
			j.describe("%s was announced twice", payload)
		}
	})
}

// ObserveFile replaces the held payloads with a validator's output file, which may have duplicates.
func (j *Judge) ObserveFile(all rov.Payloads, at time.Time) {
	r := rtr.Response{
		Reset:      true,
		VRPs:       announce(all.VRPs),
		ASPAs:      announce(all.ASPAs),
		RouterKeys: announce(all.RouterKeys),
		At:         at,
	}
	j.apply(r, func(bool, fmt.Stringer) {})
}

// ObserveBreach notes a protocol error.
func (j *Judge) ObserveBreach(err error) {
	j.faults.ProtocolErrors++
	j.describe("%v", err)
}

// Session returns what was found of the validator's RTR server, or nil if nothing came from one.
func (j *Judge) Session() *result.Session {
	if j.faults.Version == nil && j.faults.ProtocolErrors == 0 {
		return nil
	}
	s := j.faults
	s.Examples = append([]string{}, s.Examples...)
	return &s
}

func (j *Judge) describe(format string, args ...any) {
	if len(j.faults.Examples) < faultsDescribed {
		j.faults.Examples = append(j.faults.Examples, fmt.Sprintf("round %d: ", j.round)+fmt.Sprintf(format, args...))
	}
}

func announce[Payload any](payloads []Payload) []rtr.Change[Payload] {
	changes := make([]rtr.Change[Payload], len(payloads))
	for i, p := range payloads {
		changes[i].Payload = p
	}
	return changes
}

func (j *Judge) apply(r rtr.Response, complain complaint) bool {
	at := max(0, r.At.Sub(j.start))
	aspas := j.ASPAs.apply(r.Reset, entriesOf(r.ASPAs, aspaEntry), at, complain)
	keys := j.RouterKeys.apply(r.Reset, entriesOf(r.RouterKeys, routerKeyEntry), at, complain)
	vrps := j.applyVRPs(r, complain)
	if vrps {
		j.commits = append(j.commits, at)
	}
	return vrps || aspas || keys
}

// applyVRPs reports whether the set of VRPs has changed.
func (j *Judge) applyVRPs(r rtr.Response, complain complaint) bool {
	if j.round == 0 && j.held.Len() == 0 { // the cold load, which is too large to keep a list of
		applyTo(&j.held, r.VRPs, complain, func(rov.VRP) {})
		return j.held.Len() > 0
	}
	flipped := map[rov.VRP]bool{}
	flip := func(v rov.VRP) {
		if flipped[v] {
			delete(flipped, v)
		} else {
			flipped[v] = true
		}
	}
	if r.Reset {
		j.replaceAll(r.VRPs, complain, flip)
	} else {
		applyTo(&j.held, r.VRPs, complain, flip)
	}
	if j.round > 0 {
		for v := range flipped {
			j.suspects[v] = true
			j.toggles[v] = append(j.toggles[v], len(j.commits))
		}
	}
	return len(flipped) > 0
}

func applyTo(table *rov.Table, changes []rtr.Change[rov.VRP], complain complaint, changed func(rov.VRP)) {
	for _, c := range changes {
		change := table.Add
		if c.Withdraw {
			change = table.Remove
		}
		if change(c.Payload) {
			changed(c.Payload)
		} else {
			complain(c.Withdraw, c.Payload)
		}
	}
}

func (j *Judge) replaceAll(changes []rtr.Change[rov.VRP], complain complaint, changed func(rov.VRP)) {
	var whole rov.Table
	applyTo(&whole, changes, complain, func(rov.VRP) {})
	var gone []rov.VRP
	for v := range j.held.All() {
		if !whole.Has(v) {
			gone = append(gone, v)
		}
	}
	for _, v := range gone {
		j.held.Remove(v)
		changed(v)
	}
	for v := range whole.All() {
		if j.held.Add(v) {
			changed(v)
		}
	}
}

// Held returns all that the validator now gives, in no stated order.
func (j *Judge) Held() rov.Payloads {
	all := rov.Payloads{VRPs: slices.Collect(j.held.All())}
	for _, e := range j.ASPAs.held {
		all.ASPAs = append(all.ASPAs, e.aspa())
	}
	for s := range j.RouterKeys.held {
		all.RouterKeys = append(all.RouterKeys, s.key)
	}
	return all
}
