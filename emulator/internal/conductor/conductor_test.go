package conductor

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
)

const family = `
topology:
  cas:
    - name: rir
      resources: [10.0.0.0/8]
      children:
        - {name: near, pubpoint: near, resources: [10.1.0.0/16], roas: ["10.1.0.0/16 => AS1"]}
        - {name: far, pubpoint: far, resources: [10.2.0.0/16], roas: ["10.2.0.0/16 => AS2"]}
`

const oneRound = family + `
rounds: 1
network: {delay: 0s}
changes:
  - {round: 1, ca: near, add_roa: "10.1.1.0/24 => AS11"}
  - {round: 1, ca: far, remove_roa: "10.2.0.0/16 => AS2"}
validators: [{mode: pipelined, aggregation_interval: 0s}, {mode: monolithic}]
`

func TestEachValidatorIsJudgedOnEveryUpdate(t *testing.T) {
	t.Parallel()
	const delay = 200 * time.Millisecond
	l := startLab(t, control.Orders{Plan: planOf(t, oneRound+"faults: [{target: {pubpoint: far}, delay: 200ms}]")})
	e := l.outcome()
	if e.Result == nil {
		t.Fatalf("the lab failed: %+v", e.Failure)
	}
	for name, v := range e.Result.Validators {
		if v.Status != result.OK || v.Updates != 2 || len(v.Rounds) != 2 || v.Rounds[1].VRPs != 2 {
			t.Errorf("%s: %+v", name, v)
		}
	}
	if len(l.updates) != 4 {
		t.Fatalf("got %d rows, want two for each validator", len(l.updates))
	}
	for _, u := range l.updates {
		mustWait := u.Cause.CA == "far" || u.Validator == "monolithic"
		if u.Fate != resultdir.Delivered || (mustWait && u.Latency < delay) || (u.Floor == delay) != (u.Cause.CA == "far") {
			t.Errorf("got %+v", u)
		}
	}
}

func TestANodeThatEndsIsBlamed(t *testing.T) {
	t.Parallel()
	l := startLab(t, control.Orders{Plan: planOf(t, oneRound+"faults: [{target: {pubpoint: far}, delay: 1h}]")})
	for {
		if p := l.next().Progress; p != nil && p.Text == "round 1/1: pipelined is running" {
			break
		}
	}
	l.kill["validator-pipelined"]()
	if e := l.outcome(); e.Failure == nil || e.Failure.Node != "validator-pipelined" {
		t.Errorf("got %+v", e)
	}
}

// operate sends a standing lab a command, as an operator with a token.
func (l *testLab) operate(token string, command control.Command) (status control.Status, greeting string) {
	l.Helper()
	conn, err := (&net.Dialer{}).DialContext(l.Context(), "tcp", l.address)
	rig.Must(l, err)
	defer func() { _ = conn.Close() }()
	_, err = fmt.Fprintf(conn, "{\"Token\": %q}\n", token)
	rig.Must(l, err)
	if token == testToken {
		rig.Must(l, json.NewEncoder(conn).Encode(command))
	}
	answer, err := io.ReadAll(conn)
	rig.Must(l, err)
	greeting, rest, _ := strings.Cut(string(answer), "\n")
	if rest != "" {
		rig.Must(l, json.Unmarshal([]byte(rest), &status))
	}
	return status, greeting
}

func TestAStandingLabObeysOnlyItsOperator(t *testing.T) {
	t.Parallel()
	l := startLab(t, control.Orders{Plan: planOf(t, oneRound), Standing: true})
	if e := l.outcome(); !e.Up {
		t.Fatalf("the lab failed: %+v", e.Failure)
	}
	if _, greeting := l.operate("guess", control.Command{}); !strings.HasPrefix(greeting, "refused") {
		t.Errorf("a stranger got %q", greeting)
	}
	for _, step := range []struct {
		command       control.Command
		round, faults int
		has, lacks    string
	}{
		{control.Command{}, 0, 0, "AS2,", "AS11,"},
		{control.Command{Step: true}, 1, 0, "AS11,", "AS2,"},
		{control.Command{Fault: "{target: {ca: near}, revoked: true}"}, 1, 1, "ASN", "AS11,"},
		{control.Command{ClearFaults: true}, 1, 0, "AS11,", "AS2,"},
	} {
		s, _ := l.operate(testToken, step.command)
		rightVRPs := strings.Contains(s.VRPs, step.has) && !strings.Contains(s.VRPs, step.lacks)
		if s.Round != step.round || len(s.Faults) != step.faults || !rightVRPs {
			t.Errorf("after %+v: round %d, faults %q, refused %q, VRPs:\n%s", step.command, s.Round, s.Faults, s.Refused, s.VRPs)
		}
	}
	if s, _ := l.operate(testToken, control.Command{Fault: "{target: {ca: nera}, down: true}"}); !strings.Contains(s.Refused, `"near"`) {
		t.Errorf("got %q", s.Refused)
	}
}
