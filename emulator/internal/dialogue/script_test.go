package dialogue

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
)

// read reads a script whose text starts on line 2, for a scenario with two rounds of changes.
func read(text string) (*Script, error) {
	doc, err := yamldoc.Parse("case.yaml", []byte("rtr:\n  "+strings.ReplaceAll(text, "\n", "\n  ")))
	if err != nil {
		return nil, err
	}
	var file struct {
		RTR Script `yaml:"rtr"`
	}
	if err := doc.Decode(&file); err != nil {
		return nil, err
	}
	return &file.RTR, file.RTR.Check(doc, "rtr", 2)
}

func mustRead(t *testing.T, text string) *Script {
	t.Helper()
	s, err := read(text)
	rig.Must(t, err)
	return s
}

func TestAMistakeIsNamedWithItsLine(t *testing.T) {
	for step, cause := range map[string]string{
		`{send: reset-qeury, expect: [data]}`:                          `did you mean "reset-query"`,
		`{send: reset-query}`:                                          "list the answers",
		`{round: 0, expect: [close]}`:                                  "round 0 is not from",
		`{round: 3, expect: [close]}`:                                  "round 3 is not from",
		`{send: {version: 1}, expect: [close]}`:                        "give a type",
		`{send: {type: 2, version: 256}, expect: [close]}`:             "does not fit",
		`{send: {type: 1, serial: next}, expect: [close]}`:             "not a number",
		`{send: {type: 2, serial: 1}, expect: [close]}`:                "serial is for",
		`{send: {type: 2, code: 1}, expect: [close]}`:                  "code is for",
		`{send: {type: 2, raw: "00"}, expect: [close]}`:                "only split",
		`{send: {raw: "0"}, expect: [close]}`:                          "hexadecimal",
		`{send: {type: 2, split: 8}, expect: [close]}`:                 "not inside",
		`{send: reset-query, expect: [notify]}`:                        "with no send",
		`{expect: [hangup]}`:                                           "is not one of",
		`{expect: [{codes: [1]}]}`:                                     "say which answer",
		`{expect: [{answer: data, codes: [1]}]}`:                       "codes does not go with the answer data",
		`{expect: [{answer: data, holds: ["router_key AS1 => AS2"]}]}`: "not an AS number",
	} {
		_, err := read("steps:\n- {round: 1, expect: [silence]}\n- " + step)
		if err == nil || !strings.Contains(err.Error(), "case.yaml:4") || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want line 4 and %q", step, err, cause)
		}
	}
	for _, text := range []string{"versions: [1]", "{versions: [3], steps: [{expect: [close]}]}"} {
		if _, err := read(text); err == nil {
			t.Errorf("%s: got no error", text)
		}
	}
}

func TestWhatIsSent(t *testing.T) {
	for message, want := range map[string]string{
		"reset-query":  "01020000 00000008",
		"serial-query": "01010007 0000000c 00000009",
		"end-of-data":  "01070007 00000018 00000009 00000e10 00000258 00001c20",
		"{type: serial-query, session: +1, serial: -10}": "01010008 0000000c ffffffff",
		"{type: serial-query, session: 0, serial: 0}":    "01010000 0000000c 00000000",
		"{type: 99, version: 0, length: 4, body: 0001}":  "00630000 00000004 0001",
		"{type: error-report, code: 7}":                  "010a0007 00000010 00000000 00000000",
		"{raw: ff 00}":                                   "ff00",
	} {
		s := mustRead(t, "steps: [{expect: [close], send: "+message+"}]")
		if got := fmt.Sprintf("%x", s.Steps[0].Send.encode(1, 7, 9)); got != strings.ReplaceAll(want, " ", "") {
			t.Errorf("%s: got %s, want %s", message, got, want)
		}
	}
}
