package plan

import (
	"cmp"
	"time"

	"github.com/rpkilab/rpkilab/generator"
)

// paces maps a CA to the factor on its live.reissue and live.lifetime. A CA that it lacks, such as one
// that a change adds, has them as they are.
type paces map[generator.CAName]int

func pacesOf(t *generator.Topology) paces {
	p := paces{}
	for _, ca := range t.CAs {
		if pace := cmp.Or(t.Paces[ca.Name], p[ca.Parent]); pace != 0 {
			p[ca.Name] = pace
		}
	}
	return p
}

func (p paces) stretch(ca generator.CAName, d time.Duration) time.Duration {
	return d * time.Duration(max(1, p[ca]))
}
