// Package audit judges a routing table against VRPs, after Iamartino, Pelsser
// and Bush, "Measuring BGP Route Origin Registration and Validation".
//
// [Run] takes an [Input] and returns an [Audit], which has a [Finding] for each
// route. Its [Summary] holds the [Counts] and each registry's [Coverage].
package audit

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/gaissmai/bart"

	"github.com/rpkilab/rpkilab/internal/dataset"
	"github.com/rpkilab/rpkilab/rov"
)

// Reason is why a route is invalid.
type Reason string

// These are the reasons. Where covering VRPs differ, the first that applies counts.
const (
	// Length is a route whose AS has a covering VRP, with too short a maxLength.
	Length Reason = "length"
	// Origin is a route whose length a covering VRP allows, for another AS.
	Origin Reason = "origin"
	Both   Reason = "both"
)

// Finding is one route's state.
type Finding struct {
	dataset.Route
	State  rov.State
	Reason Reason
	// Rescuer is the longest valid or not-found route that covers an invalid one.
	Rescuer *Finding
}

// Audit is the result of checking a table against the VRPs of one time.
type Audit struct {
	Summary
	// Findings is in the order of the table.
	Findings []Finding
	vrps     rov.Table
}

// Summary is an audit's counts.
type Summary struct {
	Date     time.Time        `json:"date,omitzero"`
	Files    []dataset.Report `json:"files"`
	VRPs     int              `json:"vrps"`
	Counts   Counts           `json:"counts"`
	Coverage []Coverage       `json:"coverage"`
}

// Counts counts routes. The three reasons add up to Invalid, and so do
// the rescued and unreachable routes.
type Counts struct {
	Routes   int `json:"routes"`
	Valid    int `json:"valid"`
	Invalid  int `json:"invalid"`
	NotFound int `json:"not_found"`

	Length int `json:"invalid_length"`
	Origin int `json:"invalid_origin"`
	Both   int `json:"invalid_both"`

	RescuedByValid    int `json:"rescued_by_valid"`
	RescuedByNotFound int `json:"rescued_by_not_found"`
	Unreachable       int `json:"unreachable"`
}

// Input says what to audit.
type Input struct {
	// VRPs and Routes are files. Routes may be empty.
	VRPs, Routes string
	// Only, if set, is the one route to judge. The table is then used only to find its rescuer.
	Only       *rov.Route
	Registries *dataset.Registries
}

// Run reads the files and judges the routes.
func Run(in Input) (*Audit, error) {
	a := &Audit{}
	anchors := spaceByRIR{}
	var index rov.Index
	report, err := dataset.ReadVRPs(in.VRPs, func(v dataset.VRP) dataset.Cause {
		index.Add(v.VRP)
		a.vrps.Add(v.VRP)
		anchors.add(v, in.Registries)
		return ""
	})
	if err != nil {
		return nil, err
	}
	a.Files = []dataset.Report{report}
	a.Date = report.Date
	a.VRPs = index.Len()
	a.Coverage = anchors.coverage(in.Registries)
	judge := func(r dataset.Route) dataset.Cause {
		state := index.Validate(r.Route)
		if r.Local && state != rov.NotFound { // only that state does not depend on the origin
			return dataset.UnknownOrigin
		}
		a.Findings = append(a.Findings, Finding{Route: r, State: state})
		return ""
	}
	if in.Routes != "" {
		if report, err = dataset.ReadRoutes(in.Routes, judge); err != nil {
			return nil, err
		}
		a.Files = append(a.Files, report)
	}
	kept := keptRoutes(a.Findings)
	if in.Only != nil {
		a.Findings = nil
		judge(dataset.Route{Route: *in.Only})
	}
	for i := range a.Findings {
		f := &a.Findings[i]
		if f.State == rov.Invalid {
			f.Reason = a.reason(f.Route.Route)
			f.Rescuer, _ = kept.LookupPrefix(f.Prefix)
		}
		a.Counts.add(f)
	}
	return a, nil
}

// keptRoutes returns the routes that survive dropping invalids, a valid one before
// another for its prefix. A default route is left out: it would rescue everything.
func keptRoutes(findings []Finding) *bart.Table[*Finding] {
	kept := &bart.Table[*Finding]{}
	for i, f := range findings {
		_, taken := kept.Get(f.Prefix)
		if f.Prefix.Bits() > 0 && (f.State == rov.Valid || (f.State == rov.NotFound && !taken)) {
			kept.Insert(f.Prefix, &findings[i])
		}
	}
	return kept
}

func (a *Audit) reason(r rov.Route) Reason {
	reason := Both
	for v := range a.vrps.Covering(r.Prefix) {
		if v.ASN == r.Origin && v.ASN != 0 {
			return Length
		} else if r.Prefix.Bits() <= int(v.MaxLength) {
			reason = Origin
		}
	}
	return reason
}

func (a *Audit) covering(p netip.Prefix) []rov.VRP {
	return slices.SortedFunc(a.vrps.Covering(p), rov.VRP.Compare)
}

func (c *Counts) add(f *Finding) {
	c.Routes++
	switch f.State {
	case rov.Valid:
		c.Valid++
		return
	case rov.NotFound:
		c.NotFound++
		return
	}
	c.Invalid++
	switch f.Reason {
	case Length:
		c.Length++
	case Origin:
		c.Origin++
	default:
		c.Both++
	}
	switch {
	case f.Rescuer == nil:
		c.Unreachable++
	case f.Rescuer.State == rov.Valid:
		c.RescuedByValid++
	default:
		c.RescuedByNotFound++
	}
}

// origin returns the AS number in digits, the AS set, or "local" for a router's own route whose AS is not known.
func (f *Finding) origin() string {
	if f.Local {
		return "local"
	}
	return cmp.Or(f.Set, f.Origin.String()[len("AS"):])
}
