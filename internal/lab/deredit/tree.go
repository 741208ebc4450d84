package deredit

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
)

// These are the tag bytes that have names.
const (
	tagBoolean         = 0x01
	tagInteger         = 0x02
	tagBits            = 0x03
	tagOctets          = 0x04
	tagNull            = 0x05
	tagOID             = 0x06
	tagUTF8String      = 0x0c
	tagPrintableString = 0x13
	tagIA5String       = 0x16
	tagUTCTime         = 0x17
	tagGeneralizedTime = 0x18
	tagSequence        = 0x30
	tagSet             = 0x31

	constructed      = 0x20
	contextSpecific  = 0x80
	indefiniteLength = 0x80
)

// slot is the place of one element in an object. An empty slot marks where an absent element would be.
type slot struct {
	tag byte
	// sound is the element in the unedited object, and soundContents its contents. An empty slot has neither.
	sound, soundContents []byte
	// children is set for a constructed element, and for an OCTET STRING that is known to hold DER.
	children []*slot
	// compute, if set, returns the contents of a digest or a signature.
	compute func() ([]byte, error)

	// path and notation are those of the slot's change. The path is empty if it has none.
	path     string
	notation []item

	// done says that encoded holds the result.
	done    bool
	encoded []byte
}

func (s *slot) isEmpty() bool { return s.sound == nil }

// elements returns the children that the unedited object has.
func (s *slot) elements() []*slot {
	return slices.DeleteFunc(slices.Clone(s.children), (*slot).isEmpty)
}

// descend follows child indexes.
func (s *slot) descend(indexes []int) (*slot, error) {
	for _, i := range indexes {
		elements := s.elements()
		switch {
		case s.isEmpty():
			return nil, fmt.Errorf("the index %d is into a field that is absent", i)
		case s.children == nil && s.tag&constructed == 0:
			return nil, fmt.Errorf("the index %d is into a primitive element, with the tag 0x%02x", i, s.tag)
		case i >= len(elements):
			return nil, fmt.Errorf("the index %d is past the end: indexes start at 0, and the count here is %d",
				i, len(elements))
		}
		s = elements[i]
	}
	return s, nil
}

var errNotDER = errors.New("the object to edit is not DER")

// parseTree parses one element.
func parseTree(der []byte) (*slot, error) {
	slots, err := parseSlots(der)
	if err != nil || len(slots) != 1 {
		return nil, errNotDER
	}
	return slots[0], nil
}

func parseSlots(der []byte) (slots []*slot, err error) {
	for len(der) > 0 {
		contents, rest, ok := readElement(der)
		if !ok {
			return nil, errNotDER
		}
		s := &slot{tag: der[0], sound: der[:len(der)-len(rest)], soundContents: contents}
		if s.tag&constructed != 0 {
			if s.children, err = parseSlots(contents); err != nil {
				return nil, err
			}
		}
		slots = append(slots, s)
		der = rest
	}
	return slots, nil
}

// readElement splits off an element with a one-byte tag and a definite length.
func readElement(b []byte) (contents, rest []byte, ok bool) {
	if len(b) < 2 || b[1] == indefiniteLength {
		return nil, nil, false
	}
	length := int(b[1])
	b = b[2:]
	if length > indefiniteLength {
		size := length - indefiniteLength
		if size > len(b) {
			return nil, nil, false
		}
		length = 0
		for _, digit := range b[:size] {
			if length > MaxBytes>>7 {
				return nil, nil, false
			}
			length = length<<8 | int(digit)
		}
		b = b[size:]
	}
	if length > len(b) {
		return nil, nil, false
	}
	return b[:length], b[length:], true
}

// readString splits off a BER string, and joins its parts if it is constructed.
func readString(b []byte, depth int) (octets, rest []byte, ok bool) {
	if len(b) < 2 || depth > maxDepth {
		return nil, nil, false
	}
	if b[0]&constructed == 0 {
		return readElement(b)
	}
	if b[0] != tagOctets|constructed {
		return nil, nil, false
	}
	indefinite := b[1] == indefiniteLength
	parts := b[2:]
	if !indefinite {
		if parts, rest, ok = readElement(b); !ok {
			return nil, nil, false
		}
	}
	for len(parts) > 0 {
		if indefinite && len(parts) >= 2 && parts[0] == 0 && parts[1] == 0 {
			return octets, parts[2:], true
		}
		var part []byte
		if part, parts, ok = readString(parts, depth+1); !ok {
			return nil, nil, false
		}
		octets = append(octets, part...)
	}
	return octets, rest, !indefinite
}

// element encodes a tag, a length in the fewest bytes, and contents.
func element(tag byte, contents []byte) []byte {
	if len(contents) < indefiniteLength {
		return slices.Concat([]byte{tag, byte(len(contents))}, contents)
	}
	return longElement(tag, lengthBytes(contents), contents)
}

func lengthBytes(contents []byte) []byte { return big.NewInt(int64(len(contents))).Bytes() }

func longElement(tag byte, length, contents []byte) []byte {
	return slices.Concat([]byte{tag, indefiniteLength | byte(len(length))}, length, contents)
}

// encoder turns the slots of one object into bytes.
type encoder struct {
	Object
	// fields maps each name to its slot, or to nil if this object lacks the field.
	fields map[string]*slot
	work   int
}

// encode returns what takes the place of a slot.
func (e *encoder) encode(s *slot) (_ []byte, err error) {
	if s.done {
		return s.encoded, nil
	}
	if s.path == "" {
		s.encoded, err = e.whole(s)
	} else {
		s.encoded, err = e.evaluate(s.notation, s)
		if _, hasPath := errors.AsType[*Error](err); err != nil && !hasPath {
			err = &Error{s.path, err}
		}
	}
	s.done = err == nil
	return s.encoded, err
}

// whole returns a slot's own element, with the changes inside it.
func (e *encoder) whole(s *slot) ([]byte, error) {
	if s.isEmpty() {
		return nil, nil
	}
	contents, err := e.contents(s)
	return element(s.tag, contents), err
}

// contents returns those of a slot's own element, with the changes inside it.
func (e *encoder) contents(s *slot) (contents []byte, err error) {
	if s.compute != nil {
		return s.compute()
	}
	if s.children == nil {
		return s.soundContents, nil
	}
	for _, child := range s.children {
		encoded, err := e.encode(child)
		if err != nil {
			return nil, err
		}
		if len(contents)+len(encoded) > MaxBytes {
			return nil, errTooLarge
		}
		contents = append(contents, encoded...)
	}
	return contents, nil
}
