package expect

import (
	"testing"

	"github.com/rpkilab/rpkilab/result"
)

func TestCheck(t *testing.T) {
	sample := &result.Point{Validators: map[string]*result.Validator{"rpki-client": {Latency: &result.Stats{}}, "lossy": {Latency: &result.Stats{}}}}
	point := &result.Point{Validators: map[string]*result.Validator{
		"rpki-client": {Latency: &result.Stats{Mean: 2.5}, Rounds: []result.Round{{VRPs: 3}, {VRPs: 2}}}, "lossy": {},
	}}
	for _, want := range []result.Check{
		{Expression: "validators.rpki-client.latency_s.mean < 3", Passed: true, Measured: "validators.rpki-client.latency_s.mean = 2.5"},
		{Expression: `validators["rpki-client"].latency_s.mean < 2`, Measured: "validators.rpki-client.latency_s.mean = 2.5"},
		{Expression: "validators.lossy.latency_s.mean < 3", Measured: "validators.lossy.latency_s.mean = null"},
		{Expression: "not (validators.lossy.latency_s.mean > 3)", Measured: "validators.lossy.latency_s.mean = null"},
		{Expression: "len(validators) == 3", Measured: "left side = 2"},
		{Expression: "all(values(validators), len(.rounds ?? []) < 3)", Passed: true},
		{Expression: "all(values(validators), map(.rounds ?? [], .vrps) == [])", Measured: "not for rpki-client (left side = [3,2])"},
		{Expression: "all(values(validators), .missing == 1 || .unexpected == 1)", Measured: "not for lossy, not for rpki-client"},
		{Expression: `all(keys(validators), # in ["lossy"])`, Measured: `not for rpki-client (left side = "rpki-client")`},
	} {
		e, err := Compile(want.Expression, sample)
		if err != nil {
			t.Fatal(err)
		}
		if got := e.Check(point); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}
