package validator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
)

// save writes the run's data to disk, and removes dead objects and unused rsync mirrors.
func (v *Validator) save(now time.Time) error {
	underWay := v.syncs.underWay()
	// Reclaiming space cancels the syncs that are still running, so they first get time to finish.
	mayMove := func() bool {
		if v.wastefulSince.IsZero() {
			v.wastefulSince = now
		}
		if len(underWay) > 0 && now.Sub(v.wastefulSince) < limit.SyncTime {
			return false
		}
		v.syncs.cancelAll()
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

// scrubOnce has the cache read whole beside the first run, which itself reads only what has no verdict.
// The function that it returns waits for that, and reports whether there is damage.
func (v *Validator) scrubOnce(ctx context.Context) (foundDamage func() bool) {
	if v.scrubbed {
		return func() bool { return false }
	}
	wait := v.store.Scrub(ctx)
	return func() bool {
		damaged := wait()
		v.scrubbed = ctx.Err() == nil
		return damaged
	}
}

// isWarm reports whether the cache was lately saved whole, with every trust anchor.
func (v *Validator) isWarm(now time.Time) bool {
	for _, a := range *v.anchors.Load() {
		if age := now.Sub(v.store.Anchors.Used(a.storeKey())); age < 0 || age > limit.WarmStart {
			return false
		}
	}
	return !v.store.Incomplete()
}

// withdrawExpired is called after a failed run. If something that routers have has expired, it
// validates what is stored, since runs may keep failing for a long time.
func (v *Validator) withdrawExpired(ctx context.Context) {
	if _, served := v.Cache().Serial(); !served || ctx.Err() != nil || v.stable.contains(v.options.Now().Unix()) {
		return
	}
	_, _ = v.attempt(ctx, readableCache) // The failed run has reported the disk's error.
}

// reportDamage puts the cache's losses since the last report at the front of a report's problems.
func (v *Validator) reportDamage(r *Report) {
	var problems []Problem
	for _, err := range v.store.Damage() {
		problems = append(problems, Problem{cmp.Or(v.options.Cache, "cache"), err})
	}
	r.Problems = append(problems, r.Problems...)
}
