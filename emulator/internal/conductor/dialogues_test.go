package conductor

import (
	"testing"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/dialogue"
)

func TestEachServerHasItsDialoguesAfterItsTurn(t *testing.T) {
	t.Parallel()
	announcesInRoundOne := func(payload dialogue.Payload) *dialogue.Script {
		delta := dialogue.Answer{Kind: dialogue.Data, Announces: []dialogue.Payload{payload}}
		return &dialogue.Script{Steps: []dialogue.Step{
			{Send: &dialogue.Message{Type: "reset-query"}, Expect: []dialogue.Answer{{Kind: dialogue.Data}}},
			{Round: 1, Send: &dialogue.Message{Type: "serial-query"}, Expect: []dialogue.Answer{delta}},
		}}
	}
	scripts := map[string]*dialogue.Script{"pass": announcesInRoundOne("AS11"), "fail": announcesInRoundOne("AS1")}
	l := startLab(t, control.Orders{Plan: planOf(t, oneRound), Dialogues: scripts})
	results := 0
	for e := l.next(); e.Result == nil; e = l.next() {
		if e.Failure != nil {
			t.Fatalf("the lab failed: %+v", e.Failure)
		}
		if r := e.Dialogue; r != nil {
			results++
			if string(r.Outcome) != r.Case || len(r.Transcript) != 2 {
				t.Errorf("got %+v", r)
			}
		}
	}
	if results != 4 {
		t.Errorf("got %d results, want two for each validator", results)
	}
}
