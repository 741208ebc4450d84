package result

// Transport is a way to a point's objects.
type Transport string

// The transports.
const (
	RRDP  Transport = "rrdp"
	Rsync Transport = "rsync"
	// HTTPS is the fetching of a trust anchor's certificate.
	HTTPS Transport = "https"
)

// Outcome is how a sync ended, as the point saw it.
type Outcome string

// The outcomes.
const (
	SyncNotModified Outcome = "not-modified" // a 304
	SyncUnchanged   Outcome = "unchanged"    // a notification and nothing more
	SyncDeltas      Outcome = "delta"
	SyncSnapshot    Outcome = "snapshot"
	SyncFiles       Outcome = "files" // over rsync, or a trust anchor's certificate
	SyncFailed      Outcome = "failed"
)

// SyncCounts counts one transport's syncs by outcome.
type SyncCounts struct {
	NotModified int `json:"not_modified"`
	Unchanged   int `json:"unchanged"`
	Delta       int `json:"delta"`
	Snapshot    int `json:"snapshot"`
	Files       int `json:"files"`
	Failed      int `json:"failed"`
}

// NoSyncs has every transport at zero, so that an expectation can name any of them.
func NoSyncs() map[Transport]SyncCounts {
	return map[Transport]SyncCounts{RRDP: {}, Rsync: {}, HTTPS: {}}
}

// Add counts a sync.
func (c SyncCounts) Add(o Outcome) SyncCounts {
	*map[Outcome]*int{
		SyncNotModified: &c.NotModified, SyncUnchanged: &c.Unchanged, SyncDeltas: &c.Delta,
		SyncSnapshot: &c.Snapshot, SyncFiles: &c.Files, SyncFailed: &c.Failed,
	}[o]++
	return c
}
