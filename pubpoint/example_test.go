package pubpoint_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/pubpoint"
)

// Sign a hierarchy of one CA, and list what it publishes.
func ExampleSigner() {
	ca := generator.WrittenCA{Name: "rir"}
	if err := ca.Resources.UnmarshalJSON([]byte(`["10.0.0.0/8"]`)); err != nil {
		log.Fatal(err)
	}
	topology, err := generator.Generate(generator.Settings{CAs: []generator.WrittenCA{ca}})
	if err != nil {
		log.Fatal(err)
	}
	signer := pubpoint.NewSigner(pubpoint.Config{Seed: 1, Start: time.Now()})
	if err := signer.Sign(context.Background(), generator.NewWorld(topology).Next(nil)); err != nil {
		log.Fatal(err)
	}
	for uri := range signer.Objects() {
		fmt.Println(uri)
	}
	// Output:
	// rsync://rir.test/rir_ta/rir.cer
	// rsync://rir.test/rir/rir/rir.crl
	// rsync://rir.test/rir/rir/rir.mft
}
