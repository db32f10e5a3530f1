package wire

import (
	"net"
	"net/netip"
)

// The EtherTypes that a station handles.
const (
	TypeIPv4     = 0x0800
	TypeARP      = 0x0806
	TypeVLAN     = 0x8100
	TypePROFINET = 0x8892
)

// MaxFrame is the longest tagged Ethernet frame, without its check sequence.
const MaxFrame = 1518

const minFrame = 60

// MAC is an Ethernet address.
type MAC [6]byte

// Broadcast reaches every station, and IdentifyGroup every PROFINET device.
var (
	Broadcast     = MAC{0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}
	IdentifyGroup = MAC{0x01, 0x0E, 0xCF, 0, 0, 0}
)

func (m MAC) String() string { return net.HardwareAddr(m[:]).String() }

// Tag is the control field of an 802.1Q tag. Zero stands for no tag.
type Tag uint16

// NewTag returns the tag for a priority from 0 to 7 and a VLAN id.
func NewTag(priority, vlan uint16) Tag { return Tag(priority<<13 | vlan) }

// Ethernet is a frame's header.
type Ethernet struct {
	To, From MAC
	Tag      Tag
	Type     uint16
}

// ParseEthernet splits a frame into header and payload.
func ParseEthernet(frame []byte) (Ethernet, []byte, error) {
	c := cursor{rest: frame}
	e := Ethernet{To: c.mac(), From: c.mac(), Type: c.u16()}
	if e.Type == TypeVLAN {
		e.Tag, e.Type = Tag(c.u16()), c.u16()
	}
	return e, c.rest, c.err()
}

// Append adds the header to out.
func (e Ethernet) Append(out []byte) []byte {
	out = append(append(out, e.To[:]...), e.From[:]...)
	if e.Tag != 0 {
		out = be.AppendUint16(be.AppendUint16(out, TypeVLAN), uint16(e.Tag))
	}
	return be.AppendUint16(out, e.Type)
}

// Frame returns a whole frame, padded to Ethernet's minimum.
func (e Ethernet) Frame(payload []byte) []byte {
	frame := append(e.Append(nil), payload...)
	return append(frame, make([]byte, max(0, minFrame-len(frame)))...)
}

// ARP is a request for, or a reply with, the Ethernet address of an IPv4 address.
type ARP struct {
	Reply                bool
	SenderMAC, TargetMAC MAC
	Sender, Target       netip.Addr
}

// ParseARP reads an ARP payload, and reports whether it is one for Ethernet and IPv4.
func ParseARP(payload []byte) (ARP, bool) {
	c := cursor{rest: payload}
	known := c.u16() == 1 && c.u16() == TypeIPv4 && c.u16() == 0x0604
	a := ARP{Reply: c.u16() == 2, SenderMAC: c.mac(), Sender: c.ip(), TargetMAC: c.mac(), Target: c.ip()}
	return a, known && !c.short
}

// Marshal returns the ARP payload.
func (a ARP) Marshal() []byte {
	operation := uint16(1)
	if a.Reply {
		operation = 2
	}
	var b builder
	b.u16(1, TypeIPv4, 0x0604, operation)
	b.octets(a.SenderMAC[:]...)
	b.ip(a.Sender)
	b.octets(a.TargetMAC[:]...)
	b.ip(a.Target)
	return b.out
}

const protocolUDP = 17

// Datagram is UDP in IPv4.
type Datagram struct {
	From, To netip.AddrPort
	Payload  []byte
}

// ParseDatagram reads an IPv4 payload, and reports whether it is a whole UDP
// datagram. Checksums are not verified: where a network card computes them, a
// raw socket or a capture sees the frame before that is done.
func ParseDatagram(payload []byte) (Datagram, bool) {
	c := cursor{rest: payload}
	versionAndLength := c.u8()
	c.take(5)
	fragment := c.u16() & 0x3FFF
	protocol := uint8(c.u16())
	c.take(2)
	from, to := c.ip(), c.ip()
	c.take(int(versionAndLength&0x0F)*4 - 20)
	d := Datagram{From: netip.AddrPortFrom(from, c.u16()), To: netip.AddrPortFrom(to, c.u16())}
	length := int(c.u16())
	c.take(2)
	d.Payload = c.take(length - 8)
	return d, !c.short && versionAndLength>>4 == 4 && fragment == 0 && protocol == protocolUDP
}

// Marshal returns the IPv4 payload.
func (d Datagram) Marshal() []byte {
	const dontFragment, timeToLive = 0x4000, 64
	length := uint16(8 + len(d.Payload))
	var b builder
	b.u16(0x4500, 20+length, 0, dontFragment, timeToLive<<8|protocolUDP, 0)
	b.ip(d.From.Addr())
	b.ip(d.To.Addr())
	be.PutUint16(b.out[10:], checksum(0, b.out))
	b.u16(d.From.Port(), d.To.Port(), length, 0)
	b.octets(d.Payload...)
	sum := checksum(protocolUDP+uint32(length), b.out[12:])
	if sum == 0 {
		sum = 0xFFFF // zero would mean "no checksum"
	}
	be.PutUint16(b.out[26:], sum)
	return b.out
}

func checksum(sum uint32, data []byte) uint16 {
	for i, octet := range data {
		sum += uint32(octet) << (8 * (1 - i%2))
	}
	for sum > 0xFFFF {
		sum = sum>>16 + sum&0xFFFF
	}
	return ^uint16(sum)
}

func (c *cursor) ip() netip.Addr {
	var octets [4]byte
	copy(octets[:], c.take(4))
	return netip.AddrFrom4(octets)
}

// ip writes 0.0.0.0 for an address that is not set.
func (b *builder) ip(address netip.Addr) {
	if !address.Is4() {
		address = netip.IPv4Unspecified()
	}
	b.octets(address.AsSlice()...)
}
