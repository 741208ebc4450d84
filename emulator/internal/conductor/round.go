package conductor

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/rov"
)

// rowsPerEvent keeps an event's line short.
const rowsPerEvent = 2000

// roundFacts is a round, with what is worked out once for all its turns.
type roundFacts struct {
	*plan.Round
	truth     *generator.Truth
	attested  rov.Payloads
	reachable map[generator.PointName]bool
	lockers   lockers
}

func (c *conductor) playRounds(ctx context.Context) error {
	c.prepareDialogues()
	defer c.finishDialogues()
	for range c.plan.Topology.Rounds + 1 {
		if err := c.playRound(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (c *conductor) factsOf(round *plan.Round, truth *generator.Truth) *roundFacts {
	return &roundFacts{round, truth, c.plan.Attested(truth), round.Reachable(truth), lockersOf(c.plan.Topology, round)}
}

func (c *conductor) playRound(ctx context.Context) error {
	round := c.schedule.Next()
	label := fmt.Sprintf("round %d/%d", round.Number, c.plan.Topology.Rounds)
	c.doing("%s: signing and publishing for %d CAs", label, len(round.Publications))
	signing := time.Now()
	if err := c.publish(ctx, round); err != nil {
		return err
	}
	published := time.Now()
	if round.Number == 0 {
		c.meter.signing = published.Sub(signing)
		c.did("%s: signed %d objects in %.1f s", label, c.plan.Size.Objects(), c.meter.signing.Seconds())
	}
	for _, u := range round.Updates {
		c.meter.floors = append(c.meter.floors, round.Floor(u).Wait)
	}
	c.meter.bounds = append(c.meter.bounds, c.schedule.Bounds(round)...)
	c.conflicts.Add(round.Updates)
	if err := c.announce(ctx, round.Number); err != nil {
		return err
	}
	shared := c.factsOf(round, c.schedule.Truth)
	for _, v := range c.validatorsUnderTest {
		facts := shared
		if truth := c.schedule.TruthOf(v.Name); truth != shared.truth {
			facts = c.factsOf(round.For(v.Name), truth)
		}
		c.doing("%s: %s is running", label, v.Name)
		summary, err := c.giveTurn(ctx, v, facts)
		if err != nil {
			return err
		}
		c.did("%s: %s: %s", label, v.Name, summary)
	}

	// The ground truth has short-lived manifests good for this round alone.
	// Their times are in whole seconds. A lab that tells holdings is not graded by the ground truth.
	shortest, longest := round.Lifetime()
	if took := time.Since(signing); !c.tellHoldings && shortest > 0 && took > shortest-time.Second {
		return fmt.Errorf(
			"round %d took %.1f s, too long for a frozen CA's lifetime of %s; raise the lifetime",
			round.Number,
			took.Seconds(),
			shortest,
		)
	}
	if longest > 0 && round.Number < c.plan.Topology.Rounds {
		c.doing("%s: waiting for frozen manifests to go stale", label)
		sleepUntil(ctx, published.Add(longest+plan.StaleMargin))
	}
	return ctx.Err()
}

func sleepUntil(ctx context.Context, t time.Time) {
	select {
	case <-time.After(time.Until(t)):
	case <-ctx.Done():
	}
}

func (c *conductor) publish(ctx context.Context, round *plan.Round) error {
	shares := make([]control.PublishRequest, len(c.servers))
	for _, p := range round.Publications {
		share := &shares[c.serverOf[p.Pubpoint]]
		share.Publications = append(share.Publications, p)
	}
	return c.eachServer(ctx, func(ctx context.Context, i int, server *control.Peer) error {
		shares[i].Conditions = map[generator.PointName]pubpoint.Conditions{}
		for _, point := range c.plan.Servers[i].Points {
			shares[i].Conditions[point] = round.Conditions[point]
		}
		_, err := control.Publish.Call(ctx, server, shares[i])
		return err
	})
}

// record has the points start afresh, and gives the moment at which each node did.
func (c *conductor) record(ctx context.Context) ([]time.Time, error) {
	recording := make([]time.Time, len(c.servers))
	err := c.eachServer(ctx, func(ctx context.Context, i int, server *control.Peer) error {
		_, err := control.Record.Call(ctx, server, control.Empty{})
		recording[i] = time.Now()
		return err
	})
	return recording, err
}

// giveTurn runs one validator while the points record what it asks of them.
func (c *conductor) giveTurn(
	ctx context.Context,
	v *validatorUnderTest,
	round *roundFacts,
) (summary string, err error) {
	v.judge.Begin(round.Updates, round.attested)
	sleepUntil(ctx, v.nextTurn)
	recording, err := c.record(ctx)
	if err != nil {
		return "", err
	}
	stopWatching := c.meter.watch(round.Number)
	t, err := c.takeTurn(ctx, v, round.Number)
	stopWatching()
	if err != nil {
		return "", err
	}
	if v.score.Failure == "" {
		v.nextTurn = time.Now().Add(v.traits.Pause)
	}
	reports := make([]*control.ReportReply, len(c.servers))
	err = c.eachServer(ctx, func(ctx context.Context, i int, server *control.Peer) (err error) {
		reports[i], err = control.Report.Call(ctx, server, control.Empty{})
		return err
	})
	if err != nil {
		return "", err
	}
	c.meter.add(round.Number, reports)

	var syncs []resultdir.Sync
	for i, report := range reports {
		for _, s := range report.Syncs {
			s.Start = max(0, s.Start-max(0, v.started.Sub(recording[i]))) // onto the turn's clock
			syncs = append(syncs, resultdir.Sync{Round: round.Number, Validator: v.Name, Sync: s})
			if round.Number > 0 {
				v.score.Syncs[s.Transport] = v.score.Syncs[s.Transport].Add(s.Outcome)
			}
		}
	}
	for rows := range slices.Chunk(syncs, rowsPerEvent) {
		c.emit(control.Event{Syncs: rows})
	}
	c.reportRouters(v)
	updates, summary := v.mark(round, t, syncs, round.truth)
	if c.tellHoldings && v.score.Failure == "" {
		c.emit(control.Event{Holdings: v.holdings()})
	}
	v.attributeWaits(updates, syncs, round.lockers)
	for rows := range slices.Chunk(updates, rowsPerEvent) {
		c.emit(control.Event{Updates: rows})
	}
	return summary, nil
}

func (v *validatorUnderTest) holdings() *control.Holdings {
	h := &control.Holdings{GivesASPAs: v.judge.ASPAs.Given, GivesRouterKeys: v.judge.RouterKeys.Given}
	held := v.judge.Held()
	for _, vrp := range held.VRPs {
		h.VRPs = append(h.VRPs, control.HeldVRP(vrp))
	}
	for _, aspa := range held.ASPAs {
		h.ASPAs = append(h.ASPAs, control.HeldASPA(aspa))
	}
	for _, key := range held.RouterKeys {
		h.RouterKeys = append(h.RouterKeys, key.ASN)
	}
	return h
}
