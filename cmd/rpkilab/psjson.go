package main

import (
	"encoding/json"
	"io"
	"maps"
	"net/netip"
	"path/filepath"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/result"
)

// listedLabJSON is an item of "ps --format json".
type listedLabJSON struct {
	Name      string    `json:"name"`
	StartedBy string    `json:"started_by"`
	Nodes     int       `json:"nodes"`
	Created   time.Time `json:"created"`
}

// labJSON is the output of "ps LAB --format json". Every field is always there: what does not apply
// is null, and an empty list is [].
type labJSON struct {
	Name     string          `json:"name"`
	Live     bool            `json:"live"`
	Round    *int            `json:"round"`
	Rounds   *int            `json:"rounds"`
	LabTime  *result.Seconds `json:"lab_time_s"`
	Duration *result.Seconds `json:"duration_s"`
	VRPs     int             `json:"vrps"`
	Updates  int             `json:"updates"`
	Faults   []faultJSON     `json:"faults"`
	Network  string          `json:"network"`
	DNS      netip.Addr      `json:"dns"`
	RTR      []serverJSON    `json:"rtr"`
	Routers  []routerJSON    `json:"routers"`
	Files    *labFilesJSON   `json:"files"`
}

type faultJSON struct {
	Number      int    `json:"number"`
	Description string `json:"description"`
}

type serverJSON struct {
	Validator string          `json:"validator"`
	Address   netip.AddrPort  `json:"address"`
	Forward   *netip.AddrPort `json:"forward"`
}

type routerJSON struct {
	Name      string `json:"name"`
	Kind      string `json:"kind"`
	Validator string `json:"validator"`
}

type labFilesJSON struct {
	TALs       string `json:"tals"`
	TLSRoot    string `json:"tls_root"`
	ResolvConf string `json:"resolv_conf"`
	Truth      string `json:"truth"`
}

func printLabsAsJSON(out io.Writer, labs []emulator.LabListing) error {
	list := []listedLabJSON{}
	for _, l := range labs {
		list = append(list, listedLabJSON{l.Name, startedBy(l), l.Nodes, l.Created.UTC().Truncate(time.Second)})
	}
	return printIndented(out, list)
}

func printLabAsJSON(out io.Writer, l *labView) error {
	lab := labJSON{
		Name:    l.name,
		Live:    l.Live,
		VRPs:    countVRPs(l.LabStatus),
		Updates: l.Updates,
		Faults:  []faultJSON{},
		Network: l.Network,
		DNS:     l.DNS,
		RTR:     []serverJSON{},
		Routers: []routerJSON{},
	}
	if l.Live {
		lab.LabTime = new(result.SecondsOf(l.LabTime))
		lab.Duration = new(result.SecondsOf(l.Duration))
	} else {
		lab.Round = &l.Round
		lab.Rounds = &l.Rounds
	}
	for i, description := range l.Faults {
		fault := faultJSON{Description: description}
		if i < len(l.FaultNumbers) { // A lab from an earlier release has none.
			fault.Number = l.FaultNumbers[i]
		}
		lab.Faults = append(lab.Faults, fault)
	}
	for _, validator := range slices.Sorted(maps.Keys(l.RTR)) {
		server := serverJSON{Validator: validator, Address: l.RTR[validator]}
		if address, ok := l.forwards[validator]; ok {
			server.Forward = &address
		}
		lab.RTR = append(lab.RTR, server)
	}
	for _, r := range l.Routers {
		lab.Routers = append(lab.Routers, routerJSON{r.Node, r.Kind, r.Validator})
	}
	if l.files != "" {
		directory, err := filepath.Abs(l.files)
		if err != nil {
			return err
		}
		lab.Files = &labFilesJSON{
			TALs:       filepath.Join(directory, talsDir),
			TLSRoot:    filepath.Join(directory, tlsRootFile),
			ResolvConf: filepath.Join(directory, resolverFile),
			Truth:      filepath.Join(directory, truthFile),
		}
	}
	return printIndented(out, lab)
}

func printIndented[T labJSON | []listedLabJSON](out io.Writer, value T) error {
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
