package deredit

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rpkilab/rpkilab/internal/text/suggest"
)

// item returns the bytes of one item of a notation, which stands in the given slot.
// The caller must not change them.
type item func(e *encoder, here *slot) ([]byte, error)

func literal(b []byte) item { return func(*encoder, *slot) ([]byte, error) { return b, nil } }

// evaluate joins the bytes of some items.
func (e *encoder) evaluate(items []item, here *slot) (out []byte, err error) {
	for _, produce := range items {
		b, err := produce(e, here)
		if err != nil {
			return nil, err
		}
		e.work += len(b)
		if len(out)+len(b) > MaxBytes || e.work > maxWork {
			return nil, errTooLarge
		}
		out = append(out, b...)
	}
	return out, nil
}

// transformed returns an item that passes the bytes of others through a function.
func transformed(items []item, transform func([]byte) ([]byte, error)) item {
	return func(e *encoder, here *slot) ([]byte, error) {
		b, err := e.evaluate(items, here)
		if err != nil {
			return nil, err
		}
		return transform(b)
	}
}

// parser reads a notation. Its kind is empty if the notation is not part of an object.
type parser struct {
	kind  Kind
	rest  string
	depth int
}

func parseNotation(kind Kind, text string) ([]item, error) {
	p := &parser{kind: kind, rest: text}
	items, err := p.items()
	if err == nil && p.peek() != "" {
		return nil, errors.New("a } has no { before it")
	}
	return items, err
}

// token matches a brace, quoted text, a word, or a quote that is never closed.
var token = regexp.MustCompile(`(?s)^(?:[{}]|"(?:[^"\\]|\\.)*"|[^\s{}"]+|")`)

// peek returns the next token, or "" at the end.
func (p *parser) peek() string {
	p.rest = strings.TrimSpace(p.rest)
	return token.FindString(p.rest)
}

func (p *parser) next() string {
	t := p.peek()
	p.rest = p.rest[len(t):]
	return t
}

// items reads up to a closing brace or the end.
func (p *parser) items() (items []item, err error) {
	for t := p.peek(); t != "" && t != "}"; t = p.peek() {
		next, err := p.item()
		if err != nil {
			return nil, err
		}
		items = append(items, next)
	}
	return items, nil
}

// block reads the items in the braces that follow a word.
func (p *parser) block(word string) ([]item, error) {
	if p.next() != "{" {
		return nil, fmt.Errorf("%s needs { } after it", word)
	}
	p.depth++
	if p.depth > maxDepth {
		return nil, fmt.Errorf("the braces are more than %d levels deep", maxDepth)
	}
	items, err := p.items()
	if err == nil && p.next() != "}" {
		return nil, fmt.Errorf("the { after %s is never closed", word)
	}
	p.depth--
	return items, err
}

var (
	contextTag = regexp.MustCompile(`^\[([0-9]|[12][0-9]|30)(p?)\]$`)
	anyTag     = regexp.MustCompile(`^tag\(0x([0-9a-fA-F]{2})\)$`)
	counted    = regexp.MustCompile(`^(cut|repeat)\(([0-9]{1,9})\)$`)
)

func (p *parser) item() (item, error) {
	word := p.next()
	if isRaw(word) {
		return parseRaw(word)
	}
	if path, ok := strings.CutPrefix(word, "$"); ok {
		return p.reference(path)
	}
	if t, ok := types[word]; ok {
		return p.element(word, t)
	}
	if m := contextTag.FindStringSubmatch(word); m != nil {
		number, _ := strconv.Atoi(m[1]) // The pattern has checked it.
		tag := contextSpecific | byte(number)
		if m[2] == "" {
			tag |= constructed
		}
		return p.element(word, elementType{tag: tag})
	}
	if m := anyTag.FindStringSubmatch(word); m != nil {
		tag, _ := hex.DecodeString(m[1]) // The pattern has checked it.
		return p.element(word, elementType{tag: tag[0]})
	}
	transform := transforms[word]
	if m := counted.FindStringSubmatch(word); m != nil {
		n, _ := strconv.Atoi(m[2]) // The pattern has checked it.
		transform = repeat(n)
		if m[1] == "cut" {
			transform = cut(n)
		}
	}
	if transform == nil {
		known := slices.Concat(slices.Collect(maps.Keys(types)), slices.Collect(maps.Keys(transforms)),
			[]string{"cut(N)", "repeat(N)", "tag(0xNN)", "[0]", "[0p]"})
		hint := suggest.NearestOr(word, slices.Values(known), "docs/objects.md describes the notation")
		return nil, fmt.Errorf("%.80q cannot start an item%s", word, hint)
	}
	items, err := p.block(word)
	return transformed(items, transform), err
}

