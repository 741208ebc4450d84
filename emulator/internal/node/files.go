package node

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
	"github.com/rpkilab/rpkilab/emulator/internal/control"
)

// strayDirectoriesNamed is how many changed directories outside the volumes a warning names.
const strayDirectoriesNamed = 3

// layOut writes the files that the adapter's command names, and returns the trust anchors' names.
func (n *Stock) layOut(r control.PrepareRequest) (anchors []string, err error) {
	err = errors.Join(
		n.findUser(),
		os.MkdirAll(adapter.TALDir, 0o755),
		os.MkdirAll(filepath.Dir(adapter.TLSRoot), 0o755),
		os.WriteFile(adapter.TLSRoot, r.TLSRoot, 0o644),
		os.Setenv("SSL_CERT_FILE", adapter.TLSRoot),
		// Compose cannot give a container a name server whose address is not yet known.
		os.WriteFile("/etc/resolv.conf", fmt.Appendf(nil, "nameserver %s\n", r.DNS.Addr()), 0o644),
		n.makeEmpty(adapter.CacheDir),
		n.makeEmpty(adapter.OutputDir),
		os.Chmod("/var/tmp", 0o777|fs.ModeSticky),
		n.makeHome(),
	)
	for _, directory := range n.Adapter.ExtraVolumes {
		err = errors.Join(err, n.makeOwned(directory))
	}
	for _, tal := range r.TALs {
		anchors = append(anchors, string(tal.Name))
		err = errors.Join(err, os.WriteFile(adapter.TALPath(string(tal.Name)), tal.Text, 0o644))
	}
	if n.Adapter.Config != "" {
		err = errors.Join(err, os.WriteFile(adapter.ConfigFile, []byte(n.Adapter.ConfigText(anchors)), 0o644))
	}
	return anchors, err
}

func (n *Stock) findUser() error {
	if n.Adapter.User == "" {
		return nil
	}
	found, err := user.Lookup(n.Adapter.User)
	if err != nil {
		return err
	}
	uid, _ := strconv.ParseUint(found.Uid, 10, 32) // always numbers on Unix
	gid, _ := strconv.ParseUint(found.Gid, 10, 32)
	n.user = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	return nil
}

// makeHome returns the validator a home directory on a volume, where its image has chosen none.
func (n *Stock) makeHome() error {
	home := os.Getenv("HOME")
	switch {
	case home != "" && home != "/" && home != "/root":
		return nil
	case n.user == nil || n.user.Uid == 0:
		return os.Setenv("HOME", "/root")
	}
	home = filepath.Join("/home", n.Adapter.User)
	return errors.Join(n.makeOwned(home), os.Setenv("HOME", home))
}

// makeEmpty makes or empties a directory. Compose restarts a container with its old files, and round 0
// must start with no cache.
func (n *Stock) makeEmpty(directory string) error {
	entries, _ := os.ReadDir(directory)
	for _, e := range entries {
		if err := os.RemoveAll(filepath.Join(directory, e.Name())); err != nil {
			return err
		}
	}
	return n.makeOwned(directory)
}

// makeOwned makes a directory that belongs to the validator's user.
func (n *Stock) makeOwned(directory string) error {
	if err := os.MkdirAll(directory, 0o755); err != nil || n.user == nil {
		return err
	}
	return os.Chown(directory, int(n.user.Uid), int(n.user.Gid))
}

// changedDirectories returns the first few directories of the root's own file
// system in which a file has been made, renamed or removed since some time.
func changedDirectories(root string, since time.Time) (changed []string) {
	top, err := os.Stat(root)
	if err != nil {
		return nil
	}
	_ = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return nil
		}
		info, err := entry.Info()
		switch {
		case len(changed) == strayDirectoriesNamed:
			return fs.SkipAll
		case err != nil || info.Sys().(*syscall.Stat_t).Dev != top.Sys().(*syscall.Stat_t).Dev:
			return fs.SkipDir
		case info.ModTime().After(since):
			changed = append(changed, path)
			if path != root {
				return fs.SkipDir
			}
		}
		return nil
	})
	return changed
}
