// Package engine gives tests the machine's Docker engine.
package engine

import (
	"testing"

	"github.com/docker/docker/client"

	"github.com/rpkilab/rpkilab/internal/testenv/need"
)

// Connect returns a client that lasts as long as the test. With no engine the test is skipped, or fails in CI.
func Connect(t testing.TB) *client.Client {
	t.Helper()
	c, err := client.NewClientWithOpts(client.FromEnv, client.WithAPIVersionNegotiation())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	if _, err := c.Ping(t.Context()); err != nil {
		need.Missing(t, "a Docker engine")
	}
	return c
}
