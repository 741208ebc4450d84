package dataset

import (
	"io"
	"strings"
	"testing"
)

// repeating gives one text over and over, up to a number of bytes, and counts them.
type repeating struct {
	text       string
	read, most int
}

func (r *repeating) Read(b []byte) (int, error) {
	if r.read >= r.most {
		return 0, io.EOF
	}
	n := copy(b, r.text[r.read%len(r.text):])
	r.read += n
	return n, nil
}

func TestLongEndlessJSONIsRefused(t *testing.T) {
	const tooLong = "a value or a run of blanks is longer than the limit"
	for _, c := range []struct{ start, repeated, want string }{
		{`{"roas":[{"ta":"`, "a", tooLong},
		{`{"roas":[{"source":[`, "{},", tooLong},
		{`{"roas":[`, " ", tooLong},
		{`{"roas":[]}`, "\n", tooLong},
		{`{"`, "a", tooLong},
		{`{"metadata":{"counts":`, "1", tooLong},
		{`{"aspas":[`, "0,", "values that are not VRPs"},
		{`{"aspas":[`, "[", "exceeded max depth"},
		{`{"aspas":[`, strings.Repeat(" ", 1<<16) + "0,", "more for each VRP"},
		{`{"roas":[]}`, "[]", "values that are not VRPs"},
		{`{"roas":[`, "{},", "rows cannot be read"},
	} {
		rest := &repeating{text: strings.Repeat(c.repeated, 1+4096/len(c.repeated)), most: 2 * spareBytes}
		_, err := readFrom("f", io.MultiReader(strings.NewReader(c.start), rest), func(s *source) error {
			return s.vrps(func(VRP) Cause { return "" })
		})
		if err == nil || !strings.Contains(err.Error(), c.want) || rest.read >= rest.most {
			t.Errorf("%s%.9q…: %v, after %d bytes", c.start, c.repeated, err, rest.read)
		}
	}
}
