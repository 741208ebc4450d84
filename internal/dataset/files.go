package dataset

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
)

var objectExtensions = []string{".cer", ".crl", ".mft", ".roa", ".asa", ".gbr"}

// extensionOf returns a name's extension in lower case, as some archives and file systems change that.
func extensionOf(name string) string { return strings.ToLower(filepath.Ext(name)) }

func hasObjectExtension(name string) bool {
	return slices.Contains(objectExtensions, extensionOf(name))
}

// objectVisitor takes an object and where it was found. It may keep the bytes.
type objectVisitor func(name string, der []byte)

// eachObject goes through a directory, an archive or an RRDP file, and those inside it.
func eachObject(root string, visit objectVisitor) error {
	info, err := os.Stat(root)
	if err != nil {
		return err
	}
	if !info.IsDir() {
		_, err := read(root, func(s *source) error { return errors.Join(s.want(objects), s.objects(visit, 0)) })
		return err
	}
	return filepath.WalkDir(root+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		return errors.Join(member(path, f, visit, 0), f.Close())
	})
}

// member visits the objects in one file of a directory or an archive. It ignores
// a file that holds no objects, such as a validator's log.
func member(name string, r io.Reader, visit objectVisitor, depth int) error {
	if !hasObjectExtension(name) {
		_, err := readFrom(name, r, func(s *source) error { return s.objects(visit, depth) })
		return err
	}
	der, err := io.ReadAll(io.LimitReader(r, limit.ObjectBytes))
	if err == nil {
		visit(name, der)
	}
	return err
}

func (s *source) objects(visit objectVisitor, depth int) error {
	switch {
	case s.format == derFormat:
		return s.packed(visit)
	case s.format == rrdpFormat:
		head, _ := s.Peek(headBytes)
		kind, version, _ := rrdp.Identify(head) // This succeeded when the format was identified.
		err := rrdp.Read(s, kind, version, limit.ObjectBytes, func(e rrdp.Element) error {
			if !e.Withdraw {
				visit(e.URI, slices.Clone(e.Data))
			}
			return nil
		})
		if err != nil {
			return corruptionError(err)
		}
	case s.format == tarFormat && depth < 2:
		for archive := tar.NewReader(s); ; {
			header, err := archive.Next()
			if err == nil && header.Typeflag == tar.TypeReg {
				err = member(header.Name, archive, visit, depth+1)
			}
			if errors.Is(err, io.EOF) {
				_, err = io.Copy(io.Discard, s) // to the checksum
				return err
			} else if err != nil {
				return corruptionError(err)
			}
		}
	}
	return nil
}

// packed reads objects that follow each other, as in the built-in validator's
// cache. That cache keeps whatever was published, so other bytes may lie between.
func (s *source) packed(visit objectVisitor) error {
	for offset := 0; ; {
		if _, err := s.Peek(1); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		var der []byte
		if head, _ := s.Peek(8); startsObject(head) {
			der, _ = s.appendValue(nil, 0) // one that is not whole is reported when it is decoded
			visit(fmt.Sprintf("%s at byte %d", s.File, offset), der)
		} else {
			_, _ = s.Discard(1)
		}
		offset += max(1, len(der))
	}
}

// startsObject reports whether head starts a long SEQUENCE whose first element is an OID or a SEQUENCE.
func startsObject(head []byte) bool {
	return len(head) == 8 && head[0] == 0x30 && head[1]&0xfc == 0x80 &&
		(head[2+head[1]&3] == 0x06 || head[2+head[1]&3] == 0x30)
}

// appendValue reads one BER value, and reports whether that is whole.
func (s *source) appendValue(b []byte, depth int) (_ []byte, ok bool) {
	take := func(n int) []byte {
		ok = n <= limit.ObjectBytes-len(b)
		if !ok {
			return nil
		}
		from := len(b)
		b = append(b, make([]byte, n)...)
		got, err := io.ReadFull(s, b[from:])
		b = b[:from+got]
		ok = err == nil
		return b[from:]
	}
	header := take(2)
	switch {
	case !ok || depth > 16 || header[1] > 0x84:
		return b, false
	case header[1] < 0x80:
		take(int(header[1]))
	case header[1] > 0x80:
		take(int(asnOf(take(int(header[1] - 0x80)))))
	default: // values up to two zeros
		for ended := false; ok && !ended; {
			from := len(b)
			b, ok = s.appendValue(b, depth+1)
			ended = string(b[from:]) == "\x00\x00"
		}
	}
	return b, ok
}
