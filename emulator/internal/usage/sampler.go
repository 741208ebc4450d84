package usage

import (
	"io/fs"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"time"
)

// A [Sampler] reads at these intervals. Reading this process adds to the CPU time that
// is being measured, so that is done less often.
const (
	familyInterval = 50 * time.Millisecond
	selfInterval   = 250 * time.Millisecond
)

// reading is the CPU time that some processes have used so far, their resident
// memory now, and the most that it has been.
type reading struct {
	CPU          time.Duration
	RSS, PeakRSS int64
}

// Sample is a reading whose time and CPU time count from the start of a [Sampler].
type Sample struct {
	At, CPU time.Duration
	// Peak is the most memory since the start, as far as the kernel tells.
	RSS, Peak int64
}

// Sampler follows what a validator uses during one turn.
type Sampler struct {
	read  func() reading
	start time.Time
	first reading
	stop  chan struct{}

	mu      sync.Mutex
	samples []Sample
	peak    int64 // of the processes' whole lives
}

// SampleSelf follows this process until [Sampler.Stop].
func SampleSelf() *Sampler { return startSampler(readSelf, selfInterval) }

// SampleFamily follows all the processes that this one starts until [Sampler.Stop].
func SampleFamily() *Sampler { return startSampler(readFamily, familyInterval) }

func startSampler(read func() reading, interval time.Duration) *Sampler {
	s := &Sampler{read: read, first: read(), start: time.Now(), stop: make(chan struct{})}
	s.samples = []Sample{{RSS: s.first.RSS, Peak: s.first.RSS}}
	go func() {
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		for {
			select {
			case <-s.stop:
				return
			case <-ticker.C:
				s.Take()
			}
		}
	}()
	return s
}

// Take adds a sample now.
func (s *Sampler) Take() {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.read()
	// A process that ends while the others are read can be missed once.
	cpu := max(r.CPU-s.first.CPU, s.samples[len(s.samples)-1].CPU)
	peak := max(r.RSS, s.samples[len(s.samples)-1].Peak)
	if r.PeakRSS > s.first.PeakRSS { // the kernel has seen a peak between samples
		peak = max(peak, r.PeakRSS)
	}
	s.samples = append(s.samples, Sample{time.Since(s.start), cpu, r.RSS, peak})
	s.peak = max(s.peak, peak, r.PeakRSS)
}

// Latest returns the last sample.
func (s *Sampler) Latest() Sample {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.samples[len(s.samples)-1]
}

// Stop takes a last sample, and returns them all with the turn's CPU time and the
// peak memory of the processes' whole lives.
func (s *Sampler) Stop() (Usage, []Sample) {
	s.stop <- struct{}{}
	s.Take()
	s.mu.Lock()
	defer s.mu.Unlock()
	return Usage{s.samples[len(s.samples)-1].CPU, s.peak}, slices.Clone(s.samples)
}

// Disk returns the room that the files under some directories take up.
func Disk(directories ...string) (bytes int64) {
	const blockBytes = 512
	type inode struct{ device, number uint64 }
	linked := map[inode]bool{}
	for _, directory := range directories {
		_ = filepath.WalkDir(directory, func(_ string, entry fs.DirEntry, err error) error {
			if err != nil {
				return nil // what cannot be read is left out
			}
			if info, err := entry.Info(); err == nil {
				stat := info.Sys().(*syscall.Stat_t)
				id := inode{uint64(stat.Dev), stat.Ino} //nolint:unconvert // its type differs on macOS
				if !linked[id] {
					bytes += stat.Blocks * blockBytes
				}
				if stat.Nlink > 1 {
					linked[id] = true
				}
			}
			return nil
		})
	}
	return bytes
}
