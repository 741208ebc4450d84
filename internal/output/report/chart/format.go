package chart

import (
	"fmt"
	"math"
	"strconv"

	"github.com/rpkilab/rpkilab/result"
)

// Format returns an estimate as "12.3 ± 0.4": the mean to three digits, and the interval to the same place.
// It returns the mean alone for one repeat, and a dash for none. A count that never varied has no decimals.
func Format(e result.Estimate) string {
	if e.N == 0 {
		return "–"
	}
	margin := 0.0
	if e.CI95 != nil {
		margin = *e.CI95
	}
	decimals := 0
	if margin > 0 || e.Mean != math.Trunc(e.Mean) {
		const most = 6 // Times are measured to the microsecond.
		size := max(math.Abs(e.Mean), margin)
		decimals = min(max(0, 2-int(math.Floor(math.Log10(size)))), most)
		// Up to two more places keep a narrow interval from reading as none.
		for extra := 0; extra < 2 && margin > 0 && margin < 0.5*math.Pow10(-decimals); extra++ {
			decimals++
		}
	}
	if e.CI95 == nil {
		return fmt.Sprintf("%.*f", decimals, e.Mean)
	}
	return fmt.Sprintf("%.*f ± %.*f", decimals, e.Mean, decimals, margin)
}

// Scaled returns an estimate in another unit.
func Scaled(e result.Estimate, factor float64) result.Estimate {
	e.Mean *= factor
	if e.CI95 != nil {
		e.CI95 = new(*e.CI95 * math.Abs(factor))
	}
	return e
}

// interval returns the ends of an estimate's interval. Both are the mean if it has none.
func interval(e result.Estimate) (low, high float64) {
	if e.CI95 == nil {
		return e.Mean, e.Mean
	}
	return e.Mean - *e.CI95, e.Mean + *e.CI95
}

// significant writes a value to at most that many digits, with no exponent.
func significant(value float64, digits int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64) // Any float reads back.
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func tickLabel(value float64) string {
	switch size := math.Abs(value); {
	case size >= 1e9:
		return significant(value/1e9, 4) + "G"
	case size >= 1e6:
		return significant(value/1e6, 4) + "M"
	case size >= 1e4:
		return significant(value/1e3, 4) + "k"
	}
	return significant(value, 4)
}
