package scenario

import (
	"github.com/rpkilab/rpkilab/emulator/internal/implementation"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// Traits returns the facts about the validator's program.
func (v Validator) Traits() implementation.Traits {
	var mode pipeline.Mode
	if v.Mode != nil {
		mode = *v.Mode
	}
	return implementation.Of(v.Adapter, mode).Traits()
}
