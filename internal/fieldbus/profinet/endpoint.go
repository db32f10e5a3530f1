package profinet

import (
	"crypto/rand"
	"net/netip"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// Endpoint is a machine's own place on the network.
type Endpoint struct {
	MAC wire.MAC
	IP  netip.Addr
	// CallPort is the UDP port from which the machine makes its calls.
	CallPort uint16
	// Send transmits a frame, and keeps no part of it.
	Send func(frame []byte) error
}

// peer is where a datagram goes.
type peer struct {
	mac     wire.MAC
	address netip.AddrPort
}

// send is for the frames that a protocol repeats if they are lost, so it reports no error.
func (e *Endpoint) send(to wire.MAC, tag wire.Tag, etherType uint16, payload []byte) {
	_ = e.Send(wire.Ethernet{To: to, From: e.MAC, Tag: tag, Type: etherType}.Frame(payload))
}

func (e *Endpoint) sendPacket(fromPort uint16, to peer, tag wire.Tag, p wire.Packet) {
	d := wire.Datagram{From: netip.AddrPortFrom(e.IP, fromPort), To: to.address, Payload: p.Marshal()}
	e.send(to.mac, tag, wire.TypeIPv4, d.Marshal())
}

// packet returns the RPC packet in an IPv4 payload, if it is for this endpoint.
// A request comes to wire.RPCPort and a response to CallPort.
func (e *Endpoint) packet(header wire.Ethernet, payload []byte) (p wire.Packet, from peer, port uint16, ok bool) {
	d, ok := wire.ParseDatagram(payload)
	if !ok || header.To != e.MAC || d.To.Addr() != e.IP {
		return p, from, 0, false
	}
	p, err := wire.ParsePacket(d.Payload)
	return p, peer{header.From, d.From}, d.To.Port(), err == nil
}

// answerARP replies to a request for the endpoint's address.
func (e *Endpoint) answerARP(a wire.ARP, tag wire.Tag) {
	if !a.Reply && a.Target == e.IP {
		reply := wire.ARP{Reply: true, SenderMAC: e.MAC, Sender: e.IP, TargetMAC: a.SenderMAC, Target: a.Sender}
		e.send(a.SenderMAC, tag, wire.TypeARP, reply.Marshal())
	}
}

func newUUID() (u wire.UUID) {
	_, _ = rand.Read(u[:]) // it cannot fail
	u[6], u[8] = u[6]&0x0F|0x40, u[8]&0x3F|0x80
	return u
}
