// Command library runs a scenario, and serves and validates a topology, through exported names alone.
package main

import (
	"context"
	"crypto/x509"
	"fmt"
	"log"
	"net"
	"net/netip"
	"os"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator"
)

func main() {
	fmt.Println("main has started")
	if os.Args[1] == "node" {
		log.Fatal("a node has reached main")
	}
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	defer cancel()
	runScenario(ctx, emulator.Runtime(os.Args[1]))
	serveAndValidate(ctx)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func runScenario(ctx context.Context, runtime emulator.Runtime) {
	experiment, err := emulator.Load(ctx, "conflict", "time_scale=0.2")
	check(err)
	result, _, err := experiment.Run(ctx, emulator.Options{Runtime: runtime})
	check(err)
	fmt.Printf("passed %v, with %d updates\n", result.Passed, result.Points[0].Validators["pipelined"].Updates)
}

func serveAndValidate(ctx context.Context) {
	topology, err := generator.Generate(generator.Settings{Seed: 1, Routes: 150, Deployment: 1, Pubpoints: 7})
	check(err)
	var points []generator.PointName
	for _, p := range topology.Pubpoints {
		points = append(points, p.Name)
	}
	root, err := pubpoint.NewTLSRoot()
	check(err)
	config := pubpoint.Config{Seed: topology.Seed, Start: time.Now()}
	server, err := pubpoint.NewServer(config, points, pubpoint.ServerOptions{TLS: root})
	check(err)
	published := generator.NewWorld(topology).Next(nil)
	check(server.Publish(ctx, published, nil))
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	go func() { check(server.ServeHTTPS(ctx, listener)) }()

	options := validator.Options{TLSRoots: x509.NewCertPool(), NoRsync: true}
	options.TLSRoots.AppendCertsFromPEM(root.PEM())
	options.Resolve = func(context.Context, string, uint16) ([]netip.AddrPort, error) {
		return []netip.AddrPort{netip.MustParseAddrPort(listener.Addr().String())}, nil
	}
	for _, ca := range topology.CAs {
		if ca.Parent == "" {
			tal := pubpoint.NewSigner(config).TAL(generator.Place{CA: ca.Name, Pubpoint: ca.Pubpoint})
			anchor, err := validator.ParseAnchor(string(ca.Name), tal)
			check(err)
			options.Anchors = append(options.Anchors, anchor)
		}
	}
	v, err := validator.New(options)
	check(err)
	_, err = v.Run(ctx)
	check(err)
	_, got := v.Cache().Snapshot()
	check(v.Close())

	truth := generator.NewTruth()
	truth.Next(published, nil)
	slices.SortFunc(got, rov.VRP.Compare)
	fmt.Printf("validated %d VRPs, right %v\n", len(got), slices.Equal(got, slices.SortedFunc(truth.All(), rov.VRP.Compare)))
}
