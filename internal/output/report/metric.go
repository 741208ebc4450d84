package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/result"
)

// metric is a figure of a validator, with what a reader calls it.
type metric struct {
	path     result.Metric
	name     string
	quantity quantity
}

// quantity is what a metric measures, which decides its unit.
type quantity int

const (
	count        quantity = iota
	measuredTime          // stays as it is in a live lab
	latencyTime           // is shown in lab time in a live lab
	labTime
	size
	share
)

var (
	meanLatency = metricOf("latency_s.mean")
	p99Latency  = metricOf("latency_s.p99")
	cpuTime     = metricOf("cpu_s")
	peakMemory  = metricOf("peak_rss_bytes")
)

// fieldNames has the fields of result.json whose own words would not do for a reader.
var fieldNames = map[string]string{
	"aspas":           "ASPA",
	"blocking_s":      "blocking time",
	"blocking_share":  "blocking share of latency",
	"cold_cpu_s":      "CPU time of the cold load",
	"cold_missing":    "missing VRPs in the cold load",
	"cold_s":          "time of the cold load",
	"cold_unexpected": "unexpected VRPs in the cold load",
	"compute_s":       "compute time",
	"cpu_s":           "CPU time after the cold load",
	"expired":         "expired VRPs",
	"fetching_s":      "fetching time",
	"https":           "HTTPS",
	"idle_s":          "idle time",
	"lab_latency_s":   "latency",
	"max":             "longest",
	"mitigation_s":    "time to mitigation",
	"overdue":         "overdue updates",
	"p50":             "median",
	"p99":             "99th percentile of",
	"peak_rss_bytes":  "peak memory",
	"refresh_s":       "refresh interval",
	"restored":        "routes restored",
	"router_keys":     "router key",
	"rrdp":            "RRDP",
	"rtr":             "RTR",
	"superseded":      "superseded updates",
	"under_floor":     "updates under their floor",
	"waiting_s":       "waiting time",
	"withdrawn":       "routes withdrawn",
}

// metricOf names any path of a validator in result.json, and tells its quantity from the field's ending.
func metricOf(path result.Metric) metric {
	m := metric{path: path}
	fields := strings.Split(string(path), ".")
	var words []string
	last := fields[len(fields)-1]
	isStatistic := len(fields) > 1 && slices.Contains([]string{"mean", "p50", "p99", "max"}, last)
	if isStatistic {
		words = append(words, fieldName(last))
		fields = fields[:len(fields)-1]
		last = fields[len(fields)-1]
	}
	switch {
	case last == "lab_latency_s" || last == "refresh_s":
		m.quantity = labTime
	case isStatistic:
		m.quantity = latencyTime
	case strings.HasSuffix(last, "_s"):
		m.quantity = measuredTime
	case strings.HasSuffix(last, "_bytes"):
		m.quantity = size
	case strings.HasSuffix(last, "_share"):
		m.quantity = share
	}
	switch {
	case fields[0] == "routers" && len(fields) > 2:
		words = append(words, fieldName(last), "at router", strings.Join(fields[1:len(fields)-1], "."))
	case fields[0] == "syncs" && len(fields) == 3:
		words = append(words, fieldName(fields[1]), "syncs:", fieldName(last))
	case path == "missing" || path == "unexpected":
		words = append(words, last, "VRPs")
	default:
		for _, field := range fields {
			words = append(words, fieldName(field))
		}
	}
	m.name = capital(strings.Join(words, " "))
	return m
}

func fieldName(field string) string {
	if name, ok := fieldNames[field]; ok {
		return name
	}
	return strings.ReplaceAll(strings.TrimSuffix(strings.TrimSuffix(field, "_s"), "_bytes"), "_", " ")
}

