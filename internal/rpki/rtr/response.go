package rtr

import (
	"time"

	"github.com/rpkilab/rpkilab/rov"
)

// Change is one payload PDU.
type Change[Payload any] struct {
	Payload  Payload
	Withdraw bool
}

// Response is all that a cache sent up to one End of Data. Each list is in the
// order of its PDUs, which is the order in which a router applies them.
type Response struct {
	Version uint8
	Serial  uint32
	// Reset says that the changes start from an empty set.
	Reset      bool
	VRPs       []Change[rov.VRP]
	ASPAs      []Change[rov.ASPA]
	RouterKeys []Change[rov.RouterKey]
	// At is when the End of Data was read.
	At time.Time
}

// Announced returns the VRPs that the response announces.
func (r Response) Announced() []rov.VRP { return r.vrps(false) }

// Withdrawn returns the VRPs that the response withdraws.
func (r Response) Withdrawn() []rov.VRP { return r.vrps(true) }

func (r Response) vrps(withdraw bool) (list []rov.VRP) {
	for _, c := range r.VRPs {
		if c.Withdraw == withdraw {
			list = append(list, c.Payload)
		}
	}
	return list
}
