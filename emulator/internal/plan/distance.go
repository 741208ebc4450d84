package plan

import (
	"cmp"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/result"
)

// The least that a sync needs. In a lab with rounds each starts on a new connection.
const (
	// tripsToAnswer counts TCP's handshake, a TLS handshake at its shortest and the notification.
	// For rsync it counts TCP's handshake, the greeting and the module's name.
	tripsToAnswer = 3
	// tripsForList brings rsync's list of files, and tripsForObjects a delta, a snapshot or rsync's files.
	tripsForList, tripsForObjects = 1, 1
	// leastPublication is in bytes. A new manifest and CRL hold three signatures, which do not compress.
	leastPublication = 3 * 256
)

// What time-outs allow for.
const (
	// mostTrips covers a run of rsync, and a full TLS 1.2 handshake with several deltas in turn.
	mostTrips = 16
	// mostBytesPerObject is an object's share of a snapshot that is not compressed.
	mostBytesPerObject = 4096
)

// Distance is that of every point where no fault takes its place. It is in real time, and zero is none.
type Distance struct {
	RTT       time.Duration
	Bandwidth fault.Bandwidth
}

func (p *Plan) addDistance(n scenario.Network) {
	if p.TimeScale > 0 {
		scaled := p.compressed(fault.Set{RTT: n.RTT, Bandwidth: n.Bandwidth})
		p.Distance = Distance{RTT: scaled.Effect().RTT, Bandwidth: scaled.Bandwidth}
	}
}

// under returns the distance of a transport with some faults, which are in real time.
func (d Distance) under(faults fault.Set) Distance {
	if faults.RTT != 0 {
		d.RTT = fault.Set{RTT: faults.RTT}.Effect().RTT
	}
	d.Bandwidth = cmp.Or(faults.Bandwidth, d.Bandwidth)
	return d
}

// leastWait is the least time in which any validator could sync a CA that has published, or has not.
type leastWait struct{ unchanged, changed time.Duration }

// leastWait returns that of one transport, which needs some round trips after its first answer
// to find that nothing has changed.
func (d Distance) leastWait(faults fault.Set, furtherTrips int) leastWait {
	d = d.under(faults)
	answer := tripsToAnswer*d.RTT + time.Duration(faults.Delay)
	look := time.Duration(furtherTrips) * d.RTT
	fetch := look
	if !faults.StaleNotification {
		fetch += tripsForObjects*d.RTT + d.Bandwidth.LeastTime(leastPublication)
	}
	// A client may go on while the first answer still drips.
	drip := time.Duration(faults.Drip)
	return leastWait{unchanged: answer + max(drip, look), changed: answer + max(drip, fetch)}
}

// orQuicker returns the wait of a validator that may choose between two transports.
func (w leastWait) orQuicker(other leastWait) leastWait {
	return leastWait{unchanged: min(w.unchanged, other.unchanged), changed: min(w.changed, other.changed)}
}

// waitAt returns the least time in which any validator could sync a CA in the round.
func (r *Round) waitAt(ca generator.Place) time.Duration {
	wait := r.access[ca.Pubpoint].wait
	if r.published[ca] {
		return wait.changed
	}
	return wait.unchanged
}

// publishers returns the CAs that certainly have a new manifest and CRL, which a flaw may keep back.
func publishers(publications []*generator.Publication) map[generator.Place]bool {
	places := map[generator.Place]bool{}
	for _, p := range publications {
		if p.Flaws == (generator.Flaws{}) && !p.Retired {
			places[p.Place] = true
		}
	}
	return places
}

// longestTransfer is no less than what distance adds to a sync of any point, even one of its snapshot.
func (p *Plan) longestTransfer() time.Duration {
	rtt := p.Distance.RTT
	narrowest := map[generator.PointName]fault.Bandwidth{}
	for _, f := range p.Faults {
		faults := f.OnPoint.Scaled(p.TimeScale)
		if p.Live != nil {
			faults = p.compressed(f.OnPoint)
		}
		d := p.Distance.under(faults)
		for _, point := range f.Points {
			rtt = max(rtt, d.RTT)
			if faults.Bandwidth > 0 {
				narrowest[point] = min(d.Bandwidth, cmp.Or(narrowest[point], d.Bandwidth))
			}
		}
	}
	var snapshot time.Duration
	if p.Distance.Bandwidth > 0 || len(narrowest) > 0 {
		for _, load := range result.Loads(p.Topology) {
			size := int64(load.Objects) * mostBytesPerObject
			snapshot = max(snapshot, p.Distance.Bandwidth.LeastTime(size), narrowest[load.Pubpoint].LeastTime(size))
		}
	}
	return mostTrips*rtt + snapshot
}
