package e2e

import (
	"crypto/rand"
	"encoding/json"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/engine"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

func TestAClientOnTheHostAndAGuestFollowALab(t *testing.T) {
	t.Parallel()
	engine.Connect(t)
	name := "test-" + strings.ToLower(rand.Text()[:8])
	files := t.TempDir()
	takeDownAfter(t, name)
	up := []string{"up", "incident-parent-shrinks", "--name", name, "--out", files,
		"--set", "validators=[{name: mine}]", "--set", "expect=[]"}
	isListed := func() bool {
		type listed struct {
			Name      string `json:"name"`
			StartedBy string `json:"started_by"`
			Nodes     int    `json:"nodes"`
		}
		var labs []listed
		rig.Must(t, json.Unmarshal([]byte(rpkilab(t, 0, "ps", "--format", "json")), &labs))
		i := slices.IndexFunc(labs, func(l listed) bool { return l.Name == name })
		if i >= 0 && labs[i] != (listed{name, "up", 4}) {
			t.Errorf("ps gave %+v", labs[i])
		}
		return i >= 0
	}

	occupant, err := (&net.ListenConfig{}).Listen(t.Context(), "tcp4", "127.0.0.1:0")
	rig.Must(t, err)
	defer func() { _ = occupant.Close() }()
	_, occupied, _ := net.SplitHostPort(occupant.Addr().String())
	for value, cause := range map[string]string{
		"mine=" + occupied:    "the port " + occupied + " is in use",
		"mine=127.0.0.2:3323": "the address is always 127.0.0.1",
		"mine=65536":          "is not a port",
		"mint":                `did you mean "mine"?`,
	} {
		start(t, nil, append(up, "--forward", value)...).finish(exitBadInput, cause)
	}
	start(t, nil, append(up, "--forward", "mine", "--forward", "mine=0")...).finish(exitBadInput, "already forwarded")
	start(t, nil, append(up, "--set", "validators=[{kind: fort}]", "--forward", "fort")...).
		finish(exitBadInput, "has no RTR server")
	if written, _ := os.ReadDir(files); isListed() || len(written) > 0 {
		t.Fatalf("a refused up left a lab, or the files %v", written)
	}

	printed := rpkilab(t, 0, append(up, "--forward", "mine")...)
	var status struct {
		RTR []struct {
			Forward netip.AddrPort `json:"forward"`
		} `json:"rtr"`
	}
	rig.Must(t, json.Unmarshal([]byte(rpkilab(t, 0, "ps", name, "--format", "json")), &status))
	address := status.RTR[0].Forward.String()
	host, port, _ := net.SplitHostPort(address)
	if host != "127.0.0.1" || !strings.Contains(printed, address) {
		t.Fatalf("ps has the forward at %s, and up printed:\n%s", address, printed)
	}

	guest := start(t, nil, "join", name, "serve", "--follow")
	joined := filepath.Join(files, "joined", "serve.csv")
	var log string
	for round, vrps := range []int{3, 2} {
		if round > 0 {
			rpkilab(t, 0, "step", name)
		}
		want := readVRPs(t, readFile(t, files, "vrps.csv"))
		if len(want) != vrps {
			t.Fatalf("round %d has %d VRPs, want %d", round, len(want), vrps)
		}
		eventually(t, "the guest", func() bool {
			return exists(joined) && slices.Equal(readVRPs(t, readFile(t, joined)), want)
		})
		if round == 0 {
			log = background(t, need.Program(t, "stdbuf"), "-oL", need.Program(t, "rtrclient"), "-p", "tcp", host, port)
		}
		eventually(t, "rtrclient", func() bool { return slices.Equal(rtrclientTable(t, log), want) })
	}
	if !isListed() { // The guest is not one of its nodes.
		t.Error("ps does not list the lab")
	}

	rpkilab(t, 0, "down", name)
	guest.finish(0, "3 VRPs in round 0, which equal the truth", "2 VRPs in round 1, which equal the truth")
	eventually(t, "the port to be free", func() bool {
		l, err := (&net.ListenConfig{}).Listen(t.Context(), "tcp4", address)
		return err == nil && l.Close() == nil
	})
}
