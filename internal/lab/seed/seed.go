// Package seed derives randomness from a scenario's seed and a stable name.
// Nothing shares a random stream, so a value does not depend on which node,
// core or moment asks for it.
package seed

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
)

// Seed is a scenario's seed.
type Seed uint64

// Bytes returns the secret that belongs to a name.
func (s Seed) Bytes(name ...string) [32]byte {
	buf := binary.BigEndian.AppendUint64(make([]byte, 0, 128), uint64(s))
	for _, part := range name {
		buf = append(binary.AppendUvarint(buf, uint64(len(part))), part...)
	}
	return sha256.Sum256(buf)
}

// Rand returns the random stream that belongs to a name.
func (s Seed) Rand(name ...string) *rand.Rand {
	b := s.Bytes(name...)
	return rand.New(rand.NewPCG(binary.BigEndian.Uint64(b[:]), binary.BigEndian.Uint64(b[8:])))
}
