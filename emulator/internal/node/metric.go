package node

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
)

const (
	// metricInterval keeps the lab's polling from costing a validator much CPU time.
	metricInterval = 250 * time.Millisecond
	metricTimeout  = 2 * time.Second
	metricBytes    = 64 << 20
)

// metricClient uses no proxy, follows no redirect and keeps no connection.
var metricClient = &http.Client{
	Timeout:       metricTimeout,
	Transport:     &http.Transport{DisableKeepAlives: true},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// metricWatch waits for the metric that rises at the end of each run.
type metricWatch struct {
	adapter.Sign
	baseline float64
	asked    time.Time
	rose     time.Time
}

// roseAt returns when the metric was first seen above its baseline, or zero.
func (w *metricWatch) roseAt(ctx context.Context) time.Time {
	if w.rose.IsZero() && time.Since(w.asked) >= metricInterval {
		w.asked = time.Now()
		if value, ok := w.read(ctx); ok && value > w.baseline {
			w.rose = w.asked
			w.baseline = value
		}
	}
	return w.rose
}

// reset takes the present value as the next turn's baseline.
func (w *metricWatch) reset(ctx context.Context) {
	w.rose = time.Time{}
	if value, ok := w.read(ctx); ok {
		w.baseline = value
	}
}

// read returns the metric's value, or false while the validator does not serve it.
func (w *metricWatch) read(ctx context.Context) (float64, bool) {
	url := fmt.Sprintf("http://127.0.0.1:%d%s", w.Port, w.Path)
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return 0, false
	}
	response, err := metricClient.Do(request)
	if err != nil {
		return 0, false
	}
	defer func() { _ = response.Body.Close() }()
	return sumOf(w.Metric, io.LimitReader(response.Body, metricBytes))
}

// sumOf adds up a metric's series in Prometheus's text format. A name with labels picks one.
func sumOf(metric string, text io.Reader) (sum float64, found bool) {
	for lines := bufio.NewScanner(text); lines.Scan(); {
		rest, ok := strings.CutPrefix(lines.Text(), metric)
		if strings.HasPrefix(rest, "{") {
			rest = rest[strings.LastIndexByte(rest, '}')+1:]
		}
		fields := strings.Fields(rest)
		if !ok || len(fields) == 0 || !strings.ContainsAny(rest[:1], " \t") {
			continue
		}
		if value, err := strconv.ParseFloat(fields[0], 64); err == nil {
			sum += value
			found = true
		}
	}
	return sum, found
}
