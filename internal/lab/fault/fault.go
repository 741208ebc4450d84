// Package fault defines what can go wrong in a lab, with one file for each fault.
//
// A [Set] has a field for every fault, as a scenario writes it. A fault says
// what it does by filling in an [Effect], which both the publication point and
// the ground truth read. Faults on the wire add a step to it, which then meets
// each [Exchange].
package fault

import (
	"context"
	"errors"
	"io"
	"reflect"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/generator"
)

// Fault is one thing that goes wrong. Its affect method records what it does in an Effect.
type Fault interface {
	affect(*Effect)
}

// scalable is a fault that injects a delay, which a scenario's time scale shortens or lengthens.
type scalable interface {
	// scaled returns a fault of the same type, with its times multiplied by factor.
	scaled(factor float64) Fault
}

// additive is a fault that holds a list, to which a later entry of a scenario adds.
type additive interface {
	// after returns a fault of the same type, with the items of an earlier one and then its own.
	after(earlier Fault) Fault
}

// Set holds the faults of a scenario's entry, or all that meet a point in a round.
// A zero field is no fault. Steps on the wire happen in the order of the fields.
type Set struct {
	Down      Down      `yaml:"down,omitempty"`
	BadTLS    BadTLS    `yaml:"bad_tls,omitempty"`
	RTT       RTT       `yaml:"rtt,omitempty"`
	Delay     Delay     `yaml:"delay,omitempty"`
	Hang      Hang      `yaml:"hang,omitempty"`
	Reset     Reset     `yaml:"reset,omitempty"`
	Status    Status    `yaml:"status,omitempty"`
	Bandwidth Bandwidth `yaml:"bandwidth,omitempty"`
	Drip      Drip      `yaml:"drip,omitempty"`
	Cut       Cut       `yaml:"cut,omitempty"`

	NewSession        NewSession        `yaml:"new_session,omitempty"`
	MissingDelta      MissingDelta      `yaml:"missing_delta,omitempty"`
	WrongHash         WrongHash         `yaml:"wrong_hash,omitempty"`
	StaleNotification StaleNotification `yaml:"stale_notification,omitempty"`
	SerialBack        SerialBack        `yaml:"serial_back,omitempty"`
	SerialBehind      SerialBehind      `yaml:"serial_behind,omitempty"`
	Serial            Serial            `yaml:"serial,omitempty"`
	EmptyDelta        EmptyDelta        `yaml:"empty_delta,omitempty"`
	DeltaGap          DeltaGap          `yaml:"delta_gap,omitempty"`
	DeltaOrder        DeltaOrder        `yaml:"delta_order,omitempty"`
	RewrittenDelta    RewrittenDelta    `yaml:"rewritten_delta,omitempty"`
	LateFiles         LateFiles         `yaml:"late_files,omitempty"`
	Answer            Answers           `yaml:"answer,omitempty"`
	XML               XML               `yaml:"xml,omitempty"`

	Expired   Expired   `yaml:"expired,omitempty"`
	Withhold  Withhold  `yaml:"withhold,omitempty"`
	Corrupt   Corrupt   `yaml:"corrupt,omitempty"`
	OutOfStep OutOfStep `yaml:"out_of_step,omitempty"`
	WrongKey  WrongKey  `yaml:"wrong_key,omitempty"`
	Overclaim Overclaim `yaml:"overclaim,omitempty"`
	Revoked   Revoked   `yaml:"revoked,omitempty"`
	Frozen    Frozen    `yaml:"frozen,omitempty"`
	Edit      Edit      `yaml:"edit,omitempty"`
	Publish   Publish   `yaml:"publish,omitempty"`
	Replay    Replay    `yaml:"replay,omitempty"`
}

// each visits the faults that are set.
func (s *Set) each(visit func(reflect.StructField, reflect.Value)) {
	v := reflect.ValueOf(s).Elem()
	for i := range v.NumField() {
		if field := v.Field(i); !field.IsZero() {
			visit(v.Type().Field(i), field)
		}
	}
}

// Names returns the faults that are set, as a scenario spells them.
func (s Set) Names() (names []string) {
	s.each(func(field reflect.StructField, _ reflect.Value) {
		name, _, _ := strings.Cut(field.Tag.Get("yaml"), ",")
		names = append(names, name)
	})
	return names
}

// With returns the faults of both sets. Where both have the same fault, the value in t wins,
// unless the fault is additive.
func (s Set) With(t Set) Set {
	merged := reflect.ValueOf(&s).Elem()
	t.each(func(field reflect.StructField, value reflect.Value) {
		into := merged.FieldByIndex(field.Index)
		if f, ok := value.Interface().(additive); ok {
			value = reflect.ValueOf(f.after(into.Interface().(Fault)))
		}
		into.Set(value)
	})
	return s
}

