package pubpoint

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/generator"
)

// tree is a point's objects as files, for the rsync daemon.
type tree struct {
	updates int
	written map[*authority][]*file
	anchors map[*authority][]byte
}

// configPath returns the daemon's configuration file for a point.
func configPath(root string, point generator.PointName) string {
	return filepath.Join(root, string(point)+".conf")
}

// update writes what has changed of a point's directories. Start is that of the world.
func (t *tree) update(root string, point generator.PointName, start time.Time, listings []listing) error {
	module := filepath.Join(root, string(point))
	if t.written == nil {
		t.written = map[*authority][]*file{}
		t.anchors = map[*authority][]byte{}
		config := "use chroot = no\nreverse lookup = no\nlog file = /dev/null\n"
		if os.Geteuid() == 0 { // a scratch image has no "nobody" to become
			config += "uid = 0\ngid = 0\n"
		}
		for _, path := range []string{module, module + anchorModule} {
			config += fmt.Sprintf("[%s]\npath = %s\nread only = yes\n", filepath.Base(path), path)
			if err := os.MkdirAll(path, 0o755); err != nil {
				return err
			}
		}
		if err := os.WriteFile(configPath(root, point), []byte(config), 0o644); err != nil {
			return err
		}
	}
	// rsync skips a file whose size and modification second are unchanged, so each update uses a later
	// second.
	modified := start.Add(time.Duration(t.updates)*time.Second - backdate)
	t.updates++
	write := func(path string, data []byte) error {
		if err := os.WriteFile(path, data, 0o644); err != nil {
			return err
		}
		return os.Chtimes(path, modified, modified)
	}
	// Removals come first, since a CA's next key writes to the same directory under the same names.
	for _, l := range listings {
		if err := removeGone(l.ca.directoryIn(module), t.written[l.ca], l.files); err != nil {
			return err
		}
	}
	for _, l := range listings {
		ca := l.ca
		directory := ca.directoryIn(module)
		if !bytes.Equal(l.anchor, t.anchors[ca]) {
			if err := write(filepath.Join(module+anchorModule, string(ca.id.CA)+".cer"), l.anchor); err != nil {
				return err
			}
			t.anchors[ca] = l.anchor
		}
		if err := mirror(directory, t.written[ca], l.files, write); err != nil {
			return err
		}
		t.written[ca] = l.files
	}
	return nil
}

// directoryIn returns the CA's directory under that of its point's module.
func (a *authority) directoryIn(module string) string {
	return filepath.Join(module, a.directoryPath(a.id.Place))
}

// mirror writes the files of after that a directory with those of before lacks.
func mirror(directory string, before, after []*file, write func(string, []byte) error) error {
	if before != nil && slices.Equal(before, after) {
		return nil
	}
	if err := os.MkdirAll(directory, 0o755); err != nil {
		return err
	}
	for _, f := range after {
		if findFile(before, f.name) != f {
			if err := write(filepath.Join(directory, f.name), f.data); err != nil {
				return err
			}
		}
	}
	return nil
}

func removeGone(directory string, before, after []*file) error {
	if slices.Equal(before, after) {
		return nil
	}
	for _, f := range before {
		if findFile(after, f.name) == nil {
			if err := os.Remove(filepath.Join(directory, f.name)); err != nil {
				return err
			}
		}
	}
	return nil
}
