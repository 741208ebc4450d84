package validator_test

import (
	"context"
	"net/netip"
	"strings"
	"sync"
	"testing"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator"
)

// member returns a CA with one ROA. It has a point of its own name unless that starts with "hosted".
func member(t *testing.T, name, prefix string, children ...generator.WrittenCA) generator.WrittenCA {
	held, err := resources.Parse(prefix)
	rig.Must(t, err)
	p := netip.MustParsePrefix(prefix)
	ca := generator.WrittenCA{
		Name: generator.CAName(name), Resources: held, Children: children,
		ROAs: []rov.VRP{{Prefix: p, MaxLength: uint8(p.Bits()), ASN: 1}},
	}
	if !strings.HasPrefix(name, "hosted") {
		ca.Pubpoint = generator.PointName(name)
	}
	return ca
}

// warmBench returns a validator that has made its first run. In later ones it tells a function of each host
// before it connects there.
func warmBench(t *testing.T, o validator.Options, vrps int, connecting func(host string), cas ...generator.WrittenCA) *bench {
	topology, err := generator.Generate(generator.Settings{Seed: 1, CAs: cas})
	rig.Must(t, err)
	b := newBench(t, topology, rig.Options{}, o)
	warm := false
	b.options.Resolve = func(ctx context.Context, host string, port uint16) ([]netip.AddrPort, error) {
		if warm {
			connecting(strings.TrimSuffix(host, ".test"))
		}
		return b.Resolve(ctx, host, port)
	}
	b.restart()
	b.publish(nil)
	b.run(vrps, "")
	warm = true
	return b
}

func TestEachTraversalFetchesInItsOrder(t *testing.T) {
	for traversal, want := range map[validator.Traversal]string{
		validator.DepthFirst:  "rir a a1 b b1 c",
		validator.StoredFirst: "rir a b c a1 b1",
	} {
		var order []string // One worker makes one fetch at a time, or the race detector objects.
		o := validator.Options{Traversal: traversal, Workers: 1, NoPrefetch: true}
		warmBench(t, o, 7, func(host string) { order = append(order, host) },
			member(t, "rir", "10.0.0.0/8",
				member(t, "a", "10.1.0.0/16", member(t, "a1", "10.1.1.0/24")),
				member(t, "b", "10.2.0.0/16", member(t, "b1", "10.2.1.0/24")),
				member(t, "hosted", "10.3.0.0/16", member(t, "c", "10.3.1.0/24")),
			),
		).run(7, "")
		if got := strings.Join(order, " "); got != want {
			t.Errorf("%s: got %q, want %q", traversal, got, want)
		}
	}
}

// meet returns a function that holds the connections to two hosts until both are wanted.
func meet(a, b string) func(host string) {
	var both sync.WaitGroup
	both.Add(2)
	arrived := map[string]func(){a: sync.OnceFunc(both.Done), b: sync.OnceFunc(both.Done)}
	return func(host string) {
		if arrive := arrived[host]; arrive != nil {
			arrive()
			both.Wait()
		}
	}
}

func TestAPrefetchDoesNotWaitForTheParent(t *testing.T) {
	warmBench(t, validator.Options{}, 2, meet("rir", "isp"),
		member(t, "rir", "10.0.0.0/8", member(t, "isp", "10.1.0.0/16"))).run(2, "")
}

func TestEachTrustAnchorHasAWorkerOfItsOwn(t *testing.T) {
	warmBench(t, validator.Options{Traversal: validator.DepthFirst, NoPrefetch: true}, 2, meet("east", "west"),
		member(t, "east", "10.0.0.0/8"), member(t, "west", "11.0.0.0/8")).run(2, "")
}

func TestAnUnknownTraversalIsRefused(t *testing.T) {
	if _, err := validator.New(validator.Options{Traversal: "sideways"}); err == nil || !strings.Contains(err.Error(), "sideways") {
		t.Errorf("got %v", err)
	}
}
