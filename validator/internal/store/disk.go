package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// The files of a cache directory.
const (
	indexName    = "rpkilab.index"
	listingsName = "rpkilab.listings"
	lockName     = "rpkilab.lock"
	packPattern  = "rpkilab-*.pack"
)

// lockWait outlasts a child that the last owner had just forked, which shares the lock until its exec.
const lockWait = 2 * time.Second

// Open opens or creates the cache in a directory, which one process may use at a time. Damaged data is
// dropped, and [Store.Damage] reports it. If the path is empty, the store is temporary.
func Open(path string) (_ *Store, err error) {
	s := &Store{path: path}
	if path == "" {
		if s.listings, err = s.newListingFile(); err == nil {
			s.pack, err = s.newPack()
		}
		return s, err
	}
	defer func() {
		if err != nil {
			err = fmt.Errorf("cache %s: %w", path, errors.Join(err, s.Close()))
		}
	}()
	if err := s.takeLock(); err != nil {
		return nil, err
	}
	if s.listings, err = s.newListingFile(); err != nil {
		return nil, err
	}
	if err := s.load(); err != nil {
		return nil, err
	}
	return s, s.removeOtherPacks()
}

// takeLock makes the directory and locks it, in place of any lock that the store has.
func (s *Store) takeLock() error {
	if err := os.MkdirAll(s.path, 0o755); err != nil {
		return err
	}
	lock, err := os.OpenFile(filepath.Join(s.path, lockName), os.O_CREATE|os.O_RDWR, 0o644)
	if err != nil {
		return err
	}
	start := time.Now()
	for syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) != nil {
		if time.Since(start) > lockWait {
			return errors.Join(errors.New("another process is using it"), lock.Close())
		}
		time.Sleep(lockWait / 100)
	}
	if s.lock != nil {
		err = s.lock.Close()
	}
	s.lock = lock
	return err
}

// isInPlace reports whether an open file is still the one that its name leads to.
func isInPlace(f *os.File) bool {
	open, openErr := f.Stat()
	named, namedErr := os.Stat(f.Name())
	return openErr == nil && namedErr == nil && os.SameFile(open, named)
}

func (s *Store) load() error {
	pack, err := s.loadIndex()
	if errors.Is(err, ErrDamaged) {
		s.noteDamage(fmt.Errorf("%w; everything is fetched again", err))
	} else if err != nil {
		return err
	}
	if pack == "" {
		s.pack, err = s.newPack()
		return err
	}
	return s.openPack(filepath.Base(pack))
}

// loadIndex returns the name of the pack, or none for a new cache.
func (s *Store) loadIndex() (pack string, err error) {
	index, err := os.ReadFile(filepath.Join(s.path, indexName))
	switch {
	case err == nil:
		return s.decodeIndex(index)
	case errors.Is(err, syscall.EIO):
		return "", fmt.Errorf("%w: %w", errIndexDamaged, err)
	case !errors.Is(err, fs.ErrNotExist):
		return "", err
	case s.hasObjects():
		return "", fmt.Errorf("the cache is %w: it has objects and no %s", ErrDamaged, indexName)
	}
	return "", nil
}

func (s *Store) hasObjects() bool {
	packs, _ := fs.Glob(os.DirFS(s.path), packPattern) // the pattern is good
	for _, name := range packs {
		if info, err := os.Stat(filepath.Join(s.path, name)); err == nil && info.Size() > 0 {
			return true
		}
	}
	return false
}

// openPack opens the pack and truncates it to the length in the index, which drops what a killed run
// added.
func (s *Store) openPack(name string) (err error) {
	if s.pack, err = os.OpenFile(filepath.Join(s.path, name), os.O_CREATE|os.O_RDWR, 0o600); err != nil {
		return err
	}
	found, err := s.pack.Stat()
	if err != nil {
		return err
	}
	s.saved = s.end.Load()
	if err := s.pack.Truncate(s.saved); err != nil {
		return err
	}
	if found.Size() < s.saved {
		s.noteDamage(fmt.Errorf("%s is %w: it has %d of its %d bytes", name, ErrDamaged, found.Size(), s.saved))
		s.Mend()
	}
	return nil
}

func (s *Store) newPack() (*os.File, error) {
	pack, err := os.CreateTemp(s.path, packPattern)
	if err == nil && s.path == "" {
		err = os.Remove(pack.Name())
	}
	return pack, err
}

// newListingFile makes an empty file. Any other of its name stays readable where it is open.
func (s *Store) newListingFile() (*listingFile, error) {
	f, err := s.newPack()
	if err != nil {
		return nil, err
	}
	if s.path != "" {
		if err := os.Rename(f.Name(), filepath.Join(s.path, listingsName)); err != nil {
			return nil, errors.Join(err, os.Remove(f.Name()), f.Close())
		}
	}
	return &listingFile{File: f}, nil
}

func (s *Store) removeOtherPacks() error {
	entries, err := os.ReadDir(s.path)
	for _, e := range entries {
		if isPack, _ := filepath.Match(packPattern, e.Name()); isPack && e.Name() != filepath.Base(s.pack.Name()) {
			err = errors.Join(err, os.Remove(filepath.Join(s.path, e.Name())))
		}
	}
	return err
}

// Close releases the cache without saving it.
func (s *Store) Close() (err error) {
	if s.listings != nil {
		err = s.listings.Close()
		if s.path != "" && isInPlace(s.lock) {
			_ = os.Remove(filepath.Join(s.path, listingsName)) // The next Open replaces one that stays.
		}
	}
	for _, f := range []*os.File{s.pack, s.lock} {
		if f != nil {
			err = errors.Join(err, f.Close())
		}
	}
	return err
}
