package validator

import (
	"errors"
	"fmt"
	"time"

	"github.com/rpkilab/rpkilab/internal/limit"
)

// save makes the run's data last, and clears away dead objects and unused rsync mirrors.
func (v *Validator) save(now time.Time) error {
	underWay := v.syncs.underWay()
	// Reclaiming space ends the syncs that go on, so they get their time first.
	mayMove := func() bool {
		if v.wastefulSince.IsZero() {
			v.wastefulSince = now
		}
		if len(underWay) > 0 && now.Sub(v.wastefulSince) < limit.SyncTime {
			return false
		}
		v.syncs.rest()
		v.wastefulSince = time.Time{}
		return true
	}
	err := errors.Join(v.store.Save(now, mayMove), v.fetcher.Sweep(func(module string) bool {
		return underWay[module] || v.store.Repositories.Has(module)
	}))
	if err != nil {
		return fmt.Errorf("saving the cache: %w", err)
	}
	return nil
}

// isWarm reports whether the cache was lately saved with every trust anchor.
func (v *Validator) isWarm(now time.Time) bool {
	for _, a := range v.options.Anchors {
		if age := now.Sub(v.store.Anchors.Used(a.storeKey())); age < 0 || age > limit.WarmStart {
			return false
		}
	}
	return true
}
