package conductor

import (
	"context"
	"net"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/dialogue"
)

// dial connects to the validator's RTR server.
func (v *validatorUnderTest) dial(ctx context.Context) (net.Conn, error) {
	return (&net.Dialer{}).DialContext(ctx, "tcp", v.server.String())
}

// prepareDialogues gives a tester to each validator that has an RTR server, if the orders have dialogues.
func (c *conductor) prepareDialogues() {
	for _, v := range c.validatorsUnderTest {
		if len(c.dialogues) > 0 && v.server.IsValid() {
			v.tester = dialogue.NewTester(v.Name, v.dial, c.dialogues)
		}
	}
}

// playDialogues takes the steps of a round. The validator's run must be over, and a daemon not yet suspended.
func (v *validatorUnderTest) playDialogues(ctx context.Context, round int) {
	if v.tester != nil {
		v.tester.Play(ctx, round)
	}
}

// finishDialogues closes the test routers' connections, and emits what came of each dialogue.
func (c *conductor) finishDialogues() {
	for _, v := range c.validatorsUnderTest {
		if v.tester == nil {
			continue
		}
		for _, r := range v.tester.Finish() {
			c.emit(control.Event{Dialogue: &r})
		}
	}
}
