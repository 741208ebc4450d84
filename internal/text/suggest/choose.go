package suggest

import (
	"fmt"
	"slices"
	"strings"
)

// Choose reads one of a few lower-case names, in any case. Its error lists them.
func Choose[S ~string](text []byte, out *S, choices ...S) error {
	*out = S(strings.ToLower(string(text)))
	if !slices.Contains(choices, *out) {
		return fmt.Errorf("%q is not one of %q", text, choices)
	}
	return nil
}
