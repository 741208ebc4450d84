package fetch

import "syscall"

// ownGroup puts rsync in its own process group. It also has rsync killed if this process dies, or
// rsync would keep writing to the mirror that the next start reads.
func ownGroup() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
