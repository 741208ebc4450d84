package daemon

import (
	"slices"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/validator"
)

// partGauge is a metric that has a series for each trust anchor, or each repository.
type partGauge[Part any] struct {
	desc  *prometheus.Desc
	value func(Part) float64
}

func anchorGauge(name, help string, value func(validator.AnchorReport) int) partGauge[validator.AnchorReport] {
	desc := prometheus.NewDesc(namespace+"_trust_anchor_"+name, help, []string{"trust_anchor"}, nil)
	return partGauge[validator.AnchorReport]{desc, func(a validator.AnchorReport) float64 { return float64(value(a)) }}
}

func repositoryGauge(
	name,
	help string,
	value func(validator.RepositoryReport) float64,
) partGauge[validator.RepositoryReport] {
	desc := prometheus.NewDesc(namespace+"_repository_"+name, help, []string{"uri"}, nil)
	return partGauge[validator.RepositoryReport]{desc, value}
}

var anchorGauges = []partGauge[validator.AnchorReport]{
	anchorGauge("up", "Whether it has a good publication.",
		func(a validator.AnchorReport) int { return oneIf(a.Err == nil) }),
	anchorGauge("expiry_timestamp_seconds", "When its certificate expires.",
		func(a validator.AnchorReport) int { return timestamp(a.Expires) }),
	anchorGauge("cas", "CAs with a good publication.", func(a validator.AnchorReport) int { return a.CAs }),
	anchorGauge("stale_cas", "CAs that go by their last good publication.",
		func(a validator.AnchorReport) int { return a.StaleCAs }),
	anchorGauge("failed_cas", "CAs with no good publication.",
		func(a validator.AnchorReport) int { return a.FailedCAs }),
	anchorGauge("vrps", "VRPs, once for each CA that has them.", func(a validator.AnchorReport) int { return a.VRPs }),
	anchorGauge("aspas", "Valid ASPAs.", func(a validator.AnchorReport) int { return a.ASPAs }),
	anchorGauge("router_keys", "Valid router keys.", func(a validator.AnchorReport) int { return a.RouterKeys }),
	anchorGauge("rejected_objects", "Objects refused in good publications.",
		func(a validator.AnchorReport) int { return a.Rejected }),
}

var repositoryGauges = []partGauge[validator.RepositoryReport]{
	repositoryGauge("up", "Whether the last run fetched it.",
		func(r validator.RepositoryReport) float64 { return float64(oneIf(r.Outcome.IsFetched())) }),
	repositoryGauge("sync_seconds", "The time that its sync took.",
		func(r validator.RepositoryReport) float64 { return r.Took.Seconds() }),
	repositoryGauge("fetched_timestamp_seconds", "When it was last fetched.",
		func(r validator.RepositoryReport) float64 { return float64(timestamp(r.Fetched)) }),
	repositoryGauge("serial", "The stored RRDP serial.",
		func(r validator.RepositoryReport) float64 { return float64(r.Serial) }),
}

var repositoryOutcome = prometheus.NewDesc(namespace+"_repository_outcome",
	"Always 1, with how its sync ended as a label.", []string{"uri", "outcome"}, nil)

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func timestamp(t time.Time) int { return int(max(0, t.Unix())) }

// partsCollector emits the series of the last run, so that a trust anchor or repository that is gone
// has none.
type partsCollector struct{ daemon *Daemon }

func (partsCollector) Describe(chan<- *prometheus.Desc) {}

func (c partsCollector) Collect(out chan<- prometheus.Metric) {
	emit := func(desc *prometheus.Desc, value float64, labels ...string) {
		for i := range labels {
			labels[i] = strings.ToValidUTF8(labels[i], "\uFFFD") // A file name may not be valid UTF-8.
		}
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}
	report := c.daemon.lastState().report
	for _, a := range report.ByAnchor {
		for _, g := range anchorGauges {
			emit(g.desc, g.value(a), a.Name)
		}
	}
	for _, r := range repositoriesToExport(report.ByRepository) {
		for _, g := range repositoryGauges {
			emit(g.desc, g.value(r), r.URI)
		}
		emit(repositoryOutcome, 1, r.URI, string(r.Outcome))
	}
}

// repositoriesToExport returns the repositories that get a series. If there are too many, it prefers
// those that were not fetched.
func repositoriesToExport(all []validator.RepositoryReport) []validator.RepositoryReport {
	if len(all) <= limit.RepositoryMetrics {
		return all
	}
	failedFirst := slices.SortedStableFunc(slices.Values(all), func(a, b validator.RepositoryReport) int {
		return oneIf(a.Outcome.IsFetched()) - oneIf(b.Outcome.IsFetched())
	})
	return failedFirst[:limit.RepositoryMetrics]
}
