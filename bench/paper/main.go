// Command paper runs the bundled scenarios for the figures of the cc-pipe paper, and writes one page with our
// result beside the paper's for each claim. It runs from the root of the module, as in "make paper".
//
// Each [study] is a scenario (studies.go). Its result becomes an [outcome], from which sections.go makes the
// charts and each [claim]. docs/paper.md has the method.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"syscall"
)

// exitFailed is the exit code of a run that is complete, and has a failed check.
const exitFailed = 1

type options struct {
	binary, out string
	paperSize   bool
	repeats     int
	pageOnly    bool
}

func main() {
	var o options
	flag.StringVar(&o.binary, "rpkilab", "bin/rpkilab", "the `binary` that runs the scenarios")
	flag.StringVar(&o.out, "out", "results/paper-small", "the `directory` for the results; what it has is not run again")
	flag.Func("size", "small, or paper for the paper's own size and speed (default small)", func(size string) error {
		if size != "small" && size != "paper" {
			return errors.New("the size is small or paper")
		}
		o.paperSize = size == "paper"
		return nil
	})
	flag.IntVar(&o.repeats, "repeats", 0, "the `number` of seeds for every scenario (default each one's own)")
	flag.BoolVar(&o.pageOnly, "page-only", false, "run nothing, and write the page from the results so far")
	flag.Parse()
	// A terminal interrupts the scenario's process too, which must have time to remove its lab.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt, syscall.SIGHUP)
	if err := run(o); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(o options) error {
	var failures []error
	for _, s := range studies {
		if o.pageOnly {
			break
		}
		err := o.runStudy(s)
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", s.scenario, err))
		}
		if exit, ok := errors.AsType[*exec.ExitError](err); err != nil && (!ok || exit.ExitCode() != exitFailed) {
			failures = append(failures, errors.New("the same command goes on from here"))
			break
		}
	}
	p, err := newPage(o.out)
	if err != nil {
		return errors.Join(append(failures, err)...)
	}
	if err := p.write(o.out); err != nil {
		return errors.Join(append(failures, err)...)
	}
	fmt.Printf("\n%s\nThe page is %s\n", p.markdown(), filepath.Join(o.out, pageFile))
	return errors.Join(append(failures, p.missedTargets()...)...)
}

func (o options) runStudy(s study) error {
	out := filepath.Join(o.out, s.scenario)
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	args := []string{"run", s.scenario, "--resume", "--out", out}
	for _, override := range s.overrides(o) {
		args = append(args, "--set", override)
	}
	cmd := exec.Command(o.binary, args...)
	cmd.Stdout = os.Stdout
	cmd.Stderr = os.Stderr
	return cmd.Run()
}
