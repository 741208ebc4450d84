package emulator

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/rpki/vrpfile"
	"github.com/rpkilab/rpkilab/pubpoint"
)

// Generate writes the signed world as it is in a round, and gives the number
// of objects. The same scenario and start give the same bytes. It replaces
// what it has written to the directory before, and nothing else.
func (e *Experiment) Generate(
	ctx context.Context,
	directory string,
	round int,
	start time.Time,
) (objects int, err error) {
	s := e.points[0].Scenario
	if round < 0 || round > s.Rounds {
		return 0, badInput("--round %d is not from 0 to the scenario's rounds, %d", round, s.Rounds)
	}
	p, err := e.onlyPlan(ctx, "generate")
	if err != nil {
		return 0, err
	}
	if err := clearGenerated(directory); err != nil {
		return 0, inputError{err}
	}
	made := map[string]bool{}
	write := func(name string, data []byte) {
		path := filepath.Join(directory, name)
		if parent := filepath.Dir(path); err == nil && !made[parent] {
			made[parent] = true
			err = os.MkdirAll(parent, 0o755)
		}
		if err == nil {
			err = errors.Join(ctx.Err(), os.WriteFile(path, data, 0o644))
		}
	}
	// This comes first, as it marks the directory as ours.
	topology, err := json.Marshal(p.Topology)
	write(topologyFile, append(topology, '\n'))
	if err != nil {
		return 0, inputError{err}
	}

	// Whoever reads the files has no cache, so the truth is that of a cold one.
	schedule := p.Schedule()
	signer := pubpoint.NewSigner(p.Signing(start))
	var history []*generator.Publication
	for range round + 1 {
		publications := schedule.Next().Publications
		if err := signer.Sign(ctx, publications); err != nil {
			return 0, err
		}
		history = append(history, publications...)
	}
	var publications []*generator.Publication
	for _, publication := range history { // the truth goes by the last of each key
		first := *publication
		first.Round = 0
		publications = append(publications, &first)
	}
	truth := p.NewTruth()
	truth.Next(publications, nil)

	for _, tal := range p.TALs() {
		write(filepath.Join("tals", string(tal.Name)+".tal"), tal.Text)
	}
	for uri, data := range signer.Objects() {
		write(filepath.Join("repo", strings.TrimPrefix(uri, "rsync://")), data)
		if err != nil {
			return 0, err
		}
		objects++
	}
	var vrps bytes.Buffer
	err = errors.Join(err, vrpfile.WriteCSV(&vrps, vrpfile.Collect(truth.Anchored())))
	write("vrps.csv", vrps.Bytes())
	var aspas []byte
	for _, a := range truth.ASPAs() {
		aspas = fmt.Appendln(aspas, a)
	}
	if aspas != nil {
		write("aspas.txt", aspas)
	}
	return objects, err
}

const topologyFile = "topology.json"

// clearGenerated removes an earlier world, whose objects would spoil this one.
func clearGenerated(directory string) error {
	head := make([]byte, 64)
	if f, err := os.Open(filepath.Join(directory, topologyFile)); err == nil {
		_, _ = f.Read(head)
		_ = f.Close()
	}
	ours := bytes.HasPrefix(head, []byte(`{"format":`)) && bytes.Contains(head, []byte(`,"seed":`))
	for _, name := range []string{"repo", "tals", "vrps.csv", "aspas.txt", topologyFile} {
		path := filepath.Join(directory, name)
		if _, err := os.Lstat(path); err == nil && !ours {
			return badInput("%s is in the way, and is not from rpkilab generate; choose another --out", path)
		}
		if err := os.RemoveAll(path); err != nil {
			return err
		}
	}
	return nil
}
