package rover

import (
	"net/netip"
	"testing"
)

func TestNames(t *testing.T) {
	for prefix, want := range map[string]string{
		"129.82.0.0/16":  "m.82.129.in-addr.arpa",
		"129.82.64.0/18": "1.0.m.82.129.in-addr.arpa",
		"0.0.0.0/0":      "m.in-addr.arpa",
		"2001:db8::/33":  "0.m.8.b.d.0.1.0.0.2.ip6.arpa",
	} {
		if got := nameOf(netip.MustParsePrefix(prefix)); got != want {
			t.Errorf("%s is %s, want %s", prefix, got, want)
		}
	}
}
