package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// cleanupGrace is how long further signals are ignored after the first, so that
// a double Ctrl-C does not cut the removal of a lab short.
const cleanupGrace = 5 * time.Second

// catchSignals returns a context that ends at the first signal to stop.
func catchSignals() (context.Context, context.CancelFunc) {
	stopSignals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		stopSignals = append(stopSignals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), stopSignals...)
	context.AfterFunc(ctx, func() { time.AfterFunc(cleanupGrace, exitAtNextSignal) })
	// Catch SIGPIPE too, so that closed output cannot abort cleanup.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	return ctx, stop
}

// exitAtNextSignal lets the user abandon a cleanup that takes long.
func exitAtNextSignal() {
	again := make(chan os.Signal, 1)
	signal.Notify(again, os.Interrupt, syscall.SIGTERM)
	<-again
	fmt.Fprintln(os.Stderr, "rpkilab: interrupted again, so not cleaning up; \"rpkilab ps\" shows any lab that is left")
	os.Exit(exitInterrupted)
}
