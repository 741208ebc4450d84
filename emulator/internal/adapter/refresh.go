package adapter

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// refreshPlaceholder stands for the seconds between a daemon's runs.
const refreshPlaceholder = "{refresh}"

// never is the refresh of a daemon that is to run only when it is signalled.
const never = 24 * time.Hour

// TakesRefresh reports whether the lab can set the validator's own timer.
func (a *Adapter) TakesRefresh() bool {
	has := func(text string) bool { return strings.Contains(text, refreshPlaceholder) }
	return has(a.Config) || slices.ContainsFunc(a.Command, has)
}

// WithRefresh returns the adapter with its timer set. Zero is for a lab with
// rounds, where a daemon runs at its signal or else as often as it can.
func (a *Adapter) WithRefresh(refresh time.Duration) *Adapter {
	if !a.TakesRefresh() {
		return a
	}
	switch {
	case refresh > 0:
	case a.RTR.Refresh != "":
		refresh = never
	default:
		refresh = time.Duration(a.RTR.LeastRefresh)
	}
	fill := strings.NewReplacer(refreshPlaceholder, strconv.Itoa(int(math.Ceil(refresh.Seconds()))))
	filled := *a
	filled.Config = fill.Replace(a.Config)
	filled.Command = nil
	for _, arg := range a.Command {
		filled.Command = append(filled.Command, fill.Replace(arg))
	}
	return &filled
}
