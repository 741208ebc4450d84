package result

// Transport is a protocol for fetching a publication point's objects.
type Transport string

// These are the possible transports.
const (
	RRDP  Transport = "rrdp"
	Rsync Transport = "rsync"
	// HTTPS is the fetching of a trust anchor's certificate.
	HTTPS Transport = "https"
)

// Outcome is how a sync ended, as the publication point saw it.
type Outcome string

// These are the possible outcomes.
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

// NoSyncs returns zero counts for every transport, so that an expectation can name any of them.
func NoSyncs() map[Transport]SyncCounts {
	return map[Transport]SyncCounts{RRDP: {}, Rsync: {}, HTTPS: {}}
}

// Add returns the counts with one more sync of the given outcome.
func (c SyncCounts) Add(o Outcome) SyncCounts {
	counters := map[Outcome]*int{
		SyncNotModified: &c.NotModified,
		SyncUnchanged:   &c.Unchanged,
		SyncDeltas:      &c.Delta,
		SyncSnapshot:    &c.Snapshot,
		SyncFiles:       &c.Files,
		SyncFailed:      &c.Failed,
	}
	*counters[o]++
	return c
}
