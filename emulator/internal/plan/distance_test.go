package plan

import (
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

const oneChangeBelowAnRIR = `
topology:
  cas:
    - {name: rir, resources: [10.0.0.0/8], children: [{name: isp, pubpoint: isp, resources: [10.0.0.0/9]}]}
    - {name: other, resources: [10.0.0.0/8]}
changes: [{round: 1, ca: isp, add_roa: "10.1.0.0/16 => AS1"}]
network: {rtt: 100ms}
`

func TestFloorAndBoundCountDistance(t *testing.T) {
	const ms = time.Millisecond
	for overrides, want := range map[string][2]time.Duration{
		"seed=1":                                    {400 * ms, 400 * ms},
		"time_scale=0.5":                            {200 * ms, 200 * ms},
		"time_scale=0; network.bandwidth=1kB/s":     {0, 0},
		"network.delay=1s":                          {1400 * ms, 1400 * ms},
		"network.transports=[rsync]":                {500 * ms, 500 * ms},
		"network.transports=[rrdp, rsync]":          {400 * ms, 400 * ms},
		"network.bandwidth=1kB/s":                   {1148 * ms, 1148 * ms},
		"network.bandwidth=500B/s; time_scale=0.5":  {948 * ms, 948 * ms},
		"faults=[{bandwidth: 1kB/s}]; time_scale=0": {748 * ms, 748 * ms},
		"faults=[{target: {ca: isp}, rtt: 0s}]":     {300 * ms, 300 * ms},
		"faults=[{target: {ca: rir}, rtt: 1s}]":     {3000 * ms, 3000 * ms},
		"faults=[{target: {ca: other}, rtt: 1s}]":   {400 * ms, 3000 * ms},
	} {
		p := planOf(t, oneChangeBelowAnRIR, strings.Split(overrides, "; ")...)
		schedule := p.Schedule()
		schedule.Next()
		round := schedule.Next()
		got := [2]time.Duration{round.Floor(round.Updates[0]).Wait, schedule.Bounds(round)[0]}
		if got != want || p.LongestDelay() < got[1] {
			t.Errorf("%s: got %v, want %v; the longest delay is %v", overrides, got, want, p.LongestDelay())
		}
	}
}

func TestTimeoutsAllowForASnapshot(t *testing.T) {
	p := planOf(t, base, "rounds=1", "network.bandwidth=1kB/s")
	leastSnapshot := time.Duration(p.Size.Objects()/p.Size.Pubpoints) * 2 * time.Second
	if got := p.Validators[0].FetchTimeout; got < patience+leastSnapshot {
		t.Errorf("got %v, and an average snapshot takes over %v", got, leastSnapshot)
	}
}

func TestATierHasItsOwnDelayAndLeavesTheOthers(t *testing.T) {
	const tiers = "network: {delay: {median: 815ms, p99: 4s, rir: 1h, nir: {median: 1ms, p99: 2ms}}, rtt: 1ms}"
	file, err := scenario.Parse("test.yaml", []byte(base+tiers), nil)
	rig.Must(t, err)
	before := planOf(t, base)
	for _, text := range []string{base + tiers, string(file.Resolved)} {
		p := planOf(t, text)
		live := p.Delays.Live(1)
		for _, point := range p.Topology.Pubpoints {
			got := p.Delays.inRound(point.Name, 1)
			isRight := map[generator.Tier]bool{
				generator.RIR:       got == time.Hour,
				generator.NIR:       got > 0 && got < 4*time.Millisecond,
				generator.Delegated: got == before.Delays.inRound(point.Name, 1),
			}
			if !isRight[point.Tier] || live(point.Name, 0) != got {
				t.Errorf("%s has a delay of %v, and of %v in a live lab", point.Name, got, live(point.Name, 0))
			}
		}
		if p.Distance.RTT != time.Millisecond || p.Delays.longestLive() != time.Hour {
			t.Errorf("got %+v, and a longest delay of %v", p.Distance, p.Delays.longestLive())
		}
	}
}

func TestUniformDelaysFillTheirRangeAndCanSpareTheColdLoad(t *testing.T) {
	const network = "network: {delay: {delegated: {min: 1s, max: 5s}, warm_only: true}}"
	file, err := scenario.Parse("test.yaml", []byte(base+network), nil)
	rig.Must(t, err)
	p := planOf(t, string(file.Resolved))
	point := p.Topology.Pubpoints[len(p.Topology.Pubpoints)-1].Name
	bySecond := map[time.Duration]int{}
	for round := 1; round <= 4000; round++ {
		bySecond[p.Delays.inRound(point, round)/time.Second]++
	}
	for second := time.Duration(1); second < 5; second++ {
		if n := bySecond[second]; n < 900 || n > 1100 || len(bySecond) != 4 {
			t.Fatalf("the delays by whole seconds are %v", bySecond)
		}
	}
	if cold := p.Delays.inRound(point, 0); cold != 0 {
		t.Errorf("the cold load waits %s", cold)
	}
}

func TestBadDistancesAreRefused(t *testing.T) {
	for network, want := range map[string]string{
		"{delay: {nir: {median: 2s, p99: 1s}}}": "network.delay.nir.p99",
		"{delay: {nir: {min: 2s, max: 1s}}}":    "network.delay.nir.min",
		"{delay: {nir: {median: 1s, max: 2s}}}": "or a min and a max",
		"{rtt: 1m}":                             "from 0 to 10s",
		"{bandwidth: 10}":                       "not a rate",
	} {
		_, err := scenario.Parse("test.yaml", []byte("network: "+network), nil)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", network, err, want)
		}
	}
}
