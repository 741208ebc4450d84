package validator_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/rpkilab/rpkilab/validator"
)

// Validate a tree that "rpkilab generate" wrote. Without Offline, the validator fetches from the network.
func Example() {
	anchors, err := validator.LoadAnchors("testdata/world/tals")
	if err != nil {
		log.Fatal(err)
	}
	v, err := validator.New(validator.Options{
		Anchors: anchors,
		Offline: "testdata/world/repo",
		Now:     func() time.Time { return time.Date(2026, time.December, 2, 0, 0, 0, 0, time.UTC) },
	})
	if err != nil {
		log.Fatal(err)
	}
	report, err := v.Run(context.Background())
	if err := errors.Join(err, v.Close()); err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.CAs, "CA and", len(report.Problems), "problems")
	for vrp, anchor := range v.VRPs() {
		fmt.Println(vrp, "from", anchor)
	}
	// Output:
	// 1 CA and 0 problems
	// 10.0.0.0/8 => AS64496 from rir
}
