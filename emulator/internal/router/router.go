// Package router knows how to configure and run each kind of stock router.
// A [Kind] supplies the commands, and turns [Settings] into a configuration file.
package router

import (
	"embed"
	"fmt"
	"net/netip"
	"strings"
	"text/template"
	"time"

	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/rov"
)

// Kind is a make of router.
type Kind string

// The kinds.
const (
	BIRD Kind = "bird"
	FRR  Kind = "frr"
)

// UnmarshalText reads a kind's name.
func (k *Kind) UnmarshalText(text []byte) error { return suggest.Choose(text, k, BIRD, FRR) }

// Image is a container image that has a router, and StayRTR if that is needed.
type Image string

// ConfigFile is where the commands expect the configuration.
const ConfigFile = "/tmp/router.conf"

const (
	birdSocket = "/tmp/bird.ctl"
	bgpd       = "/usr/lib/frr/bgpd"
)

// WarmUp is how long after its first VRPs a router may take to use them. FRR looks
// every three seconds whether it has any.
const WarmUp = 3200 * time.Millisecond

// VersionCommand returns the command that prints the router's version.
func (k Kind) VersionCommand() []string {
	return []string{map[Kind]string{BIRD: "bird", FRR: bgpd}[k], "--version"}
}

// RunCommand returns the command that runs a router of that version in the foreground.
func (k Kind) RunCommand(version string) []string {
	if k == BIRD {
		return []string{"bird", "-f", "-c", ConfigFile, "-s", birdSocket}
	}
	// With no zebra and no change of user, bgpd needs no privileges.
	command := []string{
		bgpd, "-M", "rpki", "--no_zebra", "--skip_runas",
		"--vty_port=0", "--vty_socket=/tmp", "--pid_file=/tmp/bgpd.pid",
		"--log=stdout", "-f", ConfigFile,
	}
	var major, minor int
	_, _ = fmt.Sscanf(version, "bgpd version %d.%d", &major, &minor)
	if 100*major+minor >= 901 {
		// Without this, it refuses IPv6 routes on a network with no IPv6.
		command = append(command, "--v6-with-v4-nexthop")
	}
	return command
}

// ReloadCommand returns the command that has the router filter its routes again.
func (k Kind) ReloadCommand() []string {
	if k == BIRD {
		return append(k.ConsoleCommand(), "reload", "in", "feed")
	}
	return append(k.ConsoleCommand(),
		"-c", "clear bgp ipv4 unicast * soft in",
		"-c", "clear bgp ipv6 unicast * soft in",
	)
}

// ConsoleCommand returns the command that opens the router's own command line.
func (k Kind) ConsoleCommand() []string {
	if k == BIRD {
		return []string{"birdc", "-s", birdSocket}
	}
	return []string{"vtysh", "--vty_socket=/tmp"}
}

// Speaker is one end of a BGP session.
type Speaker struct {
	Addr netip.Addr
	AS   rov.ASN
}

// Settings place a router in a lab.
type Settings struct {
	Self, Feed, Observer Speaker
	Cache                netip.AddrPort
	// KeepRejected has it keep the routes that it drops, to judge them again (RFC 9324).
	KeepRejected bool
}

//go:embed *.conf
var files embed.FS

var configs = template.Must(template.ParseFS(files, "*.conf"))

// Config returns a configuration that drops the feed's invalid routes, and announces
// all the others to the observer.
func (k Kind) Config(s Settings) (string, error) {
	var text strings.Builder
	err := configs.ExecuteTemplate(&text, string(k)+".conf", s)
	return text.String(), err
}
