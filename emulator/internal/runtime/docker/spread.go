package docker

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/cpuguy83/dockercfg"
	"github.com/docker/docker/api/types/image"
	"github.com/docker/docker/api/types/registry"
	"github.com/docker/docker/api/types/swarm"

	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
)

// pullTimeout is how long the machines get to fetch an image.
const pullTimeout = 10 * time.Minute

// Prepare builds an image on the manager, and sees that every machine can run it.
func (s *Swarm) Prepare(ctx context.Context, software runtime.Software, progress func(string)) error {
	if s.references[software] != "" {
		return nil
	}
	if err := s.engine.Prepare(ctx, software, progress); err != nil {
		return err
	}
	tag := s.engine.Image(software)
	built, err := s.engine.client.ImageInspect(ctx, tag)
	if err != nil {
		return err
	}
	reference := built.ID // which no machine tries to pull
	if s.registry != "" {
		reference = strings.TrimSuffix(s.registry, "/") + "/rpkilab-" + path.Base(tag)
		progress("pushing " + reference)
		if err := s.push(ctx, tag, reference); err != nil {
			return fmt.Errorf("pushing %s: %w", reference, err)
		}
	}
	failures, err := s.tryEverywhere(ctx, reference)
	switch {
	case err != nil:
		return err
	case failures == nil:
		s.references[software] = reference
		return nil
	case s.registry != "":
		return fmt.Errorf("the image %s does not run on %s", reference, strings.Join(failures, "; "))
	}
	return fmt.Errorf("the image %s does not run on %s\nGive --registry, or copy it to each: docker save %[1]s | ssh MACHINE docker load", tag, strings.Join(failures, "; "))
}

func (s *Swarm) push(ctx context.Context, tag, reference string) (err error) {
	host, _, _ := strings.Cut(s.registry, "/")
	login := registry.AuthConfig{ServerAddress: host}
	// With no "docker login" there are none, and the registry may want none.
	if login.Username, login.Password, _ = dockercfg.GetRegistryCredentials(dockercfg.ResolveRegistryHost(host)); login.Username == "" {
		login.IdentityToken, login.Password = login.Password, ""
	}
	if s.credentials, err = registry.EncodeAuthConfig(login); err != nil {
		return err
	}
	if err := s.engine.client.ImageTag(ctx, tag, reference); err != nil {
		return err
	}
	body, err := s.engine.client.ImagePush(ctx, reference, image.PushOptions{RegistryAuth: s.credentials})
	if err != nil {
		return err
	}
	return readOutcome(body)
}

// tryEverywhere runs an image once on each machine, since a manager cannot ask
// which images they have. It names those on which that fails, each with its cause.
func (s *Swarm) tryEverywhere(ctx context.Context, reference string) (failures []string, err error) {
	id := "image-" + strings.ToLower(rand.Text()[:8])
	defer func() { err = errors.Join(err, s.engine.removeServices(context.WithoutCancel(ctx), labelledAs(id))) }()
	_, err = s.engine.client.ServiceCreate(context.WithoutCancel(ctx), swarm.ServiceSpec{
		Annotations: swarm.Annotations{Name: NetworkOf(id), Labels: ownedBy(id)},
		Mode:        swarm.ServiceMode{Global: &swarm.GlobalService{}},
		TaskTemplate: swarm.TaskSpec{
			ContainerSpec: &swarm.ContainerSpec{Image: reference, Args: []string{"version"}},
			RestartPolicy: &swarm.RestartPolicy{Condition: swarm.RestartPolicyConditionNone},
		},
	}, swarm.ServiceCreateOptions{EncodedRegistryAuth: s.credentials})
	if err != nil {
		return nil, err
	}
	limit := lossNotice
	if s.registry != "" {
		limit = pullTimeout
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
