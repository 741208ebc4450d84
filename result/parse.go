package result

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
)

// Parse reads the text of a result.json, of this release or an earlier one. Errors name the file.
func Parse(file string, text []byte) (*Result, error) {
	r := &Result{}
	err := json.Unmarshal(text, r)
	if r.Format > Format {
		return nil, fmt.Errorf("%s has format %d and this release reads %d; use a newer release", file, r.Format, Format)
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("%s:%d: %w", file, 1+bytes.Count(text[:syntax.Offset], []byte("\n")), err)
	}
	if err != nil || r.Format != Format || slices.ContainsFunc(r.Points, (*Point).incomplete) {
		return nil, errors.Join(fmt.Errorf("%s is not a result of rpkilab", file), err)
	}
	for _, p := range r.Points {
		if p.Unchecked == nil {
			p.inferUnchecked()
		}
	}
	return r, nil
}

// incomplete reports whether the point lacks something that every saved point has.
func (p *Point) incomplete() bool {
	if p == nil || len(p.Order) == 0 {
		return true
	}
	if p.Live != nil && p.Live.TimeScale <= 0 {
		return true
	}
	return slices.ContainsFunc(slices.Concat(p.Order, p.Unchecked), func(name string) bool {
		return p.Validators[name] == nil || len(p.Validators[name].Rounds) == 0
	})
}
