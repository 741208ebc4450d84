package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"

	"github.com/rpkilab/rpkilab/test/mutate/guard"
)

// unitPackages are the packages whose own tests must catch the essential mutants.
var unitPackages = []string{
	"internal/rpki/object", "internal/rpki/rrdp", "validator/internal/store", "validator/internal/fetch", "validator",
}

var failedTest = regexp.MustCompile(`--- FAIL: (\S+)`)

// unitTests holds the directory with the test binaries of unitPackages.
type unitTests struct{ directory string }

// buildUnitTests builds the tests with the guards, and requires that they pass with every check in place.
func buildUnitTests(overlay, scratch string) (unitTests, error) {
	u := unitTests{scratch}
	for _, pkg := range unitPackages {
		_, err := goCommand(".", "test", "-c", "-vet=off", "-overlay", overlay, "-o", u.binary(pkg), "./"+pkg)
		if err != nil {
			return u, err
		}
	}
	o, err := u.try(mutant{})
	if err == nil && o.caughtBy != "" {
		err = fmt.Errorf("%s fails with every check in place", o.caughtBy)
	}
	return u, err
}

func (u unitTests) binary(pkg string) string {
	return filepath.Join(u.directory, filepath.Base(pkg)+".test")
}

func (u unitTests) try(m mutant) (outcome, error) {
	for _, pkg := range unitPackages {
		cmd := exec.Command(u.binary(pkg), "-test.failfast", "-test.skip=^TestLong")
		cmd.Dir = pkg
		cmd.Env = append(os.Environ(), guard.EnvMutant+"="+m.id)
		output, err := cmd.CombinedOutput()
		if failed := failedTest.FindSubmatch(output); failed != nil {
			return outcome{mutant: m, caughtBy: pkg + " " + string(failed[1])}, nil
		}
		if err != nil {
			return outcome{}, fmt.Errorf("the tests of %s: %w\n%s", pkg, err, output)
		}
	}
	return outcome{mutant: m}, nil
}
