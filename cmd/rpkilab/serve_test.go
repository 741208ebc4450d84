package main

import (
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/validator"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

func TestZeroWaitsDependOnTheMode(t *testing.T) {
	t.Parallel()
	for mode, patience := range map[pipeline.Mode]time.Duration{pipeline.Pipelined: time.Minute, pipeline.Monolithic: 0} {
		o := validator.Options{Pipeline: pipeline.Options{Mode: mode}}
		setWaits(&o, time.Minute)
		if o.Patience != patience || o.Pipeline.HoldLimit >= 0 {
			t.Errorf("%s: the patience is %v, and the hold limit %v", mode, o.Patience, o.Pipeline.HoldLimit)
		}
	}
}

func TestListenersKeepToTheirFamily(t *testing.T) {
	t.Parallel()
	for address, want := range map[string]string{"0.0.0.0:1": "tcp4", "[::]:1": "tcp6", "[::ffff:127.0.0.1]:1": "tcp4", ":1": "tcp", "localhost:1": "tcp"} {
		if got := networkOf(address); got != want {
			t.Errorf("%s: got %s, want %s", address, got, want)
		}
	}
}
