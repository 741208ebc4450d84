package validator_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// overlap is a bench in which the RIR and the ISP add overlapping ROAs in round 2, and a bystander
// adds one in rounds 1 and 2. The ISP's route is invalid if routers get the RIR's ROA first.
type overlap struct {
	*bench
	table  rov.Table
	states []rov.State // states are those of the ISP's route.
}

func newOverlap(t *testing.T, serving rig.Options, holdLimit time.Duration) *overlap {
	add := func(round int, ca generator.CAName, text string) generator.Change {
		v, err := rov.ParseVRP(text)
		rig.Must(t, err)
		return generator.Change{Round: round, CA: ca, AddROA: &v}
	}
	child := func(name, space string) generator.WrittenCA {
		held, err := resources.Parse(space)
		rig.Must(t, err)
		return generator.WrittenCA{Name: generator.CAName(name), Pubpoint: generator.PointName(name), Resources: held}
	}
	children := []generator.WrittenCA{child("isp", "10.1.0.0/16"), child("bystander", "11.0.0.0/8")}
	topology, err := generator.Generate(generator.Settings{
		Seed:   1,
		Rounds: 2,
		CAs:    []generator.WrittenCA{{Name: "rir", Resources: resources.All(), Children: children}},
		Changes: []generator.Change{
			add(1, "bystander", "11.1.0.0/16 => AS3"),
			add(2, "bystander", "11.2.0.0/16 => AS3"),
			add(2, "rir", "10.0.0.0/8 => AS1"),
			add(2, "isp", "10.1.0.0/16 => AS2"),
		},
	})
	rig.Must(t, err)
	o := &overlap{}
	o.bench = newBench(t, topology, serving, validator.Options{
		Patience: 200 * time.Millisecond,
		Pipeline: pipeline.Options{HoldLimit: holdLimit, OnCommit: o.commit},
	})
	o.publish(nil)
	o.run(0, "")
	return o
}

func (o *overlap) commit(changes []pipeline.Update) {
	for _, u := range changes {
		o.table.Add(u.VRP)
	}
	state := o.table.Validate(rov.Route{Prefix: netip.MustParsePrefix("10.1.0.0/16"), Origin: 2})
	o.states = slices.Compact(append(o.states, state))
}

// runUntil makes runs until routers have at least so many VRPs, and returns the last report.
func (o *overlap) runUntil(vrps int) validator.Report {
	o.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); {
		report, err := o.validator.Run(o.Context())
		rig.Must(o, err)
		if got, _, _ := o.validator.Cache().Size(); got >= vrps {
			return report
		}
	}
	o.Fatalf("routers never had %d VRPs", vrps)
	return validator.Report{}
}

func TestASlowPointHoldsOnlyWhatOverlapsIt(t *testing.T) {
	slow := fault.Set{Delay: fault.Delay(2 * time.Second)}
	for name, faults := range map[string]pubpoint.Conditions{
		"over RRDP":  {RRDP: slow},
		"over rsync": {RRDP: fault.Set{Down: true}, Rsync: slow},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := newOverlap(t, rig.Options{Rsync: bool(faults.RRDP.Down)}, 0)
			o.publish(conditions{"isp": faults})
			o.runUntil(1)
			o.publish(conditions{"isp": faults})
			if report := o.runUntil(2); report.Late == 0 || report.Held == 0 {
				t.Errorf("the bystander's update must come while the RIR's is held: %+v", report)
			}
			o.runUntil(4)
			if !slices.Equal(o.states, []rov.State{rov.NotFound, rov.Valid}) {
				t.Errorf("the route was %v", o.states)
			}
		})
	}
}

func TestAPointThatNeverAnswersHoldsUpToTheLimit(t *testing.T) {
	t.Parallel()
	o := newOverlap(t, rig.Options{}, 500*time.Millisecond)
	o.publish(atISP(fault.Set{Hang: true}))
	o.publish(atISP(fault.Set{Hang: true}))
	start := time.Now()
	if report := o.runUntil(3); report.Late == 0 || time.Since(start) < o.options.Pipeline.HoldLimit {
		t.Errorf("after %v: %+v", time.Since(start), report)
	}
}

func TestAPointThatFailsHoldsNothing(t *testing.T) {
	t.Parallel()
	o := newOverlap(t, rig.Options{}, 0)
	o.options.Patience = time.Hour
	o.restart()
	o.run(0, "")
	o.publish(nil)
	o.publish(atISP(fault.Set{Down: true}))
	if report := o.run(3, ""); report.Failed == 0 || report.Held != 0 {
		t.Errorf("%+v", report)
	}
}
