package impact

import (
	"context"
	"slices"

	"github.com/rpkilab/rpkilab/internal/analysis/hijack"
	"github.com/rpkilab/rpkilab/result"
)

// exposureSteps is how many levels of adoption stand for the time in which a ROA spreads.
const exposureSteps = 20

// Exposure joins a simulation with measured latencies. A hijack is under way when its
// remedial ROA is published. Each adopter gets the ROA after a time drawn from a
// validator's latencies, and until then has nothing to act on.
type Exposure struct {
	hijack.Setting
	// Before and After are the shares of ASes hijacked when no adopter has the ROA, and when all do.
	Before float64 `json:"before"`
	After  float64 `json:"after"`
	Curves []Curve `json:"curves"`
}

// Curve is the share of ASes hijacked over time, with one validator at every adopter.
type Curve struct {
	Validator string `json:"validator"`
	Steps     []Step `json:"steps"`
	// Mean is the mean time until an AS that the ROA saves is saved. It is nil if the
	// validator lost updates, or the ROA saves none.
	Mean *result.Seconds `json:"mean_exposure_s"`
}

// Step is the share of ASes hijacked from a time on.
type Step struct {
	At       result.Seconds `json:"at_s"`
	Hijacked float64        `json:"hijacked"`
	Margin   float64        `json:"ci95"`
}

// Latencies holds one validator's latencies, in seconds, with the number of updates that never arrived.
type Latencies struct {
	Name      string
	Delivered []float64
	Missing   int
}

// Expose simulates each level of adoption once, and times the levels for each validator.
func Expose(ctx context.Context, study hijack.Study, setting hijack.Setting, measured []Latencies) (*Exposure, error) {
	settings := slices.Repeat([]hijack.Setting{setting}, exposureSteps+1)
	for i := range settings {
		settings[i].Adoption *= float64(i) / exposureSteps
	}
	levels, err := study.Run(ctx, settings)
	if err != nil {
		return nil, err
	}
	levels = slices.DeleteFunc(levels, func(r hijack.Row) bool { return r.Group != hijack.Everyone })
	e := &Exposure{Setting: setting, Before: levels[0].Hijacked, After: levels[exposureSteps].Hijacked}
	for _, m := range measured {
		e.Curves = append(e.Curves, curveOf(m, levels))
	}
	return e, nil
}

func curveOf(m Latencies, levels []hijack.Row) Curve {
	c := Curve{Validator: m.Name}
	times := slices.Sorted(slices.Values(m.Delivered))
	steps := len(levels) - 1
	all := len(times) + m.Missing
	area := 0.0
	for i, level := range levels {
		// A step is taken once half of its adopters have the ROA, which errs to neither side.
		step := Step{Hijacked: level.Hijacked, Margin: level.Margin.Hijacked}
		needed := ((2*i-1)*all + 2*steps - 1) / (2 * steps)
		if needed > len(times) {
			return c
		} else if i > 0 {
			step.At = result.Seconds(times[needed-1])
			area += float64(step.At) * (levels[i-1].Hijacked - level.Hijacked)
		}
		c.Steps = append(c.Steps, step)
	}
	if saved := levels[0].Hijacked - levels[steps].Hijacked; saved > 0 && m.Missing == 0 {
		c.Mean = new(result.Seconds(area / saved))
	}
	return c
}