// Split separates the faults of a publication point from those of a CA's objects.
func (s Set) Split() (point, content Set) {
	return s.partition(func(e Effect) bool { return e.Flaws == generator.Flaws{} })
}

// ForRsync separates the faults that apply to rsync from those that apply only to RRDP.
func (s Set) ForRsync() (possible, rrdpOnly Set) {
	return s.partition(func(e Effect) bool { return !e.RRDPOnly })
}

// partition separates the faults whose own effect passes a test from the others.
func (s Set) partition(test func(Effect) bool) (yes, no Set) {
	s.each(func(field reflect.StructField, value reflect.Value) {
		var e Effect
		into := &no
		value.Interface().(Fault).affect(&e)
		if test(e) {
			into = &yes
		}
		reflect.ValueOf(into).Elem().FieldByIndex(field.Index).Set(value)
	})
	return yes, no
}

// Scaled returns the set with its injected delays multiplied by factor. Faults that do not implement
// scalable are unchanged.
func (s Set) Scaled(factor float64) Set {
	s.each(func(_ reflect.StructField, value reflect.Value) {
		if f, ok := value.Interface().(scalable); ok {
			value.Set(reflect.ValueOf(f.scaled(factor)))
		}
	})
	return s
}

// Effect returns what all the faults together do.
func (s Set) Effect() (e Effect) {
	s.each(func(_ reflect.StructField, value reflect.Value) { value.Interface().(Fault).affect(&e) })
	return e
}

// Effect is what faults do to one transport of a point, or to a CA.
type Effect struct {
	// Refuses says that the validator gets nothing at all. Spoils says that it gets no new objects,
	// though it may get a trust anchor's certificate.
	Refuses, Spoils bool
	// Lost names single files that the validator has to do without.
	Lost Lost
	// NotModified says that the validator is told that it has the notification already. DeltasEndSync
	// says that one which asks for a delta must give RRDP up, and cannot turn to the snapshot.
	NotModified, DeltasEndSync bool
	// Wait is the least time that a sync takes, apart from round trips and bandwidth.
	Wait time.Duration
	// RTT is the round-trip time of every connection.
	RTT time.Duration
	// RRDPOnly says that a fault has no meaning for rsync.
	RRDPOnly bool

	// These fields affect the TLS handshake.
	CloseAtOnce, UntrustedCertificate bool
	// These fields affect the repository's RRDP files.
	NewSession, SerialBack, Stale, WrongDeltaHash, WrongSnapshotHash bool
	SerialBehind, EmptyDelta, DeltaGap                               bool
	Serial                                                           Serial
	DeltaOrder                                                       DeltaOrder
	Rewrite                                                          RewrittenDelta
	XML                                                              XML
	// Flaws affects a CA's objects.
	Flaws generator.Flaws

	steps []func(*Exchange) error
}

// onWire adds a step that runs before each answer.
func (e *Effect) onWire(step func(*Exchange) error) { e.steps = append(e.steps, step) }

// Intercept applies the faults to an exchange before it is answered. If it returns an error, the
// caller must drop the connection without an answer.
func (e *Effect) Intercept(x *Exchange) error {
	for _, step := range e.steps {
		if err := step(x); err != nil {
			return err
		}
	}
	return nil
}

// Resource is what a client asks for.
type Resource string

// The resources of a publication point.
const (
	Notification Resource = "notification"
	Snapshot     Resource = "snapshot"
	Delta        Resource = "delta"
	Anchor       Resource = "anchor" // a trust anchor's certificate, over HTTPS
	Module       Resource = "module" // the objects, over rsync
	AnchorModule Resource = "anchor module"
)

// Exchange is a request and its answer to come, which faults may alter.
type Exchange struct {
	// Context ends when the client or the lab gives up.
	Context  context.Context
	Resource Resource
	// Size is the length of the answer. For rsync it is a lower bound.
	Size int64
	// Body sends the answer. Each write goes out at once.
	Body io.Writer
	// Status, if set, is the HTTP error status to answer with.
	Status int
	// Reply, if set, is sent in place of the file. Status comes before it.
	Reply *Reply
	// Redirected says that the request is for the place that a redirect or a link to another origin names.
	Redirected bool
	// SyncAge is the time since the first request of the sync.
	SyncAge time.Duration
	// Whole asks for all Size bytes: not compressed, and never "not modified".
	Whole bool
	// Waited is the delay injected so far.
	Waited time.Duration
	// ExtraDelay is added to that of a [Delay].
	ExtraDelay time.Duration
}

// opensSync reports whether this is the one request that every sync starts with.
func (x *Exchange) opensSync() bool {
	return (x.Resource == Notification && !x.Redirected) || x.Resource == Module
}

func (x *Exchange) sleep(d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-x.Context.Done():
		return x.Context.Err()
	}
}

// ErrReset asks for the connection to end with a TCP reset.
var ErrReset = errors.New("connection reset")

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(b []byte) (int, error) { return f(b) }
