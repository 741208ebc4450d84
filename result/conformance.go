package result

import "time"

// ConformanceFormat is the version of conformance.json.
const ConformanceFormat = 1

// Conformance is what "rpkilab conform" found, as conformance.json has it.
type Conformance struct {
	Format  int       `json:"format"`
	Version string    `json:"version"`
	Started time.Time `json:"started"`
	// Complete says that the run was not cut short.
	Complete bool `json:"complete"`
	// Passed says that it is complete, and that no case failed that gates the run.
	Passed bool `json:"passed"`
	// Order has the names of the validators, as they were given.
	Order      []string                  `json:"order"`
	Validators map[string]*SuiteOutcomes `json:"validators"`
	Warnings   []string                  `json:"warnings"`
}

// SuiteOutcomes is how one validator did in the suite. All validators have the same cases, in the same order.
type SuiteOutcomes struct {
	Version string        `json:"version"`
	Time    Seconds       `json:"time_s"`
	Labs    int           `json:"labs"`
	Cases   []CaseOutcome `json:"cases"`
}

// RuleLevel is how strongly a rule binds a validator.
type RuleLevel string

// The levels of a case.
const (
	Must   RuleLevel = "must"
	Should RuleLevel = "should"
	// Open is for a case in which the RFCs leave room.
	Open RuleLevel = "open"
)

// Grade says whether a validator passed a case.
type Grade string

// The grades.
const (
	Pass   Grade = "pass"
	Fail   Grade = "fail"
	NotRun Grade = "not-run"
)

// Case describes a case of the conformance suite.
type Case struct {
	Name        string    `json:"name"`
	Description string    `json:"description"`
	Rule        string    `json:"rule"`
	Level       RuleLevel `json:"level"`
	// SecondHand says that the rule was read only in another's quotation or code.
	SecondHand bool `json:"second_hand,omitempty"`
}

// CaseOutcome is how one validator did in one case.
type CaseOutcome struct {
	Case
	Outcome  Grade  `json:"outcome"`
	Expected string `json:"expected"`
	// Seen is what the validator gave, or why the case was not run.
	Seen string `json:"seen"`
	// Known says that the case failed, and that the file of known failures lists it.
	Known bool `json:"known,omitempty"`
	// Log holds the validator's lines about the case, and LogFile is its whole log, from the result's directory.
	Log     []string `json:"log,omitempty"`
	LogFile string   `json:"log_file,omitempty"`
	// RunAlone and WriteFiles are shell commands, given for a case that failed.
	RunAlone   string `json:"run_alone,omitempty"`
	WriteFiles string `json:"write_files,omitempty"`
}

// Tally counts cases by their grade.
type Tally struct{ Passed, Failed, NotRun int }

// Run returns the number of cases that passed or failed.
func (t Tally) Run() int { return t.Passed + t.Failed }

// Tally counts the cases of a level.
func (s *SuiteOutcomes) Tally(level RuleLevel) (t Tally) {
	for _, c := range s.Cases {
		switch {
		case c.Level != level:
		case c.Outcome == Pass:
			t.Passed++
		case c.Outcome == Fail:
			t.Failed++
		default:
			t.NotRun++
		}
	}
	return t
}
