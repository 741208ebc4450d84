package main

import (
	"bytes"
	"encoding/json"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
)

const vrpsHeader = "ASN,IP Prefix,Max Length,Trust Anchor\n"

// statusFrom returns the status that a conductor would send as that JSON.
func statusFrom(t *testing.T, text string) *emulator.LabStatus {
	t.Helper()
	s := &emulator.LabStatus{VRPs: vrpsHeader}
	rig.Must(t, json.Unmarshal([]byte(text), s))
	return s
}

func TestComparisonNamesWhatIsMissingAndExtra(t *testing.T) {
	run := emulator.JoinedRun{Validator: "mine", Lab: &emulator.LabStatus{
		VRPs: vrpsHeader + "AS1,10.1.0.0/16,16,a\nAS1,10.1.0.0/16,16,b\nAS3,10.3.0.0/16,16,a\nAS3,10.3.0.0/16,16,b\n",
	}}
	for _, text := range []string{"10.0.0.0/16 => AS9", "10.1.0.0/16 => AS1"} {
		v, err := rov.ParseVRP(text)
		rig.Must(t, err)
		run.VRPs = append(run.VRPs, v)
	}
	c, err := compareWithTruth(run)
	rig.Must(t, err)
	directory := t.TempDir()
	verdict := c.describe(directory)
	for _, want := range []string{"1 missing, 1 extra", "missing  10.3.0.0/16", "extra    10.0.0.0/16"} {
		if c.equal() || !strings.Contains(verdict, want) {
			t.Errorf("no %q in:\n%s", want, verdict)
		}
	}
	rig.Must(t, c.save(directory))
	saved, err := os.ReadFile(filepath.Join(directory, "joined", "mine.csv"))
	rig.Must(t, err)
	if want := vrpsHeader + "AS9,10.0.0.0/16,16,\nAS1,10.1.0.0/16,16,a\nAS1,10.1.0.0/16,16,b\n"; string(saved) != want {
		t.Errorf("saved\n%swant\n%s", saved, want)
	}
}

func TestHostPathsAreMountedOnlyWhereTheEngineHasThem(t *testing.T) {
	for _, c := range []struct {
		engine, files string
		want          bool
	}{
		{`["docker"]`, "/labs/demo", true},
		{`["docker"]`, "", false},
		{`null`, "/labs/demo", false},
	} {
		l := &labView{LabStatus: statusFrom(t, `{"EngineCommand": `+c.engine+`}`), name: "demo", files: c.files}
		text := describeJoining(l, "/my tools/rpkilab")
		mounts := strings.Contains(text, "-v /labs/demo/tals:/lab/tals:ro")
		if mounts != c.want || strings.Contains(text, "IMAGE") != c.want {
			t.Errorf("with %+v:\n%s", c, text)
		}
		if !strings.Contains(text, "\n  '/my tools/rpkilab' join demo shell\n") {
			t.Errorf("with %+v there is no shell:\n%s", c, text)
		}
	}
}

func TestANewLabReplacesOnlyTheTALsOfAnEarlierOne(t *testing.T) {
	directory := t.TempDir()
	lab := func(anchor string) *emulator.LabStatus {
		s := statusFrom(t, `{"Version": 1, "TALs": [{"Name": "`+anchor+`"}]}`)
		s.TALs[0].Text = []byte("https://" + anchor + ".test/ta.cer\n")
		s.TLSRoot = []byte(anchor)
		return s
	}
	rig.Must(t, writeLabFiles(directory, lab("old")))
	foreign := filepath.Join(directory, "tals", "mine.tal")
	rig.Must(t, os.WriteFile(foreign, []byte("https://example.net/ta.cer\n"), 0o644))
	rig.Must(t, writeLabFiles(directory, lab("new")))
	entries, err := os.ReadDir(filepath.Join(directory, "tals"))
	rig.Must(t, err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if !slices.Equal(names, []string{"mine.tal", "new.tal"}) {
		t.Errorf("the TALs are %v", names)
	}
}

func TestAForwardIsShownOnlyWhileItIsServed(t *testing.T) {
	directory := t.TempDir()
	path := filepath.Join(directory, forwardPrefix+"mine")
	rig.Must(t, os.WriteFile(path, []byte("127.0.0.1:3323"), 0o644))
	mark, err := lockFile(path, syscall.LOCK_EX)
	rig.Must(t, err)
	if got := forwardsIn(directory); got["mine"] != netip.MustParseAddrPort("127.0.0.1:3323") {
		t.Errorf("while it is served, got %v", got)
	}
	rig.Must(t, mark.Close())
	if got := forwardsIn(directory); len(got) > 0 {
		t.Errorf("after its process has gone, got %v", got)
	}
}

func TestTheJSONOfPs(t *testing.T) {
	var out bytes.Buffer
	want := func(text string) {
		t.Helper()
		var compact bytes.Buffer
		rig.Must(t, json.Compact(&compact, out.Bytes()))
		if text = strings.Join(strings.Fields(text), ""); compact.String() != text {
			t.Errorf("got  %s\nwant %s", &compact, text)
		}
		out.Reset()
	}
	rig.Must(t, printLabsAsJSON(&out, nil))
	want(`[]`)
	rig.Must(t, printLabsAsJSON(&out, []emulator.LabListing{{Name: "demo", Nodes: 4, Created: time.Unix(60, 5)}}))
	want(`[{"name": "demo", "started_by": "run", "nodes": 4, "created": "1970-01-01T00:01:00Z"}]`)

	live := statusFrom(t, `{"Live": true, "LabTime": 1500000000, "Duration": 60000000000,
		"Network": "n", "DNS": "10.0.0.2"}`)
	rig.Must(t, printLabAsJSON(&out, &labView{LabStatus: live, name: "demo"}))
	want(`{"name": "demo", "live": true, "round": null, "rounds": null, "lab_time_s": 1.5, "duration_s": 60,
		"vrps": 0, "updates": 0, "faults": [], "network": "n", "dns": "10.0.0.2",
		"rtr": [], "routers": [], "files": null}`)

	stepped := statusFrom(t, `{"Round": 1, "Rounds": 2, "Updates": 3, "Faults": ["down"], "FaultNumbers": [4],
		"Network": "n", "DNS": "10.0.0.2", "RTR": {"b": "10.0.0.4:323", "a": "10.0.0.3:323"},
		"Routers": [{"Node": "router-1-bird", "Kind": "bird", "Validator": "a"}]}`)
	stepped.VRPs += "AS1,10.1.0.0/16,16,a\n"
	forwards := map[string]netip.AddrPort{"a": netip.MustParseAddrPort("127.0.0.1:3323")}
	rig.Must(t, printLabAsJSON(&out, &labView{LabStatus: stepped, name: "demo", files: "/d", forwards: forwards}))
	want(`{"name": "demo", "live": false, "round": 1, "rounds": 2, "lab_time_s": null, "duration_s": null,
		"vrps": 1, "updates": 3, "faults": [{"number": 4, "description": "down"}], "network": "n", "dns": "10.0.0.2",
		"rtr": [{"validator": "a", "address": "10.0.0.3:323", "forward": "127.0.0.1:3323"},
			{"validator": "b", "address": "10.0.0.4:323", "forward": null}],
		"routers": [{"name": "router-1-bird", "kind": "bird", "validator": "a"}],
		"files": {"tals": "/d/tals", "tls_root": "/d/tls-root.pem", "resolv_conf": "/d/lab-resolv.conf",
			"truth": "/d/vrps.csv"}}`)
}
