package generator

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/rpkilab/rpkilab/internal/lab/seed"
	"github.com/rpkilab/rpkilab/rov"
)

// FullTable is the number of routes on the Internet in mid-2025.
const FullTable = 1_240_000

// These are the limits on settings.
const (
	maxRoutes  = 5_000_000
	maxRounds  = 1000
	maxUpdates = 100_000 // This limit is for one round.
	maxDepth   = 30      // This limit is for a written-out hierarchy.
)

// Settings say what to generate.
type Settings struct {
	Seed uint64
	// Rounds is the number of rounds after round 0.
	Rounds int
	// Profile sets no other field: [RealASPAs] and [RealReissued] go with [RealProfile].
	Profile Profile

	// Routes is the size of the built-in routing table.
	Routes int
	// Deployment is the share of those routes that have a ROA.
	Deployment float64
	// Pubpoints is the number of publication points, the five RIRs' included.
	// Zero means today's 93, or as many as the CAs can fill if that is fewer. See also [MostPubpoints].
	Pubpoints int
	// ASPAs and RouterKeys are the shares of the CAs with ROAs that also have one of those.
	ASPAs, RouterKeys float64
	// CAs, if given, is the whole hierarchy, and Routes, Deployment and Pubpoints are not used.
	CAs []WrittenCA
	// Data, if given, replaces the built-in table, and Routes is not used. Deployment is then the
	// share of its routes that are to be valid, and zero keeps the data's own share. A zero Pubpoints
	// keeps the data's publication points, if it names them.
	Data *Data

	Churn   Churn
	Changes []Change
	// Live, if given, stands in for Rounds and for the number of updates in Churn. Each change then has a time.
	Live *Live
}

// WrittenCA is a CA of a written-out hierarchy.
type WrittenCA struct {
	Name CAName `json:"name" yaml:"name"`
	// Pubpoint defaults to the parent's, and for a trust anchor to its own name.
	Pubpoint   PointName   `json:"pubpoint,omitempty" yaml:"pubpoint,omitempty"`
	Resources  Resources   `json:"resources" yaml:"resources"`
	ROAs       []rov.VRP   `json:"roas,omitempty" yaml:"roas,omitempty"`
	ASPAs      []rov.ASPA  `json:"aspas,omitempty" yaml:"aspas,omitempty"`
	RouterKeys []Router    `json:"router_keys,omitempty" yaml:"router_keys,omitempty"`
	Children   []WrittenCA `json:"children,omitempty" yaml:"children,omitempty"`
}

// Churn is the random change of each round.
type Churn struct {
	// Updates is the number of VRPs announced or withdrawn.
	Updates int `yaml:"updates"`
	// SameCA is the share of them that conflict with an update of the same CA,
	// and CrossCA the share that conflict with one of another.
	SameCA  float64 `yaml:"same_ca"`
	CrossCA float64 `yaml:"cross_ca"`
	// NewCAs, Rollovers and Moves are how many of each come with an update, on average.
	NewCAs    float64 `yaml:"new_cas,omitempty"`
	Rollovers float64 `yaml:"rollovers,omitempty"`
	Moves     float64 `yaml:"moves,omitempty"`
	// Reissued is the share of CAs that renew their manifest and CRL in a round with no other change.
	Reissued float64 `yaml:"reissued"`
	// ScaledFrom, if set, is the number of routes of a larger table with the same publication points. Delegated
	// points then get the share of the updates that they would have there, which is less.
	ScaledFrom int `yaml:"scaled_from,omitempty"`
}

// SettingError is a setting that cannot be met.
type SettingError struct {
	// Path names the setting as a scenario does, as in "topology.cas.0.name".
	Path  string
	Cause string
}

func (e *SettingError) Error() string { return e.Path + ": " + e.Cause }

func badSetting(path, format string, args ...any) error {
	return &SettingError{path, fmt.Sprintf(format, args...)}
}

func isShare(x float64) bool { return 0 <= x && x <= 1 }

