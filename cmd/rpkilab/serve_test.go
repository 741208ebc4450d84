package main

import "testing"

func TestListenersKeepToTheirFamily(t *testing.T) {
	t.Parallel()
	for address, want := range map[string]string{"0.0.0.0:1": "tcp4", "[::]:1": "tcp6", "[::ffff:127.0.0.1]:1": "tcp4", ":1": "tcp", "localhost:1": "tcp"} {
		if got := networkOf(address); got != want {
			t.Errorf("%s: got %s, want %s", address, got, want)
		}
	}
}
