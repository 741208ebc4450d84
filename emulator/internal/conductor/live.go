package conductor

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/router"
	"github.com/rpkilab/rpkilab/result"
)

// playLive takes each validator through the cold load and the timeline, in a world that is made anew for it.
func (c *conductor) playLive(ctx context.Context) error {
	c.live = &liveSummary{}
	if err := c.announce(ctx, 0); err != nil {
		return err
	}
	for i, v := range c.validatorsUnderTest {
		if i > 0 {
			if err := c.resetWorld(ctx, v); err != nil {
				return err
			}
		}
		signing, err := c.loadCold(ctx, v)
		if err != nil {
			return err
		}
		v.score.LiveFigures = &result.LiveFigures{Refresh: result.SecondsOf(c.plan.Lab(v.Refresh)), VRPs: []result.Level{}}
		if v.score.Failure != "" {
			continue
		}
		if len(v.routers) > 0 {
			sleepUntil(ctx, time.Now().Add(router.WarmUp))
		}
		if err := c.playTimeline(ctx, v, signing); err != nil {
			return err
		}
	}
	return nil
}

func (c *conductor) resetWorld(ctx context.Context, next *validatorUnderTest) error {
	c.schedule = c.plan.Schedule()
	c.appointJudge(next)
	signing := c.plan.Signing(time.Now())
	return c.eachServer(ctx, func(ctx context.Context, _ int, server *control.Peer) error {
		_, err := control.Reset.Call(ctx, server, signing)
		return err
	})
}

// loadCold plays round 0 for one validator, and returns how long the signing took.
func (c *conductor) loadCold(ctx context.Context, v *validatorUnderTest) (signing time.Duration, err error) {
	label := fmt.Sprintf("%s: cold load", v.Name)
	round := c.schedule.Next()
	c.doing("%s: signing %d objects", label, c.plan.Size.Objects())
	start := time.Now()
	if err := c.publish(ctx, round); err != nil {
		return 0, err
	}
	c.meter.signing = time.Since(start)
	c.doing("%s: running", label)
	summary, err := c.giveTurn(ctx, v, c.factsOf(round, c.schedule.Truth))
	if err == nil {
		c.did("%s: %s", label, summary)
	}
	return c.meter.signing, err
}

// hijacksInOrder returns those that are announced during the timeline.
func hijacksInOrder(p *plan.Plan) []plan.Hijack {
	timed := slices.DeleteFunc(slices.Clone(p.Hijacks), func(h plan.Hijack) bool { return h.Round == 0 })
	slices.SortStableFunc(timed, func(a, b plan.Hijack) int { return cmp.Compare(a.At, b.At) })
	return timed
}
