package fetch

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// Nothing is dialled here, and the clock is a fake one.
func TestAddressesRace(t *testing.T) {
	const silent, refused = 1, 2 // as ports; any other answers
	dial := func(ctx context.Context, a netip.AddrPort) (net.Conn, error) {
		switch a.Port() {
		case silent:
			<-ctx.Done()
			return nil, ctx.Err()
		case refused:
			return nil, errors.New("refused")
		}
		conn, _ := net.Pipe()
		return conn, nil
	}
	for list, want := range map[string]string{
		"[2001:db8::1]:3 192.0.2.1:3":                                 "[2001:db8::1]:3 <nil> 0s",
		"[2001:db8::1]:2 192.0.2.1:3":                                 "192.0.2.1:3 <nil> 0s",
		"[2001:db8::1]:1 [2001:db8::2]:1 [2001:db8::3]:1 192.0.2.1:3": "192.0.2.1:3 <nil> 250ms",
		"192.0.2.1:1 192.0.2.2:3 [2001:db8::1]:1":                     "192.0.2.2:3 <nil> 500ms",
		"[2001:db8::1]:1 192.0.2.1:2":                                 "invalid AddrPort refused 30s",
	} {
		synctest.Test(t, func(t *testing.T) {
			var addrs []netip.AddrPort
			for text := range strings.FieldsSeq(list) {
				addrs = append(addrs, netip.MustParseAddrPort(text))
			}
			ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
			defer cancel()
			start := time.Now()
			winner := race(ctx, alternateFamilies(addrs), dial)
			if got := fmt.Sprint(winner.addr, winner.err, time.Since(start)); got != want {
				t.Errorf("%s: got %s, want %s", list, got, want)
			}
		})
	}
}
