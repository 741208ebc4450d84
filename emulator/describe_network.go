package emulator

import (
	"fmt"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/generator"
)

// describeTiers returns a clause for each tier that has a delay of its own.
func describeTiers(p *plan.Plan) (text string) {
	told := map[generator.Tier]bool{}
	for _, point := range p.Topology.Pubpoints {
		own, ok := p.Delays.ByTier[point.Name]
		if !ok || told[point.Tier] {
			continue
		}
		told[point.Tier] = true
		if own.Max > 0 {
			text += fmt.Sprintf("; evenly from %s to %s in the tier %s", p.Real(own.Min), p.Real(own.Max), point.Tier)
			continue
		}
		median := p.Real(own.Median).Round(time.Microsecond)
		p99 := p.Real(max(own.Median, own.P99)).Round(time.Microsecond)
		text += fmt.Sprintf("; %s and %s in the tier %s", median, p99, point.Tier)
	}
	return text
}

// describeDistance returns a clause for the network's round-trip time and one for its bandwidth, if it has them.
func describeDistance(p *plan.Plan) (text string) {
	if p.Distance.RTT > 0 {
		text += fmt.Sprintf("; rtt %s", p.Distance.RTT.Round(time.Microsecond))
	}
	if p.Distance.Bandwidth > 0 {
		text += fmt.Sprintf("; bandwidth %.6g Mbit/s", float64(p.Distance.Bandwidth)*8/1e6)
	}
	return text
}