// capital returns the text with its first letter in upper case.
func capital(text string) string {
	if text == "" || text[0] < 'a' || text[0] > 'z' {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// midSentence undoes capital, except for an abbreviation.
func midSentence(text string) string {
	if len(text) < 2 || text[0] < 'A' || text[0] > 'Z' || text[1] >= 'A' && text[1] <= 'Z' {
		return text
	}
	return strings.ToLower(text[:1]) + text[1:]
}

// chosenMetrics returns the metrics that a user named, each once. Some validator of the runs must have each.
func chosenMetrics(paths []result.Metric, runs ...*saved) (chosen []metric, err error) {
	known := map[result.Metric]bool{}
	var names []result.Metric
	for _, s := range runs {
		for _, g := range s.groups {
			for _, validator := range g.Validators() {
				for _, path := range g.Metrics(validator) {
					if !known[path] {
						known[path] = true
						names = append(names, path)
					}
				}
			}
		}
	}
	for _, path := range paths {
		if !known[path] {
			return nil, unknownMetric(path, names)
		}
		if m := metricOf(path); !slices.Contains(chosen, m) {
			chosen = append(chosen, m)
		}
	}
	return chosen, nil
}

func unknownMetric(path result.Metric, known []result.Metric) error {
	// A name that is only cut short, such as "latency", has too many completions to suggest, and stands for its mean.
	means := slices.DeleteFunc(slices.Clone(known), func(name result.Metric) bool {
		return !strings.HasPrefix(string(name), string(path)) || !strings.HasSuffix(string(name), ".mean")
	})
	hint := suggest.NearestOr(path, slices.Values(known), "the metric column of summary.csv has them all")
	if len(means) == 1 {
		hint = fmt.Sprintf("; did you mean %q?", means[0])
	}
	return fmt.Errorf("no validator has a figure for the metric %q, which must be its path in result.json%s", path, hint)
}

// unit is the unit of an axis.
type unit struct {
	name string
	size float64 // in the unit of [entry.sample]
}

// timeUnits is in descending order.
var timeUnits = []unit{{"days", 24 * 3600}, {"hours", 3600}, {"minutes", 60}, {"seconds", 1}}

// timeUnit returns the largest unit that is no longer than some seconds, or else the second.
func timeUnit(seconds float64) unit {
	for _, u := range timeUnits {
		if seconds >= u.size {
			return u
		}
	}
	return timeUnits[len(timeUnits)-1]
}

// labUnit returns the largest unit of lab time of which the longest time on an axis has a few.
func labUnit(longest float64) unit {
	u := timeUnit(longest / 3)
	u.name += " of lab time"
	return u
}

func (u unit) axis(name string) chart.Axis { return chart.Axis{Name: name, Unit: u.name} }

func (u unit) of(s result.Seconds) float64 { return float64(s) / u.size }

func (u unit) estimate(s result.Sample) result.Estimate { return chart.Scaled(s.Estimate(), 1/u.size) }

// unit returns the unit in which to draw the metric for some entries.
func (m metric) unit(entries []entry) unit {
	live := slices.ContainsFunc(entries, entry.isLive)
	switch {
	case m.quantity == count:
		return unit{"count", 1}
	case m.quantity == size:
		return unit{"MB", 1}
	case m.quantity == share:
		return unit{"%", 1}
	case !live:
		return unit{"seconds", 1}
	case m.quantity == measuredTime:
		return unit{"measured seconds", 1}
	}
	longest := 0.0
	for _, e := range entries {
		longest = max(longest, e.sample(m).Estimate().Mean)
	}
	return labUnit(longest)
}

// text returns the entry's figure for a table, with its unit and, over repeats, its interval.
func (m metric) text(e entry) string {
	estimate := e.sample(m).Estimate()
	text := chart.Format(estimate)
	isTime := m.quantity == measuredTime || m.quantity == latencyTime
	switch {
	case estimate.N == 0:
		return text
	case m.quantity == labTime || m.quantity == latencyTime && e.isLive():
		text = result.Seconds(estimate.Mean).LabText()
		if estimate.CI95 != nil {
			text += " ± " + result.Seconds(*estimate.CI95).LabText()
		}
	case isTime && estimate.N == 1:
		text = result.Seconds(estimate.Mean).String()
	case isTime:
		text += "s"
	case m.quantity == size && estimate.N == 1:
		text = result.Bytes(int64(estimate.Mean * 1e6))
	case m.quantity == size:
		text += " MB"
	case m.quantity == share:
		text += "%"
	case estimate.CI95 != nil && *estimate.CI95 == 0:
		text = chart.Format(result.Estimate{N: 1, Mean: estimate.Mean})
	}
	return text + fewerRepeats(estimate, e)
}

// fewerRepeats marks an estimate that rests on only some of the entry's repeats.
func fewerRepeats(estimate result.Estimate, e entry) string {
	if estimate.N == 0 || estimate.N == len(e.group.Points) {
		return ""
	}
	return fmt.Sprintf(" (n=%d)", estimate.N)
}
