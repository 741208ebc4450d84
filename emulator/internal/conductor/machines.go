package conductor

import (
	"context"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/result"
)

// tolerableSkew is what a frozen CA's lifetime leaves room for.
const tolerableSkew = time.Second

// survey notes where the nodes of a lab on several machines run, and how far apart
// those are that exchange timed traffic. It waits until validators can reach every server.
func (c *conductor) survey(ctx context.Context, servers []netip.AddrPort) error {
	if c.id.Machine == "" {
		return nil
	}
	c.doing("measuring the paths between machines")
	c.machines = &result.Machines{
		Nodes: map[string]result.Machine{string(plan.Conductor): c.id.Machine},
		Paths: []result.Path{},
	}
	echoes := map[result.Machine]netip.AddrPort{}
	for _, name := range slices.Sorted(maps.Keys(c.peers)) {
		peer := c.peers[name]
		c.machines.Nodes[string(name)] = peer.Machine
		if !echoes[peer.Machine].IsValid() {
			port, err := control.Echo.Call(ctx, peer, control.Empty{})
			if err != nil {
				return err
			}
			echoes[peer.Machine] = netip.AddrPortFrom(peer.Addr, *port)
		}
	}
	surveyed := map[result.Machine]bool{}
	from := func(machine result.Machine, measure func(netip.AddrPort) (*control.Distance, error)) error {
		if surveyed[machine] {
			return nil
		}
		surveyed[machine] = true
		for _, other := range slices.Sorted(maps.Keys(echoes)) {
			if surveyed[other] {
				continue
			}
			d, err := measure(echoes[other])
			if err != nil {
				return err
			}
			c.machines.Paths = append(
				c.machines.Paths,
				result.Path{
					From:      machine,
					To:        other,
					RoundTrip: result.SecondsOf(d.RoundTrip),
					Ahead:     result.SecondsOf(d.Ahead),
				},
			)
		}
		return nil
	}
	if err := from(c.id.Machine, func(echo netip.AddrPort) (*control.Distance, error) {
		d, err := control.MeasureDistance(ctx, echo)
		return &d, err
	}); err != nil {
		return err
	}
	for _, v := range c.plan.Validators {
		peer := c.peers[v.Node]
		if _, err := control.Reach.Call(ctx, peer, servers); err != nil {
			return err
		}
		ping := func(echo netip.AddrPort) (*control.Distance, error) { return control.Ping.Call(ctx, peer, echo) }
		if err := from(peer.Machine, ping); err != nil {
			return err
		}
	}
	return nil
}

func skewWarnings(m *result.Machines) (list []string) {
	if m == nil {
		return nil
	}
	for _, p := range m.Paths {
		if max(p.Ahead, -p.Ahead) > result.SecondsOf(tolerableSkew) {
			list = append(
				list,
				fmt.Sprintf(
					"the clock of %s is %+.1f s from that of %s; no time depends on that, but which objects have expired does",
					p.To,
					float64(p.Ahead),
					p.From,
				),
			)
		}
	}
	return list
}
