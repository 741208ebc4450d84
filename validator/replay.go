package validator

import (
	"path"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// checkReplay refuses a manifest that is not newer than the last good one of the CA's key, wherever
// either was published. If the last one lies in the future, because the clock has been set back, any
// manifest passes.
func checkReplay(next, last store.Accepted, now int64) error {
	if last.Dir == nil || last.Manifest == next.Manifest || now < last.ThisUpdate.Unix() {
		return nil
	}
	// A CA that has lost count recovers by a new file name, or once the last manifest is stale.
	mayRestart := isRenamed(next, last) || now > last.NextUpdate.Unix()
	if !mayRestart && next.Number.Compare(last.Number) <= 0 {
		return object.Violation(9286, "4.2.1", "manifest number %s is not above the accepted number %s",
			next.Number, last.Number)
	}
	if !next.ThisUpdate.After(last.ThisUpdate) {
		return object.Violation(9286, "4.2.1", "thisUpdate is not after that of the accepted manifest, %s",
			last.ThisUpdate.UTC().Format(time.RFC3339))
	}
	return nil
}

// isRenamed reports whether the file name has changed, which a move alone does not do (RFC 9981).
func isRenamed(next, last store.Accepted) bool {
	return last.Dir != nil && path.Base(next.URI) != path.Base(last.URI)
}
