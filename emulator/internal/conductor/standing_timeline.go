package conductor

import (
	"context"
	"errors"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/implementation"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
)

// standingTimeline plays a live scenario, with the validators on their timers. It signs
// nothing ahead, so that an operator's fault can take effect at once.
type standingTimeline struct {
	*player
	reached time.Duration
	polled  time.Time
	hijacks []plan.Hijack // still to be announced
}

func (c *conductor) startStandingTimeline(ctx context.Context) (standingWorld, error) {
	start := time.Now()
	if err := c.publish(ctx, c.schedule.Next()); err != nil {
		return nil, err
	}
	w := &standingTimeline{player: c.newPlayer(ctx, 0), hijacks: hijacksInOrder(c.plan)}
	if err := w.start(ctx, plan.LookAhead(time.Since(start)), true); err != nil {
		return nil, err
	}
	for _, v := range c.standing.validators {
		if v.Traits().Timer == implementation.Called {
			go onTimer(ctx, time.Now(), v.Refresh, func() bool { return v.run(ctx) })
		} else {
			go v.run(ctx)
		}
	}
	status := &c.standing.status
	status.Live = true
	status.Moving = true
	status.Duration = c.plan.Live.Duration
	sleepUntil(ctx, w.epoch)
	return w, nil
}

func (w *standingTimeline) tick(ctx context.Context) (err error) {
	status := &w.standing.status
	w.reached, err = w.advance(ctx, func(c truthChange) {
		status.Updates += len(c.updates)
		if len(c.updates) > 0 || c.mayChangeASPAs {
			w.standing.noteChange()
		}
	})
	status.LabTime = w.plan.Lab(w.reached)
	for len(w.hijacks) > 0 && w.hijacks[0].At <= status.LabTime {
		w.standing.hijack(w.hijacks[0].Route)
		w.hijacks = w.hijacks[1:]
	}
	if err == nil && time.Since(w.polled) > pollInterval {
		w.polled = time.Now()
		_, err = w.takeSyncs(ctx, false) // nobody reads them, and they would pile up
	}
	return err
}

func (w *standingTimeline) ready(command control.Command) (bool, error) {
	if command.Step {
		return false, errors.New("a live lab has no rounds to step through; it plays by itself")
	}
	return true, nil
}

func (w *standingTimeline) publish(_ context.Context, command control.Command, lifted []int) (func() bool, error) {
	now := w.now()
	if command.Fault != "" {
		w.timeline.AddFault(now)
	}
	for _, i := range lifted {
		w.timeline.Lift(i, now)
	}
	return func() bool { return w.reached > now }, nil
}
