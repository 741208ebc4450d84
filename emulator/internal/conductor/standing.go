package conductor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/netip"
	"strings"
	"sync/atomic"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/internal/rpki/vrpfile"
)

const (
	commandBytes   = 1 << 20
	commandTimeout = time.Minute
	// maxPublications keeps the objects' times, a second later with each, in the past.
	maxPublications = 1500
)

// standing is a lab that stays up, and does as operators say.
type standing struct {
	operators    <-chan net.Conn
	up           atomic.Bool
	status       control.Status
	wake         []chan struct{} // for each validator
	publications int
	stale        time.Time // when short-lived manifests will have gone
}

// addValidator has a validator run after each publication. Nothing waits for it.
func (s *standing) addValidator(ctx context.Context, name string, peer *control.Peer, port uint16) {
	if port != 0 {
		s.status.RTR[name] = netip.AddrPortFrom(peer.Addr, port)
	}
	wake := make(chan struct{}, 1)
	s.wake = append(s.wake, wake)
	go func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-wake:
			}
			if _, err := control.Run.Call(ctx, peer, control.Empty{}); err != nil {
				log.Print(err)
			}
		}
	}()
}

func (c *conductor) stand(ctx context.Context) error {
	c.doing("signing %d objects", c.plan.Size.Objects())
	if err := c.present(ctx, c.schedule.Next()); err != nil {
		return err
	}
	c.standing.up.Store(true)
	c.emit(control.Event{Up: true})
	for {
		select {
		case <-ctx.Done():
			return nil
		case conn := <-c.standing.operators:
			var command control.Command
			_ = conn.SetReadDeadline(time.Now().Add(commandTimeout))
			err := json.NewDecoder(io.LimitReader(conn, commandBytes)).Decode(&command)
			if err == nil {
				status := c.obey(ctx, command)
				_ = conn.SetWriteDeadline(time.Now().Add(commandTimeout))
				err = json.NewEncoder(conn).Encode(status)
			}
			if err := errors.Join(err, conn.Close()); err != nil {
				log.Print(err)
			}
		}
	}
}

func (c *conductor) obey(ctx context.Context, command control.Command) control.Status {
	s := c.standing
	if command != (control.Command{}) {
		if s.publications >= maxPublications {
			return control.Status{
				Refused: fmt.Sprintf(
					"the lab has taken its limit of %d steps and changes of fault; start another",
					maxPublications,
				),
			}
		}
		if command.Fault != "" {
			if err := c.plan.AddFault(command.Fault); err != nil {
				return control.Status{Refused: err.Error()}
			}
		}
		next := c.schedule.Again
		if command.ClearFaults {
			c.plan.Faults = nil
		} else if command.Step {
			next = c.schedule.Next
		}
		sleepUntil(ctx, s.stale)
		if err := c.present(ctx, next()); err != nil {
			return control.Status{Failed: err.Error()}
		}
	}
	status := s.status
	status.Rounds = c.plan.Topology.Rounds
	for _, f := range c.plan.Faults {
		status.Faults = append(status.Faults, f.String())
	}
	var vrps strings.Builder
	_ = vrpfile.WriteCSV(&vrps, vrpfile.Collect(c.schedule.Truth.Anchored())) // a Builder never fails
	status.VRPs = vrps.String()
	status.ASPAs = c.schedule.Truth.ASPAs()
	return status
}

// present publishes a round, ends the connections of the last, and wakes the validators.
func (c *conductor) present(ctx context.Context, round *plan.Round) error {
	s := c.standing
	if err := c.publish(ctx, round); err != nil {
		return err
	}
	s.publications++
	s.status.Round = round.Number
	s.status.Updates = len(round.Updates)
	if _, longest := round.Lifetime(); longest > 0 {
		s.stale = time.Now().Add(longest + staleMargin)
	}
	if _, err := c.record(ctx); err != nil {
		return err
	}
	for _, wake := range s.wake {
		select {
		case wake <- struct{}{}:
		default: // a run is already due
		}
	}
	return nil
}
