package resultdir

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strconv"

	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/result"
)

// latencies are the metrics that a validator lacks in a repeat in which it was not ok.
var latencies = []result.Metric{"latency_s.max", "latency_s.mean", "latency_s.p50", "latency_s.p99"}

// pooledCSV returns summary.csv, which has a row for each combination, validator and metric.
func pooledCSV(r *result.Result) []byte {
	paths := r.SweptPaths()
	var header []string
	for _, path := range paths {
		header = append(header, cell.CSV(path))
	}
	rows := [][]string{append(header, "validator", "metric", "n", "mean", "ci95")}
	for _, g := range r.Groups() {
		var swept []string
		for _, path := range paths {
			swept = append(swept, sweptCell(g.Points[0], path))
		}
		for _, name := range g.Validators() {
			for _, m := range metricsOf(g, name) {
				names := []string{cell.CSV(name), cell.CSV(string(m))}
				rows = append(rows, slices.Concat(swept, names, estimateCells(g.Sample(name, m).Estimate())))
			}
		}
	}
	var b bytes.Buffer
	_ = csv.NewWriter(&b).WriteAll(rows) // A Buffer never fails.
	return b.Bytes()
}

// metricsOf returns a validator's metrics. One that was never ok still gets its latencies, with n = 0.
func metricsOf(g *result.Group, validator string) []result.Metric {
	metrics := g.Metrics(validator)
	if g.Points[0].Validators[validator].Status != result.OK {
		metrics = append(metrics, latencies...)
		slices.Sort(metrics)
	}
	return slices.Compact(metrics)
}

// sweptCell guards a swept value that is text. A number stays a number, even if it is negative.
func sweptCell(p *result.Point, path string) string {
	if bytes.HasPrefix(p.Sweep[path], []byte(`"`)) {
		return cell.CSV(p.SweptText(path))
	}
	return p.SweptText(path)
}

func estimateCells(e result.Estimate) []string {
	var mean, ci95 string
	if e.N > 0 {
		mean = strconv.FormatFloat(e.Mean, 'f', -1, 64)
	}
	if e.CI95 != nil {
		ci95 = strconv.FormatFloat(*e.CI95, 'f', -1, 64)
	}
	return []string{strconv.Itoa(e.N), mean, ci95}
}
