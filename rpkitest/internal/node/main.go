// Command node is the part of rpkilab that runs in rpkitest's container. It
// imports nothing that rpkitest does not, so any module that has one can build the other.
package main

import (
	"context"
	"log"
	"os"

	"github.com/rpkilab/rpkilab/emulator"
)

func main() {
	if err := emulator.RunNode(context.Background(), os.Args[len(os.Args)-1]); err != nil {
		log.Fatal(err)
	}
}