// element reads the contents that follow the word for a type.
func (p *parser) element(word string, t elementType) (_ item, err error) {
	contents := make([]item, 1)
	switch next := p.peek(); {
	case next == "{":
		contents, err = p.block(word)
	case isRaw(next):
		contents[0], err = parseRaw(p.next())
	case word == "NULL":
		contents = nil
	case t.parse == nil || next == "" || next == "}":
		err = fmt.Errorf(`%s needs a value after it, such as "text", 0x00 or { }`, word)
	default:
		contents[0], err = t.parse(p.next())
	}
	return transformed(contents, func(b []byte) ([]byte, error) { return element(t.tag, b), nil }), err
}

// reference reads what follows a dollar sign.
func (p *parser) reference(text string) (item, error) {
	if p.kind == "" {
		return nil, errors.New("$ refers to a field, and there is no object here")
	}
	path, onlyContents := strings.CutSuffix(text, "*")
	if name, indexes := cutIndexes(path); name == "" {
		return ownReference(indexes, onlyContents), nil
	}
	find := func(e *encoder) (*slot, error) { return e.find(path) }
	_, _, err := splitPath(p.kind, path)
	if field, ok := strings.CutPrefix(path, "issuer."); ok {
		find = func(e *encoder) (*slot, error) { return e.findInIssuer(field) }
		err = checkIssuerField(field)
	}
	if err != nil {
		return nil, err
	}
	return func(e *encoder, _ *slot) ([]byte, error) {
		s, err := find(e)
		if err != nil {
			return nil, fmt.Errorf("$%s: %w", path, err)
		}
		if onlyContents {
			return s.soundContents, nil
		}
		return s.sound, nil
	}, nil
}

// ownReference returns the item for the slot that is being replaced, or for one below it.
func ownReference(indexes []int, onlyContents bool) item {
	return func(e *encoder, here *slot) ([]byte, error) {
		s, err := here.descend(indexes)
		switch {
		case err != nil:
			return nil, fmt.Errorf("after $, %w", err)
		case onlyContents:
			return e.contents(s)
		case s == here:
			return e.whole(s)
		default:
			return e.encode(s)
		}
	}
}

var transforms = map[string]func([]byte) ([]byte, error){"flip": flip, "long": long, "indefinite": indefinite}

func flip(b []byte) ([]byte, error) {
	if len(b) == 0 {
		return nil, errors.New("flip has no bytes to change")
	}
	b[len(b)-1] ^= 1
	return b, nil
}

func cut(n int) func([]byte) ([]byte, error) {
	return func(b []byte) ([]byte, error) {
		if n > len(b) {
			return nil, fmt.Errorf("cut(%d) has only %d bytes to drop", n, len(b))
		}
		return b[:len(b)-n], nil
	}
}

func repeat(n int) func([]byte) ([]byte, error) {
	return func(b []byte) ([]byte, error) {
		if int64(n)*int64(len(b)) > MaxBytes {
			return nil, errTooLarge
		}
		return bytes.Repeat(b, n), nil
	}
}

// long writes an element's length in one byte more than it needs.
func long(b []byte) ([]byte, error) {
	contents, rest, ok := readElement(b)
	if !ok || len(rest) > 0 {
		return nil, errors.New("long needs exactly one element")
	}
	if len(contents) < indefiniteLength {
		return longElement(b[0], []byte{byte(len(contents))}, contents), nil
	}
	return longElement(b[0], append([]byte{0}, lengthBytes(contents)...), contents), nil
}

// indefinite gives an element an indefinite length. Only a constructed element can have one, so a
// primitive one becomes the only part of a constructed string.
func indefinite(b []byte) ([]byte, error) {
	contents, rest, ok := readElement(b)
	if !ok || len(rest) > 0 {
		return nil, errors.New("indefinite needs exactly one element")
	}
	if b[0]&constructed == 0 {
		contents = b
	}
	return slices.Concat([]byte{b[0] | constructed, indefiniteLength}, contents, []byte{0, 0}), nil
}
