// Package dialogue tests a validator's RTR server with scripted conversations.
//
// A [Script] is the part of a conformance case that says what a router sends, and which answers are allowed.
// A [Tester] has a test router for each script, plays the steps of each round against one server, and gives
// a [Result] for each. The package reads and writes PDUs itself, so that it shares no mistake with our server.
package dialogue

import (
	"encoding/hex"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
)

// Script is one router's conversation with a server.
type Script struct {
	// Versions are the protocol versions that the script is for. It is played in the first that the server
	// speaks. With none, those are 1, 0 and 2.
	Versions []int  `yaml:"versions,omitempty"`
	Steps    []Step `yaml:"steps"`
}

// Step is one thing that the router does, and the answers that it allows.
type Step struct {
	// Round is the round after whose turn the step is taken. Zero stands for that of the step before.
	Round int `yaml:"round,omitempty"`
	// Reconnect starts the step on a new connection. The router keeps its session id, serial and payloads.
	Reconnect bool `yaml:"reconnect,omitempty"`
	// Send is nil for a step that only listens.
	Send *Message `yaml:"send,omitempty"`
	// Expect lists the answers allowed. Any one will do.
	Expect []Answer `yaml:"expect"`
}

// Message is a PDU to send. What it leaves out is as a sound router would have it.
type Message struct {
	Type    Type   `yaml:"type,omitempty"`
	Version Number `yaml:"version,omitempty"`
	// Session is the third and fourth bytes of the header, and Code is their name in an Error Report.
	Session Number `yaml:"session,omitempty"`
	Code    Number `yaml:"code,omitempty"`
	Serial  Number `yaml:"serial,omitempty"`
	// Length changes only the header's field, and not how many bytes are sent.
	Length Number `yaml:"length,omitempty"`
	// Body replaces all that follows the header, and Raw the whole PDU.
	Body Hex `yaml:"body,omitempty"`
	Raw  Hex `yaml:"raw,omitempty"`
	// Split is the number of bytes after which the router pauses.
	Split int `yaml:"split,omitempty"`
}

// UnmarshalText reads a message that is written as its type alone.
func (m *Message) UnmarshalText(text []byte) error { return m.Type.UnmarshalText(text) }

// Type is the name or the number of a PDU type.
type Type string

// UnmarshalText reads a name such as reset-query, or a number up to 255.
func (t *Type) UnmarshalText(text []byte) error {
	*t = Type(text)
	if _, ok := t.number(); !ok {
		hint := suggest.Nearest(*t, maps.Values(typeNames))
		return fmt.Errorf("%.80q is neither a PDU type nor a number from 0 to 255%s", text, hint)
	}
	return nil
}

func (t Type) number() (pduType, bool) {
	for number, name := range typeNames {
		if name == t {
			return number, true
		}
	}
	n, err := strconv.ParseUint(string(t), 10, 8)
	return pduType(n), err == nil
}

// Number is the value of a field. With a sign, it counts from the value that a sound router would send.
type Number string

// UnmarshalText reads a number such as 7, +1000 or -1.
func (n *Number) UnmarshalText(text []byte) error {
	*n = Number(text)
	if _, err := strconv.ParseInt(string(text), 10, 64); err != nil {
		return fmt.Errorf("%.80q is not a number such as 7, or a difference such as +1000", text)
	}
	return nil
}

// or returns the value to send, given the sound one. A difference wraps around.
func (n Number) or(sound uint32) uint32 {
	value, err := strconv.ParseInt(string(n), 10, 64)
	switch {
	case err != nil:
		return sound
	case n[0] == '+' || n[0] == '-':
		return sound + uint32(value)
	default:
		return uint32(value)
	}
}

func (n Number) exceeds(most int64) bool {
	value, _ := strconv.ParseInt(string(n), 10, 64) // an empty number is zero
	return value > most || value < -most
}

// Hex is bytes in hexadecimal, with any spaces between them.
type Hex string

