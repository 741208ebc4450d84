package scenario

import "github.com/rpkilab/rpkilab/validator/pipeline"

// History is how far back the built-in validator can answer a serial query. At most one field is set,
// and with neither it keeps [pipeline.DefaultHistory] runs.
type History struct {
	Runs   int `yaml:"runs,omitempty"`
	Deltas int `yaml:"deltas,omitempty"`
}

// checkBounds checks the bounds on a built-in validator's RTR history and on its conflict graph.
func (s *Scenario) checkBounds(path string, v *Validator) error {
	has := func(field string) bool { return s.source.Has(path + "." + field) }
	switch {
	case has("history") && has("history.runs") == has("history.deltas"):
		return s.Errorf(path+".history", "give either runs or deltas, as in {runs: %d}", pipeline.DefaultHistory)
	case has("history.runs") && v.History.Runs < 1:
		return s.Errorf(path+".history.runs", "%d is less than 1", v.History.Runs)
	case has("history.deltas") && v.History.Deltas < 1:
		return s.Errorf(path+".history.deltas",
			"%d is less than 1; a router with force_reset meets a cache with no history", v.History.Deltas)
	case has("graph_limit") && v.GraphLimit < 1:
		return s.Errorf(path+".graph_limit", "%d is less than 1", v.GraphLimit)
	case has("graph_limit") && *v.Mode != pipeline.Pipelined:
		return s.Errorf(path+".graph_limit", "only the pipelined mode has a conflict graph")
	}
	return nil
}
