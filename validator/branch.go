package validator

import (
	"sync/atomic"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// branch is a subtree with an allowance of its own, which is half its parent's
// and is taken out of it. So a hostile CA runs out before its neighbours do.
type branch struct {
	key    certificateKey // the same from run to run
	name   store.Branch   // the keys from the trust anchor down to this one
	parent *branch
	share  int // the allowance is one part in so many

	repositories, items atomic.Int64 // used in this run
}

// certificateKey is a certificate under an issuer's key, or a trust anchor's name.
type certificateKey struct {
	issuer object.KeyID
	file   string
}

func trunk(anchor string) *branch {
	return &branch{key: certificateKey{file: anchor}, name: store.Branch("").Below([]byte(anchor)), share: 1}
}

// below gives the branch of a child: a new one if it has other addresses or
// another repository than its parent, and so most likely another operator.
func (b *branch) below(parent, child *authority) *branch {
	if child.width == parent.width && child.notify == parent.notify && child.module == parent.module {
		return b
	}
	name := b.name.Below(append(parent.keyID[:], child.file...))
	return &branch{key: certificateKey{parent.keyID, child.file}, name: name, parent: b, share: min(2*b.share, limit.LeastShare)}
}

func (b *branch) allowance(whole int) int { return max(1, whole/b.share) }

func (b *branch) takeRepository() bool {
	return b.take(1, limit.Repositories, func(b *branch) *atomic.Int64 { return &b.repositories })
}

func (b *branch) takeItems(n int) bool {
	return b.take(n, limit.Items, func(b *branch) *atomic.Int64 { return &b.items })
}

// take charges the branch and all above it, or none of them.
func (b *branch) take(n, whole int, used func(*branch) *atomic.Int64) bool {
	if used(b).Add(int64(n)) <= int64(b.allowance(whole)) && (b.parent == nil || b.parent.take(n, whole, used)) {
		return true
	}
	used(b).Add(int64(-n))
	return false
}
