package dialogue

import (
	"context"
	"fmt"
	"maps"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/rpkilab/rpkilab/rov"
)

const (
	// defaultPatience is how long a router waits for an answer that has to come. Only a failure takes that long.
	defaultPatience = 5 * time.Second
	// defaultQuiet is how long a server must say nothing in a step that allows silence.
	defaultQuiet = 500 * time.Millisecond
)

// Outcome is what came of a script.
type Outcome string

// These are the outcomes.
const (
	Pass   Outcome = "pass"
	Fail   Outcome = "fail"
	NotRun Outcome = "not-run"
)

// Result is what came of one case's script with one validator.
type Result struct {
	Validator, Case string
	Outcome         Outcome
	// Expected and Seen are of the step that failed, or else of the last. Seen has the reason for [NotRun].
	Expected, Seen string
	// ServerLost says that the server stopped answering, which any of the scripts may have caused.
	ServerLost bool
	// Transcript has a line for each step that was taken.
	Transcript []string
}

// Tester plays scripts against one server.
type Tester struct {
	dial            func(context.Context) (net.Conn, error)
	patience, quiet time.Duration
	plays           []*play
	// spoken lists the server's versions in ascending order. It is found in the first round.
	spoken  []int
	started bool
	lost    bool // the server has stopped answering
}

// play is a script that is being played.
type play struct {
	script *Script
	router router
	next   int // the index of a step
	result Result
}

// NewTester returns a tester for a validator's server. The scripts are by the names of their cases.
func NewTester(validator string, dial func(context.Context) (net.Conn, error), scripts map[string]*Script) *Tester {
	t := &Tester{dial: dial, patience: defaultPatience, quiet: defaultQuiet}
	for _, name := range slices.Sorted(maps.Keys(scripts)) {
		p := &play{
			script: scripts[name],
			router: router{dial: dial, own: map[rov.ASN]bool{}},
			result: Result{Validator: validator, Case: name},
		}
		for _, payload := range p.script.payloads() {
			p.router.own[payload.asn()] = true
		}
		t.plays = append(t.plays, p)
	}
	return t
}

// Play takes the steps of a round, with the scripts side by side. Connections stay open for the next round.
func (t *Tester) Play(ctx context.Context, round int) {
	if !t.started {
		t.started = true
		t.chooseVersions(ctx)
	}
	var playing sync.WaitGroup
	for _, p := range t.plays {
		playing.Go(func() {
			for p.result.Outcome == "" && p.script.Steps[p.next].Round <= round {
				t.takeStep(ctx, p, round)
			}
			if p.result.Outcome != "" {
				p.router.hangUp()
			}
		})
	}
	playing.Wait()
	t.checkServer(ctx, round)
}

// checkServer fails the scripts if the server no longer answers. Otherwise one that crashes it could pass on the close.
func (t *Tester) checkServer(ctx context.Context, round int) {
	if len(t.spoken) == 0 || t.lost {
		return
	}
	got := t.load(ctx, t.spoken[0])
	if got.serves(t.spoken[0]) {
		return
	}
	t.lost = true
	for _, p := range t.plays {
		if p.result.Outcome != NotRun {
			p.result.Outcome = Fail
			p.result.ServerLost = true
			p.result.Expected = "a server that still answers a new router"
			p.result.Seen = fmt.Sprintf("after the steps of round %d, a Reset Query got %s", round, got.summary)
		}
	}
}

// load sends a Reset Query on a connection of its own.
func (t *Tester) load(ctx context.Context, version int) *reply {
	r := router{dial: t.dial, version: uint8(version)}
	defer r.hangUp()
	return r.take(ctx, Step{Send: &Message{Type: typeNames[resetQuery]}}, t.patience, t.patience)
}

// serves reports whether the reply to a Reset Query shows a working server of that version.
func (r *reply) serves(version int) bool {
	understood := r.kind == Data || (r.kind == Error && r.code == noDataAvailable)
	return understood && int(r.version) == version
}

// Finish closes the connections, and returns the results in the order of the cases' names.
func (t *Tester) Finish() (results []Result) {
	for _, p := range t.plays {
		p.router.hangUp()
		if p.result.Outcome == "" {
			p.result.Outcome = NotRun
			p.result.Expected = ""
			p.result.Seen = fmt.Sprintf("the validator did not get as far as step %d", p.next+1)
		}
		results = append(results, p.result)
	}
	return results
}

// chooseVersions finds the versions in which the server answers a Reset Query, and gives each script its own.
func (t *Tester) chooseVersions(ctx context.Context) {
	var replies [highestVersion + 1]*reply
	var asking sync.WaitGroup
	for version := range replies {
		asking.Go(func() { replies[version] = t.load(ctx, version) })
	}
	asking.Wait()
	for version, r := range replies {
		if r.serves(version) {
			t.spoken = append(t.spoken, version)
		}
	}
	for _, p := range t.plays {
		versions := p.script.versions()
		i := slices.IndexFunc(versions, func(version int) bool { return slices.Contains(t.spoken, version) })
		switch {
		case len(t.spoken) == 0:
			p.result.Outcome = Fail
			p.result.Expected = "data for a Reset Query of version 0, 1 or 2"
			p.result.Seen = "in version 1: " + replies[1].summary
		case i < 0:
			p.result.Outcome = NotRun
			p.result.Seen = "the server does not speak RTR version " + join(versions, " or ")
		default:
			p.router.version = uint8(versions[i])
		}
	}
}

func (t *Tester) takeStep(ctx context.Context, p *play, round int) {
	step := p.script.Steps[p.next]
	p.next++
	action := fmt.Sprintf("step %d (round %d, %s)", p.next, round, describeStep(step, &p.router))
	wait := t.patience
	if slices.ContainsFunc(step.Expect, func(a Answer) bool { return a.Kind == Silence }) {
		wait = t.quiet
	}
	got := p.router.take(ctx, step, wait, t.patience)
	allowed, objection := t.judge(step, got, p.router.version)
	p.result.Expected = action + ": " + join(step.Expect, " or ")
	p.result.Seen = got.summary
	if objection != "" {
		p.result.Seen += ", but " + objection
	}
	p.result.Transcript = append(p.result.Transcript, "rtr: "+action+": "+p.result.Seen)
	switch {
	case !allowed:
		p.result.Outcome = Fail
	case p.next == len(p.script.Steps):
		p.result.Outcome = Pass
	}
}

// judge reports whether a step allows a reply. If not, it also says why an answer of the same kind does not fit.
func (t *Tester) judge(step Step, got *reply, version uint8) (allowed bool, objection string) {
	for _, a := range step.Expect {
		if a.Kind != got.kind {
			continue
		}
		if objection = a.objection(got, version, uint8(slices.Max(t.spoken))); objection == "" {
			return true, ""
		}
	}
	return false, objection
}

func describeStep(step Step, r *router) string {
	if step.Send == nil {
		return "sending nothing"
	}
	b := step.Send.encode(r.version, r.session, r.serial)
	text := fmt.Sprintf("sending %.40x", b)
	if step.Send.Raw == "" {
		text = fmt.Sprintf("%s in version %d, %.40x", pduType(b[1]), b[0], b)
	}
	if step.Send.Split > 0 {
		text += fmt.Sprintf(", with a pause after %d bytes", step.Send.Split)
	}
	return text
}
