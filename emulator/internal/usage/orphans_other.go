//go:build !linux

package usage

import "errors"

// AdoptOrphans needs Linux.
func AdoptOrphans() error { return errors.ErrUnsupported }
