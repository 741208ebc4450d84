package conductor

import (
	"context"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
)

// standingRounds publishes when told to, and has the validators run after each change.
type standingRounds struct {
	*conductor
	wake []chan struct{} // for each validator
}

func (c *conductor) startStandingRounds(ctx context.Context) (standingWorld, error) {
	w := &standingRounds{conductor: c}
	start := time.Now()
	c.schedule.Clock = func() time.Duration { return time.Since(start) }
	for _, v := range c.standing.validators {
		wake := make(chan struct{}, 1)
		w.wake = append(w.wake, wake)
		go func() {
			for {
				select {
				case <-ctx.Done():
					return
				case <-wake:
					v.run(ctx)
					sleepUntil(ctx, time.Now().Add(v.Traits().Pause))
				}
			}
		}()
	}
	return w, w.present(ctx, c.schedule.Next())
}

// tick takes the manifests of frozen CAs out of the ground truth as they go stale.
func (w *standingRounds) tick(context.Context) error {
	truth := w.schedule.Truth
	now := w.schedule.Clock()
	if at, ok := truth.NextExpiry(); ok && at <= now {
		w.standing.status.Updates = len(truth.Advance(now, nil, nil))
		w.standing.noteChange()
		w.wakeValidators()
	}
	_, w.standing.status.Moving = truth.NextExpiry()
	return nil
}

// ready has a step wait for such manifests to go stale, as a measured round does.
func (w *standingRounds) ready(command control.Command) (bool, error) {
	return !command.Step || command.ClearFaults || !w.standing.status.Moving, nil
}

func (w *standingRounds) publish(ctx context.Context, command control.Command, _ []int) (func() bool, error) {
	next := w.schedule.Again
	if command.Step && !command.ClearFaults {
		next = w.schedule.Next
	}
	return func() bool { return true }, w.present(ctx, next())
}

// present publishes a round, announces its hijacks, ends the connections of the last, and wakes the validators.
func (w *standingRounds) present(ctx context.Context, round *plan.Round) error {
	if err := w.conductor.publish(ctx, round); err != nil {
		return err
	}
	status := &w.standing.status
	if round.Number > status.Round {
		w.standing.hijack(w.plan.Announced(round.Number)...)
	}
	status.Round = round.Number
	status.Updates = len(round.Updates)
	_, status.Moving = w.schedule.Truth.NextExpiry()
	if _, err := w.record(ctx); err != nil {
		return err
	}
	w.wakeValidators()
	return nil
}

func (w *standingRounds) wakeValidators() {
	for _, wake := range w.wake {
		select {
		case wake <- struct{}{}:
		default: // a run is already due
		}
	}
}
