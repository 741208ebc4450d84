// Package guard is what a mutation run puts around each check of the validator. Only the rewritten
// sources of that run import it, so it is no part of the product.
//
// A check has a number and one or more parts. The mutant "7" takes all of check 7 out, and "7.2" only its
// second part.
package guard

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
)

const (
	// EnvMutant names the variable that holds the mutant. If it is empty, every check stays in.
	EnvMutant = "RPKILAB_MUTANT"
	// EnvTrace names the variable that holds the path of a file. Each part that objects to its input is
	// appended to that file once, as a line such as "7.2".
	EnvTrace = "RPKILAB_MUTANT_TRACE"
)

// maxOverruled is how often a check may be overruled before the validator is taken to be in an endless loop.
const maxOverruled = 100_000

// inValidator is false in the command and in the lab's other nodes. They share packages with the validator,
// and must go on signing and judging correctly.
var inValidator = slices.Equal(os.Args[1:], []string{"node", "builtin"}) || strings.HasSuffix(os.Args[0], ".test")

var (
	mutant = os.Getenv(EnvMutant)

	mu        sync.Mutex
	traced    = map[string]bool{}
	overruled int
)

// Rejects stands for parts joined by ||, of which any that is true rejects the input.
func Rejects(check int, parts ...func() bool) bool { return objects(check, true, parts) }

// Accepts stands for parts joined by &&, of which any that is false rejects the input.
func Accepts(check int, parts ...func() bool) bool { return !objects(check, false, parts) }

// objects reports whether a part that is still in has the value that rejects. It goes on after a part that is
// taken out, because later parts may read fields that the rest of the function needs.
func objects(check int, rejecting bool, parts []func() bool) bool {
	for i, part := range parts {
		if part() != rejecting {
			continue
		}
		if !takenOut(check, i+1) {
			return true
		}
		if mutant == fmt.Sprint(check) {
			for _, later := range parts[i+1:] {
				evaluate(later)
			}
			break
		}
	}
	return false
}

// evaluate calls a part for what it reads. The part may rely on an earlier one, and a panic in a check that
// is supposed to be gone must not count as a catch.
func evaluate(part func() bool) {
	defer func() { _ = recover() }()
	part()
}

// Listed stands for the indexes of a directory's entries that a manifest lists. With the check taken out, it
// returns every index but the manifest's own.
func Listed(check int, listed []int, entries, manifest int) []int {
	var all []int
	for i := range entries {
		if i != manifest {
			all = append(all, i)
		}
	}
	if len(all) > len(listed) && takenOut(check, 1) {
		return all
	}
	return listed
}

// takenOut traces a part that has objected, and reports whether it is overruled.
func takenOut(check, part int) bool {
	if !inValidator {
		return false
	}
	id := fmt.Sprintf("%d.%d", check, part)
	mu.Lock()
	defer mu.Unlock()
	if !traced[id] {
		traced[id] = true
		trace(id)
	}
	if mutant != id && mutant != fmt.Sprint(check) {
		return false
	}
	overruled++
	if overruled > maxOverruled {
		fmt.Fprintln(os.Stderr, "the validator is in an endless loop")
		os.Exit(2)
	}
	return true
}

func trace(id string) {
	name := os.Getenv(EnvTrace)
	if name == "" {
		return
	}
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
	if err == nil {
		_, err = fmt.Fprintln(file, id)
	}
	if err == nil {
		err = file.Close()
	}
	if err != nil {
		panic(err)
	}
}
