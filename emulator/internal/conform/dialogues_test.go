package conform

import (
	"slices"
	"testing"

	"github.com/rpkilab/rpkilab/emulator/internal/dialogue"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/result"
)

func TestACasePassesOnlyIfItsDialogueDoesToo(t *testing.T) {
	m := &member{Scenario: &scenario.Scenario{Case: &scenario.Case{}}, block: firstMovedBlock}
	log := []string{"AS1000002"}
	for _, c := range []struct {
		before    result.Grade
		dialogue  dialogue.Outcome
		lost      bool
		after     result.Grade
		afterSeen string
	}{
		{result.Pass, dialogue.Pass, false, result.Pass, "AS64501"},
		{result.Pass, dialogue.Fail, false, result.Fail, "AS64501"},
		{result.Pass, dialogue.Fail, true, result.Fail, "AS64501"},
		{result.Pass, dialogue.NotRun, false, result.NotRun, "AS64501"},
		{result.Fail, dialogue.Pass, false, result.Fail, "before"},
		{result.NotRun, dialogue.Fail, false, result.NotRun, "before"},
	} {
		g := graded(c.before, "before")
		g.Name = "rtr/ours"
		g = m.withDialogue(g, []dialogue.Result{
			{Case: "rtr/other", Outcome: dialogue.Fail},
			{Case: g.Name, Outcome: c.dialogue, ServerLost: c.lost, Seen: "AS1000001", Transcript: log},
		})
		if g.Outcome != c.after || g.Seen != c.afterSeen || g.Disturbed != c.lost {
			t.Errorf("%+v: got %+v", c, g)
		}
		if !slices.Equal(g.Log, []string{"AS64502"}) {
			t.Errorf("%+v: got %+v", c, g)
		}
	}
}
