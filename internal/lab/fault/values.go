package fault

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/text/duration"
)

// maxTime is the longest time that a scenario may name.
const maxTime = 24 * time.Hour

// ParseTime parses a duration as a scenario writes it.
func ParseTime(text []byte) (time.Duration, error) { return duration.Parse(string(text), maxTime) }

func parseChoice[S ~string](text []byte, out *S, choices ...string) error {
	choice := strings.ToLower(string(text))
	if !slices.Contains(choices, choice) {
		return fmt.Errorf("%q is not one of %s", text, strings.Join(choices, ", "))
	}
	*out = S(choice)
	return nil
}

// parts are the kinds of object that a content fault can name.
var parts = map[string]generator.Part{
	"manifest":    generator.Manifest,
	"crl":         generator.CRL,
	"roa":         generator.ROAs,
	"certificate": generator.OwnCertificate,
}
