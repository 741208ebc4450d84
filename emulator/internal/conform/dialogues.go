package conform

import (
	"slices"

	"github.com/rpkilab/rpkilab/emulator/internal/dialogue"
	"github.com/rpkilab/rpkilab/result"
)

// Dialogues returns the RTR scripts of the cases by name, as they are in the lab of the last call to Plan.
func (b *Batch) Dialogues() map[string]*dialogue.Script {
	scripts := map[string]*dialogue.Script{}
	for i, m := range b.members {
		if m.Case.RTR != nil {
			scripts[b.Cases[i].Name] = m.Case.RTR
		}
	}
	return scripts
}

// withDialogue adds what came of a case's script to its grade. A case that has not passed so far keeps its grade.
func (m *member) withDialogue(g Graded, results []dialogue.Result) Graded {
	i := slices.IndexFunc(results, func(r dialogue.Result) bool { return r.Case == g.Name })
	if i < 0 {
		return g
	}
	r := results[i]
	for _, line := range r.Transcript {
		g.Log = append(g.Log, m.asWritten(line))
	}
	if g.Outcome != result.Pass || (r.Outcome == dialogue.Pass && len(m.Case.Outcomes) > 0) {
		return g
	}
	g.Seen = m.asWritten(r.Seen)
	switch r.Outcome {
	case dialogue.NotRun:
		g.Outcome = result.NotRun
	case dialogue.Fail:
		g.Outcome = result.Fail
		g.Expected = m.asWritten(r.Expected)
		g.Disturbed = r.ServerLost
	}
	return g
}
