package dataset

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// headBytes is how much of a file decides its kind.
const headBytes = 64 << 10

var errTruncated = errors.New("the file is cut short")

// source is a file's content, decompressed and, if it is text, in UTF-8.
type source struct {
	*bufio.Reader
	Report
	layout
	tally
}

// read opens a file for a reader, and puts its name on any error.
func read(path string, reader func(*source) error) (Report, error) {
	f, err := os.Open(path)
	if err != nil {
		return Report{}, err
	}
	defer func() { _ = f.Close() }() // it was only read
	return readFrom(path, f, reader)
}

func readFrom(name string, r io.Reader, reader func(*source) error) (Report, error) {
	s := &source{Reader: bufio.NewReaderSize(r, headBytes), Report: Report{File: name}}
	err := s.unwrap()
	if err == nil {
		err = reader(s)
	}
	if _, named := errors.AsType[*fs.PathError](err); err != nil && !named {
		err = fmt.Errorf("%s: %w", name, err)
	}
	return s.Report, err
}

var bzip2Magic = regexp.MustCompile(`^BZh[1-9](1AY&SY|\x17rE8P)`)

// unwrap takes off compression, twice if a download has added its own.
func (s *source) unwrap() error {
	for layers := 0; ; layers++ {
		head, err := s.Peek(headBytes)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		var inner io.Reader
		err = nil
		switch {
		case layers > 3:
			return errors.New("it is compressed too many times over")
		case bytes.HasPrefix(head, []byte("\x1f\x8b\x08")):
			inner, err = gzip.NewReader(s.Reader)
		case bzip2Magic.Match(head):
			inner = bzip2.NewReader(s.Reader)
		case bytes.HasPrefix(head, []byte("\xfd7zXZ\x00")):
			inner, err = xz.NewReader(&xzInput{Reader: s.Reader})
		case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")) || bytes.HasPrefix(head, []byte("\x50\x2a\x4d\x18\x04\x00")):
			inner, err = zstd.NewReader(s.Reader, zstd.WithDecoderConcurrency(1)) // which needs no closing
		default:
			inner = decodeText(head, s.Reader)
			if inner == nil {
				s.layout = identify(head)
				s.Format = s.format
				return nil
			}
		}
		if err != nil {
			return corruptionError(err)
		}
		s.Reader = bufio.NewReaderSize(&decoded{Reader: inner}, headBytes)
	}
}

// xzInput fails unless it ends in a stream's footer. The decoder takes an end
// of input between two blocks for the end of the stream.
type xzInput struct {
	io.Reader
	tail [2]byte // the last bytes that are not padding
}

func (x *xzInput) Read(b []byte) (int, error) {
	n, err := x.Reader.Read(b)
	unpadded := bytes.TrimRight(b[:n], "\x00")
	for _, c := range unpadded[max(0, len(unpadded)-2):] {
		x.tail = [2]byte{x.tail[1], c}
	}
	if errors.Is(err, io.EOF) && string(x.tail[:]) != "YZ" {
		err = errTruncated
	}
	return n, err
}

// decodeText returns a reader of plain UTF-8 if the text has a byte-order mark or is UTF-16, and otherwise nil.
func decodeText(head []byte, r io.Reader) io.Reader {
	zeros := func(from int) bool {
		for i := 0; i < 16 && len(head) >= 16; i++ {
			if (head[i] == 0) != (i%2 == from) {
				return false
			}
		}
		return len(head) >= 16
	}
	switch {
	case bytes.HasPrefix(head, []byte("\xef\xbb\xbf")):
		return transform.NewReader(r, unicode.UTF8BOM.NewDecoder())
	case bytes.HasPrefix(head, []byte("\xff\xfe")) || zeros(1):
		return transform.NewReader(r, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder())
	case bytes.HasPrefix(head, []byte("\xfe\xff")) || zeros(0):
		return transform.NewReader(r, unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder())
	}
	return nil
}

// decoded puts a decompressor's error in a user's words, and returns it on every later read.
type decoded struct {
	io.Reader
	err error
}

func (d *decoded) Read(b []byte) (n int, _ error) {
	if d.err == nil {
		n, d.err = d.Reader.Read(b)
		if d.err != nil && !errors.Is(d.err, io.EOF) {
			d.err = corruptionError(d.err)
		}
	}
	return n, d.err
}

func corruptionError(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) || errors.Is(err, errTruncated) ||
		err.Error() == "unexpected EOF" {
		return errTruncated
	}
	return fmt.Errorf("the file is damaged: %w", err)
}

// want refuses a file of another kind, and says what it is and which formats would work.
func (s *source) want(k kind) error {
	switch s.kind {
	case k:
		return nil
	case unknown:
		return fmt.Errorf("this is %s, and not %s; %s", s.format, k, advice[k])
	}
	return fmt.Errorf("this is %s (%s), and not %s; %s", s.kind, s.format, k, advice[k])
}
