package main

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/internal/text/duration"
)

// describeLab returns a lab's status, as lines with a label each.
func describeLab(l *labView) string {
	var b strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&b, "%-9s %s\n", label, fmt.Sprintf(format, args...))
	}
	line("lab", "%s", l.name)
	labTime := duration.Format(l.LabTime.Truncate(time.Second))
	switch {
	case l.Live && l.LabTime <= l.Duration:
		line("lab time", "%s of %s", labTime, duration.Format(l.Duration))
	case l.Live:
		line("lab time", "%s, past the last change", labTime)
	case l.Round <= l.Rounds:
		line("round", "%d of %d", l.Round, l.Rounds)
	default:
		line("round", "%d, past the last that has changes", l.Round)
	}
	line("VRPs", "%d, after %d updates", countVRPs(l.LabStatus), l.Updates)
	for i, fault := range l.Faults {
		if i < len(l.FaultNumbers) { // A lab from an earlier release has none.
			fault += fmt.Sprintf(" (number %d)", l.FaultNumbers[i])
		}
		line("fault", "%s", fault)
	}
	line("network", "%s", l.Network)
	line("DNS", "%s", l.DNS)
	for _, validator := range slices.Sorted(maps.Keys(l.RTR)) {
		line("RTR", "%s (%s)", l.RTR[validator], validator)
	}
	for _, validator := range slices.Sorted(maps.Keys(l.forwards)) {
		line("forward", "%s on this machine (RTR of %s)", l.forwards[validator], validator)
	}
	for _, r := range l.Routers {
		line("router", "%s (behind %s)", r.Node, r.Validator)
	}
	if l.files != "" {
		line("TALs", "%s", filepath.Join(l.files, talsDir))
		line("TLS root", "%s", filepath.Join(l.files, tlsRootFile))
		line("truth", "%s", filepath.Join(l.files, truthFile))
	}
	return cell.Terminal(b.String())
}

func countVRPs(s *emulator.LabStatus) int { return strings.Count(s.VRPs, "\n") - 1 }
