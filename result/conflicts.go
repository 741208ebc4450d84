package result

import (
	"encoding/json"
	"fmt"
	"strings"
)

// Conflicts is the analysis of section 3.2 of the cc-pipe paper. Two updates of
// a round conflict if the prefix of one covers that of the other.
type Conflicts struct {
	Updates     int `json:"updates"`
	Conflicting int `json:"conflicting"`
	// CrossCA counts the conflicting updates that conflict with an update of another CA.
	CrossCA int `json:"cross_ca"`
	// Free is the share of updates with no conflict. WithinCA is the share of the conflicting
	// updates that have no conflict outside their CA, and is nil if no update conflicts.
	Free     float64  `json:"free_share"`
	WithinCA *float64 `json:"within_ca_share"`
	// Setting is true if there was random churn, in which case the shares only reflect the churn's settings.
	Setting bool `json:"setting"`
	// NullBecause, if set, is the reason why CrossCA and WithinCA are not known.
	NullBecause string `json:"null_because,omitempty"`
}

// MarshalJSON writes CrossCA as null where it is not known.
func (c Conflicts) MarshalJSON() ([]byte, error) {
	type fields Conflicts
	if c.NullBecause == "" {
		return json.Marshal(fields(c))
	}
	return json.Marshal(struct {
		fields
		CrossCA *int `json:"cross_ca"`
	}{fields: fields(c)})
}

// Analysis returns a sentence about conflicts and blocking, or "" if there were no updates.
func (p *Point) Analysis() string {
	c := p.Conflicts
	if c == nil {
		return ""
	}
	text := fmt.Sprintf("%.1f%% of %d updates are conflict-free", 100*c.Free, c.Updates)
	if c.WithinCA != nil {
		text += fmt.Sprintf(", and %.1f%% of the rest conflict only within their CA", 100**c.WithinCA)
	}
	if c.Setting {
		text += " (a setting of the random churn, and no finding)"
	}
	if c.NullBecause != "" {
		text += "; the share within a CA is not known, as " + c.NullBecause
	}
	var shares []string
	for _, name := range p.Order {
		if share := p.Validators[name].BlockingShare; share != nil {
			shares = append(shares, fmt.Sprintf("%.1f%% for %s", 100**share, name))
		}
	}
	if shares != nil {
		text += "; blocking's share of latency is " + strings.Join(shares, ", ")
	}
	return text
}
