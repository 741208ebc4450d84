package conductor

import (
	"context"
	"net"
	"net/netip"
	"strings"

	"github.com/miekg/dns"

	"github.com/rpkilab/rpkilab/pubpoint"
)

// zone is the lab's names, each with its final dot. No other name exists, and
// nothing is forwarded.
type zone map[string]netip.Addr

// serve answers over UDP, in the background, until ctx ends.
func (z zone) serve(ctx context.Context, address string) error {
	conn, err := (&net.ListenConfig{}).ListenPacket(ctx, "udp4", address)
	if err != nil {
		return err
	}
	_ = conn.(*net.UDPConn).SetReadBuffer(4 << 20) // a lost query would cost a validator seconds
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	go func() { _ = (&dns.Server{PacketConn: conn, Handler: z}).ActivateAndServe() }()
	return nil
}

func (z zone) ServeDNS(w dns.ResponseWriter, query *dns.Msg) { _ = w.WriteMsg(z.answer(query)) }

func (z zone) answer(query *dns.Msg) *dns.Msg {
	reply := new(dns.Msg).SetReply(query)
	reply.Authoritative = true
	reply.RecursionAvailable = true
	for _, q := range reply.Question {
		if addr, ok := z[pubpoint.PointHost(strings.ToLower(q.Name))]; !ok {
			reply.Rcode = dns.RcodeNameError
		} else if q.Qtype == dns.TypeA {
			reply.Answer = append(
				reply.Answer,
				&dns.A{Hdr: dns.RR_Header{Name: q.Name, Rrtype: dns.TypeA, Class: dns.ClassINET, Ttl: 3600}, A: addr.AsSlice()},
			)
		}
	}
	return reply
}
