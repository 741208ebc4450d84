package emulator

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func withRealProfile(t *testing.T, text string) string {
	const topology = "topology:\n"
	if !strings.Contains(text, topology) {
		t.Fatalf("no topology in:\n%s", text)
	}
	return strings.Replace(text, topology, topology+"  profile: real\n", 1)
}

func TestTheRealProfileChangesNoVRPOfAWrittenHierarchy(t *testing.T) {
	for _, transport := range []string{"rrdp", "rsync"} {
		text := everyEvent + "network: {transports: [" + transport + "]}"
		want, _ := playInProcess(t, text)
		if got, _ := playInProcess(t, withRealProfile(t, text)); !slices.Equal(got, want) {
			t.Errorf("over %s: got %v, want %v", transport, got, want)
		}
	}
}

func TestLongValidatorMatchesTheTruthUnderEveryFaultWithTheRealProfile(t *testing.T) {
	for fault := range everyFault {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			const faults = "%sfaults: [{target: {ca: isp}, rounds: [1, 2], %s}]"
			playInProcess(t, fmt.Sprintf(faults, withRealProfile(t, threeLevels), fault))
		})
	}
}
