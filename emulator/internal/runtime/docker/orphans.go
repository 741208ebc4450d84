package docker

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"syscall"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/filters"
	"github.com/docker/docker/api/types/network"
	"github.com/docker/docker/api/types/swarm"
)

// ownedBy returns the labels of a lab that ends with this process.
func ownedBy(id string) map[string]string {
	return map[string]string{
		labelLab:     id,
		labelOwner:   ownerPrefix() + strconv.Itoa(os.Getpid()),
		labelMachine: machineID(),
	}
}

// ownerPrefix names the space in which this process's id means something.
func ownerPrefix() string {
	host, _ := os.Hostname()
	namespace, _ := os.Readlink("/proc/self/ns/pid")
	return host + "/" + namespace + "/"
}

// machineID is hashed, since machine-id(5) asks that the id itself be kept private.
var machineID = sync.OnceValue(func() string {
	id, _ := os.ReadFile("/etc/machine-id") // without one, the host's name has to do
	hash := sha256.Sum256(append(id, labelMachine...))
	return fmt.Sprintf("%x", hash[:8])
})

// isOrphan reports whether labels name an owner on this machine that has ended.
func isOrphan(labels map[string]string) bool {
	if machine, known := labels[labelMachine]; known && machine != machineID() {
		return false
	}
	text, here := strings.CutPrefix(labels[labelOwner], ownerPrefix())
	pid, err := strconv.Atoi(text)
	return here && err == nil && errors.Is(syscall.Kill(pid, 0), syscall.ESRCH)
}

// RemoveOrphans removes the labs of commands on this machine that were killed.
// Their containers end by themselves, and their networks and services cannot.
// It warns of what the engine does not remove promptly, which the next command tries again.
func (e *Engine) RemoveOrphans(ctx context.Context) {
	orphans, err := e.findOrphans(ctx)
	failures := make([]error, len(orphans))
	var removals sync.WaitGroup
	for i, id := range orphans {
		removals.Go(func() {
			ctx, watchdog := watch(ctx, e.limits.brief)
			defer watchdog.stop()
			failures[i] = removal{e, id, watchdog}.all(ctx)
		})
	}
	removals.Wait()
	if ctx.Err() != nil {
		return
	}
	if err != nil {
		e.warn(fmt.Errorf("cannot look for the labs of commands that were killed: %w", err))
	}
	for i, id := range orphans {
		if failures[i] != nil {
			e.warn(fmt.Errorf("the lab %s, left by an earlier command, could not be removed, "+
				"which \"rpkilab down %[1]s\" tries again: %w",
				id, failures[i]))
		}
	}
}

// findOrphans returns the ids of the labs that it found, even with an error.
func (e *Engine) findOrphans(ctx context.Context) (orphans []string, err error) {
	ctx, cancel := within(ctx, e.limits.brief)
	defer cancel()
	seen := map[string]bool{}
	consider := func(labels map[string]string) {
		if id := labels[labelLab]; !seen[id] && isOrphan(labels) {
			seen[id] = true
			orphans = append(orphans, id)
		}
	}
	owned := filters.NewArgs(filters.Arg("label", labelOwner))
	networks, err := e.client.NetworkList(ctx, network.ListOptions{Filters: owned})
	if err != nil {
		return nil, err
	}
	for _, n := range networks {
		consider(n.Labels)
	}
	// A container that was made after its command gave up can be all that is left of a lab.
	containers, err := e.client.ContainerList(ctx, container.ListOptions{All: true, Filters: owned})
	if err != nil {
		return orphans, err
	}
	for _, c := range containers {
		consider(c.Labels)
	}
	services, _ := e.client.ServiceList(ctx, swarm.ServiceListOptions{Filters: owned}) // only a manager has any
	for _, s := range services {
		consider(s.Spec.Labels)
	}
	return orphans, context.Cause(ctx)
}
