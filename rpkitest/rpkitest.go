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

	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/exec"
	"github.com/testcontainers/testcontainers-go/network"
	"github.com/testcontainers/testcontainers-go/wait"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/rpki/vrpfile"
	"github.com/rpkilab/rpkilab/rov"
)

// These are the paths at which [Lab.Join] puts the lab's files in a container.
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
	clients []*http.Client
}

// Run starts a scenario file or a bundled scenario at round 0, without its
// validators. Overrides are "path=value". It builds its image with the Go
// toolchain, and needs no registry. Terminate a lab that is not nil, even after an error.
func Run(ctx context.Context, scenario string, overrides ...string) (*Lab, error) {
	return RunWith(ctx, scenario, WithOverrides(overrides...))
}

// RunWith is [Run] with options: [WithOverrides], and those of testcontainers-go for the lab's container.
func RunWith(ctx context.Context, scenario string, options ...testcontainers.ContainerCustomizer) (*Lab, error) {
	var overrides []string
	for _, option := range options {
		if o, ok := option.(Overrides); ok {
			overrides = append(overrides, o...)
		}
	}
	experiment, err := emulator.Load(ctx, scenario, append(overrides, "validators=[{kind: builtin}]", "expect=[]")...)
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
	request := testcontainers.GenericContainerRequest{Started: true, ContainerRequest: testcontainers.ContainerRequest{
		FromDockerfile: image,
		Cmd:            []string{"solo"},
		Networks:       []string{l.network.Name},
		Env:            map[string]string{"RPKILAB_NODE": "conductor", "RPKILAB_TOKEN": rand.Text()},
		Files: []testcontainers.ContainerFile{
			{Reader: bytes.NewReader(experiment.Scenario()), ContainerFilePath: "/scenario.yaml", FileMode: 0o644},
		},
		WaitingFor: wait.ForLog(`{"Up":true}`).WithStartupTimeout(startTimeout),
	}}
	for _, option := range options {
		if err := option.Customize(&request); err != nil {
			return l, err
		}
	}
	if l.Container, err = testcontainers.GenericContainer(ctx, request); err != nil {
		return l, fmt.Errorf("starting the lab, which serves RRDP and not rsync: %w", err)
	}
	return l, l.operate(ctx, emulator.LabCommand{})
}

// Terminate removes the container and its network, after any that joined it.
func (l *Lab) Terminate(ctx context.Context, options ...testcontainers.TerminateOption) error {
	for _, client := range l.clients {
		client.CloseIdleConnections()
	}
	defaults := []testcontainers.TerminateOption{testcontainers.StopContext(ctx), testcontainers.StopTimeout(0)}
	options = append(defaults, options...)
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
	code, output, err := l.Exec(ctx, []string{"/node", "operator"},
		exec.WithEnv([]string{"RPKILAB_COMMAND=" + string(command)}), exec.Multiplexed())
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

// VRPs returns the sorted ground truth: what a validator holds if it has run at the
// start and after every Step, SetFault and ClearFaults.
func (l *Lab) VRPs() (vrps []rov.VRP) {
	rows, _ := vrpfile.ReadCSV(strings.NewReader(l.status.VRPs)) // the lab wrote it
	for _, row := range rows {
		vrps = append(vrps, row.VRP)
	}
	return slices.Compact(vrps)
}

// ASPAs returns the ground truth of ASPAs as [Lab.VRPs] does for VRPs, with one entry for each customer.
func (l *Lab) ASPAs() []rov.ASPA { return slices.Clone(l.status.ASPAs) }

// TALs returns the trust anchor locators, by name.
func (l *Lab) TALs() map[string][]byte {
	tals := map[string][]byte{}
	for _, tal := range l.status.TALs {
		tals[string(tal.Name)] = tal.Text
	}
	return tals
}

// TLSRoots returns a pool with the one root that the publication points' certificates are from.
func (l *Lab) TLSRoots() *x509.CertPool {
	pool := x509.NewCertPool()
	pool.AppendCertsFromPEM(l.status.TLSRoot)
	return pool
}

// Addr returns the address of every publication point, and of the lab's DNS.
func (l *Lab) Addr() netip.Addr { return l.status.DNS }

// HTTPClient returns a client that reaches the publication points, and nothing else.
// [Lab.Terminate] closes its connections.
func (l *Lab) HTTPClient() *http.Client {
	points := netip.AddrPortFrom(l.Addr(), 443).String()
	client := &http.Client{Transport: &http.Transport{
		TLSClientConfig: &tls.Config{RootCAs: l.TLSRoots(), MinVersion: tls.VersionTLS12},
		DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
			return (&net.Dialer{}).DialContext(ctx, "tcp", points)
		},
	}}
	l.clients = append(l.clients, client)
	return client
}

// Join puts a container on the lab's network with the lab's DNS, and gives it
// the files at [TALDir] and [TLSRootFile].
func (l *Lab) Join() testcontainers.CustomizeRequestOption {
	return func(r *testcontainers.GenericContainerRequest) error {
		r.Networks = append(r.Networks, l.network.Name)
		r.Files = append(r.Files, testcontainers.ContainerFile{
			Reader:            bytes.NewReader(l.status.TLSRoot),
			ContainerFilePath: TLSRootFile,
			FileMode:          0o644,
		})
		for name, text := range l.TALs() {
			r.Files = append(r.Files, testcontainers.ContainerFile{
				Reader:            bytes.NewReader(text),
				ContainerFilePath: TALDir + "/" + name + ".tal",
				FileMode:          0o644,
			})
		}
		r.HostConfigModifier = withDNS(r.HostConfigModifier, l.Addr())
		return nil
	}
}
