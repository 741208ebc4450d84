package pipeline_test

import (
	"fmt"
	"net/netip"

	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// An update reaches routers while a CA with other addresses is still unresolved.
func Example() {
	fast := netip.MustParsePrefix("192.0.2.0/24")
	slow := netip.MustParsePrefix("198.51.100.0/24")
	children := []pipeline.Child{{ID: "fast", Space: []netip.Prefix{fast}}, {ID: "slow", Space: []netip.Prefix{slow}}}
	p := pipeline.New(pipeline.Options{Mode: pipeline.Pipelined})

	// The first run finds no VRPs, and the second finds one.
	for _, vrps := range [][]rov.VRP{nil, {{Prefix: fast, MaxLength: 24, ASN: 64496}}} {
		run, anchors := p.Begin("rir")
		cas := run.Resolve(anchors[0], nil, children)
		run.Resolve(cas[0], vrps, nil)
		_, served := p.Cache().Snapshot()
		fmt.Println("before the slow CA has answered:", served)
		run.Resolve(cas[1], nil, nil)
		run.End()
	}
	// Output:
	// before the slow CA has answered: []
	// before the slow CA has answered: [192.0.2.0/24 => AS64496]
}
