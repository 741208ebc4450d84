package conductor

import (
	"fmt"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/result"
)

const (
	// The host is saturated in a window in which its cores were this little idle.
	loadWindow    = 250 * time.Millisecond
	saturatedIdle = 0.05

	// Past these the result carries a warning.
	tolerableSaturation = 0.1
	tolerableLateness   = 50 * time.Millisecond
)

// timesKept bounds the lists of lateness, which would otherwise grow with a live lab's duration.
const timesKept = 500_000

// meter measures the lab itself.
type meter struct {
	signing              time.Duration
	floors, bounds, late []time.Duration
	pubpointCPU          time.Duration
	pubpointRSS          int64
	windows, saturated   int
}

// watch samples the host's load during a measured turn, until stopped.
func (m *meter) watch(round int) (stop func()) {
	if round == 0 {
		return func() {}
	}
	stopped := make(chan struct{})
	go func() {
		ticker := time.NewTicker(loadWindow)
		defer ticker.Stop()
		for idle, total := usage.Idle(); ; {
			select {
			case stopped <- struct{}{}:
				return
			case <-ticker.C:
			}
			nowIdle, nowTotal := usage.Idle()
			m.windows++
			if float64(nowIdle-idle) < saturatedIdle*float64(nowTotal-total) {
				m.saturated++
			}
			idle = nowIdle
			total = nowTotal
		}
	}()
	return func() { <-stopped }
}

func (m *meter) add(round int, reports []*control.ReportReply) {
	m.pubpointRSS = 0
	for _, report := range reports {
		m.pubpointRSS += report.PeakRSS
		if round == 0 {
			continue
		}
		m.pubpointCPU += report.CPU
		for _, s := range report.Syncs {
			m.noteLateness(s)
		}
	}
}

func (m *meter) noteLateness(s pubpoint.Sync) {
	if s.Delay > 0 && len(m.late) < timesKept {
		m.late = append(m.late, s.Late)
	}
}

func (m *meter) emulator(total time.Duration) result.Emulator {
	return result.Emulator{
		Host:        usage.Host(),
		Signing:     result.SecondsOf(m.signing),
		Total:       result.SecondsOf(total),
		PubpointCPU: result.SecondsOf(m.pubpointCPU),
		Late:        result.Describe(m.late),
		Saturated:   float64(m.saturated) / float64(max(1, m.windows)),
		PeakRSS:     m.pubpointRSS + usage.Self().PeakRSS,
	}
}

func warnings(e result.Emulator) (list []string) {
	if e.Saturated > tolerableSaturation {
		list = append(
			list,
			fmt.Sprintf(
				"the host had no idle core for %.0f%% of the measured time, in which publication points used %.1f s of CPU; "+
					"latencies include waiting for a core",
				100*e.Saturated,
				e.PubpointCPU,
			),
		)
	}
	if e.Late != nil && e.Late.P99 > result.SecondsOf(tolerableLateness) {
		list = append(
			list,
			fmt.Sprintf(
				"publication points answered %.0f ms later than their injected delay at the 99th percentile",
				1000*e.Late.P99,
			),
		)
	}
	return list
}
