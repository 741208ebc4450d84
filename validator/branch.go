package validator

import (
	"sync/atomic"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// branch is a subtree with its own allowance under each limit. The allowance is half of its parent's
// and also counts against the parent's, so a hostile CA runs out before its neighbours do.
type branch struct {
	key    certificateKey // key is the same from run to run.
	name   store.Branch   // name holds the keys from the trust anchor down to this one.
	parent *branch
	share  int // The allowance is the limit divided by share.

	repositories, items atomic.Int64 // These count what this run has used.
}

// certificateKey is a certificate under an issuer's key, or a trust anchor's name.
type certificateKey struct {
	issuer object.KeyID
	file   string
}

// rootBranch returns the branch of a trust anchor.
func rootBranch(anchor string) *branch {
	return &branch{key: certificateKey{file: anchor}, name: store.Branch("").Below([]byte(anchor)), share: 1}
}

// below returns the branch of a child CA. The child gets a new branch if its addresses or its
// repository differ from its parent's, since it then most likely has another operator.
func (b *branch) below(parent, child *authority) *branch {
	if child.width == parent.width && child.notify == parent.notify && child.module == parent.module {
		return b
	}
	name := b.name.Below(append(parent.keyID[:], child.file...))
	return &branch{
		key:    certificateKey{parent.keyID, child.file},
		name:   name,
		parent: b,
		share:  min(2*b.share, limit.LeastShare),
	}
}

func (b *branch) allowance(whole int) int { return max(1, whole/b.share) }

func (b *branch) takeRepository() bool {
	return b.take(1, limit.Repositories, func(b *branch) *atomic.Int64 { return &b.repositories })
}

func (b *branch) takeItems(n int) bool {
	return b.take(n, limit.Items, func(b *branch) *atomic.Int64 { return &b.items })
}

// take charges n to the branch and to every branch above it, and reports whether all had room. If one
// has none, nothing is charged.
func (b *branch) take(n, whole int, used func(*branch) *atomic.Int64) bool {
	if used(b).Add(int64(n)) <= int64(b.allowance(whole)) && (b.parent == nil || b.parent.take(n, whole, used)) {
		return true
	}
	used(b).Add(int64(-n))
	return false
}
