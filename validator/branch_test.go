package validator

import (
	"fmt"
	"testing"
	"testing/synctest"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
)

func branchBelow(b *branch, name string) *branch {
	return b.below(&authority{}, &authority{file: name, notify: name})
}

func TestABranchCannotUseUpItsNeighboursAllowance(t *testing.T) {
	root := rootBranch("rir")
	hostile := branchBelow(root, "hostile")
	neighbour := branchBelow(root, "neighbour")
	taken := 0
	for i := 0; branchBelow(hostile, fmt.Sprint(i)).takeRepository(); i++ {
		taken++
	}
	if taken != limit.Repositories/2 || !neighbour.takeRepository() {
		t.Errorf("the hostile branch took %d repositories", taken)
	}
	if hostile.takeItems(limit.Items/2+1) || root.items.Load() != 0 || !hostile.takeItems(limit.Items/2) {
		t.Errorf("%d items are charged", root.items.Load())
	}
}

func TestHungSyncsLeaveRoomForOtherBranches(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const concurrency, hung = 8, 100
		release := make(chan struct{})
		started := make(chan string, hung+1)
		d := newDispatcher(concurrency, func(r *repositorySync, _ func()) {
			started <- r.uri
			<-release
		})
		root := rootBranch("rir")
		for i := range hung {
			d.wanted.push(request{&repositorySync{uri: "hung"}, branchBelow(branchBelow(root, "hostile"), fmt.Sprint(i))})
		}
		d.wanted.push(request{&repositorySync{uri: "good"}, branchBelow(root, "neighbour")})
		synctest.Wait()
		counts := map[string]int{}
		for range len(started) {
			counts[<-started]++
		}
		close(release)
		synctest.Wait()
		d.close()
		if counts["hung"] != concurrency/2 || counts["good"] != 1 || len(started) != hung-concurrency/2 {
			t.Errorf("at first %v, and %d after the release", counts, len(started))
		}
	})
}
