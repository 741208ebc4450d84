package object

import (
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/crypto/cryptobyte"
)

// TAL is a trust anchor locator: where a trust anchor's certificate is, and
// the key that it must have.
type TAL struct {
	URIs []string
	Key  PublicKey
}

// Text returns the TAL as a file.
func (t *TAL) Text() []byte {
	out := []byte(strings.Join(t.URIs, "\n") + "\n\n")
	for line := range slices.Chunk(base64.StdEncoding.AppendEncode(nil, t.Key.subjectPublicKeyInfo()), 64) {
		out = append(append(out, line...), '\n')
	}
	return out
}

// ParseTAL reads a TAL (RFC 8630 section 2.2). An error names the line.
func ParseTAL(text []byte) (*TAL, error) {
	t := &TAL{}
	var key strings.Builder
	keyLine := 0
	for i, line := range strings.Split(strings.TrimPrefix(string(text), "\ufeff"), "\n") {
		line = strings.TrimSpace(line)
		switch {
		case line == "" || strings.HasPrefix(line, "#"):
		case keyLine == 0 && (strings.HasPrefix(line, "https://") || strings.HasPrefix(line, "rsync://")):
			t.URIs = append(t.URIs, line)
		case len(t.URIs) == 0 || strings.Contains(line, "://"):
			return nil, fmt.Errorf("line %d: a TAL starts with https:// or rsync:// URIs, and has the key after them", i+1)
		default:
			if keyLine == 0 {
				keyLine = i + 1
			}
			key.WriteString(line)
		}
	}
	if keyLine == 0 {
		return nil, errors.New("the TAL has no key")
	}
	der, err := base64.StdEncoding.DecodeString(key.String())
	if err != nil {
		return nil, fmt.Errorf("line %d: the key is not base64", keyLine)
	}
	if err := readPublicKey((*cryptobyte.String)(&der), &t.Key); err != nil {
		return nil, fmt.Errorf("line %d: %w", keyLine, err)
	}
	return t, nil
}
