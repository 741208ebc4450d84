package adapter

import (
	"archive/tar"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/moby/patternmatcher"
	"github.com/moby/patternmatcher/ignorefile"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/result"
)

// These are the limits on a build context, which is read for each run and held in memory.
const (
	maxContextBytes = 500e6
	maxContextFiles = 100_000
)

// IgnoreFile has the patterns of what a build context leaves out.
const IgnoreFile = ".dockerignore"

var (
	copyInstruction = regexp.MustCompile(`(?im)^\s*(?:COPY|ADD)\s.*$`)
	fromStage       = regexp.MustCompile(`^\s*\w+(?:\s+--\S+)*?\s+--from=`)
)

// NeedsContext reports whether the adapter's Dockerfile copies from the adapter's folder. One that does not can lie
// in a folder of any size, and nothing there is read.
func (a *Adapter) NeedsContext() bool {
	readsContext := func(instruction string) bool { return !fromStage.MatchString(instruction) }
	return a.Folder != "" && slices.ContainsFunc(copyInstruction.FindAllString(a.Recipe, -1), readsContext)
}

// BuildContext is the part of an adapter's folder that its Dockerfile can copy.
type BuildContext struct {
	root *os.Root
	// entries are in lexical order.
	entries []contextEntry
	// Size is the sum of the files' sizes.
	Size int64
}

type contextEntry struct {
	name string
	fs.FileInfo
}

// OpenContext lists the adapter's folder, without what its .dockerignore names and what rpkilab itself has written
// there. It reads no other file, so that it is quick to refuse a folder that is too large. The caller closes it.
func (a *Adapter) OpenContext(ctx context.Context) (*BuildContext, error) {
	root, err := os.OpenRoot(a.Folder)
	if err != nil {
		return nil, a.errorf("dockerfile", "%v", err)
	}
	c := &BuildContext{root: root}
	if err := c.list(ctx); err != nil {
		return nil, errors.Join(cmp.Or(ctx.Err(), a.errorf("dockerfile", "its build context, %s, %v", a.Folder, err)),
			root.Close())
	}
	return c, nil
}

// Close releases the folder.
func (c *BuildContext) Close() error { return c.root.Close() }

func (c *BuildContext) list(ctx context.Context) error {
	ignored, err := c.readPatterns()
	if err != nil {
		return fmt.Errorf("has a %s that cannot be used: %w", IgnoreFile, err)
	}
	files := c.root.FS()
	isItselfResult := resultdir.IsOutput(files, ".")
	var outputs []string
	err = fs.WalkDir(files, ".", func(name string, d fs.DirEntry, err error) error {
		if err != nil {
			return unreadable(err)
		}
		if name == "." || ctx.Err() != nil {
			return ctx.Err()
		}
		isIgnored, _ := ignored.MatchesOrParentMatches(name) // readPatterns has compiled them.
		if (d.IsDir() && resultdir.IsOutput(files, name)) || (isItselfResult && resultdir.IsResultFile(name)) {
			outputs = append(outputs, name)
			return skip(d)
		}
		if isIgnored && !mayHoldException(ignored, name) {
			return skip(d)
		}
		if isIgnored {
			return nil
		}
		return c.add(name, d)
	})
	c.dropEmptyParents(outputs)
	return err
}

func unreadable(err error) error {
	return fmt.Errorf("cannot be read: %w; mend that, or name it in %s", err, IgnoreFile)
}

// skip passes over an entry, with all that is in it.
func skip(d fs.DirEntry) error {
	if d.IsDir() {
		return fs.SkipDir
	}
	return nil
}

func (c *BuildContext) readPatterns() (*patternmatcher.PatternMatcher, error) {
	f, err := c.root.Open(IgnoreFile)
	if errors.Is(err, fs.ErrNotExist) {
		return patternmatcher.New(nil)
	} else if err != nil {
		return nil, err
	}
	patterns, err := ignorefile.ReadAll(f)
	if err := errors.Join(err, f.Close()); err != nil {
		return nil, err
	}
	for _, pattern := range patterns {
		// Some mistakes show only when a pattern is first used.
		if _, err := patternmatcher.MatchesOrParentMatches("x", []string{strings.TrimPrefix(pattern, "!")}); err != nil {
			return nil, fmt.Errorf("%q: %w", pattern, err)
		}
	}
	return patternmatcher.New(patterns)
}

