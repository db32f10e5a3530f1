package profisafe

import (
	"encoding/binary"
	"math/bits"
)

const (
	// The counter starts just short of its wrap, so that every start-up exercises it.
	firstCount = 0xFFFFF0
	lastCount  = 0xFFFFFF

	codenameFactor = 0x5851F42D4C957F2D
	swappedFactor  = 0xAB16D2792302FE5A
)

// Sequence is one end's monitoring number (MNR, 7.1.4 to 7.1.6), and signs and
// checks PDUs with it. The number is never sent: it only enters CRC2.
//
// The methods that take a PDU need one at least as long as its trailer.
type Sequence struct {
	latest, earlier  uint64 // CN_incrNR_64 [1] and [2]
	number, previous uint32
	// start is CRC_FP under Seed16, and CRC_FP+ under Seed32.
	start    uint32
	codename uint32
	// modifier is in the host's CRC2 until the sequence advances.
	modifier uint32
	seed     Seed
}

// NewSequence returns a sequence as it is at power-on: the macro INITIALx.
func NewSequence(p Parameters) Sequence {
	s := Sequence{seed: p.Seed, codename: p.Codename(), start: uint32(p.CRC()), number: firstCount}
	if p.Seed == Seed32 {
		s.start = p.LongCRC()
		s.Reset()
	}
	s.previous = s.number
	return s
}

// Reset restarts the sequence after a fault: the macro RESETx.
func (s *Sequence) Reset() {
	s.number = 0
	if s.seed == Seed32 {
		s.number = s.start
		s.modify(0)
	}
}

func (s *Sequence) modify(modifier uint32) {
	s.modifier = modifier
	s.latest = codenameFactor * uint64(s.codename)
	s.earlier = swappedFactor*(bits.RotateLeft64(s.latest, 32)+uint64(modifier)) + 1
}

// AdoptModifier is for a device that has just started or reset its sequence.
// Under [Seed32] it takes the Modifier from the host's PDU, as whatever makes that
// PDU's CRC2 right, and returns it (Table 7). So damage to this PDU shows only
// in the next one. Under [Seed16] it does nothing and returns 0.
func (s *Sequence) AdoptModifier(pdu []byte) uint32 {
	if s.seed == Seed32 {
		s.modify(carriedCRC(s.seed, pdu) ^ s.crc(ToDevice, s.number, pdu))
	}
	return s.modifier
}

// Advance moves to the next number: the macro RUNx.
func (s *Sequence) Advance() {
	s.previous = s.number
	switch {
	case s.seed == Seed32:
		s.latest, s.earlier = s.latest+s.earlier, s.latest
		s.number, s.modifier = uint32(s.latest>>32), 0
	case s.number == lastCount:
		s.number = 1 // 0 belongs to a reset
	default:
		s.number++
	}
}

// Number returns the monitoring number as the host counts it. Under [Seed32] the
// device's PDUs use its complement.
func (s *Sequence) Number() uint32 { return s.number }

func (s *Sequence) crc(way Direction, number uint32, pdu []byte) uint32 {
	return CRC2(s.seed, uint16(s.start), way, number, pdu[:len(pdu)-s.seed.TrailerSize()+1])
}

// Sign fills in the CRC2 of a PDU whose data and flags are in place.
func (s *Sequence) Sign(way Direction, pdu []byte) {
	crc, tail := s.crc(way, s.number, pdu), pdu[len(pdu)-4:]
	if s.seed == Seed16 {
		crc |= uint32(tail[0]) << 24
	}
	binary.BigEndian.PutUint32(tail, crc)
}

// Verify reports whether a PDU was signed with the current number.
func (s *Sequence) Verify(way Direction, pdu []byte) bool {
	crc := s.crc(way, s.number, pdu)
	if way == ToDevice {
		crc ^= s.modifier
	}
	return crc == carriedCRC(s.seed, pdu)
}

// VerifyPrevious reports whether a PDU was signed with the number before the
// last Advance, which the standard calls old_MNR.
func (s *Sequence) VerifyPrevious(way Direction, pdu []byte) bool {
	return s.crc(way, s.previous, pdu) == carriedCRC(s.seed, pdu)
}
