//go:build !linux

package usage

import "errors"

// AdoptOrphans returns an error, because only Linux supports it.
func AdoptOrphans() error { return errors.ErrUnsupported }
