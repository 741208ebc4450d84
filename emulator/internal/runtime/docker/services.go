package docker

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/mount"
	"github.com/docker/docker/api/types/swarm"
	"github.com/docker/docker/pkg/stdcopy"
	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
)

const (
	// logTimeout is for one log, and allLogsTimeout for those of a lab that ends.
	logTimeout     = 10 * time.Second
	allLogsTimeout = 90 * time.Second
	// schedulingTimeout lets the last lab's reservations lapse.
	schedulingTimeout = 20 * time.Second
	// maxServiceName is the length limit of a DNS label.
	maxServiceName = 63
)

// serviceLab is a lab on a swarm.
type serviceLab struct {
	*Swarm
	containers   *lab
	stopWatching func()

	mu       sync.Mutex
	started  int
	services map[string]*service // those that have not ended, by id
}

type service struct {
	id      string
	created time.Time
	log     io.Writer
	exited  chan runtime.Exit
}

func watchServices(s *Swarm, containers *lab) *serviceLab {
	l := &serviceLab{Swarm: s, containers: containers, services: map[string]*service{}}
	ctx, cancel := context.WithCancel(context.Background())
	var watching sync.WaitGroup
	watching.Go(func() {
		for ctx.Err() == nil {
			// With thousands of tasks a poll is slow, and must not keep the manager busy.
			start := time.Now()
			l.poll(ctx, containers.attached)
			select {
			case <-time.After(max(swarmPoll, 4*time.Since(start))):
			case <-ctx.Done():
			}
		}
	})
	l.stopWatching = func() {
		cancel()
		watching.Wait()
	}
	return l
}