// UnmarshalText reads bytes such as "01 02 0000".
func (h *Hex) UnmarshalText(text []byte) error {
	*h = Hex(strings.Join(strings.Fields(string(text)), ""))
	if _, err := hex.DecodeString(string(*h)); err != nil {
		return fmt.Errorf("%.80q is not pairs of hexadecimal digits", text)
	}
	return nil
}

func (h Hex) bytes() []byte {
	b, _ := hex.DecodeString(string(h)) // it was checked when it was read
	return b
}

// Check checks a script that is at a path of a document, for a scenario whose last round is given.
func (s *Script) Check(doc *yamldoc.Document, path string, lastRound int) error {
	for i, version := range s.Versions {
		if version < 0 || version > highestVersion {
			return doc.Errorf(fmt.Sprintf("%s.versions.%d", path, i), "version %d is not 0, 1 or 2", version)
		}
	}
	if len(s.Steps) == 0 {
		return doc.Errorf(path, "give at least one step under steps")
	}
	round := 0
	for i, step := range s.Steps {
		at := fmt.Sprintf("%s.steps.%d", path, i)
		if doc.Has(at+".round") && (step.Round < round || step.Round > lastRound) {
			return doc.Errorf(at+".round", "round %d is not from that of the step before, %d, to the last, %d",
				step.Round, round, lastRound)
		}
		round = max(round, step.Round)
		if err := step.check(doc, at); err != nil {
			return err
		}
	}
	return nil
}

func (s Step) check(doc *yamldoc.Document, path string) error {
	if len(s.Expect) == 0 {
		return doc.Errorf(path, "list the answers allowed under expect")
	}
	for i, answer := range s.Expect {
		if err := answer.check(doc, fmt.Sprintf("%s.expect.%d", path, i), s.Send != nil); err != nil {
			return err
		}
	}
	if s.Send == nil {
		return nil
	}
	return s.Send.check(doc, path+".send")
}

func (m *Message) check(doc *yamldoc.Document, path string) error {
	for _, field := range []struct {
		name  string
		value Number
		most  int64
	}{
		{"version", m.Version, math.MaxUint8},
		{"session", m.Session, math.MaxUint16},
		{"code", m.Code, math.MaxUint16},
		{"serial", m.Serial, math.MaxUint32},
		{"length", m.Length, math.MaxUint32},
	} {
		if field.value.exceeds(field.most) {
			return doc.Errorf(path+"."+field.name, "%s does not fit the field, which holds up to %d",
				field.value, field.most)
		}
	}
	kind, _ := m.Type.number()
	switch size := len(m.encode(1, 0, 0)); {
	case m.Raw == "" && m.Type == "":
		return doc.Errorf(path, "give a type, or the bytes under raw")
	case m.Raw != "" && *m != Message{Raw: m.Raw, Split: m.Split}:
		return doc.Errorf(path+".raw", "raw is the whole PDU, so only split can go with it")
	case m.Code != "" && (kind != errorReport || m.Session != ""):
		return doc.Errorf(path+".code", "code is for an error-report, in place of session")
	case m.Serial != "" && (!kind.hasSerial() || m.Body != ""):
		return doc.Errorf(path+".serial", "serial is for a serial-query, serial-notify or end-of-data with no body")
	case m.Split < 0 || m.Split >= size:
		return doc.Errorf(path+".split", "%d is not inside the PDU's %d bytes", m.Split, size)
	}
	return nil
}

func (s *Script) versions() []int {
	if len(s.Versions) == 0 {
		return []int{1, 0, 2}
	}
	return s.Versions
}

// payloads returns every payload that the script names.
func (s *Script) payloads() (all []Payload) {
	for _, step := range s.Steps {
		for _, a := range step.Expect {
			all = slices.Concat(all, a.Announces, a.Withdraws, a.Omits, a.Holds, a.Lacks)
		}
	}
	return all
}
