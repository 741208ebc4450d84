package generator

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestAReplayKeepsTheChangesToTheHierarchy(t *testing.T) {
	anchor := RealCA{CA: CA{Name: "ta", Pubpoint: "ta", Resources: *held("10.0.0.0/8")}}
	ca := func(name, parent CAName, point PointName, vrp string) RealCA {
		v := *roa(vrp)
		return RealCA{CA: CA{Name: name, Parent: parent, Pubpoint: point, Resources: *held(v.Prefix.String()), ROAs: []ROA{{v}}}}
	}
	const first, second = "10.1.0.0/16 => AS1", "10.1.2.0/24 => AS2"
	states := [][]RealCA{
		{anchor, ca("old-key", "ta", "a", first)},
		{anchor, ca("new-key", "ta", "a", first), ca("child", "new-key", "b", second)},
		{anchor, ca("new-key", "ta", "c", first)},
		{anchor, ca("new-key", "ta", "c", first), ca("child", "ta", "b", second)},
	}
	topology := generate(t, Settings{Rounds: 3, Data: &Data{States: slices.Values(states)}})
	world := NewWorld(topology)
	truth := NewTruth()
	var got []string
	for range states {
		truth.Next(world.Next(nil), nil)
		var holders []string
		for h := range truth.Holders() {
			holders = append(holders, fmt.Sprintf("%s@%s", h.CA, h.Pubpoint))
		}
		got = append(got, strings.Join(holders[1:], " ")+": "+origins(truth))
	}
	if want := []string{"old-key@a: 1", "new-key@a child@b: 12", "new-key@c: 1", "new-key@c child@b: 12"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
