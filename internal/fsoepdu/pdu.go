// Package fsoepdu codes and checks the Safety PDU of IEC 61784-3-12, clause 7.1,
// for the FSoE state machines and for the decoder of logs.
//
// A PDU is a command, the data with a CRC after every two octets, and the
// connection id. Callers pass only slices whose lengths [Size] and [DataSize] accept.
package fsoepdu

import "encoding/binary"

// MaxSize is the most data in a PDU. The standard sets no limit; an EtherCAT
// frame has room for about a third of this.
const MaxSize = 2048

// shortest is the length of the PDU with one octet of data.
const shortest = 6

var le = binary.LittleEndian

// Size returns the length of the PDU for so much data, or 0 if there is none.
func Size(data int) int {
	switch {
	case data == 1:
		return shortest
	case data < 1 || data > MaxSize || data%2 != 0:
		return 0
	}
	return 2*data + 3
}

// DataSize is the inverse of [Size].
func DataSize(pdu int) int {
	if data := (pdu - 3) / 2; Size(data) == pdu {
		return data
	}
	return 0
}

// ConnectionID returns a PDU's last field.
func ConnectionID(pdu []byte) uint16 { return le.Uint16(pdu[len(pdu)-2:]) }

// CRC0 returns a PDU's first CRC.
func CRC0(pdu []byte) uint16 { return le.Uint16(pdu[1+len(firstData(pdu)):]) }

func firstData(pdu []byte) []byte {
	if len(pdu) == shortest {
		return pdu[1:2]
	}
	return pdu[1:3]
}

// Data copies a PDU's data, unchecked.
func Data(data, pdu []byte) {
	for i := range data {
		data[i] = pdu[1+i+i&^1]
	}
}

// Stream is the memory of one direction: the next sequence number and the last CRC_0.
type Stream struct {
	Sequence uint16
	Old      uint16
	// Chained is the standard's bNew: CRC_0 must differ from Old.
	Chained bool
}

// Start is the stream of Reset PDUs, and of the master's first Session PDU.
var Start = Stream{Sequence: 1}

// Next returns the sequence number after n, which is never 0.
func Next(n uint16) uint16 {
	if n == 0xFFFF {
		return 1
	}
	return n + 1
}

// advance finds the PDU's sequence number and CRC_0, and moves past them.
func (s *Stream) advance(h Header, first []byte) Header {
	h.Sequence = s.Sequence
	crc := h.crc0(first)
	// The CRC is one-to-one in the sequence number, so one more step is enough (7.1.3.4).
	if s.Chained && crc == s.Old {
		h.Sequence = Next(h.Sequence)
		crc = h.crc0(first)
	}
	*s = Stream{Sequence: Next(h.Sequence), Old: crc, Chained: true}
	return h
}

// Encode fills pdu with the stream's next PDU. Its CRC_0 is then s.Old.
func (s *Stream) Encode(pdu []byte, command byte, connectionID, inherited uint16, data []byte) {
	first := data[:min(2, len(data))]
	h := s.advance(Header{Inherited: inherited, ConnectionID: connectionID, Command: command}, first)
	pdu[0] = command
	pdu[1], pdu[len(first)] = first[0], first[len(first)-1]
	le.PutUint16(pdu[1+len(first):], s.Old)
	le.PutUint16(pdu[len(pdu)-2:], connectionID)
	if len(data) > 2 {
		encodeWords(pdu[5:], data[2:], h.indexedTerm())
	}
}

func encodeWords(words, data []byte, header uint16) {
	for i, index := range indexTerm[1 : 1+len(data)/2] {
		word := le.Uint16(data[2*i : 2*i+2])
		crc := header ^ index ^ wordTerm(byte(word), byte(word>>8))
		le.PutUint32(words[4*i:4*i+4], uint32(word)|uint32(crc)<<16)
	}
}

// Check reports whether pdu is the stream's next PDU, and only then moves on.
// It copies the data in either case.
func (s *Stream) Check(pdu []byte, inherited uint16, data []byte) bool {
	first, next := firstData(pdu), *s
	h := next.advance(Header{Inherited: inherited, ConnectionID: ConnectionID(pdu), Command: pdu[0]}, first)
	data[0], data[len(first)-1] = first[0], first[len(first)-1]
	wrong := next.Old ^ le.Uint16(pdu[1+len(first):])
	if len(data) > 2 {
		wrong |= checkWords(pdu[5:], data[2:], h.indexedTerm())
	}
	if wrong != 0 {
		return false
	}
	*s = next
	return true
}

func checkWords(words, data []byte, header uint16) (wrong uint16) {
	for i, index := range indexTerm[1 : 1+len(data)/2] {
		word := le.Uint32(words[4*i : 4*i+4])
		wrong |= header ^ index ^ wordTerm(byte(word), byte(word>>8)) ^ uint16(word>>16)
		le.PutUint16(data[2*i:2*i+2], uint16(word))
	}
	return wrong
}
