package emulator_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/rpkilab/rpkilab/emulator"
)

// Run a bundled scenario as processes on loopback, and read its result.
func Example() {
	ctx := context.Background()
	experiment, err := emulator.Load(ctx, "conflict", "time_scale=0.5")
	if err != nil {
		log.Fatal(err)
	}
	out, err := os.MkdirTemp("", "result-")
	if err != nil {
		log.Fatal(err)
	}
	result, _, err := experiment.Run(ctx, emulator.Options{Runtime: emulator.Local, Out: out})
	_ = os.RemoveAll(out)
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range []string{"naive", "pipelined"} {
		fmt.Println(name, "has", result.Points[0].Validators[name].TransientRoutes, "transient routes")
	}
	// Output:
	// naive has 1 transient routes
	// pipelined has 0 transient routes
}
