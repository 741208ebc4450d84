package generator

import "slices"

// keys is the state of a CA's keys. A rollover and a move both hand the CA over from one key to the
// next, in three phases, which are ordered so that its products are always certified somewhere.
type keys struct {
	key   int // key counts the CA's earlier keys. The newest is at the CA's Pubpoint.
	phase phase
	// old is the key that is handing over, and retired holds those whose files have yet to be withdrawn.
	old     instance
	retired []instance
}

// instance is one key of a CA, at its publication point.
type instance struct {
	Place
	key int
}

type phase int

const (
	settled phase = iota
	// In a rollover, a staged key is certified and has an empty manifest (RFC 6489 section 2).
	// In a move it has copies of the products, and no certificate.
	staged
	// In a rollover, an active key has the products, and the old one an empty manifest.
	// In a move it has the certificate.
	active
)

func (ca *liveCA) newest() instance { return instance{ca.place(), ca.key} }

func (ca *liveCA) isMoving() bool { return ca.phase != settled && ca.old.Pubpoint != ca.Pubpoint }

// instances returns the keys that have a manifest, oldest first.
func (ca *liveCA) instances() []instance {
	if ca.phase == settled {
		return []instance{ca.newest()}
	}
	return []instance{ca.old, ca.newest()}
}

// inCharge returns the key under which validators are to find the products.
func (ca *liveCA) inCharge() instance {
	if ca.phase == staged {
		return ca.old
	}
	return ca.newest()
}

// certified returns the keys that the parent has a certificate for.
func (ca *liveCA) certified() []instance {
	if ca.isMoving() {
		return []instance{ca.inCharge()}
	}
	return ca.instances()
}

func (ca *liveCA) hasProducts(i instance) bool { return ca.isMoving() || i == ca.inCharge() }

// beginHandover starts a rollover or a move, after finishing any that is under way.
// With rounds, a move is finished at once.
func (h hierarchy) beginHandover(ca *liveCA, c Change) []*liveCA {
	affected := h.finishHandover(ca)
	ca.old = ca.newest()
	ca.key++
	ca.phase = staged
	if c.Rollover {
		return append(affected, ca, h[ca.Parent])
	}
	ca.Pubpoint = c.Pubpoint
	if c.At == nil {
		return append(affected, h.finishHandover(ca)...)
	}
	return append(affected, ca)
}

// continueHandover goes to the next phase, and returns the CAs that must publish again.
func (h hierarchy) continueHandover(ca *liveCA) []*liveCA {
	moving := ca.isMoving()
	switch ca.phase {
	case staged:
		ca.phase = active
		if moving { // the children's objects say where their certificates are
			return append(slices.Clone(ca.children), h[ca.Parent])
		}
		return []*liveCA{ca}
	case active:
		ca.phase = settled
		ca.retired = append(ca.retired, ca.old)
		if moving {
			return []*liveCA{ca}
		}
		return []*liveCA{ca, h[ca.Parent]}
	default:
		return nil
	}
}

func (h hierarchy) finishHandover(ca *liveCA) (affected []*liveCA) {
	for ca.phase != settled {
		affected = append(affected, h.continueHandover(ca)...)
	}
	return affected
}
