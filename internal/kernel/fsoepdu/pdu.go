// Package fsoepdu codes and checks the Safety PDU of IEC 61784-3-12, clause 7.1,
// for the FSoE state machines and for the decoder of logs.
//
// A PDU is a command, the data with a CRC after every two octets, and the
// connection id. Callers pass only slices whose lengths [Size] and [DataSize] accept.
package fsoepdu

import (
	"encoding/binary"
	"sync"
)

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
	if data := (pdu - 3) / 2; data > 0 && Size(data) == pdu {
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

// encodeWords and checkWords take four words a step, to save bounds checks.
func encodeWords(words, data []byte, header uint32) {
	i := 0
	for ; 2*i+8 <= len(data); i += 4 {
		w, d, index := (*[16]byte)(words[4*i:4*i+16]), (*[8]byte)(data[2*i:2*i+8]), (*[4]uint32)(indexTerm[i+1:i+5])
		le.PutUint32(w[0:], header^index[0]^code(d[0], d[1]))
		le.PutUint32(w[4:], header^index[1]^code(d[2], d[3]))
		le.PutUint32(w[8:], header^index[2]^code(d[4], d[5]))
		le.PutUint32(w[12:], header^index[3]^code(d[6], d[7]))
	}
	for ; 2*i < len(data); i++ {
		le.PutUint32(words[4*i:], header^indexTerm[i+1]^code(data[2*i], data[2*i+1]))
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

func checkWords(words, data []byte, header uint32) uint16 {
	i, wrong := 0, uint32(0)
	for ; 2*i+8 <= len(data); i += 4 {
		w, d, index := (*[16]byte)(words[4*i:4*i+16]), (*[8]byte)(data[2*i:2*i+8]), (*[4]uint32)(indexTerm[i+1:i+5])
		wrong |= checkWord(d[0:], le.Uint32(w[0:]), header^index[0]) | checkWord(d[2:], le.Uint32(w[4:]), header^index[1]) |
			checkWord(d[4:], le.Uint32(w[8:]), header^index[2]) | checkWord(d[6:], le.Uint32(w[12:]), header^index[3])
	}
	for ; 2*i < len(data); i++ {
		wrong |= checkWord(data[2*i:], le.Uint32(words[4*i:]), header^indexTerm[i+1])
	}
	return uint16(wrong >> 16)
}

// checkWord stores a word's data, and returns 0 if its CRC is right.
func checkWord(data []byte, word, others uint32) uint32 {
	le.PutUint16(data, uint16(word))
	return word ^ others ^ code(byte(word), byte(word>>8))
}

// sequenceFor inverts what the sequence number contributes to CRC_0, for PDUs
// with one octet of data and with more. Only decoders need it.
var sequenceFor = sync.OnceValue(func() *[2][1 << 16]uint16 {
	var table [2][1 << 16]uint16
	for n := range 1 << 16 {
		for octets := range table {
			table[octets][Header{Sequence: uint16(n)}.term(1+octets+zeros)] = uint16(n)
		}
	}
	return &table
})

// Sequence returns the one sequence number with which the PDU's CRC_0 is right.
func Sequence(pdu []byte, inherited uint16) uint16 {
	first := firstData(pdu)
	others := Header{Inherited: inherited, ConnectionID: ConnectionID(pdu), Command: pdu[0]}.crc0(first)
	return sequenceFor()[len(first)-1][CRC0(pdu)^others]
}
