// Package e2e holds the tests that build the rpkilab command and use it as a user would,
// with containers, a swarm, stock validators and real routers.
package e2e
