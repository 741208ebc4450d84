package dialogue

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
)

// Kind is what a server does in answer to a step.
type Kind string

// These are the kinds of answer.
const (
	// Data is a Cache Response, any payloads, and End of Data.
	Data Kind = "data"
	// CacheReset includes the data that the router then gets with a Reset Query.
	CacheReset Kind = "cache-reset"
	Error      Kind = "error"
	// Notify is a Serial Notify for the router's session, with a later serial than the router has.
	Notify Kind = "notify"
	// Close is the end of the connection, with no PDU before it.
	Close   Kind = "close"
	Silence Kind = "silence"
)

// Kinds lists every kind.
var Kinds = []Kind{Data, CacheReset, Error, Notify, Close, Silence}

// UnmarshalText reads a kind's name.
func (k *Kind) UnmarshalText(text []byte) error {
	return suggest.Choose(text, k, Kinds...)
}

// Answer is an answer that a step allows.
type Answer struct {
	Kind Kind `yaml:"answer"`
	// Version is the version of the answer. With none, data must have the script's version.
	Version Version `yaml:"version,omitempty"`

	// Announces and Withdraws are payloads that the data must have, and Omits those that it must not mention.
	Announces []Payload `yaml:"announces,omitempty"`
	Withdraws []Payload `yaml:"withdraws,omitempty"`
	Omits     []Payload `yaml:"omits,omitempty"`
	// Holds and Lacks describe what the router has once it has applied the data.
	Holds []Payload `yaml:"holds,omitempty"`
	Lacks []Payload `yaml:"lacks,omitempty"`
	// LaterSerial and OtherSession compare End of Data with the one before it.
	LaterSerial  bool `yaml:"later_serial,omitempty"`
	OtherSession bool `yaml:"other_session,omitempty"`
	// Timers checks the three intervals of End of Data against RFC 8210 section 6.
	Timers bool `yaml:"timers,omitempty"`
	// Ordered checks that the payloads come in the order of version 2.
	Ordered bool `yaml:"ordered,omitempty"`

	// Codes are the error codes allowed. With none, any is.
	Codes []uint16 `yaml:"codes,omitempty"`
	// Quotes says that the Error Report holds a copy of what was sent.
	Quotes bool `yaml:"quotes,omitempty"`
	// Closes says that the server ends the connection after the Error Report.
	Closes bool `yaml:"closes,omitempty"`
}

// UnmarshalText reads an answer that is written as its kind alone.
func (a *Answer) UnmarshalText(text []byte) error { return a.Kind.UnmarshalText(text) }

// Version is a protocol version, or [Highest].
type Version string

// Highest stands for the highest version that the server speaks.
const Highest Version = "highest"

// UnmarshalText reads 0, 1, 2 or highest.
func (v *Version) UnmarshalText(text []byte) error {
	return suggest.Choose(text, v, "0", "1", "2", Highest)
}

// fieldsByKind lists the fields that go with each kind of answer.
var fieldsByKind = map[Kind][]string{
	Data: {
		"version", "announces", "withdraws", "omits", "holds", "lacks",
		"later_serial", "other_session", "timers", "ordered",
	},
	CacheReset: {"holds", "lacks"},
	Error:      {"version", "codes", "quotes", "closes"},
}

func (a Answer) check(doc *yamldoc.Document, path string, sends bool) error {
	switch {
	case a.Kind == "":
		return doc.Errorf(path, "say which answer this is, as in \"answer: data\"")
	case a.Kind == Notify && sends:
		return doc.Errorf(path, "a notify answers nothing; expect it in a step with no send")
	}
	for _, field := range slices.Concat(fieldsByKind[Data], fieldsByKind[Error]) {
		if doc.Has(path+"."+field) && !slices.Contains(fieldsByKind[a.Kind], field) {
			return doc.Errorf(path+"."+field, "%s does not go with the answer %s", field, a.Kind)
		}
	}
	return nil
}

