package plan

import (
	"time"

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
			memory[s.Node] += objects[point]*serverMemoryPerObject + memoryPerPoint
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
	e := Estimate{Nodes: p.Nodes(), Time: time.Duration(p.Nodes())*timePerNode + time.Duration(objects)*signingPerObject}
	e.Memory = int64(e.Nodes)*memoryPerNode + points*memoryPerPoint
	e.Memory += objects * (serverMemoryPerObject + conductorMemoryPerObject)
	if p.Keys == pubpoint.StandardKeys {
		e.Time += time.Duration(objects) * standardKeyPerObject
	}
	if p.Rsync {
		e.Disk += objects * fileBytesPerObject * int64(1+len(p.Validators))
	}
	e.Memory += int64(len(p.Routers)*p.Size.Routes) * routerMemoryPerRoute
	waiting := time.Duration(p.Topology.Rounds) * p.LongestDelay()
	for _, v := range p.Validators {
		e.Memory += objects*(judgeMemoryPerObject+validatorMemoryPerObject) + points*memoryPerPoint/2
		e.Time += waiting + time.Duration(turns*points)*syncPerPoint
		cost := v.Implementation().Cost(objects, turns)
		e.Disk += cost.Disk
		e.Time += cost.Time
	}
	return e
}
