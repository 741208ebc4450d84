package validator

import (
	"syscall"
	"time"
)

// FillDisk has the disk fail throughout every run, until the result is called.
func (v *Validator) FillDisk() (empty func()) {
	now := v.options.Now
	v.options.Now = func() time.Time { // a run reads the clock at each CA
		_ = v.store.Fail(syscall.ENOSPC)
		return now()
	}
	return func() {
		v.options.Now = now
		_ = v.store.Failure()
	}
}

// ChangeRules acts as an upgrade, until the result is called.
func ChangeRules() (changeBack func()) {
	old := rules
	rules += " and more"
	return func() { rules = old }
}