// String describes the answer for a report.
func (a Answer) String() string {
	var details []string
	add := func(wanted bool, text string) {
		if wanted {
			details = append(details, text)
		}
	}
	add(len(a.Codes) > 0, "code "+join(a.Codes, " or "))
	add(a.Version == Highest, "in the server's highest version")
	add(a.Version != Highest && a.Version != "", "in version "+string(a.Version))
	add(len(a.Announces) > 0, "announces "+join(a.Announces, " and "))
	add(len(a.Withdraws) > 0, "withdraws "+join(a.Withdraws, " and "))
	add(len(a.Omits) > 0, "does not mention "+join(a.Omits, " or "))
	add(len(a.Holds) > 0, "leaves the router with "+join(a.Holds, " and "))
	add(len(a.Lacks) > 0, "leaves the router without "+join(a.Lacks, " or "))
	add(a.LaterSerial, "has a later serial")
	add(a.OtherSession, "has another session id")
	add(a.Timers, "has its timers in range")
	add(a.Ordered, "is in order")
	add(a.Quotes, "quotes the PDU")
	add(a.Closes, "then close")
	if len(details) == 0 {
		return string(a.Kind)
	}
	return fmt.Sprintf("%s (%s)", a.Kind, strings.Join(details, "; "))
}

func join[T any](values []T, separator string) string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = fmt.Sprint(v)
	}
	return strings.Join(texts, separator)
}

// objection returns why a reply of the answer's kind is not that answer, or "" if it is.
func (a Answer) objection(r *reply, version, highest uint8) string {
	switch a.Version {
	case "":
	case Highest:
		version = highest
	default:
		version = a.Version[0] - '0'
	}
	anyVersion := a.Kind == Close || a.Kind == Silence || (a.Kind == Error && a.Version == "")
	switch {
	case r.defect != "":
		return r.defect
	case !anyVersion && r.version != version:
		return fmt.Sprintf("its version is not %d", version)
	case len(a.Codes) > 0 && !slices.Contains(a.Codes, r.code):
		return "that is another code"
	case a.Quotes && !bytes.Equal(r.quoted, r.sent):
		return fmt.Sprintf("it quotes [%.40x], and the PDU was [%.40x]", r.quoted, r.sent)
	case a.Closes && r.next != nil && r.next.kind != Close:
		return "the server does not close, and next comes " + r.next.summary
	case a.LaterSerial && !isLater(r.end.serial, r.before.serial):
		return fmt.Sprintf("the serial before was %d", r.before.serial)
	case a.OtherSession && r.end.session == r.before.session:
		return "the session id is the same as before"
	case a.Timers && r.timers.objection() != "":
		return r.timers.objection()
	case a.Ordered && misorder(r.changes) != "":
		return misorder(r.changes)
	}
	return a.payloadObjection(r)
}

func (a Answer) payloadObjection(r *reply) string {
	var announced, withdrawn []record
	for _, c := range r.changes {
		if c.announce {
			announced = append(announced, c.record)
		} else {
			withdrawn = append(withdrawn, c.record)
		}
	}
	for _, rule := range []struct {
		payloads []Payload
		among    []record
		wanted   bool
		breach   string
	}{
		{a.Announces, announced, true, "it does not announce "},
		{a.Withdraws, withdrawn, true, "it does not withdraw "},
		{a.Omits, announced, false, "it announces "},
		{a.Omits, withdrawn, false, "it withdraws "},
		{a.Holds, r.held, true, "it leaves the router without "},
		{a.Lacks, r.held, false, "it leaves the router with "},
	} {
		for _, p := range rule.payloads {
			if slices.ContainsFunc(rule.among, p.matches) != rule.wanted {
				return rule.breach + string(p)
			}
		}
	}
	return ""
}

// isLater compares serials as RFC 1982 does.
func isLater(serial, than uint32) bool { return int32(serial-than) > 0 }

// timers are the intervals of End of Data, in seconds.
type timers struct{ refresh, retry, expire uint32 }

// objection returns how the timers break RFC 8210 section 6, or "".
func (t timers) objection() string {
	switch {
	case t.refresh < 1 || t.refresh > 86400:
		return fmt.Sprintf("the refresh interval of %d s is not from 1 to 86400", t.refresh)
	case t.retry < 1 || t.retry > 7200:
		return fmt.Sprintf("the retry interval of %d s is not from 1 to 7200", t.retry)
	case t.expire < 600 || t.expire > 172800:
		return fmt.Sprintf("the expire interval of %d s is not from 600 to 172800", t.expire)
	case t.expire <= max(t.refresh, t.retry):
		return fmt.Sprintf("the expire interval of %d s is not above refresh, %d s, and retry, %d s",
			t.expire, t.refresh, t.retry)
	}
	return ""
}
