package generator

import (
	"go/ast"
	"go/parser"
	"go/token"
	"math/rand/v2"
	"net/netip"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

// The universe is the last 64 addresses of IPv4, the first 64 of IPv6 and 64 AS
// numbers, so that containment can be checked member by member.
func TestHoldingsAgreeWithEveryMember(t *testing.T) {
	const size = 64
	address := func(family, n int) netip.Addr {
		if family == 0 {
			return netip.AddrFrom4([4]byte{255, 255, 255, byte(256 - size + n)})
		}
		return netip.AddrFrom16([16]byte{15: byte(n)})
	}
	rng := rand.New(rand.NewPCG(1, 0))
	answers := map[bool]int{}
	draw := func(ranges, longest int) (set Resources, members [3][size]bool) {
		for range ranges {
			family := rng.IntN(3)
			from := rng.IntN(size)
			to := min(size-1, from+rng.IntN(longest))
			for n := from; n <= to; n++ {
				members[family][n] = true
			}
			if family == 2 {
				set.AS = append(set.AS, resources.ASRange{From: rov.ASN(from), To: rov.ASN(to)})
			} else {
				set.IP = append(set.IP, resources.IPRange{From: address(family, from), To: address(family, to)})
			}
		}
		return resources.New(set.IP, set.AS), members
	}
	for range 3000 {
		held, members := draw(rng.IntN(20), 30)
		claimed, wanted := draw(2, 8)
		want := true
		for family := range wanted {
			for n, is := range wanted[family] {
				want = want && (!is || members[family][n])
			}
		}
		answers[want]++
		if holdsAll(held, claimed) != want {
			t.Fatalf("%v holds all of %v: want %v", held, claimed, want)
		}
		family := rng.IntN(2)
		hostBits := rng.IntN(7)
		first := rng.IntN(size) >> hostBits << hostBits
		p := netip.PrefixFrom(address(family, first), address(family, 0).BitLen()-hostBits)
		if want := !slices.Contains(members[family][first:first+1<<hostBits], false); holdsPrefix(held, p) != want {
			t.Fatalf("%v holds %v: want %v", held, p, want)
		}
	}
	if answers[true] < 100 || answers[false] < 100 {
		t.Errorf("the draws are one-sided: %v", answers)
	}
}

func TestHoldingsOfWidePrefixes(t *testing.T) {
	for _, c := range []struct {
		held, prefix string
		want         bool
	}{
		{"0.0.0.0/0", "0.0.0.0/0", true}, {"0.0.0.0/0", "::/0", false}, {"::/0", "0.0.0.0/0", false}, {"::/0", "::/0", true},
		{"10.0.0.0-10.127.255.254", "10.0.0.0/9", false}, {"10.0.0.0-10.127.255.255", "10.0.0.0/9", true}, {"2001:db8::/33", "2001:db8::/32", false},
	} {
		if holdsPrefix(*held(c.held), netip.MustParsePrefix(c.prefix)) != c.want {
			t.Errorf("%+v", c)
		}
	}
}

// borrowed lists what a source file takes from the code that the built-in
// validator decides with: a package, a method of Resources, or the merging of ASPAs.
func borrowed(t *testing.T, path string) (names []string) {
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, spec := range file.Imports {
		name := strings.Trim(spec.Path.Value, `"`)
		// The layout test keeps the validator from importing the agenda.
		if strings.Contains(name, ".") && !strings.HasSuffix(name, "/rpkilab/rov") && !strings.HasSuffix(name, "/agenda") {
			names = append(names, name)
		}
	}
	ast.Inspect(file, func(n ast.Node) bool {
		selector, ok := n.(*ast.SelectorExpr)
		if !ok {
			return true
		}
		if from, ok := selector.X.(*ast.Ident); ok && from.Name == "slices" {
			return true
		}
		if _, isMethod := reflect.TypeFor[*Resources]().MethodByName(selector.Sel.Name); isMethod || selector.Sel.Name == "MergeASPAs" {
			names = append(names, selector.Sel.Name)
		}
		return true
	})
	return names
}

func TestTheTruthImportsNoCodeOfTheValidators(t *testing.T) {
	files, _ := filepath.Glob("truth*.go")
	files = slices.DeleteFunc(files, func(name string) bool { return strings.HasSuffix(name, "_test.go") })
	if len(files) < 2 {
		t.Fatalf("the ground truth is in %v", files)
	}
	for _, name := range files {
		if names := borrowed(t, name); names != nil {
			t.Errorf("%s uses %v", name, names)
		}
	}
	if names := borrowed(t, "flaws.go"); !slices.Contains(names, "ContainsPrefix") {
		t.Errorf("the check finds only %v in a file that does borrow", names)
	}
}
