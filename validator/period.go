package validator

import (
	"math"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
)

// period is a span of Unix seconds that includes both of its ends.
type period struct{ from, until int64 }

var always = period{math.MinInt64, math.MaxInt64}

// validityOf returns a certificate's validity, which ends early if its names cease to be accepted.
func validityOf(c *object.Certificate) period {
	p := period{c.NotBefore.Unix(), c.NotAfter.Unix()}
	if c.CheckNames(c.NotAfter) != nil {
		p.until = object.UTF8NamesEnd.Unix() - 1
	}
	return p
}

func (p period) contains(now int64) bool { return p.from <= now && now <= p.until }

func (p period) check(now int64) error {
	if p.contains(now) {
		return nil
	}
	return object.Violation(6487, "7.2", "the certificate is %s", p.describe(now, "expired"))
}

func (p period) describe(now int64, past string) string {
	if now < p.from {
		return "not valid before " + time.Unix(p.from, 0).UTC().Format(time.RFC3339)
	}
	return past + " since " + time.Unix(p.until, 0).UTC().Format(time.RFC3339)
}

// narrow shrinks p to the span around now in which q neither begins nor ends.
func (p *period) narrow(q period, now int64) {
	switch {
	case now < q.from:
		p.until = min(p.until, q.from-1)
	case now > q.until:
		p.from = max(p.from, q.until+1)
	default:
		*p = p.intersect(q)
	}
}

// intersect returns the time that is in both periods.
func (p period) intersect(q period) period { return period{max(p.from, q.from), min(p.until, q.until)} }
