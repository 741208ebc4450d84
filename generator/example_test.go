package generator_test

import (
	"fmt"
	"log"

	"github.com/rpkilab/rpkilab/generator"
)

// Draw a hierarchy, and follow what a correct validator holds from round to round.
func Example() {
	topology, err := generator.Generate(generator.Settings{
		Seed: 1, Routes: 1000, Deployment: 0.5, Pubpoints: 10, Rounds: 1, Churn: generator.Churn{Updates: 20},
	})
	if err != nil {
		log.Fatal(err)
	}
	world := generator.NewWorld(topology)
	truth := generator.NewTruth()
	truth.Next(world.Next(nil), nil)
	fmt.Println("round 0 has", truth.Len(), "VRPs")
	updates := truth.Next(world.Next(nil), nil)
	fmt.Println("round 1 has", len(updates), "updates")
	// Output:
	// round 0 has 500 VRPs
	// round 1 has 20 updates
}
