package fault

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/generator"
)

// maxTime is the longest time that a scenario may name.
const maxTime = 24 * time.Hour

// ParseTime parses a duration as a scenario writes it.
func ParseTime(text []byte) (time.Duration, error) {
	d, err := time.ParseDuration(strings.ToLower(string(text)))
	if err != nil || d < 0 || d > maxTime {
		return 0, fmt.Errorf("%q is not a time with its unit, such as 815ms or 2m10s, from 0 to %.0fh",
			text, maxTime.Hours())
	}
	return d, nil
}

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
