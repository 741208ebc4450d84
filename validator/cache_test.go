package validator_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/validator"
)

func only(t *testing.T, pattern ...string) string {
	t.Helper()
	files, err := filepath.Glob(filepath.Join(pattern...))
	if len(files) != 1 {
		t.Fatalf("%v matches %v, %v", pattern, files, err)
	}
	return files[0]
}

// rot changes a file in place, and keeps its size and time.
func rot(t *testing.T, file string, change func([]byte)) {
	t.Helper()
	info, err := os.Stat(file)
	rig.Must(t, err)
	data, err := os.ReadFile(file)
	rig.Must(t, err)
	change(data)
	rig.Must(t, os.WriteFile(file, data, 0o644))
	rig.Must(t, os.Chtimes(file, info.ModTime(), info.ModTime()))
}

func flipOneBit(data []byte) { data[len(data)/2] ^= 1 }

func wantProblem(t *testing.T, r validator.Report, text string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(r.Problems), text) {
		t.Errorf("no %q among %v", text, r.Problems)
	}
}

func TestDamageIsDroppedToldOnceAndFetchedAgain(t *testing.T) {
	for name, damage := range map[string]func(index, pack string){
		"a bit of the index":  func(index, _ string) { rot(t, index, flipOneBit) },
		"a bit of its format": func(index, _ string) { rot(t, index, func(b []byte) { b[len("rpkilab cache ")] ^= 2 }) },
		"an empty index":      func(index, _ string) { rig.Must(t, os.Truncate(index, 0)) },
		"no index":            func(index, _ string) { rig.Must(t, os.Remove(index)) },
		"a wiped pack":        func(_, pack string) { rot(t, pack, func(b []byte) { clear(b) }) },
		"a cut pack":          func(_, pack string) { rig.Must(t, os.Truncate(pack, 100)) },
		"no pack":             func(_, pack string) { rig.Must(t, os.Remove(pack)) },
	} {
		t.Run(name, func(t *testing.T) {
			cache := t.TempDir()
			b := newBench(t, rig.Family(t, 0), rig.Options{}, validator.Options{Cache: cache})
			b.publish(nil)
			b.run(1, "")
			damage(only(t, cache, "*.index"), only(t, cache, "*.pack"))
			b.restart()
			_, err := b.validator.Restore(t.Context())
			if _, served := b.validator.Cache().Serial(); served || !errors.Is(err, validator.ErrCold) {
				t.Errorf("a damaged cache stood in for a run: %v", err)
			}
			wantProblem(t, b.run(1, "rrdp snapshot"), "damaged")
			b.restart()
			_, err = b.validator.Restore(t.Context())
			rig.Must(t, err)
			if problems := b.run(1, "rrdp not-modified").Problems; len(problems) > 0 {
				t.Errorf("it is not mended: %v", problems)
			}
		})
	}
}

func TestDamagedObjectsLeaveTheGuardAgainstReplay(t *testing.T) {
	f := newForge(t)
	f.root.number = 10
	f.root.roa("a.roa", first)
	f.want(first)
	rot(t, only(t, f.cache, "*.pack"), func(b []byte) { clear(b) })
	f.restart()
	f.root.number = 9
	f.want("", "stored objects are damaged", "manifest number 9 is not above the accepted number 10")
}

func TestACacheDeletedWhileInUseIsWrittenAgain(t *testing.T) {
	f := newForge(t)
	f.root.roa("a.roa", first)
	f.want(first)
	rig.Must(t, os.RemoveAll(f.cache))
	f.want(first, "was deleted while in use")
	rig.Must(t, os.RemoveAll(filepath.Join(f.tree, "lab.test")))
	f.restart()
	f.wantAsPublished(first, "what is stored stays in use")
}

