package pubpoint

import (
	"slices"

	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
)

// addChanges moves to the serial that has some changes.
func (r *repository) addChanges(changes []rrdp.Element, e *fault.Effect) {
	if e.Rewrite != "" {
		r.rewriteDelta(changes, e.Rewrite)
		return
	}
	if e.EmptyDelta {
		r.addDelta(nil, "")
	}
	if e.DeltaGap {
		r.version = r.version.Plus(1)
	}
	r.addDelta(changes, e.XML.Delta)
}

func (r *repository) addDelta(changes []rrdp.Element, v fault.Variant) {
	r.version = r.version.Plus(1)
	r.deltas = append(r.deltas, r.vary(r.delta(changes), v))
}

func (r *repository) delta(changes []rrdp.Element) *document {
	d := r.document(fault.Delta, rrdp.Delta, slices.Values(changes))
	d.changes = changes
	return d
}

// rewriteDelta adds changes to the last delta. With none to rewrite, only the snapshot has them.
func (r *repository) rewriteDelta(changes []rrdp.Element, which fault.RewrittenDelta) {
	last := len(r.deltas) - 1
	if last < 0 {
		r.version = r.version.Plus(1)
		return
	}
	r.deltas = append(slices.Clone(r.deltas[:last]), r.delta(mergeChanges(r.deltas[last].changes, changes)))
	if directory, f := r.untouchedFile(changes); f != nil && which == fault.RewriteOlder {
		r.addDelta([]rrdp.Element{{URI: directory + f.name, Data: f.data, Replaces: &f.hash}}, "")
	}
}

// untouchedFile returns a published file that no change names, or nil.
func (r *repository) untouchedFile(changes []rrdp.Element) (directory string, f *file) {
	touched := make(map[string]bool, len(changes))
	for _, e := range changes {
		touched[e.URI] = true
	}
	for _, l := range r.listings {
		for _, f := range l.files {
			if !touched[l.ca.directory+f.name] {
				return l.ca.directory, f
			}
		}
	}
	return "", nil
}

// mergeChanges returns the elements of one delta that does the work of two.
func mergeChanges(first, second []rrdp.Element) []rrdp.Element {
	merged := slices.Clone(first)
	index := make(map[string]int, len(first))
	for i, e := range first {
		index[e.URI] = i
	}
	for _, e := range second {
		if i, ok := index[e.URI]; ok {
			e.Replaces = first[i].Replaces
			merged[i] = e
		} else {
			merged = append(merged, e)
		}
	}
	return slices.DeleteFunc(merged, func(e rrdp.Element) bool { return e.Withdraw && e.Replaces == nil })
}

// trimDeltas drops older deltas once they outweigh the snapshot (RFC 8182 section 3.3.2), or are too old.
func (r *repository) trimDeltas() {
	var size int64
	for i, d := range slices.Backward(r.deltas) {
		size += d.size
		if (size > r.snapshot.size || r.tooOld(d)) && i < len(r.deltas)-1 {
			r.deltas = slices.Clone(r.deltas[i+1:])
			return
		}
	}
}

// appendChanges adds the elements that turn one listing of a CA into another.
func appendChanges(changes []rrdp.Element, directory string, before, after []*file) []rrdp.Element {
	if slices.Equal(before, after) {
		return changes
	}
	for _, f := range after {
		if old := findFile(before, f.name); old == nil {
			changes = append(changes, rrdp.Element{URI: directory + f.name, Data: f.data})
		} else if old.hash != f.hash {
			changes = append(changes, rrdp.Element{URI: directory + f.name, Data: f.data, Replaces: &old.hash})
		}
	}
	for _, old := range before {
		if findFile(after, old.name) == nil {
			changes = append(changes, rrdp.Element{URI: directory + old.name, Withdraw: true, Replaces: &old.hash})
		}
	}
	return changes
}

// joinReplacements makes one element of a file that one key of a CA withdraws and another publishes.
func joinReplacements(changes []rrdp.Element) []rrdp.Element {
	withdrawn := map[string]*rrdp.Hash{}
	for _, e := range changes {
		if e.Withdraw {
			withdrawn[e.URI] = e.Replaces
		}
	}
	for i, e := range changes {
		if hash := withdrawn[e.URI]; hash != nil && !e.Withdraw {
			changes[i].Replaces = hash
			delete(withdrawn, e.URI)
		}
	}
	return slices.DeleteFunc(changes, func(e rrdp.Element) bool { return e.Withdraw && withdrawn[e.URI] == nil })
}
