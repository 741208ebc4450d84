// Package limit holds every limit of the validator. Each is well above what the
// real RPKI needs; docs/validator.md has the table.
package limit

import "time"

// Sizes in bytes, after any decompression.
const (
	ObjectBytes       = 32 << 20
	NotificationBytes = 16 << 20
	// SyncBytes bounds a snapshot, a chain of deltas or an rsync module.
	SyncBytes = 8 << 30
	URIBytes  = 2048
)

// Counts.
const (
	// Depth is the number of CAs below a trust anchor on one chain.
	Depth = 32
	// Children is the number of CAs that one CA certifies.
	Children = 500_000
	// Visits is how often one certificate is followed in a run, which happens
	// more than once only below a CA that has several certificates.
	Visits = 8
	// Repositories is the number that one run fetches under one trust anchor.
	Repositories = 100_000
	// Objects is the number in one repository.
	Objects = 5_000_000
	// Deltas is the number applied in one sync. Past it the snapshot is taken.
	Deltas    = 500
	Redirects = 5
	// Problems is the number that a run reports in full.
	Problems = 10_000
)

// Times.
const (
	// Silence is the default for how long a server may send nothing.
	Silence = 30 * time.Second
	// SyncTime is how long one repository may take, besides one silence.
	SyncTime = 15 * time.Minute
	// Unused is how long the cache keeps what no run has needed.
	Unused = 7 * 24 * time.Hour
)

// Concurrency is the default for how many repositories are fetched at once.
// It is lowered to fit the process's limit on open files.
const Concurrency = 4096

// RsyncProcesses is how many rsync commands run at once.
const RsyncProcesses = 64
