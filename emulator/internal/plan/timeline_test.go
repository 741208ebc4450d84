package plan

import (
	"fmt"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

func stepsOf(t *testing.T, text string) (p *Plan, steps []*Step) {
	t.Helper()
	file, err := scenario.Parse("s.yaml", []byte(text), nil)
	rig.Must(t, err)
	p, err = New(file.Points[0].Scenario)
	rig.Must(t, err)
	schedule := p.Schedule()
	schedule.Next()
	timeline := schedule.Timeline()
	steps = []*Step{{Publications: timeline.Backdate()}}
	end := p.Real(p.Live.Duration)
	for step := timeline.Next(end); step != nil; step = timeline.Next(end) {
		steps = append(steps, step)
	}
	return p, steps
}

func TestCAsKeepTheirTimetable(t *testing.T) {
	const text = `
time_scale: 0.1
topology: {routes: 300, pubpoints: 8}
live: {duration: 30h, updates_per_hour: 40, publish_interval: 5m}
faults:
  - {target: {pubpoint: ripe}, down: true, from: 1h, until: 28h}
  - {target: {pubpoint: arin}, frozen: true, from: 1h, until: 28h}
`
	p, steps := stepsOf(t, text)
	lastDelta := map[generator.PointName]time.Duration{}
	expires := map[generator.CAName]time.Duration{}
	signedInFault := map[generator.PointName]int{}
	for i, step := range steps {
		for _, publication := range step.Publications {
			point := publication.Pubpoint
			if last, ok := lastDelta[point]; ok && last != step.At && step.At-last < p.Real(5*time.Minute) {
				t.Errorf("%s has deltas at %v and %v", point, last, step.At)
			}
			if i > 0 {
				lastDelta[point] = step.At
			}
			if i > 0 && expires[publication.CA]-step.At < p.Real(15*time.Hour) && point != "arin" {
				t.Errorf("%s is renewed at %v, and would have expired at %v", publication.CA, step.At, expires[publication.CA])
			}
			expires[publication.CA] = publication.Expires
			if publication.Expires%time.Second != 0 {
				t.Errorf("%s expires at %v", publication.CA, publication.Expires)
			}
			if step.At > p.Real(time.Hour) && step.At < p.Real(28*time.Hour) {
				signedInFault[point]++
			}
		}
	}
	if signedInFault["ripe"] == 0 || signedInFault["arin"] != 0 || lastDelta["arin"] < p.Real(28*time.Hour) {
		t.Errorf("during the faults, CAs signed %v; ARIN's last delta was at %v", signedInFault, lastDelta["arin"])
	}

	digest := func(steps []*Step) (text string) {
		for _, step := range steps {
			text += fmt.Sprint(step.At, len(step.Publications), step.Reach)
		}
		return text
	}
	if _, again := stepsOf(t, text); digest(again) != digest(steps) {
		t.Error("the same seed gave another timeline")
	}
}
