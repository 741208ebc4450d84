package pubpoint

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// tree is a point's objects as files, for the rsync daemon.
type tree struct {
	config  string // config is the path of the daemon's configuration file.
	updates int
	written map[*authority][]*file
	anchors map[*authority][]byte
}

func (t *tree) update(root string, p *point) error {
	module := filepath.Join(root, string(p.name))
	if t.written == nil {
		t.written = map[*authority][]*file{}
		t.anchors = map[*authority][]byte{}
		t.config = module + ".conf"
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
		if err := os.WriteFile(t.config, []byte(config), 0o644); err != nil {
			return err
		}
	}
	// rsync skips a file whose size and modification second are unchanged, so each update uses a later
	// second.
	modified := p.repository.start.Add(time.Duration(t.updates)*time.Second - backdate)
	t.updates++
	write := func(path string, data []byte) error {
		if err := os.WriteFile(path, data, 0o644); err != nil {
			return err
		}
		return os.Chtimes(path, modified, modified)
	}
	for _, ca := range p.cas {
		directory := filepath.Join(module, string(ca.place.CA))
		if !bytes.Equal(ca.anchor, t.anchors[ca]) {
			if err := write(filepath.Join(module+anchorModule, string(ca.place.CA)+".cer"), ca.anchor); err != nil {
				return err
			}
			t.anchors[ca] = ca.anchor
		}
		if err := mirror(directory, t.written[ca], ca.published, write); err != nil {
			return err
		}
		t.written[ca] = ca.published
	}
	return nil
}

// mirror updates a directory that holds the files of before, so that it holds those of after.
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
	for _, f := range before {
		if findFile(after, f.name) == nil {
			if err := os.Remove(filepath.Join(directory, f.name)); err != nil {
				return err
			}
		}
	}
	return nil
}
