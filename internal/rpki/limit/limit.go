// Package limit holds every limit of the validator. Each is well above what the
// real RPKI needs; docs/validator.md has the table.
package limit

import "time"

// These limits are sizes in bytes, after any decompression.
const (
	ObjectBytes       = 32 << 20
	NotificationBytes = 16 << 20
	// SyncBytes bounds a snapshot, a chain of deltas or an rsync module.
	SyncBytes  = 8 << 30
	URIBytes   = 2048
	SLURMBytes = 256 << 20
)

// These limits are counts.
const (
	// Depth is the number of CAs below a trust anchor on one chain.
	Depth = 32
	// Children is the number of CAs that one CA certifies.
	Children = 500_000
	// Payloads is the number of VRPs, providers and router keys of one CA.
	Payloads = 2_000_000
	// Providers is the number of providers of one customer, from all its ASPAs.
	Providers = 10_000
	// AssertedProviders is the number of providers that SLURM may add.
	// Together with Providers it fits an RTR PDU.
	AssertedProviders = 5000
	// RouterASes is the number of AS numbers in one router certificate.
	RouterASes = 10_000
	// Visits is how often one certificate is followed in a run, which happens
	// more than once only below a CA that has several certificates.
	Visits = 8
	// Objects is the number of objects in one repository.
	Objects = 5_000_000
	// Deltas is the number of deltas applied in one sync. Past it the snapshot is taken.
	Deltas    = 500
	Redirects = 5
	// Graph is the number of updates and locked prefixes in the conflict graph.
	Graph = 4_000_000
	// Problems is the number of problems that a run reports in full.
	Problems = 10_000
	// Routers is the number of RTR connections at once.
	Routers = 1000
	// LagSerials is how far behind a server may be and still pass for a mirror that lags.
	LagSerials = 10
	// RepositoryMetrics is the number of repositories that have metrics of their own.
	RepositoryMetrics = 10_000
)

// These limits apply to one run under one trust anchor. Each step down to other
// resources or another repository halves the allowance, but never to less than
// 1/LeastShare of it, so that no subtree can use up its parent's allowance.
const (
	Repositories = 200_000
	// Items counts payloads, the prefixes of CAs' certificates, and ItemsPerCA
	// for each CA: it is a measure of memory.
	Items      = 16_000_000
	ItemsPerCA = 16
	// Concurrency is the default for how many repositories are fetched at once,
	// under all trust anchors. It is lowered to fit the limit on open files.
	Concurrency = 4096
	// KeptConnections is how many HTTPS connections stay open between syncs.
	KeptConnections = 256
	// RsyncProcesses is how many of the syncs at once are rsync commands.
	RsyncProcesses = 64
	LeastShare     = 256
)

// These limits are times.
const (
	// Silence is the default for how long a server may send nothing.
	Silence = 30 * time.Second
	// SyncTime is how long one repository may take, besides one silence.
	SyncTime = 15 * time.Minute
	// RunTime is the longest that a run waits for repositories, besides one silence.
	RunTime = 30 * time.Minute
	// Response is how long a router may take to read one response.
	Response = 10 * time.Minute
	// WarmStart is the age up to which a cache is served before anything is
	// fetched. Routers keep their own copy as long (RFC 8210 section 6).
	WarmStart = 2 * time.Hour
	// Lag is how long a server may be behind a serial that it has given.
	Lag = time.Hour
	// Unused is how long the cache keeps what no run has needed.
	Unused = 7 * 24 * time.Hour
)