func TestAMirrorDamagedInPlaceIsFetchedAgain(t *testing.T) {
	cache := t.TempDir()
	b := newBench(t, rig.Family(t, 1), rig.Options{Rsync: true}, validator.Options{Cache: cache})
	b.publish(atISP(fault.Set{Down: true}))
	b.run(1, "rrdp failed, rsync files")
	rot(t, only(t, cache, "rsync/isp.test/isp/isp/*.roa"), flipOneBit)
	b.publish(atISP(fault.Set{Down: true}))
	wantProblem(t, b.run(2, "rrdp failed, rsync files"), "1 files of the mirror were damaged")
}

func sizeOf(t *testing.T, directory string) (size int64) {
	rig.Must(t, filepath.WalkDir(directory, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			size += info.Size()
		}
		return err
	}))
	return size
}

func liveHeap() int64 {
	runtime.GC()
	runtime.GC() // empties the pools
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// A neighbour is out for the whole time, and must come back to what it had.
func TestLongChildrenThatKeepChangingKeysLeaveTheCacheAndTheHeapFlat(t *testing.T) {
	const runs, children = 500, 10
	f := newForge(t)
	restless := f.root.certify(f.ca("restless", "restless"), "10.0.0.0/9")
	neighbour := f.root.certify(f.ca("neighbour", "neighbour"), "10.128.0.0/9")
	neighbour.number = 10
	neighbour.roa("a.roa", "10.128.0.0/9 => AS9")
	f.want("10.128.0.0/9 => AS9")
	delete(f.root.files, "neighbour.cer")
	lasting := slices.Clone(f.cas)

	var sizes, heaps []int64
	for run := range runs {
		f.cas = slices.Clone(lasting[:2])
		clear(restless.files)
		for i := range children {
			child := f.ca(fmt.Sprint("child", i), fmt.Sprint("child", i))
			child.key = forgeKeys.Key("child", fmt.Sprint(run, " ", i))
			name := child.name
			if i%2 == 0 { // these come under a new name each time, as where files are named after keys
				name = fmt.Sprint(name, "-", run)
			}
			restless.files[name+".cer"] = restless.certificateFor(child, "10.1.0.0/16").Sign(restless.key)
			child.roa("a.roa", first)
		}
		rig.Must(t, os.RemoveAll(filepath.Join(f.tree, "lab.test/repo/restless")))
		f.want(first)
		sizes = append(sizes, sizeOf(t, f.cache))
		if run == runs/5 || run == runs-1 {
			heaps = append(heaps, liveHeap())
		}
	}
	early := slices.Max(sizes[:runs/5])
	late := slices.Max(sizes[runs/5:])
	t.Logf("the cache's peak: %d bytes early and %d late; the heap: %d and %d", early, late, heaps[0], heaps[1])
	if late > early+early/10 || heaps[1] > heaps[0]+256<<10 {
		t.Error("that is not flat")
	}

	f.cas = lasting
	f.root.certify(neighbour, "10.128.0.0/9")
	neighbour.number = 1
	f.want(first+" 10.128.0.0/9 => AS9", "manifest number 1 is not above the accepted number 10")
}

func TestWhatExpiresGoesWhileRunsFail(t *testing.T) {
	f := newForge(t)
	f.root.roa("a.roa", first)
	f.root.roa("b.roa", second, func(c *object.Certificate) { c.NotAfter = f.now.Add(time.Minute) })
	f.want(first + " " + second)
	makeRoom := f.validator.FillDisk()
	for _, step := range []struct {
		later time.Duration
		vrps  int
	}{{0, 2}, {2 * time.Minute, 1}, {48 * time.Hour, 0}} {
		f.now = f.now.Add(step.later)
		_, err := f.validator.Run(t.Context())
		if vrps, _, _ := f.validator.Cache().Size(); err == nil || vrps != step.vrps {
			t.Errorf("%v later: %d VRPs, and the error %v", step.later, vrps, err)
		}
	}
	makeRoom()
	f.root.thisUpdate = f.now
	f.want(first, "b.roa: the certificate is expired")
}
