package suggest

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

var names = []string{
	"delay", "down", "rtt", "routes", "routers", "time_scale", "deployment", "p50", "p99", "cpu_s", "fort",
	"fort-daemon", "rpki-client", "rpki-prover", "incident-hash-mismatch", "incident-frozen-nir", "incident-broken-tls",
	"incident-expired-crl", "manifest/stale", "manifest/absent", "ca-17", "quickstart",
}

func TestOnlyAPlausibleSlipGetsASuggestion(t *testing.T) {
	for wrong, want := range map[string]string{
		"dely": `"delay"`, "dwon": `"down"`, "trt": `"rtt"`, "DELAY": `"delay"`, "time-scale": `"time_scale"`,
		"timeScale": `"time_scale"`, "deploymnte": `"deployment"`, "deploy": `"deployment"`, "cpu": `"cpu_s"`,
		"delay_ms": `"delay"`, "quickstart.yaml": `"quickstart"`, "hash-mismatch": `"incident-hash-mismatch"`,
		"manifest/stael": `"manifest/stale"`, "stale": `"manifest/stale"`, "ca17": `"ca-17"`, "for": `"fort"`,
		"rpki": `"rpki-client" or "rpki-prover"`, "router": `"routers" or "routes"`,

		"": "", "x": "", "d": "", "ttl": "", "latency": "", "bird": "", "p95": "", "ca-18": "", "rounds": "",
		"incident": "", "incident-foo": "", "manifest/still": "", "downstream_peers": "", "遅延": "",
		strings.Repeat("delay", 1000): "",
	} {
		if want != "" {
			want = "; did you mean " + want + "?"
		}
		if got := IfClose(wrong, names); got != want {
			t.Errorf("%.40q gave %q, want %q", wrong, got, want)
		}
	}
}

func TestWithNothingCloseTheChoicesAreGivenOrPointedTo(t *testing.T) {
	var many []string
	for i := range 100 {
		many = append(many, fmt.Sprintf("ca-%02d", i))
	}
	for _, c := range []struct {
		known       []string
		where, want string
	}{
		{nil, "see the list", ""},
		{[]string{"fort"}, "", "; the only choice is fort"},
		{[]string{"rtt", "down", "delay", "down"}, "see the list", "; the choices are delay, down and rtt"},
		{many, "see the list", "; see the list"},
		{many, "", "; there are 100, such as ca-00, ca-25, ca-50 and ca-75"},
		{append(many, "bananas"), "see the list", `; did you mean "bananas"?`},
	} {
		if got := NearestOr("banana", slices.Values(c.known), c.where); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
