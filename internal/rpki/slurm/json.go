package slurm

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"

	"github.com/rpkilab/rpkilab/internal/text/suggest"
)

// reader walks JSON strictly, as RFC 8416 section 3.1 asks: encoding/json alone
// accepts repeated members, any case and null, and reports no line numbers.
type reader struct {
	text []byte
	*json.Decoder
}

func newReader(text []byte) *reader {
	r := &reader{text, json.NewDecoder(bytes.NewReader(text))}
	r.UseNumber()
	return r
}

func (r *reader) line() int { return 1 + bytes.Count(r.text[:r.InputOffset()], []byte("\n")) }

// token returns the next token, which must be a T.
func token[T json.Token](r *reader, want string) (value T, err error) {
	t, err := r.Token()
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return value, fmt.Errorf("the file ends where it needs %s", want)
	}
	if err != nil {
		return value, fmt.Errorf("not JSON: %w", err)
	}
	value, ok := t.(T)
	if !ok {
		return value, fmt.Errorf("expected %s", want)
	}
	return value, nil
}

// between calls each until the end of an object or a list.
func (r *reader) between(open json.Delim, want string, each func() error) error {
	d, err := token[json.Delim](r, want)
	if err == nil && d != open {
		err = fmt.Errorf("expected %s", want)
	}
	for err == nil && r.More() {
		err = each()
	}
	if err == nil {
		_, err = token[json.Delim](r, "the end of "+want)
	}
	return err
}

func (r *reader) list(item func() error) func() error {
	return func() error { return r.between('[', "a list", item) }
}

// members maps each member's name to the function that reads its value.
type members map[string]func() error

func (r *reader) object(known members, required ...string) error {
	seen := map[string]bool{}
	err := r.between('{', "an object", func() error {
		name, err := token[string](r, "a member's name")
		switch {
		case err != nil:
			return err
		case known[name] == nil:
			return fmt.Errorf("unknown member %.80q%s", name, suggest.Nearest(name, maps.Keys(known)))
		case seen[name]:
			return fmt.Errorf("%s is given twice", name)
		}
		seen[name] = true
		if err := known[name](); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		return nil
	})
	for _, name := range required {
		if err == nil && !seen[name] {
			err = fmt.Errorf("%s is missing", name)
		}
	}
	return err
}

// scalar returns a function that reads a token, converts it with parse, and stores it in out.
func scalar[T ~string, V any](r *reader, want string, out **V, parse func(string) (V, error)) func() error {
	return func() error {
		text, err := token[T](r, want)
		if err != nil {
			return err
		}
		value, err := parse(string(text))
		*out = &value
		return err
	}
}
