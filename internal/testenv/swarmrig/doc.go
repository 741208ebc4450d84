// Package swarmrig gives a test a swarm of two private Docker daemons, on Linux.
// Each has its own network, processes, mounts and host name, so that the machine's
// daemon and network are never touched, and nothing outlives the test.
// Start returns a Machine for each daemon.
package swarmrig
