package validator_test

import (
	"errors"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/validator"
)

func TestRestoreServesTheCacheAndFetchesNothing(t *testing.T) {
	b := newBench(t, rig.Family(t, 1), rig.Options{}, validator.Options{Cache: t.TempDir()})
	b.publish(nil)
	if _, err := b.validator.Restore(t.Context()); !errors.Is(err, validator.ErrCold) {
		t.Errorf("an empty cache: %v", err)
	}
	b.run(1, "")
	b.publish(nil)
	b.restart()
	b.Record()
	report, err := b.validator.Restore(t.Context())
	if vrps, _, _ := b.validator.Cache().Size(); err != nil || vrps != 1 || report.Repositories != 2 || len(b.Syncs()) > 0 {
		t.Errorf("%d VRPs, %+v, %v, %v", vrps, report, b.Syncs(), err)
	}
	b.run(2, "rrdp delta")
}

func TestWithholdEmpty(t *testing.T) {
	for _, withhold := range []bool{false, true} {
		b := newBench(t, rig.Family(t, 0), rig.Options{}, validator.Options{WithholdEmpty: withhold})
		b.publish(conditions{"rir": pubpoint.Conditions{RRDP: fault.Set{Down: true}}})
		b.run(0, "")
		if _, served := b.validator.Cache().Serial(); served == withhold {
			t.Errorf("withholding is %v, and served is %v", withhold, served)
		}
		b.publish(nil)
		b.run(1, "")
	}
}

// No run waits as long as the ISP takes, and yet its update arrives.
func TestASyncThatOutlastsItsRunServesALaterOne(t *testing.T) {
	b := newBench(t, rig.Family(t, 1), rig.Options{}, validator.Options{Patience: 50 * time.Millisecond})
	b.publish(nil)
	b.run(1, "")
	b.publish(atISP(fault.Set{Delay: fault.Delay(time.Second)}))
	if report := b.run(1, ""); report.Late == 0 {
		t.Errorf("nothing was late: %+v", report)
	}
	for range 1000 {
		_, err := b.validator.Run(t.Context())
		rig.Must(t, err)
		if vrps, _, _ := b.validator.Cache().Size(); vrps == 2 {
			return
		}
	}
	t.Error("the update never came")
}
