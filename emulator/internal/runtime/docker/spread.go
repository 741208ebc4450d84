package docker

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/docker/docker/api/types/image"
	"github.com/docker/docker/api/types/swarm"

	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
)

// pullTimeout is how long the machines get to fetch an image.
const pullTimeout = 10 * time.Minute

// noRegistry is an address at which nothing can listen. A swarm asks a tag's registry before it uses a
// machine's own copy, so a tag without this would have it run whatever a public registry has under our name.
const noRegistry = "localhost:0"

// Prepare builds an image on the manager, and sees that every machine can run it.
func (s *Swarm) Prepare(ctx context.Context, software runtime.Software, progress func(string)) error {
	if s.references[software] != "" {
		return nil
	}
	if err := s.engine.Prepare(ctx, software, progress); err != nil {
		return err
	}
	tag := s.engine.Image(software)
	share := s.findCopies
	if s.registry != "" {
		share = s.distribute
	}
	reference, err := share(ctx, tag, progress)
	if err != nil {
		return err
	}
	s.references[software] = reference
	return nil
}

// findCopies returns a name by which every machine knows an image that was copied to it.
// The id is tried first, since no machine asks a registry for one. But the classic and
// the containerd image stores give one image different ids, and then only a tag is shared.
func (s *Swarm) findCopies(ctx context.Context, tag string, progress func(string)) (string, error) {
	built, err := s.engine.client.ImageInspect(ctx, tag)
	if err != nil {
		return "", err
	}
	failures, err := s.tryEverywhere(ctx, built.ID, machineLossTimeout)
	if err != nil || failures == nil {
		return built.ID, err
	}
	unpullable := noRegistry + "/" + tag
	if err := s.engine.client.ImageTag(ctx, tag, unpullable); err != nil {
		return "", err
	}
	progress(fmt.Sprintf("not every machine has the id of %s, so trying the tag %s", tag, unpullable))
	failures, err = s.tryEverywhere(ctx, unpullable, s.engine.limits.work)
	if err != nil || failures == nil {
		return unpullable, err
	}
	return "", fmt.Errorf("the image %s does not run on %s\n"+
		"Give --registry, or copy it to each: docker save %[1]s %[3]s | ssh MACHINE docker load",
		tag, strings.Join(failures, "; "), unpullable)
}

// distribute pushes an image to the registry, has every machine pull it, and returns its name there.
func (s *Swarm) distribute(ctx context.Context, tag string, progress func(string)) (string, error) {
	reference := strings.TrimSuffix(s.registry, "/") + "/rpkilab-" + path.Base(tag)
	progress("pushing " + reference)
	if err := s.push(ctx, tag, reference); err != nil {
		return "", fmt.Errorf("pushing %s: %w", reference, err)
	}
	failures, err := s.tryEverywhere(ctx, reference, pullTimeout)
	if err != nil || failures == nil {
		return reference, err
	}
	return "", fmt.Errorf("the image %s does not run on %s", reference, strings.Join(failures, "; "))
}

func (s *Swarm) push(ctx context.Context, tag, reference string) (err error) {
	if err := s.engine.client.ImageTag(ctx, tag, reference); err != nil {
		return err
	}
	s.credentials, err = s.engine.loginFor(ctx, reference)
	if err != nil {
		return err
	}
	return s.engine.transfer(ctx, nil, func(ctx context.Context, _ io.Reader) (io.ReadCloser, error) {
		return s.engine.client.ImagePush(ctx, reference, image.PushOptions{RegistryAuth: s.credentials})
	})
}

// createService creates a service. It goes on after an interrupt, since a request that is given up may
// still take effect.
func (s *Swarm) createService(ctx context.Context, spec swarm.ServiceSpec) (id string, err error) {
	ctx, watchdog := s.engine.watchPastInterrupt(ctx, s.engine.limits.work)
	defer watchdog.stop()
	options := swarm.ServiceCreateOptions{EncodedRegistryAuth: s.credentials}
	created, err := s.engine.client.ServiceCreate(ctx, spec, options)
	return created.ID, err
}

// tryEverywhere runs an image once on each machine, since a manager cannot ask
// which images they have. It names those on which that fails, each with its cause.
func (s *Swarm) tryEverywhere(
	ctx context.Context,
	reference string,
	limit time.Duration,
) (failures []string, err error) {
	id := "image-" + strings.ToLower(rand.Text()[:8])
	defer func() {
		ctx, watchdog := s.engine.watchPastInterrupt(ctx, s.engine.limits.work)
		defer watchdog.stop()
		err = errors.Join(err, removal{s.engine, id, watchdog}.services(ctx))
	}()
	_, err = s.createService(ctx, swarm.ServiceSpec{
		Annotations: swarm.Annotations{Name: NetworkOf(id), Labels: ownedBy(id)},
		Mode:        swarm.ServiceMode{Global: &swarm.GlobalService{}},
		TaskTemplate: swarm.TaskSpec{
			ContainerSpec: &swarm.ContainerSpec{Image: reference, Args: []string{"version"}},
			RestartPolicy: &swarm.RestartPolicy{Condition: swarm.RestartPolicyConditionNone},
		},
	})
	if err != nil {
		return nil, err
	}
	for start := time.Now(); ; time.Sleep(swarmPoll) {
		tasks, err := s.engine.client.TaskList(ctx, swarm.TaskListOptions{Filters: labelledAs(id)})
		if err != nil {
			return nil, err
		}
		var silent []string
		failures = nil
		for _, m := range s.machines {
			i := slices.IndexFunc(tasks, func(t swarm.Task) bool { return t.NodeID == m.ID && ended(t) })
			if i < 0 {
				silent = append(silent, m.Description.Hostname+" (no answer)")
			} else if status := tasks[i].Status; status.State != swarm.TaskStateComplete {
				failures = append(failures, fmt.Sprintf("%s (%s)", m.Description.Hostname, status.Err))
			}
		}
		if silent == nil || time.Since(start) > limit {
			return append(failures, silent...), nil
		}
	}
}
