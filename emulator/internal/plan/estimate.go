package plan

import (
	"cmp"
	"maps"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/implementation"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/result"
)

// Estimate is roughly what a plan needs.
type Estimate struct {
	Nodes        int
	Memory, Disk int64
	Time         time.Duration // on two cores
}

// Costs, rounded from the runs in docs/performance.md.
const (
	memoryPerNode            = 30 << 20
	serverMemoryPerObject    = 2900
	conductorMemoryPerObject = 600
	judgeMemoryPerObject     = 250
	validatorMemoryPerObject = 1100
	memoryPerPoint           = 40 << 10
	routerMemoryPerRoute     = 1500 // with its VRP and its observer
	fileBytesPerObject       = 4096
	// realMemoryPerObject is how much larger an object, its name and its revocations are under the real profile.
	realMemoryPerObject = 600

	timePerNode          = 500 * time.Millisecond
	signingPerObject     = 40 * time.Microsecond
	standardKeyPerObject = 30 * time.Millisecond
	syncPerPoint         = 1000 * time.Microsecond
)

// MemoryByNode shares out the memory of [Plan.Estimate], but for the conductor's and the feed's.
func (p *Plan) MemoryByNode() map[NodeName]int64 {
	memory := map[NodeName]int64{}
	objects := map[generator.PointName]int64{}
	for _, load := range result.Loads(p.Topology) {
		objects[load.Pubpoint] = int64(load.Objects)
	}
	for _, s := range p.Servers {
		memory[s.Node] = memoryPerNode
		for _, point := range s.Points {
			memory[s.Node] += objects[point]*p.servedObjectMemory() + memoryPerPoint
		}
	}
	for _, v := range p.Validators {
		memory[v.Node] = memoryPerNode + int64(p.Size.Objects())*validatorMemoryPerObject
		memory[v.Node] += int64(p.Size.Pubpoints) * memoryPerPoint / 2
	}
	for _, r := range p.Routers {
		memory[r.Node] = memoryPerNode + int64(p.Size.Routes)*routerMemoryPerRoute
	}
	return memory
}

// Estimate scales measured costs to the plan.
func (p *Plan) Estimate() Estimate {
	objects := int64(p.Size.Objects())
	points := int64(p.Size.Pubpoints)
	turns := int64(p.Topology.Rounds + 1)
	e := Estimate{Nodes: p.Nodes(), Time: time.Duration(p.Nodes())*timePerNode + p.signingTime()}
	e.Memory = int64(e.Nodes)*memoryPerNode + points*memoryPerPoint
	e.Memory += objects * (p.servedObjectMemory() + conductorMemoryPerObject)
	if p.Rsync {
		e.Disk += objects * fileBytesPerObject * int64(1+len(p.Validators))
	}
	e.Memory += int64(len(p.Routers)*p.Size.Routes) * routerMemoryPerRoute
	longest := p.LongestDelay()
	e.Time += p.waitsForLifetimes()
	if p.Live != nil { // the world is signed anew for each validator
		e.Time += time.Duration(len(p.Validators)-1) * p.signingTime()
	}
	waiting := time.Duration(p.Topology.Rounds) * longest
	for _, v := range p.Validators {
		e.Memory += objects*(judgeMemoryPerObject+validatorMemoryPerObject) + points*memoryPerPoint/2
		if p.Live != nil {
			e.Time += p.timelineTime(v, longest)
		}
		if v.Traversal.Blocks() {
			e.Time += p.blockedTime()
		}
		e.Time += waiting + time.Duration(turns*points)*syncPerPoint
		e.Time += time.Duration(max(1, p.Topology.Rounds)) * p.longestLag(v.Name)
		cost := v.Implementation().Cost(objects, turns)
		e.Disk += cost.Disk
		e.Time += cost.Time
	}
	return e
}

func (p *Plan) servedObjectMemory() int64 {
	if p.Topology.Profile == generator.RealProfile {
		return serverMemoryPerObject + realMemoryPerObject
	}
	return serverMemoryPerObject
}

func (p *Plan) signingTime() time.Duration {
	each := signingPerObject
	if p.Keys == pubpoint.StandardKeys {
		each += standardKeyPerObject
	}
	return time.Duration(p.Size.Objects()) * each
}

// waitsForLifetimes is how long a lab with rounds waits for frozen CAs' manifests to go stale.
func (p *Plan) waitsForLifetimes() (total time.Duration) {
	for round := range p.Topology.Rounds {
		var longest time.Duration
		for i, f := range p.Faults {
			lifetime := f.Content.Frozen.Lifetime
			if lifetime == 0 {
				continue
			}
			points := p.struck(i, round)
			if round > 0 { // a CA that was already frozen issues nothing
				before := p.struck(i, round-1)
				maps.DeleteFunc(points, func(point generator.PointName, _ bool) bool { return before[point] })
			}
			if len(points) > 0 {
				longest = max(longest, lifetime+StaleMargin)
			}
		}
		total += longest
	}
	return total
}

// timelineTime is what a validator of a live lab takes after its cold load.
func (p *Plan) timelineTime(v Validator, longestDelay time.Duration) time.Duration {
	cold := v.Implementation().Cost(int64(p.Size.Objects()), 1).Time
	lead := p.Lead(v, p.signingTime(), cold)
	return lead + p.Real(p.Live.Duration) + v.Refresh/2 + longestDelay
}

// LookAhead is how long before its time a step of a live lab is signed, given how long the whole world took.
func LookAhead(signing time.Duration) time.Duration { return time.Second/2 + signing/2 }

// Lead is the time between a validator's cold load and the start of its timeline. If the manifests
// of the cold load have to be replaced, the validator must fetch the new ones in that time.
func (p *Plan) Lead(v Validator, signing, cold time.Duration) time.Duration {
	lead := LookAhead(signing)
	if !p.Live.CanExpire() {
		return lead
	}
	traits := v.Traits()
	lead += signing + cold*5/4 + traits.Pause
	if traits.Lifecycle == implementation.Daemon {
		lead += cmp.Or(v.Refresh, time.Duration(v.Adapter.RTR.Settle))
	}
	return lead
}

// blockedTime is what the points' delays take a validator whose workers a fetch blocks. They add up, over a few workers.
func (p *Plan) blockedTime() time.Duration {
	const busyWorkers = 3
	var sum time.Duration
	for round := range p.Topology.Rounds + 1 {
		for _, point := range p.Topology.Pubpoints {
			sum += p.Delays.inRound(point.Name, round)
		}
		for i, f := range p.Faults {
			sum += time.Duration(f.OnPoint.Delay) * time.Duration(len(p.struck(i, round)))
		}
	}
	return time.Duration(float64(sum) * p.TimeScale / busyWorkers)
}
