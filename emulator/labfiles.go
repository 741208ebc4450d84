package emulator

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// WriteLabFiles writes what a validator needs, as tals/NAME.tal, tls-root.pem and lab-resolv.conf,
// and the ground truth as vrps.csv. A reader never sees part of the ground truth.
func WriteLabFiles(directory string, s *LabStatus) error {
	// A container may have the file mounted, and be reading it. So one that is right is left alone.
	write := func(name string, data []byte) error {
		path := filepath.Join(directory, name)
		if present, err := os.ReadFile(path); err == nil && bytes.Equal(present, data) {
			return nil
		}
		return os.WriteFile(path, data, 0o644)
	}
	err := errors.Join(os.MkdirAll(filepath.Join(directory, "tals"), 0o755), write("tls-root.pem", s.TLSRoot))
	for _, tal := range s.TALs {
		err = errors.Join(err, write(filepath.Join("tals", filepath.Base(string(tal.Name))+".tal"), tal.Text))
	}
	if s.DNS.IsValid() {
		err = errors.Join(err, write("lab-resolv.conf", fmt.Appendf(nil, "nameserver %s\n", s.DNS)))
	}
	const partial = ".vrps.csv.partial"
	if err := errors.Join(err, write(partial, []byte(s.VRPs))); err != nil {
		return err
	}
	return os.Rename(filepath.Join(directory, partial), filepath.Join(directory, "vrps.csv"))
}