// mayHoldException reports whether a pattern that starts with "!" could match something inside a directory.
func mayHoldException(ignored *patternmatcher.PatternMatcher, directory string) bool {
	return slices.ContainsFunc(ignored.Patterns(), func(p *patternmatcher.Pattern) bool {
		if !p.Exclusion() {
			return false
		}
		steps := strings.Split(p.String(), "/")
		for i, step := range strings.Split(directory, "/") {
			if i == len(steps) || strings.Contains(steps[i], "**") {
				return true
			}
			if matches, _ := path.Match(steps[i], step); !matches { // readPatterns has checked it.
				return false
			}
		}
		return true
	})
}

// add lists a file, directory or link. It leaves out sockets, pipes and devices.
func (c *BuildContext) add(name string, d fs.DirEntry) error {
	if d.Type()&^(fs.ModeDir|fs.ModeSymlink) != 0 {
		return nil
	}
	info, err := d.Info()
	if err != nil {
		return unreadable(err)
	}
	c.entries = append(c.entries, contextEntry{name, info})
	if info.Mode().IsRegular() {
		c.Size += info.Size()
	}
	const remedy = "name what the build does not need in " + IgnoreFile + ", or build the image yourself and use image"
	switch {
	case c.Size > maxContextBytes:
		largest := c.heaviest(contextEntry.Size)
		return fmt.Errorf("is over the limit of %s, with most in %s; %s", result.Bytes(maxContextBytes), largest, remedy)
	case len(c.entries) > maxContextFiles:
		fullest := c.heaviest(func(contextEntry) int64 { return 1 })
		return fmt.Errorf("is over the limit of %d files, with most in %s; %s", maxContextFiles, fullest, remedy)
	}
	return nil
}

// heaviest returns the entry at the top of the folder that weighs the most, with all that is listed of it so far.
func (c *BuildContext) heaviest(weight func(contextEntry) int64) string {
	sums := map[string]int64{}
	for _, e := range c.entries {
		top, _, _ := strings.Cut(e.name, "/")
		sums[top] += weight(e)
	}
	return slices.MaxFunc(slices.Sorted(maps.Keys(sums)), func(a, b string) int { return cmp.Compare(sums[a], sums[b]) })
}

// dropEmptyParents removes the directories, such as results, that held nothing but rpkilab's outputs.
func (c *BuildContext) dropEmptyParents(outputs []string) {
	empty := map[string]bool{}
	for _, name := range outputs {
		for parent := path.Dir(name); parent != "."; parent = path.Dir(parent) {
			empty[parent] = true
		}
	}
	for _, e := range slices.Backward(c.entries) { // Each directory comes after what is in it.
		if !empty[e.name] {
			empty[path.Dir(e.name)] = false
		}
	}
	c.entries = slices.DeleteFunc(c.entries, func(e contextEntry) bool { return empty[e.name] })
}

// Archive writes the context to an archive. It writes to digest what tells one context from another: the names,
// permissions and contents of its files, and the targets of its links, but no times. A link stays a link, so nothing
// outside the folder is read.
func (c *BuildContext) Archive(ctx context.Context, archive *tar.Writer, digest io.Writer) error {
	for _, e := range c.entries {
		if err := cmp.Or(ctx.Err(), c.archiveEntry(e, archive, digest)); err != nil {
			return fmt.Errorf("reading %s in the build context %s: %w", e.name, c.root.Name(), err)
		}
	}
	return nil
}

func (c *BuildContext) archiveEntry(e contextEntry, archive *tar.Writer, digest io.Writer) (err error) {
	header := &tar.Header{Name: e.name, Mode: int64(e.Mode().Perm()), ModTime: e.ModTime()}
	switch {
	case e.IsDir():
		header.Typeflag = tar.TypeDir
		return archive.WriteHeader(header)
	case e.Mode().IsRegular():
		header.Size = e.Size()
	default:
		header.Typeflag = tar.TypeSymlink
		if header.Linkname, err = c.root.Readlink(e.name); err != nil {
			return err
		}
	}
	if _, err := fmt.Fprintf(digest, "%q %o %q %d\n", e.name, header.Mode, header.Linkname, header.Size); err != nil {
		return err
	}
	if err := archive.WriteHeader(header); err != nil || !e.Mode().IsRegular() {
		return err
	}
	f, err := c.root.Open(e.name)
	if err != nil {
		return err
	}
	_, err = io.CopyN(io.MultiWriter(archive, digest), f, header.Size)
	return errors.Join(err, f.Close())
}
