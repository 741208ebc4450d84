package daemon

import (
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/rpkilab/rpkilab/validator"
)

const namespace = "rpkilab"

type metrics struct {
	registry *prometheus.Registry
	duration prometheus.Histogram
	failures prometheus.Counter
}

func newMetrics(d *Daemon) *metrics {
	m := &metrics{registry: prometheus.NewRegistry()}
	m.registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		partsCollector{d},
	)
	add := promauto.With(m.registry)
	m.duration = add.NewHistogram(prometheus.HistogramOpts{
		Namespace: namespace,
		Name:      "run_duration_seconds",
		Help:      "The time that runs took.",
		Buckets:   prometheus.ExponentialBuckets(0.5, 2, 13),
	})
	m.failures = add.NewCounter(prometheus.CounterOpts{
		Namespace: namespace,
		Name:      "run_failures_total",
		Help:      "Runs that the disk cut short, or that could not be saved.",
	})

	gauge := func(name, help string, value func() int64) {
		opts := prometheus.GaugeOpts{Namespace: namespace, Name: name, Help: help}
		add.NewGaugeFunc(opts, func() float64 { return float64(value()) })
	}
	flag := func(name, help string, is func(state) bool) {
		gauge(name, help, func() int64 { return int64(oneIf(is(d.lastState()))) })
	}
	ofRun := func(name, help string, value func(validator.Report) int) {
		gauge(name, help+" in the last run.", func() int64 { return int64(value(d.lastState().report)) })
	}
	count := func(name, help string, n *atomic.Int64) {
		opts := prometheus.CounterOpts{Namespace: namespace, Name: name, Help: help}
		add.NewCounterFunc(opts, func() float64 { return float64(n.Load()) })
	}
	cache := d.validator.Cache()
	counts := &d.rtr.Counts

	flag("healthy", "Whether /healthz answers 200.",
		func(s state) bool { return d.unhealthyCause(s, time.Now()) == "" })
	flag("slurm_outdated", "Whether the SLURM files are bad, and earlier ones in force.",
		func(s state) bool { return s.slurmError != nil })
	flag("tals_outdated", "Whether the TAL files are bad, and earlier ones in force.",
		func(s state) bool { return s.talError != nil })
	gauge("last_run_timestamp_seconds", "When the last complete run ended.",
		func() int64 { return max(0, d.lastState().report.Ended.Unix()) })
	gauge("vrps", "VRPs served.", func() int64 { n, _, _ := cache.Size(); return int64(n) })
	gauge("aspas", "ASPAs served.", func() int64 { _, n, _ := cache.Size(); return int64(n) })
	gauge("router_keys", "Router keys served.", func() int64 { _, _, n := cache.Size(); return int64(n) })
	ofRun("trust_anchors", "Trust anchors with a good publication", func(r validator.Report) int { return r.Anchors })
	ofRun("cas", "CAs with a good publication", func(r validator.Report) int { return r.CAs })
	ofRun("problems", "Rejected objects, failed fetches and fallbacks",
		func(r validator.Report) int { return len(r.Problems) + r.MoreProblems })
	ofRun("repositories", "Repositories needed", func(r validator.Report) int { return r.Repositories })
	ofRun("repositories_failed", "Repositories that could not be fetched",
		func(r validator.Report) int { return r.Failed })
	ofRun("repositories_late", "Repositories not waited for", func(r validator.Report) int { return r.Late })
	ofRun("held_updates", "Updates left waiting for late CAs", func(r validator.Report) int { return r.Held })
	ofRun("batched_subtrees", "Subtrees that overfilled the conflict graph",
		func(r validator.Report) int { return r.Batched })
	gauge("rtr_serial", "The serial number.", func() int64 { serial, _ := cache.Serial(); return int64(serial) })
	gauge("rtr_routers", "Routers connected.", counts.Routers.Load)
	count("rtr_notifies_total", "Serial Notifies sent.", &counts.Notifies)
	count("rtr_serial_queries_total", "Serial Queries answered.", &counts.SerialQueries)
	count("rtr_reset_queries_total", "Reset Queries answered.", &counts.ResetQueries)
	count("rtr_cache_resets_total", "Cache Resets sent.", &counts.CacheResets)
	count("rtr_errors_sent_total", "Error Reports sent, No Data included.", &counts.ErrorsSent)
	count("rtr_errors_received_total", "Error Reports received.", &counts.ErrorsReceived)
	return m
}

func (m *metrics) observe(took time.Duration, err error) {
	m.duration.Observe(took.Seconds())
	if err != nil {
		m.failures.Inc()
	}
}
