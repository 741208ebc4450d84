package dataset

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// scalar is a JSON number or string, as validators differ on which.
type scalar string

func (s *scalar) UnmarshalJSON(text []byte) error {
	if *s = scalar(bytes.TrimSpace(bytes.Trim(text, `"`))); *s == "null" {
		*s = ""
	}
	return nil
}

// jsonReader walks a dump value by value.
type jsonReader struct {
	*source
	decoder *json.Decoder
	visit   func(VRP) Cause
	bad     int
	found   bool // a list of VRPs

	// For line numbers: the bytes read, and the line ends that the decoder has not passed.
	offset int64
	ends   []int64
	passed int
}

func (j *jsonReader) Read(b []byte) (int, error) {
	n, err := j.Reader.Read(b)
	for i, c := range b[:n] {
		if c == '\n' {
			j.ends = append(j.ends, j.offset+int64(i))
		}
	}
	j.offset += int64(n)
	return n, err
}

func (j *jsonReader) line() int {
	for len(j.ends) > 0 && j.ends[0] < j.decoder.InputOffset() {
		j.ends, j.passed = j.ends[1:], j.passed+1
	}
	return j.passed + 1
}

func (s *source) jsonVRPs(visit func(VRP) Cause) error {
	j := &jsonReader{source: s, visit: visit}
	j.decoder = json.NewDecoder(j)
	for {
		token, err := j.decoder.Token()
		switch {
		case errors.Is(err, io.EOF) && !j.found:
			return errors.New(`this is JSON with no list of "roas", and not a VRP dump`)
		case errors.Is(err, io.EOF):
			return s.mostlyBad(j.bad)
		case token == json.Delim('['):
			err = j.list()
		case token == json.Delim('{'):
			err = j.members()
		case err == nil:
			err = errors.New("text follows the dump")
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = errCut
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
			var open json.Token
			if open, err = j.decoder.Token(); open == json.Delim('[') {
				err = j.list()
			} else if err == nil && open != nil {
				err = errors.New(`"roas" is not a list`)
			}
			j.found = true
		case "metadata":
			var m struct{ BuildTime, Generated scalar }
			if err = j.decoder.Decode(&m); m.BuildTime != "" {
				j.Date, _ = time.Parse(time.RFC3339, string(m.BuildTime))
			} else if seconds, _ := strconv.ParseInt(string(m.Generated), 10, 64); seconds > 0 && seconds < 1<<34 {
				j.Date = time.Unix(seconds, 0).UTC()
			}
		default:
			var value json.RawMessage
			var items []json.RawMessage
			if err = j.decoder.Decode(&value); json.Unmarshal(value, &items) == nil && len(items) > 0 {
				j.note("its %d %.30q are not used", len(items), name)
			}
		}
		if err != nil {
			return err
		}
	}
}

// list reads up to the end of the list of VRPs.
func (j *jsonReader) list() error {
	for j.found = true; j.decoder.More(); {
		var item struct {
			ASN, Prefix, MaxLength, TA scalar
			SnakeLength                scalar `json:"max_length"`
			Source                     []struct{ URI, TAL string }
		}
		err := j.decoder.Decode(&item)
		if _, mistyped := errors.AsType[*json.UnmarshalTypeError](err); err != nil && !mistyped {
			return err
		}
		if j.Rows++; j.Rows > maxRows {
			return fmt.Errorf("it has more than the limit of %d rows", maxRows)
		}
		line := j.line()
		where := func() string { return fmt.Sprintf("line %d, item %d", line, j.Rows) }
		v := VRP{Anchor: known(string(item.TA))}
		prefix, cause := parsePrefix(strings.Replace(string(item.Prefix), `\/`, "/", 1))
		if cause == "" {
			v.VRP, cause = newVRP(prefix, string(cmp.Or(item.MaxLength, item.SnakeLength)), string(item.ASN))
		}
		if cause != "" {
			j.bad++
			j.skip(cause, where)
			continue
		}
		for i := range max(1, len(item.Source)) { // Routinator's jsonext lists each ROA that has the VRP
			if i < len(item.Source) {
				v.Anchor, v.URI = known(item.Source[i].TAL), item.Source[i].URI
			}
			if cause := j.visit(v); cause != "" {
				j.skip(cause, where)
			}
		}
	}
	_, err := j.decoder.Token()
	return err
}

var namedDate = regexp.MustCompile(`(?:^|\D)(20\d\d)-?(\d\d)-?(\d\d)(?:T(\d\d):?(\d\d):?(\d\d)Z|\D|$)`)

// dateInName gives the date in a file's name, or the zero time.
func dateInName(path string) (date time.Time) {
	if m := namedDate.FindStringSubmatch(filepath.Base(path)); m != nil {
		date, _ = time.Parse("20060102150405", (strings.Join(m[1:], "") + "000000")[:14])
	}
	return date
}
