package daemon

import (
	"slices"
	"sync"
	"weak"

	"github.com/rpkilab/rpkilab/internal/rpki/vrpfile"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator"
)

// listing holds the committed payloads, sorted.
type listing struct {
	serial uint32
	rows   []vrpfile.Row
	others rov.Payloads
}

// files shares one listing among the requests that want it at about the same time.
type files struct {
	mu   sync.Mutex
	last weak.Pointer[listing]
}

// current returns the listing of the current serial. It takes the VRPs from the RTR cache, and only
// their trust anchors from the validator, which in mid-run is ahead of what is safe to show. A VRP
// that is about to be withdrawn has no trust anchor.
func (f *files) current(v *validator.Validator) *listing {
	f.mu.Lock()
	defer f.mu.Unlock()
	serial, _ := v.Cache().Serial()
	if l := f.last.Value(); l != nil && l.serial == serial {
		return l
	}
	serial, all := v.Cache().All()
	slices.SortFunc(all.VRPs, rov.VRP.Compare)
	anchored := vrpfile.Collect(v.VRPs())
	l := &listing{
		serial: serial,
		rows:   make([]vrpfile.Row, 0, len(all.VRPs)),
		others: rov.Payloads{ASPAs: all.ASPAs, RouterKeys: all.RouterKeys},
	}
	for _, vrp := range all.VRPs {
		found := false
		for ; len(anchored) > 0 && anchored[0].Compare(vrp) <= 0; anchored = anchored[1:] {
			if anchored[0].VRP == vrp {
				l.rows = append(l.rows, anchored[0])
				found = true
			}
		}
		if !found {
			l.rows = append(l.rows, vrpfile.Row{VRP: vrp})
		}
	}
	f.last = weak.Make(l)
	return l
}
