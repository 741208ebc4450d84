package bench

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/dataset"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
)

const (
	rovPasses  = 5
	gridRoutes = 200_000
)

// pass is one implementation's time for a route, and its counts by state.
type pass struct {
	nanoseconds float64
	states      [3]int
}

func timePass(validate func(rov.Route) rov.State, routes []rov.Route) (p pass) {
	start := time.Now()
	for _, r := range routes {
		p.states[validate(r)]++
	}
	p.nanoseconds = float64(time.Since(start)) / float64(len(routes))
	return p
}

// rtrlib is testdata/rtrlib.c, running.
type rtrlib struct {
	*testing.B
	in  io.Writer
	out *bufio.Reader
}

func startRTRlib(b *testing.B, vrps []rov.VRP) (r rtrlib, bytes float64) {
	program := filepath.Join(b.TempDir(), "rtrlib")
	if log, err := exec.CommandContext(b.Context(), need.Program(b, "cc"), "-O2", "-o", program, "testdata/rtrlib.c", "-lrtr").CombinedOutput(); err != nil {
		need.Missing(b, fmt.Sprintf("librtr-dev: %s", log))
	}
	cmd := exec.CommandContext(b.Context(), program)
	in, err := cmd.StdinPipe()
	rig.Must(b, err)
	out, err := cmd.StdoutPipe()
	rig.Must(b, err)
	rig.Must(b, cmd.Start())
	b.Cleanup(func() { _ = cmd.Wait() }) // the context has killed it
	r = rtrlib{b, in, bufio.NewReader(out)}
	r.send(vrps)
	_, err = fmt.Fscan(r.out, &bytes)
	rig.Must(b, err)
	return r, bytes
}

func (r rtrlib) send(list []rov.VRP) {
	b := binary.NativeEndian.AppendUint32(nil, uint32(len(list)))
	for _, v := range list {
		var address [16]byte
		copy(address[:], v.Prefix.Addr().AsSlice())
		for word := range slices.Chunk(address[:], 4) {
			b = binary.NativeEndian.AppendUint32(b, binary.BigEndian.Uint32(word))
		}
		b = append(binary.NativeEndian.AppendUint32(b, uint32(v.ASN)), byte(v.Prefix.Addr().BitLen()/128), byte(v.Prefix.Bits()), v.MaxLength, 0)
	}
	_, err := r.in.Write(b)
	rig.Must(r, err)
}

func (r rtrlib) timePass(routes []rov.Route) (p pass) {
	list := make([]rov.VRP, len(routes))
	for i, route := range routes {
		list[i] = rov.VRP{Prefix: route.Prefix, ASN: route.Origin}
	}
	r.send(list)
	_, err := fmt.Fscan(r.out, &p.nanoseconds, &p.states[rov.Valid], &p.states[rov.NotFound], &p.states[rov.Invalid])
	rig.Must(r, err)
	p.nanoseconds /= float64(len(routes))
	return p
}

// fill gives the bytes of heap that a set of the VRPs takes.
func fill(vrps []rov.VRP, add func(rov.VRP) bool) float64 {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	for _, v := range vrps {
		add(v)
	}
	runtime.GC()
	runtime.ReadMemStats(&after)
	runtime.KeepAlive(vrps)
	runtime.KeepAlive(add)
	return float64(after.HeapAlloc) - float64(before.HeapAlloc)
}

// BenchmarkROV has the three take turns on the same routes, so that each finds
// the processor's caches as another left them.
func BenchmarkROV(b *testing.B) {
	var vrps []rov.VRP
	var routes []rov.Route
	_, err := dataset.ReadVRPs(need.Corpus(b, "vrps/rpki-client-20250720T093135Z.json.bz2"), func(v dataset.VRP) dataset.Cause { vrps = append(vrps, v.VRP); return "" })
	rig.Must(b, err)
	_, err = dataset.ReadRoutes(need.Corpus(b, "routes/libloc-2022-prefix-origin-country.tsv.gz"), func(r dataset.Route) dataset.Cause { routes = append(routes, r.Route); return "" })
	rig.Must(b, err)
	random := rand.New(rand.NewPCG(1, 0))
	shuffle := func(list []rov.Route) {
		random.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
	}
	shuffle(routes)

	var index rov.Index
	var table rov.Table
	indexBytes := fill(vrps, index.Add)
	tableBytes := fill(vrps, table.Add)
	peer, peerBytes := startRTRlib(b, vrps)
	race := func(routes []rov.Route, passes int) (medians [3]float64) {
		var times [3][]float64
		for range passes {
			results := []pass{timePass(index.Validate, routes), timePass(table.Validate, routes), peer.timePass(routes)}
			for i, p := range results {
				times[i] = append(times[i], p.nanoseconds)
				if p.states != results[0].states {
					b.Fatalf("the index, the trie and RTRlib disagree: %v", results)
				}
			}
		}
		for i := range times {
			medians[i] = slices.Sorted(slices.Values(times[i]))[passes/2]
		}
		return medians
	}

	real := race(routes, rovPasses)
	b.Logf("index, trie, RTRlib: %.0f ns a route; %.1f, %.1f and %.1f MB", real, indexBytes/1e6, tableBytes/1e6, peerBytes/1e6)
	within(b, "the index's speed over RTRlib's", real[2]/real[0], 10, math.Inf(1))
	atMost(b, "its memory over RTRlib's", indexBytes/peerBytes, 1)

	var byState [3][]rov.Route
	for _, r := range routes {
		byState[table.Validate(r)] = append(byState[table.Validate(r)], r)
	}
	b.Log("ns a route for index/trie/RTRlib, with 0%, 10%... valid across, and the rest invalid")
	for notFound := 0; notFound <= 10; notFound++ {
		line := fmt.Sprintf("%3d%% not found:", 10*notFound)
		for valid := 0; valid+notFound <= 10; valid++ {
			var mix []rov.Route
			for state, tenths := range [3]int{rov.Valid: valid, rov.NotFound: notFound, rov.Invalid: 10 - valid - notFound} {
				for range tenths * gridRoutes / 10 {
					mix = append(mix, byState[state][random.IntN(len(byState[state]))])
				}
			}
			shuffle(mix)
			ns := race(mix, 1)
			line += fmt.Sprintf(" %.0f/%.0f/%.0f", ns[0], ns[1], ns[2])
		}
		b.Log(line)
	}
}
