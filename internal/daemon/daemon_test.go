package daemon_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

func TestRoutersGetEachRunsVRPs(t *testing.T) {
	rpki := newOfflineRPKI(t)
	d := startAndAwaitRun(t, rpki.config())
	d.wantVRPs(northVRP, southVRP)

	rpki.publishRound()
	d.runAgain()
	d.wantVRPs(northVRP, southVRP, laterVRP)
	d.wantMetrics("rpkilab_vrps 3", "rpkilab_run_duration_seconds_count 2", "rpkilab_run_failures_total 0")
	d.wantMetrics("rpkilab_held_updates 0")
}

func TestRunsRepeatUnasked(t *testing.T) {
	config := newOfflineRPKI(t).config()
	config.Refresh = time.Millisecond
	start(t, config).awaitRuns(3)
}

func TestARestartServesTheCacheFirst(t *testing.T) {
	config := newOfflineRPKI(t).config()
	config.Validator.Cache = t.TempDir()
	first := startAndAwaitRun(t, config)
	first.stop()
	second := startAndAwaitRun(t, config)
	if first.log.count(`msg="cold start"`) != 1 {
		t.Errorf("the first start was not cold:\n%s", first.log.String())
	}
	beforeRun, _, _ := strings.Cut(second.log.String(), runEnded)
	if !strings.Contains(beforeRun, `msg="warm start ended"`) || !strings.Contains(beforeRun, "vrps=2") {
		t.Errorf("the second start was not warm:\n%s", second.log.String())
	}
}

func TestTALsAreReadBeforeEachRun(t *testing.T) {
	rpki := newOfflineRPKI(t)
	d := startAndAwaitRun(t, rpki.config())

	must(t, os.Remove(rpki.talPath("south")))
	d.runAgain()
	d.wantVRPs(northVRP)
	if strings.Contains(d.get("/metrics").body, "south") {
		t.Error("the removed trust anchor still has metrics")
	}

	rpki.writeTAL("south")
	d.runAgain()
	d.wantVRPs(northVRP, southVRP)
	for _, line := range []string{`"trust anchor removed" name=south`, `"trust anchor added" name=south`} {
		if n := d.log.count(line); n != 1 {
			t.Errorf("the log has %s %d times", line, n)
		}
	}
}

func TestABadTALLeavesTheLastGoodOnesInForce(t *testing.T) {
	rpki := newOfflineRPKI(t)
	d := startAndAwaitRun(t, rpki.config())

	writeFile(t, rpki.talPath("south"), []byte("not a TAL"))
	d.runAgain()
	d.runAgain()
	d.wantVRPs(northVRP, southVRP)
	d.wantAnswer("/healthz", http.StatusOK, "south.tal")
	d.wantMetrics("rpkilab_tals_outdated 1")
	if n := d.log.count("the last good TALs stay in force"); n != 1 {
		t.Errorf("two runs logged the bad TAL %d times", n)
	}

	rpki.writeTAL("south")
	d.runAgain()
	d.wantMetrics("rpkilab_tals_outdated 0")
}

func TestTrustAnchorsGivenDirectlyAreKept(t *testing.T) {
	config := newOfflineRPKI(t).config()
	config.TALs = nil
	d := startAndAwaitRun(t, config)
	d.runAgain()
	d.wantAnswer("/healthz", http.StatusOK)
	d.wantMetrics("rpkilab_trust_anchors 2", "rpkilab_vrps 2")
}

func slurmFile(prefixFilters string) []byte {
	return []byte(`{
		"slurmVersion": 1,
		"validationOutputFilters": {"prefixFilters": [` + prefixFilters + `], "bgpsecFilters": []},
		"locallyAddedAssertions": {"prefixAssertions": [], "bgpsecAssertions": []}
	}`)
}

func TestSLURMIsReadBeforeEachRunAndKeptWhenBad(t *testing.T) {
	path := filepath.Join(t.TempDir(), "local.json")
	writeFile(t, path, slurmFile(`{"asn": 64501}`))
	config := newOfflineRPKI(t).config()
	config.SLURM = []string{path}
	d := startAndAwaitRun(t, config)
	d.wantVRPs(southVRP)

	writeFile(t, path, slurmFile(`{"asn": 64502}`))
	d.runAgain()
	d.wantVRPs(northVRP)

	writeFile(t, path, []byte("{"))
	d.runAgain()
	d.wantVRPs(northVRP)
	d.wantMetrics("rpkilab_slurm_outdated 1")
}

