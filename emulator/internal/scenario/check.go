package scenario

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/validator"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

const (
	maxValidators = 32
	maxFaults     = 1000
	maxTimeScale  = 100
)

// defaults returns a scenario with every default filled in. If the hierarchy is written out in the
// file, and not generated, there is no churn and no delay by default.
func defaults(name string, written bool) *Scenario {
	s := &Scenario{
		Format: Format, Name: name, Seed: 1, Rounds: 3, TimeScale: 1, Keys: pubpoint.LabKeys,
		Topology:   Topology{PubpointsPerContainer: 2500},
		Churn:      generator.Churn{SameCA: generator.DefaultSameCA, CrossCA: generator.DefaultCrossCA},
		Network:    Network{Transports: []Transport{RRDP}, Gzip: true},
		Validators: []Validator{{Name: "pipelined"}, {Name: "monolithic"}},
	}
	if !written {
		s.Topology.Routes = 20_000
		s.Topology.Deployment = 0.57
		s.Churn.Updates = 100
		s.Network.Delay = Delay{Median: Duration(815 * time.Millisecond), P99: Duration(4 * time.Second)}
	}
	return s
}

// decode reads and checks the scenario of one sweep point. Its paths are relative to dir.
func decode(doc *yamldoc.Document, name, dir string) (*Scenario, error) {
	return decodeRewritten(doc, name, dir, nil)
}

