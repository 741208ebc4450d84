package usage

import "golang.org/x/sys/unix"

// AdoptOrphans makes this process the parent of any descendant whose own parent exits.
func AdoptOrphans() error { return unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0) }
