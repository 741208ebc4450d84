package fetch

import "syscall"

// ownGroup also has rsync end if we are killed, or it would go on writing to
// the mirror that our next start reads.
func ownGroup() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
