package rsasig

// Batch collects signatures, and checks them whenever it has [Lanes]. The zero Batch is empty.
// It is not safe for concurrent use.
type Batch struct {
	vectors *vectors
	// verdicts has a place for each waiting signature.
	verdicts []*bool
}

// Add queues a signature, and keeps no reference to it. If it is not the key's signature of the digest, *good
// becomes false by the time that [Batch.Flush] returns. Nothing sets it to true, so many signatures can share one.
func (b *Batch) Add(key *Key, digest Digest, signature []byte, good *bool) {
	switch {
	case !key.admits(signature):
		*good = false
	case !useVectors:
		*good = *good && key.verifiesByScalars(digest, signature)
	default:
		if b.vectors == nil {
			b.vectors = newVectors()
		}
		b.vectors.set(len(b.verdicts), key.modulus, (*number)(signature), new(encode(digest)))
		b.verdicts = append(b.verdicts, good)
		if len(b.verdicts) == Lanes {
			b.Flush()
		}
	}
}

// Awaits reports whether a signature that was added with good is still to be checked.
func (b *Batch) Awaits(good *bool) bool {
	for _, waiting := range b.verdicts {
		if waiting == good {
			return true
		}
	}
	return false
}

// Flush checks the signatures that are waiting.
func (b *Batch) Flush() {
	if len(b.verdicts) == 0 {
		return
	}
	matches := b.vectors.verify()
	for lane, good := range b.verdicts {
		*good = *good && matches[lane]
	}
	clear(b.verdicts)
	b.verdicts = b.verdicts[:0]
}

// UsesVectors reports whether signatures are checked with vector instructions.
func UsesVectors() bool { return useVectors }
