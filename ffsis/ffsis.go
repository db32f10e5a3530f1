// Package ffsis is the safety layer of FOUNDATION Fieldbus (FF-SIS, FSCP 1/1 in
// IEC 61784-3-1). It is written from the standard's text alone, has met no other
// implementation, and is not certified. It does not include H1: its PDUs travel
// over any black channel.
//
// A [Publisher] sends a value once a macro cycle, stamped with the cycle's number,
// and a [Subscriber] uses it until it is stale. Both learn the [Cycle] from a
// [TimeMaster] or from a [Clock] that follows one, under the eye of a [Monitor].
// A [Client] reads and writes the parameters of a [Device] through a [Server].
//
// Nothing here does I/O or reads a clock, and nothing is safe for concurrent use.
// The cyclic calls do not allocate; a slice that they return is reused by the next call.
package ffsis

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
)

var be = binary.BigEndian

// Cycle is what a device knows of the macro cycle that it is in. The zero Cycle
// is that of a device without the time.
type Cycle struct {
	// Number is the macro cycle number (MCN). Links use its low 16 bits unless they are Long.
	Number uint32
	// Slack is how many cycles later it may already be. A publisher stamps with
	// Number and a subscriber counts from Number+Slack, so that an error of the
	// clock can only make data seem older than they are.
	Slack uint32
	// Synchronised is false while the standard's BLK_CHN_ERR is set, and during start-up.
	Synchronised bool
}

const (
	// MaxValueSize is the most octets in an object, including its status if it has one.
	MaxValueSize = 120
	// trailer is the sequence number and the CRC.
	trailer = 8
)

// checksum is the CRC of Annex A: Ethernet's, without the final inversion.
// It keeps its arguments off the heap, which crc32.Update would not.
func checksum(parts ...[]byte) uint32 {
	crc := ^uint32(0)
	for _, part := range parts {
		for _, b := range part {
			crc = crc32.IEEETable[byte(crc)^b] ^ crc>>8
		}
	}
	return crc
}

// Address names an object of a device, or one member of it.
type Address struct {
	Index uint16
	// SubIndex counts the object's members from 1. It is 0 for the whole object.
	SubIndex uint8
}

// virtualHeader is what a CRC covers but no PDU carries (7.1.5).
type virtualHeader struct {
	key uint32
	Address
}

func (h virtualHeader) checksum(sequence uint32, value []byte) uint32 {
	header := make([]byte, 0, 13)
	header = be.AppendUint32(be.AppendUint32(header, h.key), uint32(h.Index))
	if h.SubIndex != 0 {
		header = append(header, h.SubIndex)
	}
	return checksum(be.AppendUint32(header, sequence), value)
}

// seal appends the safety PDU: value, sequence number and CRC, and then all of it again.
func (h virtualHeader) seal(pdu []byte, sequence uint32, value []byte) []byte {
	start := len(pdu)
	pdu = be.AppendUint32(be.AppendUint32(append(pdu, value...), sequence), h.checksum(sequence, value))
	return append(pdu, pdu[start:]...)
}

// open checks a safety PDU. The value is part of pdu.
func (h virtualHeader) open(pdu []byte) (sequence uint32, value []byte, problem Discard) {
	half, ok := crossCheck(pdu)
	if !ok || len(half) <= trailer || len(half) > MaxValueSize+trailer {
		return 0, nil, CopiesDiffer
	}
	value, end := half[:len(half)-trailer], half[len(half)-trailer:]
	if sequence = be.Uint32(end); be.Uint32(end[4:]) != h.checksum(sequence, value) {
		return 0, nil, WrongCRC
	}
	return sequence, value, NotDiscarded
}

// crossCheck returns the first copy, and whether the second is the same (7.1.7).
func crossCheck(pdu []byte) ([]byte, bool) {
	half := pdu[:len(pdu)/2]
	return half, bytes.Equal(half, pdu[len(half):])
}

// Discard is why a PDU was not used.
type Discard uint8

// The reasons.
const (
	NotDiscarded Discard = iota
	// CopiesDiffer is a failed cross-check, or a PDU of the wrong length.
	CopiesDiffer
	// WrongCRC is corruption, or another link's PDU.
	WrongCRC
	// WrongSequence is a PDU that is too old, out of order or from the future.
	WrongSequence
	// NoTime is a PDU that came while the device was not synchronised.
	NoTime
)

// String returns the reason in words.
func (d Discard) String() string {
	switch d {
	case NotDiscarded:
		return "not discarded"
	case CopiesDiffer:
		return "the two copies differ"
	case WrongCRC:
		return "the CRC is wrong, or the connection key is"
	case WrongSequence:
		return "the macro cycle number is wrong"
	}
	return "the time is not synchronised"
}

func isZero(b []byte) bool { return len(bytes.TrimLeft(b, "\x00")) == 0 }
