package rrdp

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/google/uuid"
)

// Version is a state of a repository.
type Version struct {
	Session uuid.UUID
	// Serial is the low 64 bits of the serial number, which has no bound. Era is the number above
	// those bits, in decimal, and is empty for zero. Serials can be compared only within an era.
	Serial uint64
	Era    string
}

// SameEra reports whether two versions have the same session and era.
func (v Version) SameEra(w Version) bool { return v.Session == w.Session && v.Era == w.Era }

// Number returns the whole serial number.
func (v Version) Number() *big.Int {
	n := new(big.Int)
	if v.Era != "" {
		n.SetString(v.Era, 10)
	}
	return n.Add(n.Lsh(n, 64), new(big.Int).SetUint64(v.Serial))
}

// At returns the version of the same session at a serial number, which must not be negative.
func (v Version) At(number *big.Int) Version {
	era, serial := new(big.Int).DivMod(number, new(big.Int).Lsh(big.NewInt(1), 64), new(big.Int))
	return Version{Session: v.Session, Serial: serial.Uint64(), Era: strings.TrimPrefix(era.String(), "0")}
}

// Plus returns the version some serials later.
func (v Version) Plus(steps int64) Version {
	n := v.Number()
	return v.At(n.Add(n, big.NewInt(steps)))
}

// SerialText returns the whole serial number in decimal.
func (v Version) SerialText() string {
	if v.Era == "" {
		return strconv.FormatUint(v.Serial, 10)
	}
	return v.Number().String()
}

// parseSerial returns the version of the same session at a serial number in decimal.
func (v Version) parseSerial(text string) (Version, error) {
	if serial, err := strconv.ParseUint(text, 10, 64); err == nil && serial > 0 {
		return Version{Session: v.Session, Serial: serial}, nil
	}
	n, ok := new(big.Int).SetString(text, 10)
	if !ok || n.Sign() <= 0 {
		return v, fmt.Errorf("the serial %.80q is not a positive number (RFC 8182 section 3.5.4)", text)
	}
	return v.At(n), nil
}