func (s *Settings) check() error {
	generated := len(s.CAs) == 0 && s.Data == nil
	switch {
	case s.Rounds < 0 || s.Rounds > maxRounds:
		return badSetting("rounds", "%d is not from 0 to %d", s.Rounds, maxRounds)
	case s.Profile != "" && s.Profile != BasicProfile && s.Profile != RealProfile:
		return badSetting("topology.profile", "%q is not a profile; use basic or real", s.Profile)
	case generated && (s.Routes < 1 || s.Routes > maxRoutes):
		return badSetting("topology.routes", "%d is not from 1 to %d", s.Routes, maxRoutes)
	case len(s.CAs) == 0 && (!isShare(s.Deployment) || (generated && s.Deployment == 0)):
		return badSetting("topology.deployment", "%v is not a share above 0 and up to 1", s.Deployment)
	case generated && s.Pubpoints != 0 && s.Pubpoints < len(rirs):
		return badSetting("topology.pubpoints", "%d is too few: each of the %d RIRs has its own", s.Pubpoints, len(rirs))
	case !isShare(s.ASPAs):
		return badSetting("topology.aspas", "%v is not a share from 0 to 1", s.ASPAs)
	case !isShare(s.RouterKeys):
		return badSetting("topology.router_keys", "%v is not a share from 0 to 1", s.RouterKeys)
	case s.Churn.Updates < 0 || s.Churn.Updates > maxUpdates:
		return badSetting("churn.updates", "%d is not from 0 to %d", s.Churn.Updates, maxUpdates)
	case s.Churn.ScaledFrom < 0 || s.Churn.ScaledFrom > maxRoutes:
		return badSetting("churn.scaled_from", "%d is not from 0 to %d", s.Churn.ScaledFrom, maxRoutes)
	case !isShare(s.Churn.CrossCA):
		return badSetting("churn.cross_ca", "%v is not a share from 0 to 1", s.Churn.CrossCA)
	case !isShare(s.Churn.SameCA):
		return badSetting("churn.same_ca", "%v is not a share from 0 to 1", s.Churn.SameCA)
	}
	shares := map[string]float64{
		"churn.new_cas": s.Churn.NewCAs, "churn.rollovers": s.Churn.Rollovers,
		"churn.moves": s.Churn.Moves, "churn.reissued": s.Churn.Reissued,
	}
	for _, path := range slices.Sorted(maps.Keys(shares)) {
		if !isShare(shares[path]) {
			return badSetting(path, "%v is not a share from 0 to 1", shares[path])
		}
	}
	return nil
}

// Generate builds the topology that the settings describe: the same one for
// the same settings. An error is a [*SettingError].
func Generate(s Settings) (*Topology, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	t := &Topology{Format: Format, Seed: s.Seed, Rounds: s.Rounds, Reissued: s.Churn.Reissued}
	if s.Profile == RealProfile {
		t.Profile = RealProfile
	}
	root := seed.Seed(s.Seed)
	var held []heldRoute
	var replayed []Change
	var err error
	switch {
	case len(s.CAs) > 0:
		held, err = t.addWritten(s.CAs)
	case s.Data != nil:
		held, replayed, err = t.addData(root, s)
	default:
		systems := drawTable(root, s.Routes)
		deploy(root, systems, s.Deployment)
		if s.Profile == RealProfile {
			systems = addTails(root, systems, s.Routes)
			t.Paces = realPaces()
		}
		held = t.addHierarchy(systems)
		err = t.placePubpoints(root, s.Pubpoints)
	}
	if err != nil {
		return nil, err
	}
	slices.SortFunc(held, func(a, b heldRoute) int {
		if order := a.Compare(b.Route); order != 0 {
			return order
		}
		return cmp.Compare(a.ca, b.ca)
	})
	t.Routes = make([]rov.Route, len(held))
	for i, r := range held {
		t.Routes[i] = r.Route
	}
	t.Routes = slices.Compact(t.Routes)
	t.addAttestations(root, s.ASPAs, s.RouterKeys)
	if s.Live != nil {
		err = t.addTimedChanges(root, s, held)
	} else {
		err = t.addChanges(root, s, held, replayed)
	}
	if err != nil {
		return nil, err
	}
	return t, nil
}

// heldRoute is a route with the CA that can authorize it, if there is one.
type heldRoute struct {
	rov.Route
	ca CAName
}

// addChanges plays each round's replayed and written changes, to check them, and
// then draws that round's churn.
func (t *Topology) addChanges(root seed.Seed, s Settings, routes []heldRoute, replayed []Change) error {
	for i, c := range s.Changes {
		if c.At != nil {
			return badSetting(fmt.Sprintf("changes.%d.at", i), "only a live lab has times; give a round, or add \"live\"")
		}
		if c.Round < 1 || c.Round > s.Rounds {
			path := fmt.Sprintf("changes.%d.round", i)
			return badSetting(path, "round %d is not from 1 to the scenario's rounds, %d", c.Round, s.Rounds)
		}
	}
	h := newHierarchy(t)
	churn := newChurner(t, h, s.Churn, routes, s.Churn.Updates > 0 && s.Rounds > 0)
	for round := 1; round <= s.Rounds; round++ {
		for ; len(replayed) > 0 && replayed[0].Round == round; replayed = replayed[1:] {
			_ = churn.add(replayed[0]) // Growth or churn may have made this change already.
		}
		for i, c := range s.Changes {
			if c.Round != round {
				continue
			}
			if err := churn.add(c); err != nil {
				err.Path = fmt.Sprintf("changes.%d.%s", i, err.Path)
				return err
			}
		}
		churn.drawRound(root.Rand("churn", fmt.Sprint(round)), round)
		churn.drawEvents(root.Rand("events", fmt.Sprint(round)), s.Churn.Updates, Change{Round: round})
	}
	return nil
}
