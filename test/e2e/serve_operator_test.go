package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

const twoAnchors = `
topology:
  cas:
    - {name: north, resources: [10.0.0.0/8], roas: ["10.0.0.0/8 => AS1"]}
    - {name: south, resources: [10.0.0.0/8, "2001:db8::/32"], roas: ["10.0.0.0/8 => AS1", "2001:db8::/32-48 => AS4200000000", "10.9.0.0/16 => AS0"]}
`

func TestTALsAreReadAgainAndABadOneChangesNothing(t *testing.T) {
	t.Parallel()
	s := serve(t, twoAnchors)
	router := rtr.NewClient(s.dial())
	const southern = "[10.9.0.0/16 => AS0 2001:db8::/32-48 => AS4200000000]"
	_, err := router.Next()
	rig.Must(t, err)
	tal := filepath.Join(s.world, "tals", "south.tal")
	text := readFile(t, tal)

	place(t, tal, text[:60])
	s.runNow()
	s.runNow()
	s.get("/healthz", http.StatusOK, "south.tal")
	s.get("/metrics", http.StatusOK, "rpkilab_tals_outdated 1\n", "rpkilab_vrps 3\n")

	rig.Must(t, os.Remove(tal))
	s.runNow()
	if metrics := s.get("/metrics", http.StatusOK, "rpkilab_tals_outdated 0\n", "rpkilab_vrps 1\n"); bytes.Contains(metrics, []byte("south")) {
		t.Error("a trust anchor that has gone still has metrics")
	}
	_, err = router.Next()
	rig.Must(t, err)

	place(t, filepath.Join(s.world, "tals", "SOUTH.TAL"), text)
	s.runNow()
	s.wantResponse(router, "false +"+southern+" -[]")
	s.stop()
	for _, told := range []string{"the last good TALs stay in force", "trust anchor removed", "trust anchor added"} {
		if n := strings.Count(s.stderr.String(), told); n != 1 {
			t.Errorf("%q is logged %d times", told, n)
		}
	}
}

func TestStatusAndMetricsShowEachTrustAnchorAndRepository(t *testing.T) {
	t.Parallel()
	s := serve(t, twoAnchors)
	s.stop()
	s.cache = t.TempDir()
	rig.Must(t, os.RemoveAll(filepath.Join(s.world, "repo", "south.test", "south")))
	s.launch("cold start")
	s.runNow()
	var status struct {
		Anchors []struct {
			Name, Cause string
			Up          bool
			VRPs        int
		} `json:"trust_anchors"`
		Repositories []struct{ URI, Outcome string }
	}
	rig.Must(t, json.Unmarshal(s.get("/status", http.StatusOK), &status))
	const want = "{[{north  true 1} {south rsync://south.test/south/south/south.mft: the manifest is missing (RFC 9286 section 6.2) false 0}] " +
		"[{rsync://north.test/north/ files} {rsync://south.test/south/ failed}]}"
	if got := fmt.Sprint(status); got != want {
		t.Errorf("got %s", got)
	}
	s.get("/metrics", http.StatusOK, `rpkilab_trust_anchor_up{trust_anchor="south"} 0`, `rpkilab_trust_anchor_vrps{trust_anchor="north"} 1`,
		`rpkilab_repository_up{uri="rsync://north.test/north/"} 1`, `rpkilab_repository_outcome{outcome="failed",uri="rsync://south.test/south/"} 1`)
	s.stop()
	if n := strings.Count(s.stderr.String(), `"msg":"problem"`); n != 2 {
		t.Errorf("two problems in two runs took %d lines:\n%s", n, &s.stderr)
	}
}

// nextPDU gives the header and the body of the next PDU of a type, or nothing at the end of the connection.
func nextPDU(conn net.Conn, kind byte) (header, body []byte) {
	for {
		header = make([]byte, 8)
		if _, err := io.ReadFull(conn, header); err != nil {
			return nil, nil
		}
		body = make([]byte, int(header[6])<<8+int(header[7])-len(header)) // none here has a longer length
		if _, err := io.ReadFull(conn, body); err == nil && header[1] == kind {
			return header, body
		}
	}
}

func TestRTRTimersAndFarewells(t *testing.T) {
	t.Parallel()
	const endOfData, errorReport = 7, 10
	for farewell, want := range map[string]string{"restart": "[2 10 0 12]", "shutdown": "[2 10 0 13]", "none": "[]"} {
		s := serve(t, twins, "--rtr-refresh", "1m", "--rtr-retry", "5s", "--rtr-expire", "11m", "--rtr-farewell", farewell)
		routers := map[byte]net.Conn{1: s.dial(), 2: s.dial()}
		for version, conn := range routers {
			_, err := conn.Write([]byte{version, 2, 0, 0, 0, 0, 0, 8})
			rig.Must(t, err)
			if _, body := nextPDU(conn, endOfData); !bytes.HasSuffix(body, []byte{0, 0, 0, 60, 0, 0, 0, 5, 0, 0, 2, 148}) {
				t.Errorf("version %d ends its data with %v", version, body)
			}
		}
		s.stop()
		toOld, _ := nextPDU(routers[1], errorReport)
		toNew, _ := nextPDU(routers[2], errorReport)
		if got := fmt.Sprintf("%d", toNew[:min(4, len(toNew))]); got != want || toOld != nil {
			t.Errorf("%s: version 2 got %s, and version 1 %v", farewell, got, toOld)
		}
	}
	for flag, cause := range map[string]string{"--rtr-expire=30m": "must be longer", "--rtr-retry=1500ms": "whole seconds", "--rtr-refresh=0s": "refresh timer"} {
		start(t, nil, "serve", "--tal", "unread.tal", flag).finish(2, cause)
	}
}

// Each router only parses its configuration, and prints what it understood or exits.
func TestRoutersReadTheirFormats(t *testing.T) {
	t.Parallel()
	s := serve(t, twoAnchors)
	files := map[string]string{}
	for _, format := range []string{"bird", "openbgpd"} {
		text := rpkilab(t, 0, "validate", "--tal", filepath.Join(s.world, "tals"), "--offline", filepath.Join(s.world, "repo"), "--format", format)
		if served := string(s.get("/vrps."+format, http.StatusOK)); served != text || strings.Count(text, "10.0.0.0/8") != 1 {
			t.Errorf("validate gives:\n%s\nand serve:\n%s", text, served)
		}
		files[format] = text
	}
	s.stop()

	parsed := output(t, need.Program(t, "bgpd"), "-nvf", write(t, "bgpd.conf", "AS 64496\nrouter-id 192.0.2.1\n"+files["openbgpd"]))
	for _, want := range []string{"10.0.0.0/8 source-as 1\n", "10.9.0.0/16 source-as 0\n", "2001:db8::/32 maxlen 48 source-as 4200000000\n"} {
		if !strings.Contains(parsed, want) {
			t.Errorf("OpenBGPD lacks %q in:\n%s", want, parsed)
		}
	}
	output(t, need.Program(t, "bird"), "-p", "-c", write(t, "bird.conf", "router id 192.0.2.1;\n"+files["bird"]))
	if !strings.Contains(files["bird"], "\troa6 { table ROAS6; };\n\troute 2001:db8::/32 max 48 as 4200000000;\n}") {
		t.Errorf("got:\n%s", files["bird"])
	}
}

func output(t *testing.T, program string, args ...string) string {
	out, err := exec.CommandContext(t.Context(), program, args...).CombinedOutput()
	if err != nil {
		t.Errorf("%s: %v\n%s", program, err, out)
	}
	return string(out)
}
