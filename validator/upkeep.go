package validator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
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

// isWarm reports whether the cache was lately saved whole, with every trust anchor.
func (v *Validator) isWarm(now time.Time) bool {
	for _, a := range *v.anchors.Load() {
		if age := now.Sub(v.store.Anchors.Used(a.storeKey())); age < 0 || age > limit.WarmStart {
			return false
		}
	}
	return !v.store.Incomplete()
}

// withdrawExpired follows a run that failed. Once something that routers have is past
// its time, it validates what is stored, since runs may go on failing for long.
func (v *Validator) withdrawExpired(ctx context.Context) {
	if _, served := v.Cache().Serial(); !served || ctx.Err() != nil || v.stable.contains(v.options.Now().Unix()) {
		return
	}
	_, _ = v.attempt(ctx, whatIsReadable) // the failed run has told of the disk's trouble
}

// tellDamage puts first in a report what the cache has lost since the last.
func (v *Validator) tellDamage(r *Report) {
	var problems []Problem
	for _, err := range v.store.Damage() {
		problems = append(problems, Problem{cmp.Or(v.options.Cache, "cache"), err})
	}
	r.Problems = append(problems, r.Problems...)
}
