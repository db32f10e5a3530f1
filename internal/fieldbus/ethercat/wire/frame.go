// Package wire encodes and parses EtherCAT: frames, registers, the EEPROM and CoE.
package wire

import (
	"encoding/binary"
	"errors"
)

var le = binary.LittleEndian

const (
	// EtherType marks an EtherCAT frame.
	EtherType = 0x88A4
	// MaxData is the most octets that a datagram carries.
	MaxData = maxFrame - frameHeader - datagramOverhead

	ethernetHeader   = 14
	frameHeader      = ethernetHeader + 2
	datagramHeader   = 10
	datagramOverhead = datagramHeader + 2
	minFrame         = 60
	maxFrame         = 1514
	lengthMask       = 0x07FF
	moreFollow       = 0x8000
	typeDatagrams    = 1
)

// Command says how a datagram finds its terminals, and what they do with it.
type Command uint8

// The commands address by position (AP), by station address (FP), everyone (B) or logically (L).
const (
	NOP Command = iota
	APRD
	APWR
	APRW
	FPRD
	FPWR
	FPRW
	BRD
	BWR
	BRW
	LRD
	LWR
	LRW
	// ARMW and FRMW read at one terminal, and write what they read to the others.
	ARMW
	FRMW
)

// Logical reports whether the command goes through the FMMUs.
func (c Command) Logical() bool { return LRD <= c && c <= LRW }

// Reads reports whether the addressed terminal puts data into the datagram.
func (c Command) Reads() bool { return c != NOP && c != APWR && c != FPWR && c != BWR && c != LWR }

// Writes reports whether the addressed terminal takes the datagram's data.
func (c Command) Writes() bool { return c != NOP && c < ARMW && c%3 != 1 }

// Physical returns the address of a register in a terminal.
func Physical(terminal, register uint16) uint32 { return uint32(register)<<16 | uint32(terminal) }

// AtPosition returns the terminal's address for APRD and APWR: each terminal adds one, and zero is meant.
func AtPosition(position int) uint16 { return uint16(-position) }

// Datagram is a view of one datagram in a frame.
type Datagram []byte

// Command returns what the datagram asks for.
func (d Datagram) Command() Command { return Command(d[0]) }

// Index is the master's own mark.
func (d Datagram) Index() uint8 { return d[1] }

// Address is the logical address, or Terminal and Register together.
func (d Datagram) Address() uint32 { return le.Uint32(d[2:]) }

// Terminal is the position or the station address.
func (d Datagram) Terminal() uint16 { return le.Uint16(d[2:]) }

// Register is the address within the terminal.
func (d Datagram) Register() uint16 { return le.Uint16(d[4:]) }

// Data is part of the frame.
func (d Datagram) Data() []byte { return d[datagramHeader : len(d)-2 : len(d)-2] }

// Count is the working counter.
func (d Datagram) Count() int { return int(le.Uint16(d[len(d)-2:])) }

// AddCount raises the working counter.
func (d Datagram) AddCount(n int) { le.PutUint16(d[len(d)-2:], uint16(d.Count()+n)) }

// Pass counts a terminal in the address, as position addressing and broadcasts do.
func (d Datagram) Pass() { le.PutUint16(d[2:], d.Terminal()+1) }

// The errors of Parse.
var (
	ErrForeign   = errors.New("not an EtherCAT frame of datagrams")
	ErrMalformed = errors.New("a datagram runs past the end of its frame")
)

// Parse appends views of an Ethernet frame's datagrams to list. With an error it appends none.
func Parse(list []Datagram, frame []byte) ([]Datagram, error) {
	const vlan, tagSize = 0x8100, 4
	if len(frame) >= frameHeader+tagSize && binary.BigEndian.Uint16(frame[12:]) == vlan {
		frame = frame[tagSize:]
	}
	if len(frame) < frameHeader || binary.BigEndian.Uint16(frame[12:]) != EtherType || frame[15]>>4 != typeDatagrams {
		return list, ErrForeign
	}
	// Terminals go by the datagrams' own lengths, and ignore the header's.
	found := list
	for rest := frame[frameHeader:]; len(rest) >= datagramOverhead; {
		flags := le.Uint16(rest[6:])
		size := datagramOverhead + int(flags&lengthMask)
		if size > len(rest) {
			break
		}
		found, rest = append(found, Datagram(rest[:size])), rest[size:]
		if flags&moreFollow == 0 {
			return found, nil
		}
	}
	return list, ErrMalformed
}

// Builder puts datagrams into a frame, without allocating.
type Builder struct {
	From      [6]byte
	frame     [maxFrame]byte
	last, end int
}

// Add appends a datagram of size zeros and returns them, or reports that the frame is full.
func (b *Builder) Add(command Command, index uint8, address uint32, size int) (data []byte, ok bool) {
	start := max(b.end, frameHeader)
	if start+datagramOverhead+size > maxFrame {
		return nil, false
	}
	if b.end != 0 {
		b.frame[b.last+7] |= moreFollow >> 8
	}
	b.last, b.end = start, start+datagramOverhead+size
	d := Datagram(b.frame[start:b.end])
	clear(d)
	d[0], d[1] = byte(command), index
	le.PutUint32(d[2:], address)
	le.PutUint16(d[6:], uint16(size))
	return d.Data(), true
}

// Take returns the frame, which lasts until the next Add, and starts another. It returns nil if there is no datagram.
func (b *Builder) Take() []byte {
	end := b.end
	if end == 0 {
		return nil
	}
	b.end = 0
	copy(b.frame[:], "\xff\xff\xff\xff\xff\xff")
	copy(b.frame[6:], b.From[:])
	binary.BigEndian.PutUint16(b.frame[12:], EtherType)
	le.PutUint16(b.frame[ethernetHeader:], typeDatagrams<<12|uint16(end-frameHeader))
	clear(b.frame[end:max(end, minFrame)])
	return b.frame[:max(end, minFrame)]
}

// CopyBits copies bits, which count from the lowest of the first octet.
func CopyBits(to []byte, toBit int, from []byte, fromBit, bits int) {
	done := 0
	if toBit%8 == 0 && fromBit%8 == 0 {
		done = 8 * copy(to[toBit/8:][:bits/8], from[fromBit/8:])
	}
	for ; done < bits; done++ {
		t, f := toBit+done, fromBit+done
		to[t/8] = to[t/8]&^(1<<(t%8)) | from[f/8]>>(f%8)&1<<(t%8)
	}
}