// decodeRewritten is decode with a function that rewrites the bundled parts of a case.
func decodeRewritten(doc *yamldoc.Document, name, dir string, rewrite func([]byte) []byte) (*Scenario, error) {
	var version struct {
		Format int `yaml:"format"`
	}
	_ = doc.Only("format").Decode(&version)
	if version.Format > Format {
		return nil, doc.Errorf("format",
			"this release reads format %d, and the file has %d; use a newer release", Format, version.Format)
	}
	s := defaults(name, doc.Has("topology.cas") || doc.Has("case"))
	s.source = doc
	if doc.Has("impact") {
		s.Impact = DefaultImpact()
	}
	if doc.Has("live") {
		s.Live = defaultLive(doc.Has("topology.cas"))
	}
	if err := doc.Decode(s); err != nil {
		return nil, err
	}
	s.applyProfile()
	if !doc.Has("rounds") && len(s.Changes) > 0 && len(s.Topology.CAs) > 0 {
		last := slices.MaxFunc(s.Changes, func(a, b generator.Change) int { return a.Round - b.Round })
		s.Rounds = max(1, last.Round)
	}
	if err := s.applyCase(rewrite); err != nil {
		return nil, err
	}
	if err := s.checkData(dir); err != nil {
		return nil, err
	}
	if err := cmp.Or(s.check(), s.checkTierDelays(), s.checkImpact(dir), s.checkRover(), s.checkRepeats()); err != nil {
		return nil, err
	}
	for i := range s.Faults {
		if err := s.checkFault(fmt.Sprintf("faults.%d", i), &s.Faults[i]); err != nil {
			return nil, err
		}
		if err := s.checkObjectFaults(fmt.Sprintf("faults.%d", i), &s.Faults[i], dir); err != nil {
			return nil, err
		}
	}
	for i := range s.Validators {
		if err := s.checkValidator(i, dir); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(s.checkLive(), s.checkRestarts(), s.checkRouters()); err != nil {
		return nil, err
	}
	return s, nil
}

// check checks the top-level fields, the topology and the network.
func (s *Scenario) check() error {
	for _, field := range []string{"topology.routes", "topology.deployment", "topology.pubpoints"} {
		if s.source.Has(field) && s.source.Has("topology.cas") {
			return s.Errorf(field, "this sizes a generated hierarchy, and topology.cas writes one out; give one or the other")
		}
	}
	delay := s.Network.Delay
	switch {
	case s.Format != Format:
		return s.Errorf("format", "the only format is %d", Format)
	case s.source.Has("topology.cas") && len(s.Topology.CAs) == 0:
		return s.Errorf("topology.cas", "the hierarchy needs a trust anchor")
	case s.source.Has("topology.pubpoints") && s.Topology.Pubpoints == 0:
		return s.Errorf("topology.pubpoints", "0 is too few: each of the 5 RIRs has its own")
	case s.TimeScale < 0 || s.TimeScale > maxTimeScale:
		return s.Errorf("time_scale", "%v is not from 0 to %d", s.TimeScale, maxTimeScale)
	case s.Topology.PubpointsPerContainer < 1:
		return s.Errorf("topology.pubpoints_per_container", "%d is less than 1", s.Topology.PubpointsPerContainer)
	case delay.P99 != 0 && (delay.P99 < delay.Median || delay.Median == 0):
		return s.Errorf("network.delay.p99", "a p99 needs a median above zero and no greater than itself")
	case len(s.Network.Transports) == 0:
		return s.Errorf("network.transports", "give rrdp, rsync or both")
	case len(s.Validators) == 0 || len(s.Validators) > maxValidators:
		return s.Errorf("validators", "give from 1 to %d validators", maxValidators)
	case len(s.Faults) > maxFaults:
		return s.Errorf("faults", "more than the limit of %d entries", maxFaults)
	}
	return nil
}

func (s *Scenario) checkFault(path string, f *Fault) error {
	t := f.Target
	_, rrdpOnly := f.ForRsync()
	_, content := f.Split()
	named := t.CA != "" || t.Pubpoint != ""
	chosen := t.Tier != "" || t.Count != nil || t.Share != nil
	switch {
	case (t.CA != "" && t.Pubpoint != "") || (named && chosen) || (t.Count != nil && t.Share != nil):
		return s.Errorf(path+".target", "give a ca, or a pubpoint, or a tier with a count or a share")
	case t.Count != nil && *t.Count < 0:
		return s.Errorf(path+".target.count", "%d is negative", *t.Count)
	case t.Share != nil && (*t.Share < 0 || *t.Share > 1):
		return s.Errorf(path+".target.share", "%v is not a share from 0 to 1", *t.Share)
	case f.Probability != nil && (*f.Probability < 0 || *f.Probability > 1):
		return s.Errorf(path+".probability", "%v is not from 0 to 1", *f.Probability)
	case f.Rounds != nil && s.Live != nil:
		return s.Errorf(path+".rounds", "a live lab has no rounds; give from and until")
	case f.Rounds != nil && len(f.Rounds) == 0:
		return s.Errorf(path+".rounds", "the list is empty; leave it out for every round but 0")
	case f.Transport != "" && !slices.Contains(s.Network.Transports, f.Transport):
		return s.Errorf(path+".transport", "%s is not among network.transports", f.Transport)
	case f.Transport != "" && content != fault.Set{}:
		return s.Errorf(path+".transport", "%s changes the objects, and so every transport", content.Names()[0])
	case rrdpOnly != fault.Set{} && (f.Transport == Rsync || !slices.Contains(s.Network.Transports, RRDP)):
		return s.Errorf(path+"."+rrdpOnly.Names()[0], "this fault needs RRDP")
	case slices.Contains(f.Rounds, 0) && bool(f.StaleNotification):
		return s.Errorf(path+".rounds", "stale_notification needs an earlier round to be stale from")
	}
	if field, err := f.CheckRRDP(s.Live != nil); err != nil {
		return s.Errorf(path+"."+field, "%v", err)
	}
	for i, round := range f.Rounds {
		if round < 0 || round > s.Rounds {
			return s.Errorf(fmt.Sprintf("%s.rounds.%d", path, i),
				"round %d is not from 0 to the scenario's rounds, %d", round, s.Rounds)
		}
	}
	return nil
}

// A validator's name goes into the names of containers and files.
var validatorName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,39}$`)

// builtinFields are the settings that a stock validator does not have.
var builtinFields = []string{
	"mode", "aggregation_interval", "lock_deadline", "concurrency", "fetch_timeout",
	"history", "graph_limit", "prefetch", "traversal", "workers",
}

// checkValidator checks validator i, loads its adapter and fills in its defaults.
func (s *Scenario) checkValidator(i int, dir string) (err error) {
	v := &s.Validators[i]
	path := fmt.Sprintf("validators.%d", i)
	v.Kind = strings.ToLower(v.Kind)
	switch {
	case v.AdapterFile != "":
		if v.AdapterFile, err = resolve(dir, v.AdapterFile); err != nil {
			return err
		}
		if v.Adapter, err = adapter.Load(v.AdapterFile); err != nil {
			return s.Errorf(path+".adapter", "%v", err)
		}
		v.Kind = cmp.Or(v.Kind, v.Adapter.Name)
		if v.Kind == Builtin {
			return s.Errorf(path+".adapter", "the built-in validator has no adapter")
		}
	case v.Kind == "" && slices.Contains(adapter.Kinds(), v.Name) && v.Mode == nil:
		return s.Errorf(path+".name",
			"this would be the built-in validator under the name %q; add \"kind: %s\", or a mode", v.Name, v.Name)
	case v.Kind == "" || v.Kind == Builtin:
		v.Kind = Builtin
	case !slices.Contains(adapter.Kinds(), v.Kind):
		hint := suggest.Nearest(v.Kind, slices.Values(append(adapter.Kinds(), Builtin)))
		return s.Errorf(path+".kind", "unknown kind %q%s", v.Kind, hint)
	default:
		if v.Adapter, err = adapter.Bundled(v.Kind); err != nil {
			return err
		}
	}
	if v.Adapter == nil {
		err = s.checkBuiltin(path, v)
	} else {
		v.Name = cmp.Or(v.Name, v.Kind)
		for _, field := range builtinFields {
			if s.source.Has(path + "." + field) {
				err = s.Errorf(path+"."+field,
					"only the built-in validator has this setting; args passes options to %s", v.Kind)
			}
		}
	}
	sameName := func(other Validator) bool { return strings.EqualFold(other.Name, v.Name) }
	switch {
	case err != nil:
		return err
	case !validatorName.MatchString(v.Name):
		return s.Errorf(path+".name",
			"%q cannot name a validator: use up to 40 letters, digits, dots, hyphens and underscores", v.Name)
	case slices.ContainsFunc(s.Validators[:i], sameName):
		return s.Errorf(path+".name", "another validator is already named %q", v.Name)
	case v.CPUs != 0 && v.CPUs < 0.01:
		return s.Errorf(path+".cpus", "%v is less than 0.01", v.CPUs)
	}
	return nil
}

const maxWorkers = 1024

func (s *Scenario) checkBuiltin(path string, v *Validator) error {
	if v.Mode == nil {
		v.Mode = new(pipeline.Pipelined)
		_ = v.Mode.UnmarshalText([]byte(v.Name)) // A validator that is named after a mode runs in that mode.
	}
	if v.AggregationInterval == nil {
		v.AggregationInterval = new(Duration(pipeline.DefaultInterval))
	}
	v.Name = cmp.Or(v.Name, v.Mode.String())
	if v.Workers != 0 {
		v.Traversal = cmp.Or(v.Traversal, validator.StoredFirst)
	}
	switch {
	case s.source.Has(path+".workers") && (v.Workers < 1 || v.Workers > maxWorkers):
		return s.Errorf(path+".workers", "%d is not from 1 to %d", v.Workers, maxWorkers)
	case v.Workers != 0 && v.Traversal == validator.Concurrent:
		return s.Errorf(path+".workers", "the concurrent traversal has no workers that wait; concurrency limits its fetches")
	case v.Args != nil:
		return s.Errorf(path+".args", "only stock validators take arguments")
	case v.Concurrency < 0:
		return s.Errorf(path+".concurrency", "%d is negative", v.Concurrency)
	case v.LockDeadline != 0 && *v.Mode != pipeline.Pipelined:
		return s.Errorf(path+".lock_deadline", "only the pipelined mode has locks")
	}
	return s.checkBounds(path, v)
}
