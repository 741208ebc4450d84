package validator_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/validator"
)

func TestEachFallbackIsReportedWithItsCause(t *testing.T) {
	b := newBench(t, rig.Family(t, 5), rig.Options{Rsync: true}, validator.Options{})
	for round, step := range []struct {
		faults            fault.Set
		problem, outcomes string
	}{
		{fault.Set{}, "", "snapshot snapshot"},
		{fault.Set{}, "", "deltas unchanged"},
		{fault.Set{NewSession: true}, "the server has begun a new session; the snapshot was taken instead", "snapshot unchanged"},
		{fault.Set{WrongHash: "delta"}, "its hash is not the one in the notification (RFC 8182 section 3.4); the snapshot was taken instead", "snapshot unchanged"},
		{fault.Set{SerialBack: true}, "the serial went back from 2 to 1; the snapshot was taken instead", "snapshot unchanged"},
		{fault.Set{Down: true}, "; rsync is tried instead", "failed unchanged files"},
	} {
		b.publish(atISP(step.faults))
		report := b.run(round+1, "")
		var outcomes []string
		for _, r := range report.ByRepository {
			outcomes = append(outcomes, string(r.Outcome))
		}
		told := fmt.Sprint(report.Problems)
		if strings.Join(outcomes, " ") != step.outcomes || !strings.Contains(told, step.problem) || (step.problem == "") != (told == "[]") {
			t.Errorf("round %d: %v, with the problems %s", round, outcomes, told)
		}
	}
}

func TestATrustAnchorThatGivesNothingSaysWhy(t *testing.T) {
	b := newBench(t, rig.Family(t, 1), rig.Options{}, validator.Options{})
	b.publish(conditions{"rir": pubpoint.Conditions{RRDP: fault.Set{Down: true}}})
	if a := b.run(0, "").ByAnchor[0]; a.Name != "rir" || !strings.Contains(fmt.Sprint(a.Err), "no good certificate was found: https://rir.test/") {
		t.Errorf("got %+v", a)
	}
	b.publish(nil)
	if a := b.run(2, "").ByAnchor[0]; a.Err != nil || a.CAs != 2 || a.VRPs != 2 || a.Repository != "https://rir.test/notification.xml" {
		t.Errorf("got %+v", a)
	}
}
