package pipeline

import (
	"slices"

	"github.com/rpkilab/rpkilab/rov"
)

// Exceptions are an operator's changes to what routers get, as SLURM (RFC 8416)
// describes them. They apply as a commit is made, to one payload at a time, so
// what conflicts is still committed together.
type Exceptions struct {
	// A filter, if set, reports whether a validated payload is to be left out.
	// It must always give the same answer for the same payload.
	FilterVRP       func(rov.VRP) bool
	FilterASPA      func(rov.ASPA) bool
	FilterRouterKey func(rov.RouterKey) bool
	// Asserted payloads are served whatever is validated or filtered.
	Asserted rov.Payloads
}

// Except replaces the exceptions, in one commit that is not reported to OnCommit.
func (p *Pipeline) Except(e Exceptions) { p.cache.except(e) }

// exceptions adds an index of the asserted VRPs.
type exceptions struct {
	Exceptions
	asserted map[rov.VRP]bool
}

// decides reports whether the exceptions alone say if v is served.
func (e *exceptions) decides(v rov.VRP) bool {
	return e.asserted[v] || (e.FilterVRP != nil && e.FilterVRP(v))
}

func (c *Cache) except(e Exceptions) {
	next := exceptions{e, make(map[rov.VRP]bool, len(e.Asserted.VRPs))}
	for _, v := range e.Asserted.VRPs {
		next.asserted[v] = true
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	var changes []Update
	compare := func(v rov.VRP, validated bool) {
		was := c.exceptions.asserted[v] || (validated && !c.exceptions.decides(v))
		is := next.asserted[v] || (validated && !next.decides(v))
		if was != is {
			changes = append(changes, Update{VRP: v, Withdraw: was})
		}
	}
	for v := range c.counts.all {
		compare(v, true)
	}
	for v := range c.exceptions.asserted {
		if !c.counts.has(v) {
			compare(v, false)
		}
	}
	for v := range next.asserted {
		if !c.counts.has(v) && !c.exceptions.asserted[v] {
			compare(v, false)
		}
	}
	c.exceptions = next
	c.record(changes, next.serve(c.validated))
}

// serve returns what routers get of the validated ASPAs and router keys.
func (e *exceptions) serve(validated attested) attested {
	aspas := slices.Clone(validated.aspas)
	keys := slices.Clone(validated.keys)
	if e.FilterASPA != nil {
		aspas = slices.DeleteFunc(aspas, e.FilterASPA)
	}
	if e.FilterRouterKey != nil {
		keys = slices.DeleteFunc(keys, e.FilterRouterKey)
	}
	keys = append(keys, e.Asserted.RouterKeys...)
	slices.SortFunc(keys, rov.RouterKey.Compare)
	return attested{rov.MergeASPAs(append(aspas, e.Asserted.ASPAs...)), slices.Compact(keys)}
}
