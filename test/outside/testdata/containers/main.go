// Command containers uses rpkitest beside the version of testcontainers-go that its module picks.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/testcontainers/testcontainers-go"

	"github.com/rpkilab/rpkilab/rpkitest"
)

const topology = `topology={cas: [{name: rir, resources: [10.0.0.0/8, AS1], aspas: ["AS1 => AS2, AS3"]}]}`

func main() {
	fmt.Println("main has started")
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) (err error) {
	lab, err := rpkitest.RunWith(ctx, "conflict",
		rpkitest.WithOverrides(topology, "changes=[]", "faults=[]", "watch=[]"), testcontainers.WithLabels(map[string]string{"owner": "mine"}))
	if lab != nil {
		defer func() { err = errors.Join(err, lab.Terminate(ctx)) }()
	}
	if err != nil {
		return err
	}
	own, err := lab.Inspect(ctx)
	if err != nil {
		return err
	}
	joined, err := testcontainers.Run(ctx, own.Config.Image, lab.Join(), testcontainers.WithNoStart())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, joined.Terminate(ctx)) }()
	other, err := joined.Inspect(ctx)
	if err != nil {
		return err
	}
	usesDNS := fmt.Sprint(other.HostConfig.DNS) == "["+lab.Addr().String()+"]"
	fmt.Printf("label %s, ASPAs %v, joined containers use the lab's DNS %v\n", own.Config.Labels["owner"], lab.ASPAs(), usesDNS)
	return nil
}
