// Package duration reads and writes the times of scenarios, which are Go's with
// "d" added for days.
package duration

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Day is 24 hours.
const Day = 24 * time.Hour

var days = regexp.MustCompile(`^([0-9]+(?:\.[0-9]+)?)d(.*)$`)

// Parse reads a time from zero up to a limit.
func Parse(text string, limit time.Duration) (time.Duration, error) {
	inHours := strings.ToLower(text)
	if parts := days.FindStringSubmatch(inHours); parts != nil {
		n, _ := strconv.ParseFloat(parts[1], 64) // the pattern admits only numbers
		inHours = strconv.FormatFloat(24*n, 'f', -1, 64) + "h" + parts[2]
	}
	d, err := time.ParseDuration(inHours)
	if err != nil || d < 0 || d > limit {
		return 0, fmt.Errorf("%q is not a time with its unit, such as 815ms or 2m10s, from 0 to %s", text, limitText(limit))
	}
	return d, nil
}

func limitText(limit time.Duration) string {
	if limit > Day {
		return fmt.Sprintf("%dd", limit/Day)
	}
	return Format(limit)
}

// Format writes a time without the units at its end that are zero, as in 27h or 1h30m.
func Format(d time.Duration) string {
	text := d.String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}
