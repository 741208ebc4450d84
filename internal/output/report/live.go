package report

import (
	"fmt"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/result"
)

// faultsNamed is how many faults the timeline names. It shades the others too.
const faultsNamed = 6

// heldFigure draws the VRPs that each validator held against the ground truth, with the faults shaded.
func (c combination) heldFigure(live *result.Live) figure {
	u := labUnit(float64(live.Duration))
	t := chart.Timeline{
		Title:    "VRPs held over time",
		Subtitle: c.setting.subtitle(c.firstRepeatNote()),
		X:        u.axis("Time"),
		Y:        chart.Axis{Name: "VRPs held", Unit: "count"},
		End:      u.of(live.Duration),
		Bands:    faultBands(live.Faults, u),
	}
	curve := func(name string, style chart.Style, levels []result.Level) chart.Curve {
		curve := chart.Curve{Name: name, Style: style}
		for _, level := range levels {
			curve.Points = append(curve.Points, chart.Point{X: u.of(level.At), Y: float64(level.VRPs)})
			t.End = max(t.End, u.of(level.At))
		}
		return curve
	}
	t.Reference = curve("ground truth", chart.Reference, live.VRPs)
	for i, e := range c.entries {
		if e.LiveFigures != nil && len(e.VRPs) > 0 {
			t.Curves = append(t.Curves, curve(e.Name, chart.Series(i), e.VRPs))
		}
	}
	if t.Bands != nil {
		t.Subtitle = c.setting.subtitle(c.firstRepeatNote(), "Faults are shaded, and named below")
	}
	caption := fmt.Sprintf("Publishing stops at %s, and each validator runs on until it has the final truth.",
		live.Duration.LabText())
	return c.setting.figure(t.Title, caption, t)
}

// faultBands returns a band for each of the first few faults, and one for all the others.
func faultBands(faults []result.Span, u unit) (bands []chart.Band) {
	index := map[string]int{}
	for _, f := range faults {
		if _, seen := index[f.Fault]; !seen {
			index[f.Fault] = len(bands)
			bands = append(bands, chart.Band{Name: f.Fault})
		}
		band := &bands[index[f.Fault]]
		band.Spans = append(band.Spans, chart.Span{From: u.of(f.From), To: u.of(f.Until)})
	}
	if len(bands) <= faultsNamed+1 {
		return bands
	}
	others := chart.Band{Name: fmt.Sprintf("%d other faults", len(bands)-faultsNamed)}
	for _, band := range bands[faultsNamed:] {
		others.Spans = append(others.Spans, band.Spans...)
	}
	return append(bands[:faultsNamed], others)
}
