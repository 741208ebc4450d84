package pipeline

import (
	"testing"
	"testing/synctest"
	"time"
)

// The slow RIR used 20.0.0.0/8 in the last run, and answers after a minute.
func playSlowRIR(j *journal, quick, slow []string) (followUp bool) {
	run, anchors := j.Begin("quick", "slow")
	run.Resolve(anchors[0], vrps(quick...), nil)
	time.Sleep(time.Minute)
	run.Resolve(anchors[1], vrps(append(slow, "20.0.0.0/8 => AS2")...), nil)
	return run.End()
}

func TestLockDeadline(t *testing.T) {
	for name, c := range map[string]struct {
		deadline    time.Duration
		quick, slow []string
		want        []string
	}{
		"without one, a trust anchor gates everything": {0, []string{"10.0.0.0/8 => AS1"}, nil, []string{"2m0s +10.0.0.0/8"}},
		"unused space is freed at the deadline": {
			time.Second, []string{"10.0.0.0/8 => AS1", "20.1.0.0/16 => AS1"}, []string{"30.0.0.0/8 => AS2"},
			[]string{"1m1s +10.0.0.0/8", "2m0s +20.1.0.0/16 +30.0.0.0/8"},
		},
		"a late overlap waits for the follow-up run": {
			time.Second, []string{"10.0.0.0/8 => AS1"}, []string{"10.1.0.0/16 => AS2", "30.0.0.0/8 => AS2"},
			[]string{"1m1s +10.0.0.0/8", "2m0s +30.0.0.0/8", "3m0s +10.1.0.0/16"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				j := newJournal(Options{LockDeadline: c.deadline})
				playSlowRIR(j, nil, nil)
				j.lines = nil
				if followUp := playSlowRIR(j, c.quick, c.slow); followUp && playSlowRIR(j, c.quick, c.slow) {
					t.Error("a follow-up run asked for another")
				}
				j.want(t, c.want...)
			})
		})
	}
}

func TestNarrowedLocksStillEndRight(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := simulate(300, Options{LockDeadline: 2500 * time.Millisecond}, func(*Run) {
			time.Sleep(time.Second)
			synctest.Wait()
		})
		if o.wrong != 0 || o.followUps == 0 {
			t.Errorf("%+v", o)
		}
	})
}