func TestNothingIsServedBeforeTheFirstRunEnds(t *testing.T) {
	resume := make(chan struct{})
	release := sync.OnceFunc(func() { close(resume) })
	defer release()
	config := newOfflineRPKI(t).config()
	config.Validator.Now = func() time.Time { // A run reads the clock, and so waits here.
		<-resume
		return time.Now()
	}
	d := start(t, config)
	d.wantAnswer("/healthz", http.StatusServiceUnavailable, "the first run has not ended")
	d.wantAnswer("/vrps.csv", http.StatusServiceUnavailable)
	d.wantMetrics("rpkilab_healthy 0")

	release()
	d.awaitRuns(1)
	d.wantAnswer("/healthz", http.StatusOK, `"healthy":true`)
	d.wantMetrics("rpkilab_healthy 1")
}

func TestAnEmptySetIsWithheldWhenNoTrustAnchorWorks(t *testing.T) {
	config := newOfflineRPKI(t).config()
	config.Validator.Offline = t.TempDir()
	d := startAndAwaitRun(t, config)
	d.wantAnswer("/healthz", http.StatusServiceUnavailable, "no trust anchor gave anything")
	d.wantAnswer("/vrps.json", http.StatusServiceUnavailable)
}

func TestVRPFilesInEachFormat(t *testing.T) {
	d := startAndAwaitRun(t, newOfflineRPKI(t).config())
	d.wantAnswer("/vrps.csv", http.StatusOK, "AS64501,10.1.0.0/16,16,north", "AS64502,10.2.0.0/16,16,south")
	d.wantAnswer("/vrps.json", http.StatusOK, `"roas"`, `"10.1.0.0/16"`, `"south"`)
	d.wantAnswer("/vrps.bird", http.StatusOK, "route 10.1.0.0/16 max 16 as 64501;")
	d.wantAnswer("/vrps.openbgpd", http.StatusOK, "roa-set", "source-as 64502")
	d.wantAnswer("/vrps.xml", http.StatusNotFound)
}

func TestTheETagLastsUntilTheNextRun(t *testing.T) {
	d := startAndAwaitRun(t, newOfflineRPKI(t).config())
	conditional := http.Header{"If-None-Match": {d.get("/vrps.json").header.Get("ETag")}}
	if got := d.request("/vrps.json", conditional).status; got != http.StatusNotModified {
		t.Errorf("the status is %d before the next run", got)
	}
	d.runAgain()
	if got := d.request("/vrps.json", conditional).status; got != http.StatusOK {
		t.Errorf("the status is %d after a run that changed nothing", got)
	}
}

func TestStatusAndMetricsNameAFailedTrustAnchor(t *testing.T) {
	rpki := newOfflineRPKI(t)
	must(t, os.Remove(filepath.Join(rpki.tree, "south.test", "south", "south", "south.mft")))
	d := startAndAwaitRun(t, rpki.config())

	var status struct {
		TrustAnchors []struct {
			Name, Cause string
			Up          bool
			VRPs        int
		} `json:"trust_anchors"`
		Repositories, Problems []struct{ URI string }
	}
	d.getJSON("/status", &status)
	if len(status.TrustAnchors) != 2 || len(status.Repositories) != 2 || len(status.Problems) != 1 {
		t.Fatalf("the status is %+v", status)
	}
	if north := status.TrustAnchors[0]; north.Name != "north" || !north.Up || north.VRPs != 1 {
		t.Errorf("north is %+v", north)
	}
	if south := status.TrustAnchors[1]; south.Up || !strings.Contains(south.Cause, "the manifest is missing") {
		t.Errorf("south is %+v", south)
	}
	d.wantAnswer("/healthz", http.StatusOK, "1 of 2 trust anchors gave nothing")
	d.wantMetrics(
		`rpkilab_trust_anchor_up{trust_anchor="north"} 1`,
		`rpkilab_trust_anchor_up{trust_anchor="south"} 0`,
		`rpkilab_repository_up{uri="rsync://north.test/north/"} 1`,
		"rpkilab_problems 1",
	)

	d.runAgain()
	if n := d.log.count("msg=problem"); n != 1 {
		t.Errorf("two runs logged the same problem %d times", n)
	}
}
