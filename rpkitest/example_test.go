package rpkitest_test

import (
	"context"
	"fmt"
	"log"
	"net/netip"
	"slices"

	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/rpkitest"
	"github.com/rpkilab/rpkilab/validator"
)

// The built-in validator stands in for yours. TestExample runs this.
func Example() {
	if err := validateTwoRounds(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func validateTwoRounds(ctx context.Context) error {
	lab, err := rpkitest.Run(ctx, "quickstart", "topology={routes: 1000}", "faults=[]")
	if lab != nil {
		defer func() { _ = lab.Terminate(ctx) }()
	}
	if err != nil {
		return err
	}

	options := validator.Options{TLSRoots: lab.TLSRoots(), NoRsync: true}
	options.Resolve = func(_ context.Context, _ string, port uint16) ([]netip.AddrPort, error) {
		return []netip.AddrPort{netip.AddrPortFrom(lab.Addr(), port)}, nil
	}
	for name, tal := range lab.TALs() {
		anchor, err := validator.ParseAnchor(name, tal)
		if err != nil {
			return err
		}
		options.Anchors = append(options.Anchors, anchor)
	}
	v, err := validator.New(options)
	if err != nil {
		return err
	}
	defer func() { _ = v.Close() }()

	for round := range 2 {
		if _, err := v.Run(ctx); err != nil {
			return err
		}
		if _, got := v.Cache().Snapshot(); !slices.Equal(slices.SortedFunc(slices.Values(got), rov.VRP.Compare), lab.VRPs()) || len(got) == 0 {
			return fmt.Errorf("round %d: %d VRPs differ from the right %d", round, len(got), len(lab.VRPs()))
		}
		if err := lab.Step(ctx); err != nil {
			return err
		}
	}
	return nil
}
