package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/vrpfile"
	"github.com/rpkilab/rpkilab/internal/text/lasting"
)

// grace is how long requests may go on once the daemon is stopping.
const grace = 5 * time.Second

const plainText = "text/plain; charset=utf-8"

func (d *Daemon) serveHTTP(ctx context.Context, l net.Listener) error {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(d.metrics.registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", d.serveHealth)
	mux.HandleFunc("GET /status", d.serveStatus)
	mux.HandleFunc("GET /vrps.csv", d.serveFile("text/csv; charset=utf-8", writeCSV))
	mux.HandleFunc("GET /vrps.json", d.serveFile("application/json", writeJSON))
	mux.HandleFunc("GET /vrps.bird", d.serveFile(plainText, writeBIRD))
	mux.HandleFunc("GET /vrps.openbgpd", d.serveFile(plainText, writeOpenBGPD))
	server := &http.Server{
		Handler:      mux,
		ReadTimeout:  limit.Silence,
		WriteTimeout: limit.Response,
		IdleTimeout:  limit.Silence,
		ErrorLog:     slog.NewLogLogger(d.Log.Handler(), slog.LevelWarn),
	}
	ended := make(chan error, 1)
	go func() { ended <- server.Serve(lasting.Listener(l, d.Log)) }()
	select {
	case err := <-ended:
		return errors.Join(err, server.Close())
	case <-ctx.Done():
	}
	waiting, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	if server.Shutdown(waiting) != nil {
		_ = server.Close() // the listener is closed already
	}
	if err := <-ended; !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// fileWriter writes a listing in one format. The time is when the last run ended.
type fileWriter func(w io.Writer, l *listing, built time.Time) error

func writeCSV(w io.Writer, l *listing, _ time.Time) error { return vrpfile.WriteCSV(w, l.rows) }

func writeJSON(w io.Writer, l *listing, built time.Time) error {
	return vrpfile.WriteJSON(w, l.rows, l.others, built)
}

func writeBIRD(w io.Writer, l *listing, _ time.Time) error { return vrpfile.WriteBIRD(w, l.rows) }

func writeOpenBGPD(w io.Writer, l *listing, _ time.Time) error {
	return vrpfile.WriteOpenBGPD(w, l.rows)
}

// serveFile returns a handler that serves what routers have, in one format. The ETag changes with each
// run, because StayRTR drops a file whose build time has not moved for a day.
func (d *Daemon) serveFile(contentType string, write fileWriter) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		serial, ready := d.validator.Cache().Serial()
		built := d.lastState().report.Ended
		if !ready || built.IsZero() {
			http.Error(w, "the first run has not ended", http.StatusServiceUnavailable)
			return
		}
		tag := func(serial uint32) string { return fmt.Sprintf(`"%d-%d"`, serial, built.UnixNano()) }
		if r.Header.Get("If-None-Match") == tag(serial) {
			w.WriteHeader(http.StatusNotModified)
			return
		}
		l := d.files.current(d.validator)
		w.Header().Set("Content-Type", contentType)
		w.Header().Set("ETag", tag(l.serial))
		if write(w, l, built) != nil {
			panic(http.ErrAbortHandler) // A partial file must never look complete.
		}
	}
}