// Start does not wait for a service to be scheduled. If that fails, Exited says why.
func (l *serviceLab) Start(ctx context.Context, n runtime.Node) (*runtime.Process, error) {
	if n.Role == control.Conductor {
		n.Env = append(slices.Clip(n.Env), control.EnvMachine+"="+l.manager)
		return l.containers.Start(ctx, n)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	l.mu.Lock()
	l.started++
	name := fmt.Sprintf("%s-%d-%s", l.containers.name, l.started, strings.ReplaceAll(string(n.Name), ".", "-"))
	l.mu.Unlock()
	spec := swarm.ServiceSpec{
		Annotations: swarm.Annotations{
			Name:   strings.TrimRight(name[:min(len(name), maxServiceName)], "-_"),
			Labels: l.containers.labels,
		},
		EndpointSpec: &swarm.EndpointSpec{Mode: swarm.ResolutionModeDNSRR}, // a virtual address would hide the task's own
		TaskTemplate: l.task(n),
	}
	id, err := l.createService(ctx, spec)
	if err != nil {
		return nil, err
	}
	s := &service{id, time.Now(), n.Log, make(chan runtime.Exit, 1)}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.services[s.id] = s
	return &runtime.Process{Exited: s.exited}, nil
}

func (l *serviceLab) task(n runtime.Node) swarm.TaskSpec {
	c := &swarm.ContainerSpec{
		Image:           l.references[n.Software],
		Args:            []string{"node", string(n.Role)},
		Labels:          l.containers.labels,
		Env:             append(slices.Clip(n.Env), control.EnvMachine+"={{.Node.Hostname}}"),
		DNSConfig:       &swarm.DNSConfig{Search: []string{"."}},
		StopGracePeriod: new(time.Second),
	}
	if n.DNS.IsValid() {
		c.DNSConfig.Nameservers = []string{n.DNS.String()}
	}
	for _, path := range n.Volumes() {
		c.Mounts = append(c.Mounts, mount.Mount{Type: mount.TypeVolume, Target: path})
	}
	cpus := int64(n.CPUs * 1e9)
	return swarm.TaskSpec{
		ContainerSpec: c,
		Networks:      []swarm.NetworkAttachmentConfig{{Target: l.containers.name}},
		RestartPolicy: &swarm.RestartPolicy{Condition: swarm.RestartPolicyConditionNone},
		Placement:     &swarm.Placement{Constraints: l.constraints(n.Role)},
		LogDriver:     &swarm.Driver{Name: "json-file"}, // which the manager can read
		Resources: &swarm.ResourceRequirements{
			Limits:       &swarm.Limit{NanoCPUs: cpus, MemoryBytes: n.Memory},
			Reservations: &swarm.Resources{MemoryBytes: cmp.Or(n.Memory, n.Estimate)},
		},
	}
}

func ended(t swarm.Task) bool {
	switch t.Status.State {
	case swarm.TaskStateComplete, swarm.TaskStateFailed, swarm.TaskStateRejected,
		swarm.TaskStateShutdown, swarm.TaskStateOrphaned:
		return true
	}
	return false
}

// poll reports the exit of each service that has ended. It ignores errors, since the next poll tries
// again and a manager that is gone has taken the conductor with it. Logs are fetched in a context of
// their own, so that one on its way is not lost when the polling stops.
func (l *serviceLab) poll(ctx, logs context.Context) {
	tasks, err := l.engine.client.TaskList(ctx, swarm.TaskListOptions{Filters: labelledAs(l.containers.id)})
	if err != nil {
		return
	}
	list, err := l.engine.client.NodeList(ctx, swarm.NodeListOptions{})
	if err != nil {
		return
	}
	machines := map[string]swarm.Node{}
	for _, m := range append(slices.Clip(l.machines), list...) { // one that has left keeps its name
		machines[m.ID] = m
	}
	for _, t := range tasks {
		if ctx.Err() != nil {
			return
		}
		l.mu.Lock()
		s := l.services[t.ServiceID]
		l.mu.Unlock()
		if s == nil {
			continue
		}
		if exit := taskExit(t, machines[t.NodeID], time.Since(s.created)); exit.How != "" {
			l.end(logs, s, exit)
		}
	}
}

// taskExit returns how a task has ended, or the zero value if it has not.
func taskExit(t swarm.Task, m swarm.Node, age time.Duration) runtime.Exit {
	name := cmp.Or(m.Description.Hostname, t.NodeID)
	s := t.Status
	finished := s.State == swarm.TaskStateComplete || s.State == swarm.TaskStateFailed
	switch {
	case finished && s.ContainerStatus != nil && (s.Err == "" || s.ContainerStatus.ExitCode != 0):
		return runtime.Exit{How: describeExit(int64(s.ContainerStatus.ExitCode))}
	case t.NodeID != "" && m.Status.State == swarm.NodeStateDown:
		how := fmt.Sprintf("the loss of its machine, %s (%s)", name, cmp.Or(m.Status.Message, "down"))
		return runtime.Exit{How: how, Lost: true}
	case ended(t) && s.Err != "":
		return runtime.Exit{How: fmt.Sprintf("a failure on its machine, %s: %s", name, s.Err), Lost: true}
	case ended(t) || t.DesiredState == swarm.TaskStateShutdown:
		return runtime.Exit{How: fmt.Sprintf("the swarm taking it off its machine, %s", name), Lost: true}
	case t.NodeID == "" && s.Err != "" && age > schedulingTimeout:
		return runtime.Exit{How: "no machine to run on: " + s.Err, Lost: true}
	}
	return runtime.Exit{}
}

// end fetches a node's log, unless it is out of reach, and then tells of its exit.
// Logs are not followed as they come, which would take a stream for each service.
func (l *serviceLab) end(ctx context.Context, s *service, exit runtime.Exit) {
	l.mu.Lock()
	delete(l.services, s.id)
	l.mu.Unlock()
	defer func() { s.exited <- exit }()
	if exit.Lost {
		_, _ = fmt.Fprintln(s.log, "(the log stayed on the node's machine)")
		return
	}
	ctx, cancel := context.WithTimeout(ctx, logTimeout)
	defer cancel()
	body, err := l.engine.client.ServiceLogs(ctx, s.id, container.LogsOptions{ShowStdout: true, ShowStderr: true})
	if err == nil {
		_, err = stdcopy.StdCopy(s.log, s.log, body)
		_ = body.Close() // it was only read
	}
	if err != nil {
		_, _ = fmt.Fprintf(s.log, "(the log could not be fetched: %v)\n", err)
	}
}

func (l *serviceLab) Close(ctx context.Context) error {
	l.stopWatching()
	l.fetchLogs(ctx)
	return l.containers.close(ctx, removal.all)
}

// fetchLogs fetches the log of every remaining service. Its time is limited, since the removal matters
// more.
func (l *serviceLab) fetchLogs(ctx context.Context) {
	ctx, watchdog := l.engine.watchPastInterrupt(ctx, allLogsTimeout)
	defer watchdog.stop()
	if l.containers.attached.Err() != nil { // the engine has stopped answering
		watchdog.stop()
	}
	l.poll(ctx, ctx)
	var group errgroup.Group
	group.SetLimit(callsAtOnce)
	for _, s := range slices.Collect(maps.Values(l.services)) {
		group.Go(func() error {
			l.end(ctx, s, runtime.Exit{How: "the lab", Lost: ctx.Err() != nil})
			return nil
		})
	}
	_ = group.Wait() // none fails
}
