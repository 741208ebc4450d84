package validator

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/validator/internal/fetch"
)

// Report says how a run went.
type Report struct {
	// CAs counts the CAs with a good publication, and Anchors the trust anchors among them.
	CAs, Anchors int
	// Verified counts the listed objects whose signatures were checked. It leaves out those on which
	// the cache has a verdict.
	Verified int
	// Repositories counts the repositories that were needed. Of them, Failed could not be fetched, and
	// Late were still being fetched when [Options].Patience ran out.
	Repositories, Failed, Late int
	// Held counts the updates that routers do not have yet, because they wait for CAs whose data is
	// older than the run. An update counts once for each CA that made it.
	Held int
	// Batched counts the subtrees that overfilled the conflict graph.
	Batched int
	// Problems holds the first ten thousand problems, and MoreProblems counts the others.
	Problems     []Problem
	MoreProblems int
	// ByAnchor has each trust anchor, in the order given. ByRepository has each
	// repository that was needed and asked for, in the order of their URIs.
	ByAnchor     []AnchorReport
	ByRepository []RepositoryReport
	// Ended is when the last update was committed, before the cache was saved.
	Ended time.Time
}

func (r *Report) count(repositories []RepositoryReport) {
	slices.SortFunc(repositories, func(a, b RepositoryReport) int { return strings.Compare(a.URI, b.URI) })
	r.ByRepository = repositories
	r.Repositories = len(repositories)
	for _, repository := range repositories {
		if repository.Outcome == Failed {
			r.Failed++
		}
		if repository.Outcome == Late {
			r.Late++
		}
	}
}

// Problem is a rejected object, a failed fetch, a fallback, or damage to the cache.
type Problem struct {
	URI string
	Err error
}

func (p Problem) String() string { return fmt.Sprintf("%s: %v", p.URI, p.Err) }

// AnchorReport is what a run got from one trust anchor.
type AnchorReport struct {
	Name string
	// Err says why the trust anchor has no good publication, and is nil if it has one.
	Err error
	// Expires is when its certificate expires, and Repository is where the certificate says that it
	// publishes. Both are zero without a good certificate.
	Expires    time.Time
	Repository string
	// CAs counts the CAs with a good publication. Of them, StaleCAs fell back to their last good one.
	// FailedCAs counts the CAs that have none.
	CAs, StaleCAs, FailedCAs int
	// VRPs, ASPAs and RouterKeys count a payload once for each CA that has it.
	VRPs, ASPAs, RouterKeys int
	// Rejected counts the objects of good publications that were refused.
	Rejected int
}

func (a *AnchorReport) add(r *publication) {
	a.CAs++
	a.VRPs += len(r.vrps)
	a.ASPAs += len(r.aspas)
	a.RouterKeys += len(r.keys)
	a.Rejected += len(r.problems)
}

// RepositoryReport is what a run got from one RRDP repository or rsync module.
type RepositoryReport struct {
	URI     string
	Outcome Outcome
	// Err says why the sync failed or was late, or else what it had to work around. It is nil if
	// nothing went wrong.
	Err error
	// Took is the time of a sync that has ended.
	Took time.Duration
	// Fetched is when the stored data was last known to be the server's, and zero if there is none.
	Fetched time.Time
	// Session and Serial are those of the stored data, for RRDP.
	Session string
	Serial  uint64
}

// Outcome is how a sync ended.
type Outcome string

// The outcomes.
const (
	Unchanged  = Outcome(fetch.Unchanged)
	ByDeltas   = Outcome(fetch.Deltas)
	BySnapshot = Outcome(fetch.Snapshot)
	// ByFiles is a sync over rsync, or from the offline tree.
	ByFiles         = Outcome(fetch.Files)
	Failed  Outcome = "failed"
	// Late is a sync that the run did not wait for.
	Late Outcome = "late"
)

// IsFetched reports whether the run had the repository as its server has it.
func (o Outcome) IsFetched() bool { return o != Failed && o != Late }
