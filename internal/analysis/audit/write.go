package audit

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/rpkilab/rpkilab/internal/text/cell"
)

// format is the version of the JSON.
const format = 1

// row is a finding as TSV and JSON have it.
type row struct {
	Prefix       string `json:"prefix"`
	Origin       string `json:"origin"`
	State        string `json:"state"`
	Reason       Reason `json:"reason,omitempty"`
	Rescuer      string `json:"rescued_by,omitempty"`
	RescuerState string `json:"rescuer_state,omitempty"`
}

func (f *Finding) row() row {
	r := row{Prefix: cmp.Or(f.Mixed, f.Prefix.String()), Origin: f.origin(), State: f.State.String(), Reason: f.Reason}
	if f.Rescuer != nil {
		r.Rescuer = f.Rescuer.Prefix.String()
		r.RescuerState = f.Rescuer.State.String()
	}
	return r
}

// WriteTSV writes a line for each route, with no header.
func (a *Audit) WriteTSV(w io.Writer) error {
	out := bufio.NewWriter(w) // which keeps its first error
	for _, f := range a.Findings {
		r := f.row()
		_, _ = fmt.Fprintf(out, "%s\t%s\t%s\t%s\t%s\t%s\n",
			r.Prefix, r.Origin, r.State, r.Reason, r.Rescuer, r.RescuerState)
	}
	return out.Flush()
}

// WriteJSON writes the summaries, and the routes of the last audit.
func WriteJSON(w io.Writer, trend []Summary, last *Audit) error {
	rows := make([]row, len(last.Findings))
	for i, f := range last.Findings {
		rows[i] = f.row()
	}
	return json.NewEncoder(w).Encode(struct {
		Format int       `json:"format"`
		Audits []Summary `json:"audits"`
		Routes []row     `json:"routes"`
	}{format, trend, rows})
}

// reasonPhrases holds the words that follow "invalid" in an explanation.
var reasonPhrases = map[Reason]string{
	Length: " by its length",
	Origin: " by its origin",
	Both:   " by both its length and its origin",
}

// Explain describes each route in words, with the VRPs that cover it.
func (a *Audit) Explain(w io.Writer) error {
	var b strings.Builder
	for _, f := range a.Findings {
		fmt.Fprintf(&b, "%s: %s is %s%s\n", a.label(), f.Route.Route, f.State, reasonPhrases[f.Reason])
		for _, v := range a.covering(f.Prefix) {
			fmt.Fprintf(&b, "  covered by %s\n", v)
		}
		if f.Rescuer != nil {
			from := "AS" + f.Rescuer.origin()
			if f.Rescuer.Local {
				from = "the router's own AS"
			}
			fmt.Fprintf(&b, "  rescued by %s from %s, which is %s\n", f.Rescuer.Prefix, from, f.Rescuer.State)
		} else if f.Reason != "" && len(a.Files) > 1 {
			b.WriteString("  no route of the table rescues it\n")
		}
	}
	_, err := io.WriteString(w, cell.Terminal(b.String()))
	return err
}

func (s Summary) label() string {
	if s.Date.IsZero() {
		return s.Files[0].File
	}
	return s.Date.Format(time.DateOnly)
}

func share[N int | float64](part, whole N) string {
	if whole == 0 {
		return "-"
	}
	return fmt.Sprintf("%.1f%%", 100*float64(part)/float64(whole))
}

// WriteText writes the last summary in full, and the trend if there are more.
func WriteText(w io.Writer, trend []Summary) error {
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0) // a Builder never fails
	line := func(cells ...string) { _, _ = fmt.Fprintln(table, strings.Join(cells, "\t")) }
	count := func(label string, n, of int) { line(label, fmt.Sprint(n), share(n, of)) }
	s := trend[len(trend)-1]
	c := s.Counts
	line(fmt.Sprintf("%s: %d routes against %d VRPs\n", s.label(), c.Routes, s.VRPs))
	count("valid", c.Valid, c.Routes)
	count("not-found", c.NotFound, c.Routes)
	count("invalid", c.Invalid, c.Routes)
	line("\nOf the invalid:")
	count("by length", c.Length, c.Invalid)
	count("by origin", c.Origin, c.Invalid)
	count("by both", c.Both, c.Invalid)
	count("rescued by a valid route", c.RescuedByValid, c.Invalid)
	count("rescued by a not-found route", c.RescuedByNotFound, c.Invalid)
	count("unreachable", c.Unreachable, c.Invalid)
	line("\nCOVERED", "IPV4 ADDRESSES", "OF DELEGATED", "IPV6 /48S", "OF DELEGATED")
	for _, r := range s.Coverage {
		var part, whole Space
		if r.Delegated != nil {
			part = *r.DelegatedCovered
			whole = *r.Delegated
		}
		line(strings.Join(strings.Fields(string(r.RIR)), " "), fmt.Sprintf("%.0f", r.Covered.IPv4),
			share(part.IPv4, whole.IPv4), fmt.Sprintf("%.0f", r.Covered.IPv6), share(part.IPv6, whole.IPv6))
	}
	if len(trend) > 1 {
		line("\nTREND", "VRPS", "ROUTES", "VALID", "NOT-FOUND", "INVALID", "UNREACHABLE")
		for _, s := range trend {
			c := s.Counts
			line(s.label(), fmt.Sprint(s.VRPs), fmt.Sprint(c.Routes), share(c.Valid, c.Routes), share(c.NotFound, c.Routes),
				share(c.Invalid, c.Routes), share(c.Unreachable, c.Routes))
		}
	}
	_ = table.Flush()
	_, err := io.WriteString(w, cell.Terminal(b.String()))
	return err
}
