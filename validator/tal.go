package validator

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
)

// Anchor is a trust anchor.
type Anchor struct {
	Name string
	tal  *object.TAL
}

func (a Anchor) storeKey() string { return string(a.tal.Key[:]) }

// Equal reports whether two anchors have one name, key and list of URIs.
func (a Anchor) Equal(b Anchor) bool {
	return a.Name == b.Name && a.tal.Key == b.tal.Key && slices.Equal(a.tal.URIs, b.tal.URIs)
}

// ParseAnchor reads a trust anchor locator.
func ParseAnchor(name string, tal []byte) (Anchor, error) {
	parsed, err := object.ParseTAL(tal)
	return Anchor{name, parsed}, err
}

// LoadAnchors reads TAL files, and the *.tal files of directories, in any letter
// case. Each anchor is named after its file.
func LoadAnchors(paths ...string) (anchors []Anchor, err error) {
	named := map[string]string{}
	for _, p := range paths {
		files := []string{p}
		if entries, err := os.ReadDir(p); err == nil {
			files = nil
			for _, e := range entries {
				if isTAL(e.Name()) {
					files = append(files, filepath.Join(p, e.Name()))
				}
			}
			if files == nil {
				return nil, fmt.Errorf("%s holds no .tal file", p)
			}
		}
		for _, file := range files {
			text, err := readFile(file)
			if err != nil {
				return nil, err
			}
			anchor, err := ParseAnchor(anchorName(file), text)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", file, err)
			}
			if other, ok := named[anchor.Name]; ok {
				return nil, fmt.Errorf("%s and %s would give two trust anchors one name", other, file)
			}
			named[anchor.Name] = file
			anchors = append(anchors, anchor)
		}
	}
	return anchors, nil
}

func isTAL(name string) bool { return strings.EqualFold(filepath.Ext(name), ".tal") }

func anchorName(file string) string {
	name := filepath.Base(file)
	if isTAL(name) {
		return strings.TrimSuffix(name, filepath.Ext(name))
	}
	return name
}

func readFile(name string) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(f, limit.ObjectBytes+1))
	if len(data) > limit.ObjectBytes {
		err = fmt.Errorf("%s is larger than %d bytes", name, limit.ObjectBytes)
	}
	return data, errors.Join(err, f.Close())
}
