package scenario

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/text/duration"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
)

// Duration is a time with its unit.
type Duration time.Duration

// String returns a time such as 10m.
func (d Duration) String() string { return duration.Format(time.Duration(d)) }

// MarshalText writes a time such as 815ms.
func (d Duration) MarshalText() ([]byte, error) { return []byte(time.Duration(d).String()), nil }

// UnmarshalText reads a time such as 815ms.
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := fault.ParseTime(text)
	*d = Duration(parsed)
	return err
}

// Delay is a log-normal distribution. With no P99 it is a constant.
type Delay struct {
	Median Duration `yaml:"median"`
	P99    Duration `yaml:"p99,omitempty"`

	// These take its place at the points of a tier.
	RIR       *TierDelay `yaml:"rir,omitempty"`
	NIR       *TierDelay `yaml:"nir,omitempty"`
	Delegated *TierDelay `yaml:"delegated,omitempty"`

	// WarmOnly spares the cold load all these delays.
	WarmOnly bool `yaml:"warm_only,omitempty"`
}

// UnmarshalText reads a constant.
func (d *Delay) UnmarshalText(text []byte) error {
	*d = Delay{}
	return d.Median.UnmarshalText(text)
}

// Routes is the size of the built-in table.
type Routes int

// UnmarshalText reads a number or "full".
func (r *Routes) UnmarshalText(text []byte) error {
	n, err := strconv.Atoi(strings.ReplaceAll(string(text), "_", ""))
	if strings.EqualFold(string(text), "full") {
		n = generator.FullTable
		err = nil
	}
	*r = Routes(n)
	if err != nil {
		return fmt.Errorf("%q is neither a whole number nor \"full\"", text)
	}
	return nil
}

// Pubpoints is the number of publication points.
type Pubpoints int

// MarshalYAML writes a number or "most".
func (p Pubpoints) MarshalYAML() (any, error) {
	if p == generator.MostPubpoints {
		return "most", nil
	}
	return int(p), nil
}

// UnmarshalText reads a number or "most".
func (p *Pubpoints) UnmarshalText(text []byte) error {
	if strings.EqualFold(string(text), "most") {
		*p = generator.MostPubpoints
		return nil
	}
	n, err := strconv.Atoi(strings.ReplaceAll(string(text), "_", ""))
	if err != nil {
		return fmt.Errorf("%.80q is not a whole number, nor \"most\"", text)
	}
	*p = Pubpoints(n)
	return nil
}

// Bytes is an amount of memory.
type Bytes int64

// MarshalText writes bytes.
func (b Bytes) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "%dB", int64(b)), nil }

// UnmarshalText reads an amount such as 512MB or 2GiB.
func (b *Bytes) UnmarshalText(text []byte) error {
	units := map[string]float64{
		"b":   1,
		"kb":  1e3,
		"mb":  1e6,
		"gb":  1e9,
		"kib": 1 << 10,
		"mib": 1 << 20,
		"gib": 1 << 30,
		"m":   1 << 20,
		"g":   1 << 30,
	}
	unit := strings.TrimLeft(string(text), "0123456789. ")
	n, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(string(text), unit)), 64)
	n *= units[strings.ToLower(unit)]
	if err != nil || n < 16e6 || n > 1e15 {
		return fmt.Errorf("%q is not an amount such as 512MB or 2GiB, of 16MB or more", text)
	}
	*b = Bytes(n)
	return nil
}

// Transport is a protocol by which validators fetch from publication points.
type Transport string

// The transports.
const (
	RRDP  Transport = "rrdp"
	Rsync Transport = "rsync"
)

// UnmarshalText reads a transport's name.
func (t *Transport) UnmarshalText(text []byte) error { return suggest.Choose(text, t, RRDP, Rsync) }

// Tier selects publication points by who runs them. The zero value selects all.
type Tier string

const nonRIR Tier = "non-rir"

// UnmarshalText reads a tier's name.
func (t *Tier) UnmarshalText(text []byte) error {
	return suggest.Choose(text, t, Tier(generator.RIR), Tier(generator.NIR), Tier(generator.Delegated), nonRIR)
}

// Includes reports whether t selects the publication points of that tier.
func (t Tier) Includes(tier generator.Tier) bool {
	return t == "" || t == Tier(tier) || (t == nonRIR && tier != generator.RIR)
}
