package dataset

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
)

// scalar is a JSON number or string, as validators differ on which.
type scalar string

func (s *scalar) UnmarshalJSON(text []byte) error {
	var value string
	switch {
	case string(text) == "null":
	case text[0] != '"':
		value = strings.TrimSuffix(string(text), ".0")
	case bytes.IndexByte(text, '\\') < 0:
		value = string(text[1 : len(text)-1])
	default:
		if err := json.Unmarshal(text, &value); err != nil {
			return err
		}
	}
	*s = scalar(strings.TrimSpace(value))
	return nil
}

// jsonReader walks a dump value by value.
type jsonReader struct {
	*source
	*jsonInput
	visit  func(VRP) Cause
	found  bool // a list of VRPs
	unused int  // the values that are no VRPs
}

func (s *source) jsonVRPs(visit func(VRP) Cause) error {
	j := &jsonReader{source: s, jsonInput: newJSONInput(s), visit: visit}
	for {
		token, err := j.decoder.Token()
		switch {
		case errors.Is(err, io.EOF) && !j.found:
			return fmt.Errorf(`this is JSON with no list of "roas", and not a VRP dump; %s`, advice[vrps])
		case errors.Is(err, io.EOF):
			return s.checkBadRows()
		case token == json.Delim('['):
			err = j.list()
		case token == json.Delim('{'):
			err = j.members()
		case err == nil:
			err = errors.New("text follows the dump")
		}
		if err == nil {
			err = j.countUnused()
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = errTruncated
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", j.line(), err)
		}
	}
}

// members reads up to the end of the dump's object.
func (j *jsonReader) members() error {
	for {
		key, err := j.decoder.Token()
		if err != nil || key == json.Delim('}') {
			return err
		}
		switch name := strings.ToLower(strings.TrimSpace(fmt.Sprint(key))); name {
		case "roas":
			err = j.roas()
		case "metadata":
			err = j.metadata()
		default:
			err = j.skipMember(name)
		}
		if err := cmp.Or(err, j.countUnused()); err != nil {
			return err
		}
	}
}

func (j *jsonReader) roas() error {
	j.found = true
	open, err := j.decoder.Token()
	switch {
	case open == json.Delim('['):
		return j.list()
	case err == nil && open != nil:
		return errors.New(`"roas" is not a list`)
	}
	return err
}

func (j *jsonReader) metadata() error {
	var m struct{ BuildTime, Generated scalar }
	if err := j.decoder.Decode(&m); err != nil {
		return err
	}
	if m.BuildTime != "" {
		j.Date, _ = time.Parse(time.RFC3339, string(m.BuildTime))
	} else if seconds, _ := strconv.ParseInt(string(m.Generated), 10, 64); seconds > 0 && seconds < 1<<34 {
		j.Date = time.Unix(seconds, 0).UTC()
	}
	return nil
}

func (j *jsonReader) countUnused() error {
	j.unused++
	if j.unused > maxUnusedValues {
		return fmt.Errorf("it has more than the limit of %d values that are not VRPs", maxUnusedValues)
	}
	return nil
}

// skipMember reads a member that is not used. A list or an object is read item by item, as it may be long.
func (j *jsonReader) skipMember(name string) error {
	const mostNotes = 10
	open, err := j.decoder.Token()
	if _, nested := open.(json.Delim); err != nil || !nested {
		return err
	}
	items := 0
	var item json.RawMessage
	for ; j.decoder.More(); items++ {
		if open == json.Delim('{') {
			_, err = j.decoder.Token() // the key
		}
		if err == nil {
			err = j.decoder.Decode(&item)
		}
		if err := cmp.Or(err, j.countUnused()); err != nil {
			return err
		}
	}
	if open == json.Delim('[') && items > 0 && len(j.Notes) < mostNotes {
		j.note("its %d %.30q are not used", items, name)
	}
	_, err = j.decoder.Token()
	return err
}

// jsonVRP has the members that validators write, and those that rtrclient does.
type jsonVRP struct {
	ASN, Prefix, MaxLength, TA scalar
	SnakeLength                scalar `json:"max_length"`
	Origin, Length, MaxLen     scalar
	Source                     []struct{ URI, TAL string }
}

// list reads up to the end of the list of VRPs.
func (j *jsonReader) list() error {
	j.found = true
	for j.decoder.More() {
		var item jsonVRP
		err := j.decoder.Decode(&item)
		if _, mistyped := errors.AsType[*json.UnmarshalTypeError](err); err != nil && !mistyped {
			return err
		}
		j.Rows++
		if j.Rows > maxRows {
			return fmt.Errorf("it has more than the limit of %d rows", maxRows)
		}
		if err := j.count(j.take(&item), j.where); err != nil {
			return err
		}
	}
	_, err := j.decoder.Token()
	return err
}

func (j *jsonReader) where() string { return fmt.Sprintf("line %d, item %d", j.line(), j.Rows) }

func (j *jsonReader) take(item *jsonVRP) Cause {
	prefix, cause := joinPrefix(string(item.Prefix), string(item.Length))
	if cause != "" {
		return cause
	}
	v := VRP{Anchor: known(string(item.TA))}
	maxLength := cmp.Or(item.MaxLength, item.SnakeLength, item.MaxLen)
	numbers := undecided
	if item.Length != "" { // as only rtrclient writes them
		numbers = signed
	}
	v.VRP, cause = numbers.vrp(prefix, string(maxLength), string(cmp.Or(item.ASN, item.Origin)))
	if cause != "" {
		return cause
	}
	for i := range max(1, len(item.Source)) { // Routinator's jsonext lists each ROA that has the VRP
		if i < len(item.Source) {
			v.Anchor = known(item.Source[i].TAL)
			v.URI = item.Source[i].URI
		}
		if leftOut := j.visit(v); leftOut != "" {
			j.skip(leftOut, j.where)
		}
	}
	return ""
}
