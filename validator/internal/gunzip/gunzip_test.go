package gunzip

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/iotest"

	fastgzip "github.com/klauspost/compress/gzip"
)

// snapshot returns text like a snapshot's: base64 of random bytes and of parts that recur, between tags.
func snapshot(random *rand.Rand, objects int) (text []byte) {
	randomBytes := func(n int) []byte {
		b := make([]byte, n)
		for i := range b {
			b[i] = byte(random.Uint32())
		}
		return b
	}
	shared := randomBytes(900)
	for i := range objects {
		object := slices.Concat(randomBytes(random.IntN(60)), shared[:400], randomBytes(560), shared[400:], randomBytes(600))
		text = fmt.Appendf(text, "<publish uri=\"rsync://a.test/m/%d.roa\">%s</publish>\n", i, base64.StdEncoding.EncodeToString(object))
	}
	return text
}

// skewed returns bytes whose frequencies need the longest codes.
func skewed(random *rand.Rand, size int) (data []byte) {
	for range size {
		data = append(data, byte(random.ExpFloat64()*3))
	}
	return data
}

func compress(data []byte, level int, header gzip.Header) []byte {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, level)
	w.Header = header
	_, _ = w.Write(data)
	_ = w.Close()
	return out.Bytes()
}

func readAll(z *Reader, source io.Reader) ([]byte, error) {
	z.Reset(source)
	return io.ReadAll(z)
}

func TestEveryLevelReadsBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	z := new(Reader)
	for i, data := range [][]byte{nil, []byte("a"), snapshot(random, 50), skewed(random, 150_000), make([]byte, 200_000)} {
		for _, level := range []int{gzip.NoCompression, gzip.HuffmanOnly, gzip.BestSpeed, gzip.DefaultCompression} {
			stream := compress(data, level, gzip.Header{})
			for _, wrap := range []func(io.Reader) io.Reader{iotest.DataErrReader, iotest.HalfReader, iotest.OneByteReader} {
				if got, err := readAll(z, wrap(bytes.NewReader(stream))); err != nil || !bytes.Equal(got, data) {
					t.Errorf("data %d at level %d: got %d of %d bytes, %v", i, level, len(got), len(data), err)
				}
			}
		}
	}
}

// samples returns small streams with every kind of block and of header.
func samples() (streams [][]byte) {
	random := rand.New(rand.NewPCG(2, 2))
	header := gzip.Header{Name: "name", Comment: "comment", Extra: []byte("extra")}
	return [][]byte{
		compress([]byte("abcabcabcabc"), gzip.BestCompression, header),
		compress([]byte("stored"), gzip.NoCompression, gzip.Header{}),
		slices.Concat(compress(skewed(random, 400), gzip.BestCompression, gzip.Header{}), compress(nil, gzip.BestSpeed, header)),
	}
}

// wantLikeStandard wants a stream to be accepted only as compress/gzip accepts it, and then to read the same.
func wantLikeStandard(t *testing.T, z *Reader, stream []byte) {
	t.Helper()
	var want []byte
	standard, wantErr := gzip.NewReader(bytes.NewReader(stream))
	if wantErr == nil {
		want, wantErr = io.ReadAll(standard)
	}
	got, err := readAll(z, bytes.NewReader(stream))
	if (err == nil) != (wantErr == nil) || (err == nil && !bytes.Equal(got, want)) {
		t.Errorf("%x: got %d bytes and %v, want %d and %v", stream, len(got), err, len(want), wantErr)
	}
}

func TestEveryCutAndEveryFlippedBitIsTakenAsTheStandardLibraryDoes(t *testing.T) {
	z := new(Reader)
	for _, stream := range samples() {
		for end := range len(stream) + 1 {
			wantLikeStandard(t, z, stream[:end])
		}
		for bit := range 8 * len(stream) {
			damaged := slices.Clone(stream)
			damaged[bit/8] ^= 1 << (bit % 8)
			wantLikeStandard(t, z, damaged)
		}
	}
}

func TestTheSourcesErrorIsPassedOnWithNothingInvented(t *testing.T) {
	data := snapshot(rand.New(rand.NewPCG(3, 3)), 1)
	stream := compress(data, gzip.BestSpeed, gzip.Header{})
	broken := errors.New("broken")
	z := new(Reader)
	for end := range len(stream) + 1 {
		got, err := readAll(z, io.MultiReader(bytes.NewReader(stream[:end]), iotest.ErrReader(broken)))
		if !errors.Is(err, broken) || !bytes.HasPrefix(data, got) {
			t.Fatalf("after %d bytes: got %d, %v", end, len(got), err)
		}
	}
}

func FuzzAgainstTheStandardLibrary(f *testing.F) {
	for _, stream := range samples() {
		f.Add(stream)
	}
	z := new(Reader)
	f.Fuzz(func(t *testing.T, stream []byte) {
		wantLikeStandard(t, z, stream)
		wantLikeStandard(t, z, compress(stream, len(stream)%10, gzip.Header{}))
	})
}

func BenchmarkSnapshot(b *testing.B) {
	data := snapshot(rand.New(rand.NewPCG(4, 4)), 2000)
	stream := compress(data, gzip.BestSpeed, gzip.Header{})
	for name, open := range map[string]func(io.Reader) (io.Reader, error){
		"standard":  func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) },
		"klauspost": func(r io.Reader) (io.Reader, error) { return fastgzip.NewReader(r) },
		"gunzip": func(r io.Reader) (io.Reader, error) {
			z := new(Reader)
			z.Reset(r)
			return z, nil
		},
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				r, _ := open(iotest.HalfReader(bytes.NewReader(stream)))
				if n, err := io.Copy(io.Discard, r); err != nil || n != int64(len(data)) {
					b.Fatal(n, err)
				}
			}
		})
	}
}
