// Package rpkitest is a testcontainers-go module that gives a test an emulated
// RPKI: real signed objects over RRDP, rounds of changes, faults, and the VRPs
// that a correct validator must then hold.
//
// The lab is one container on an internal network of its own. A validator in a
// container joins it with [Lab.Join]. One in the test's process uses
// [Lab.HTTPClient], which needs an engine on the same Linux host.
package rpkitest

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/docker/docker/api/types/container"
	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/exec"
	"github.com/testcontainers/testcontainers-go/network"
	"github.com/testcontainers/testcontainers-go/wait"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/vrpfile"
	"github.com/rpkilab/rpkilab/rov"
)

// Where [Lab.Join] puts the lab's files in a container.
const (
	TALDir      = "/rpkilab/tals"
	TLSRootFile = "/rpkilab/tls-root.pem"
)

const startTimeout = 10 * time.Minute

// Lab is an emulated RPKI. It is not safe for concurrent use.
type Lab struct {
	testcontainers.Container
	network *testcontainers.DockerNetwork
	status  emulator.LabStatus
}

// Run starts a scenario file or a bundled scenario at round 0, without its
// validators. Overrides are "path=value". It builds its image with the Go
// toolchain, and needs no registry. Terminate a lab that is not nil, even after an error.
func Run(ctx context.Context, scenario string, overrides ...string) (*Lab, error) {
	experiment, err := emulator.Load(ctx, scenario, append(slices.Clip(overrides), "validators=[{kind: builtin}]", "expect=[]")...)
	if err != nil {
		return nil, err
	}
	image, err := buildContext(ctx)
	if err != nil {
		return nil, err
	}
	l := &Lab{}
	if l.network, err = network.New(ctx, network.WithInternal()); err != nil {
		return nil, err
	}
	started, err := testcontainers.GenericContainer(ctx, testcontainers.GenericContainerRequest{Started: true, ContainerRequest: testcontainers.ContainerRequest{
		FromDockerfile: image, Cmd: []string{"solo"}, Networks: []string{l.network.Name},
		Env:        map[string]string{"RPKILAB_NODE": "conductor", "RPKILAB_TOKEN": rand.Text()},
		Files:      []testcontainers.ContainerFile{{Reader: bytes.NewReader(experiment.Scenario()), ContainerFilePath: "/scenario.yaml", FileMode: 0o644}},
		WaitingFor: wait.ForLog(`{"Up":true}`).WithStartupTimeout(startTimeout),
	}})
	if l.Container = started; err != nil {
		return l, fmt.Errorf("starting the lab, which serves RRDP and not rsync: %w", err)
	}
	return l, l.operate(ctx, emulator.LabCommand{})
}

// Terminate removes the container and its network, after any that joined it.
func (l *Lab) Terminate(ctx context.Context, options ...testcontainers.TerminateOption) error {
	options = append([]testcontainers.TerminateOption{testcontainers.StopContext(ctx), testcontainers.StopTimeout(0)}, options...)
	return errors.Join(testcontainers.TerminateContainer(l.Container, options...), l.network.Remove(ctx))
}

// Step publishes the next round.
func (l *Lab) Step(ctx context.Context) error { return l.operate(ctx, emulator.LabCommand{Step: true}) }

// SetFault adds an entry of a scenario's faults, such as
// "{target: {pubpoint: ripe}, down: true}". It takes effect at once.
func (l *Lab) SetFault(ctx context.Context, entry string) error {
	return l.operate(ctx, emulator.LabCommand{Fault: entry})
}

// ClearFaults clears all faults, the scenario's too.
func (l *Lab) ClearFaults(ctx context.Context) error {
	return l.operate(ctx, emulator.LabCommand{ClearFaults: true})
}

func (l *Lab) operate(ctx context.Context, c emulator.LabCommand) error {
	command, _ := json.Marshal(c) // it always encodes
	code, output, err := l.Exec(ctx, []string{"/node", "operator"}, exec.WithEnv([]string{"RPKILAB_COMMAND=" + string(command)}), exec.Multiplexed())
	if err != nil {
		return err
	}
	answer, err := io.ReadAll(output)
	var status emulator.LabStatus
	if err != nil || code != 0 || json.Unmarshal(answer, &status) != nil {
		return errors.Join(fmt.Errorf("the lab answered %.200q", answer), err)
	}
	if problem := status.Refused + status.Failed; problem != "" {
		return errors.New(problem)
	}
	l.status = status
	return nil
}

// VRPs is the sorted ground truth: what a validator holds if it has run at the
// start and after every Step, SetFault and ClearFaults.
func (l *Lab) VRPs() (vrps []rov.VRP) {
	rows, _ := vrpfile.ReadCSV(strings.NewReader(l.status.VRPs)) // the lab wrote it
	for _, row := range rows {
		vrps = append(vrps, row.VRP)
	}
	return slices.Compact(vrps)
}

// TALs gives the trust anchor locators, by name.
func (l *Lab) TALs() map[string][]byte {
	tals := map[string][]byte{}
	for _, tal := range l.status.TALs {
		tals[string(tal.Name)] = tal.Text
	}
	return tals
}

// TLSRoots holds the one root that the publication points' certificates are from.
func (l *Lab) TLSRoots() *x509.CertPool {
	pool := x509.NewCertPool()
	pool.AppendCertsFromPEM(l.status.TLSRoot)
	return pool
}

// Addr is the address of every publication point, and of the lab's DNS.
func (l *Lab) Addr() netip.Addr { return l.status.DNS }

// HTTPClient reaches the publication points, and nothing else.
func (l *Lab) HTTPClient() *http.Client {
	points := netip.AddrPortFrom(l.Addr(), 443).String()
	return &http.Client{Transport: &http.Transport{
		TLSClientConfig: &tls.Config{RootCAs: l.TLSRoots(), MinVersion: tls.VersionTLS12},
		DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
			return (&net.Dialer{}).DialContext(ctx, "tcp", points)
		},
	}}
}

// Join puts a container on the lab's network with the lab's DNS, and gives it
// the files at [TALDir] and [TLSRootFile].
func (l *Lab) Join() testcontainers.CustomizeRequestOption {
	return func(r *testcontainers.GenericContainerRequest) error {
		r.Networks = append(r.Networks, l.network.Name)
		r.Files = append(r.Files, testcontainers.ContainerFile{Reader: bytes.NewReader(l.status.TLSRoot), ContainerFilePath: TLSRootFile, FileMode: 0o644})
		for name, text := range l.TALs() {
			r.Files = append(r.Files, testcontainers.ContainerFile{Reader: bytes.NewReader(text), ContainerFilePath: TALDir + "/" + name + ".tal", FileMode: 0o644})
		}
		earlier := r.HostConfigModifier
		r.HostConfigModifier = func(host *container.HostConfig) {
			if earlier != nil {
				earlier(host)
			}
			host.DNS = []string{l.Addr().String()}
		}
		return nil
	}
}
