package result_test

import (
	"fmt"
	"log"
	"os"

	"github.com/rpkilab/rpkilab/result"
)

// Read the result.json that a run has saved.
func ExampleParse() {
	const file = "../test/e2e/testdata/format-1/result/result.json"
	text, err := os.ReadFile(file)
	if err != nil {
		log.Fatal(err)
	}
	r, err := result.Parse(file, text)
	if err != nil {
		log.Fatal(err)
	}
	point := r.Points[0]
	for _, name := range point.Order {
		v := point.Validators[name]
		fmt.Println(name, v.Status, v.Updates, v.TransientRoutes)
	}
	// Output:
	// pipelined ok 3 0
	// monolithic ok 3 0
	// naive ok 3 1
}
