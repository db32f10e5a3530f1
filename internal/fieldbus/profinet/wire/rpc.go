package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

// RPCPort is where controllers and devices listen for calls.
const RPCPort = 34964

// MaxFragment is the most of a call's body that one datagram carries.
const MaxFragment = 1384

// MaxCall bounds a call's body. A station with 1,440 submodules needs half of it.
const MaxCall = 128 << 10

// UUID is held in big-endian order.
type UUID [16]byte

// The two RPC interfaces.
var (
	DeviceInterface     = UUID{0xDE, 0xA0, 0, 1, 0x6C, 0x97, 0x11, 0xD1, 0x82, 0x71, 0, 0xA0, 0x24, 0x42, 0xDF, 0x7D}
	ControllerInterface = UUID{0xDE, 0xA0, 0, 2, 0x6C, 0x97, 0x11, 0xD1, 0x82, 0x71, 0, 0xA0, 0x24, 0x42, 0xDF, 0x7D}
)

// Object returns the UUID by which calls address a controller or device.
func Object(instance, device, vendor uint16) UUID {
	b := builder{[]byte{0xDE, 0xA0, 0, 0, 0x6C, 0x97, 0x11, 0xD1, 0x82, 0x71}}
	b.u16(instance, device, vendor)
	return UUID(b.out)
}

func (u UUID) swapped() UUID {
	slices.Reverse(u[0:4])
	slices.Reverse(u[4:6])
	slices.Reverse(u[6:8])
	return u
}

// The types of RPC packet.
const (
	PacketRequest  = 0
	PacketPing     = 1
	PacketResponse = 2
	PacketFault    = 3
	PacketWorking  = 4
	PacketNoCall   = 5
	PacketReject   = 6
	PacketFack     = 9
)

// The flags of an RPC packet.
const (
	FlagLastFragment = 0x02
	FlagFragment     = 0x04
	FlagNoFack       = 0x08
	FlagIdempotent   = 0x20
)

// Operation is the procedure that a call invokes.
type Operation uint16

// The operations.
const (
	OpConnect Operation = iota
	OpRelease
	OpRead
	OpWrite
	OpControl
	OpReadImplicit
)

// Packet is one datagram of connectionless DCE/RPC.
type Packet struct {
	Type, Flags                 uint8
	LittleEndian                bool
	Object, Interface, Activity UUID
	Boot, Sequence              uint32
	Operation                   Operation
	Fragment, Serial            uint16
	Body                        []byte
}

var errNotPROFINET = errors.New("not a PROFINET call")

// ParsePacket reads a UDP payload.
func ParsePacket(payload []byte) (Packet, error) {
	c := cursor{rest: payload}
	if c.u8() != 4 {
		return Packet{}, errNotPROFINET
	}
	p := Packet{Type: c.u8() & 0x1F, Flags: c.u8()}
	c.take(1)
	p.LittleEndian = c.u8()&0x10 != 0
	c.littleEndian = p.LittleEndian
	c.take(2)
	p.Serial = uint16(c.u8()) << 8
	p.Object, p.Interface, p.Activity, p.Boot = c.uuid(), c.uuid(), c.uuid(), c.u32()
	c.take(4)
	p.Sequence, p.Operation = c.u32(), Operation(c.u16())
	c.take(4)
	length := int(c.u16())
	p.Fragment = c.u16()
	c.take(1)
	p.Serial |= uint16(c.u8())
	p.Body = c.take(length)
	return p, c.err()
}

func order(littleEndian bool) binary.AppendByteOrder {
	if littleEndian {
		return binary.LittleEndian
	}
	return binary.BigEndian
}

func appendWords(out []byte, littleEndian bool, words ...uint32) []byte {
	for _, word := range words {
		out = order(littleEndian).AppendUint32(out, word)
	}
	return out
}

// Marshal returns the UDP payload.
func (p Packet) Marshal() []byte {
	const interfaceVersion, noHint = 1, 0xFFFF
	out := []byte{4, p.Type, p.Flags, 0, 0, 0, 0, byte(p.Serial >> 8)}
	for _, id := range []UUID{p.Object, p.Interface, p.Activity} {
		if p.LittleEndian {
			out[4], id = 0x10, id.swapped()
		}
		out = append(out, id[:]...)
	}
	out = appendWords(out, p.LittleEndian, p.Boot, interfaceVersion, p.Sequence)
	for _, field := range []uint16{uint16(p.Operation), noHint, noHint, uint16(len(p.Body)), p.Fragment} {
		out = order(p.LittleEndian).AppendUint16(out, field)
	}
	return append(append(out, 0, byte(p.Serial)), p.Body...)
}

// Reply returns an empty packet of another type in the same call.
func (p Packet) Reply(kind uint8) Packet {
	p.Type, p.Flags, p.Fragment, p.Serial, p.Body = kind, 0, 0, 0, nil
	return p
}

// Fack acknowledges the fragments of p's call up to and including the given one.
func (p Packet) Fack(fragment uint16) Packet {
	const window, datagram = 1, MaxFragment + 80
	o := order(p.LittleEndian)
	fack := p.Reply(PacketFack)
	fack.Fragment = fragment
	fack.Body = appendWords(o.AppendUint16([]byte{1, 0}, window), p.LittleEndian, datagram, datagram)
	fack.Body = o.AppendUint16(o.AppendUint16(fack.Body, p.Serial), 0)
	return fack
}

// The reasons for which our stations reject a call.
const (
	RejectOperation = 0x1C010002
	RejectInterface = 0x1C010003
)

// Reject refuses p's call.
func (p Packet) Reject(reason uint32) Packet {
	reject := p.Reply(PacketReject)
	reject.Body = appendWords(nil, p.LittleEndian, reason)
	return reject
}

// Rejection explains a reject or fault packet.
func (p Packet) Rejection() error {
	c := cursor{rest: p.Body, littleEndian: p.LittleEndian}
	switch reason := c.u32(); reason {
	case RejectInterface:
		return errors.New("the peer does not know the object called: its vendor, device or instance number differs from the device file's")
	case RejectOperation:
		return errors.New("the peer does not support the operation")
	default:
		return fmt.Errorf("the peer rejected the call with RPC status 0x%08X", reason)
	}
}

// Arguments are the blocks of a request or a response, with their NDR header.
type Arguments struct {
	// Limit is the most that the caller takes in response.
	Limit uint32
	// Status is in responses only.
	Status Status
	Blocks []byte
}

// ParseArguments reads the whole body of a request or response packet.
func ParseArguments(p Packet) (Arguments, error) {
	c := cursor{rest: p.Body, littleEndian: p.LittleEndian}
	a := Arguments{Limit: c.u32()}
	if p.Type == PacketResponse {
		a.Status, a.Limit = Status(a.Limit), 0
		if a.Status != 0 && len(c.rest) < 16 {
			return a, nil // some devices end a refusal here
		}
	}
	length := c.u32()
	c.take(12)
	a.Blocks = c.take(int(min(length, MaxCall)))
	return a, c.err()
}

// Marshal returns the body for a request or response packet such as p.
func (a Arguments) Marshal(p Packet) []byte {
	length := uint32(len(a.Blocks))
	limit := max(a.Limit, length)
	first := limit
	if p.Type == PacketResponse {
		first = uint32(a.Status)
	}
	return append(appendWords(nil, p.LittleEndian, first, length, limit, 0, length), a.Blocks...)
}
