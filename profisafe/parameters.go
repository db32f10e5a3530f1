package profisafe

import (
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/profisafecrc"
)

// SIL is the value of F_SIL. A higher level compares greater.
type SIL uint8

// The levels.
const (
	NoSIL SIL = iota
	SIL1
	SIL2
	SIL3
)

// String returns the level as device files write it.
func (s SIL) String() string {
	if s == NoSIL {
		return "NoSIL"
	}
	return fmt.Sprintf("SIL%d", uint8(s))
}

// Seed is the value of F_CRC_Seed, which selects the CRC2, its length and the
// monitoring number.
type Seed uint8

const (
	// Seed16 is F_CRC_Seed 0, of protocols BP and LP: a 24-bit CRC2 and a counter.
	Seed16 Seed = iota
	// Seed32 is F_CRC_Seed 1, of protocol XP: a 32-bit CRC2 and a sequence drawn from the codename.
	Seed32
)

// String returns the seed as device files write it.
func (s Seed) String() string {
	if s == Seed32 {
		return "CRC-Seed24/32"
	}
	return "CRC-Seed16"
}

// TrailerSize returns the octets that follow the data in a PDU.
func (s Seed) TrailerSize() int {
	if s == Seed32 {
		return 5
	}
	return 4
}

// MaxDataSize returns the most octets of data that a PDU may carry (9.5.2).
func (s Seed) MaxDataSize() int {
	if s == Seed32 {
		return 123
	}
	return 12
}

// CheckDataSize says what is wrong with a PDU of size octets of data, if anything.
func (s Seed) CheckDataSize(size int) error {
	if size < 0 || size > s.MaxDataSize() {
		return fmt.Errorf("a PDU with %v carries 0 to %d octets of data, not %d", s, s.MaxDataSize(), size)
	}
	return nil
}

// Parameters are one connection's F-Parameters (8.1). F_CRC_Length, F_Block_ID,
// F_Par_Version and F_Par_CRC follow from them.
type Parameters struct {
	// Source and Destination are F_Source_Add and F_Dest_Add, from 1 to 65534.
	Source, Destination uint16
	// WatchdogMillis is F_WD_Time.
	WatchdogMillis uint16
	// SecondWatchdogMillis is F_WD_Time_2. With 0 the record has none.
	SecondWatchdogMillis uint16
	SIL                  SIL
	Seed                 Seed
	// ChannelPassivation is F_Passivation 1: each channel has a qualifier.
	ChannelPassivation bool
	// HasIParCRC says that the record holds IParCRC, which is F_iPar_CRC.
	HasIParCRC bool
	IParCRC    uint32
	// CheckSeqNr and CheckIPar are F_Check_SeqNr and F_Check_iPar. They only enter the CRCs.
	CheckSeqNr, CheckIPar bool

	// A receiver ignores reserved bits, but its CRCs must cover them as they came.
	reserved [2]byte
}

// The fields of F_Prm_Flag1 and F_Prm_Flag2.
const (
	flag1CheckSeqNr = 0x01
	flag1CheckIPar  = 0x02
	flag1SILShift   = 2
	flag1Length     = 0x30
	flag1FourOctets = 0x20
	flag1Seed       = 0x40
	flag1Reserved   = 0x80

	flag2Passivation   = 0x01
	flag2Reserved      = 0x06
	flag2IParCRC       = 0x08
	flag2Watchdog2     = 0x10
	flag2BlockReserved = 0x20
	flag2Version       = 0xC0
	flag2V2Mode        = 0x40

	shortestRecord = 10
)

// Validate says why the parameters cannot be used. A cause that Table 3 names is a [Diagnosis].
func (p Parameters) Validate() error {
	switch {
	case p.Destination == 0 || p.Destination == 0xFFFF:
		return DiagDestinationInvalid
	case p.Source == 0 || p.Source == 0xFFFF:
		return DiagSourceInvalid
	case p.WatchdogMillis == 0:
		return DiagWatchdogZero
	case p.SIL > SIL3:
		return DiagSILExceeded
	case p.Seed > Seed32:
		return DiagCRCLength
	case p.IParCRC != 0 && !p.HasIParCRC:
		return fmt.Errorf("IParCRC is %#x but HasIParCRC is false", p.IParCRC)
	}
	return nil
}

// Codename returns the two addresses as one number (Table 15).
func (p Parameters) Codename() uint32 { return uint32(p.Source)<<16 | uint32(p.Destination) }

// TestMode reports whether F_iPar_CRC is 0, with which a device does not check
// its iParameters (8.1.7).
func (p Parameters) TestMode() bool { return p.HasIParCRC && p.IParCRC == 0 }

// BlockID returns F_Block_ID.
func (p Parameters) BlockID() uint8 { return p.flags()[1] >> 3 & 7 }

// SILMonitorTime returns the period of Table 12, in which a second corrupted PDU
// is one too many. Below SIL 2 the table has none, and SIL 2's is used.
func (p Parameters) SILMonitorTime() time.Duration {
	period := time.Hour
	if p.SIL == SIL3 {
		period *= 10
	}
	if p.Seed == Seed16 {
		period *= 10
	}
	return period
}

func bitsIf(set bool, mask byte) byte {
	if set {
		return mask
	}
	return 0
}

func (p Parameters) flags() [2]byte {
	return [2]byte{
		p.reserved[0] | bitsIf(p.CheckSeqNr, flag1CheckSeqNr) | bitsIf(p.CheckIPar, flag1CheckIPar) |
			byte(p.SIL-1)&3<<flag1SILShift | bitsIf(p.Seed == Seed32, flag1Seed|flag1FourOctets),
		p.reserved[1] | bitsIf(p.ChannelPassivation, flag2Passivation) | bitsIf(p.HasIParCRC, flag2IParCRC) |
			bitsIf(p.SecondWatchdogMillis != 0, flag2Watchdog2) | flag2V2Mode,
	}
}

// unsigned returns the record without F_Par_CRC.
func (p Parameters) unsigned() []byte {
	flags := p.flags()
	record := append(make([]byte, 0, 16), flags[:]...)
	record = binary.BigEndian.AppendUint32(record, p.Codename())
	record = binary.BigEndian.AppendUint16(record, p.WatchdogMillis)
	if p.SecondWatchdogMillis != 0 {
		record = binary.BigEndian.AppendUint16(record, p.SecondWatchdogMillis)
	}
	if p.HasIParCRC {
		record = binary.BigEndian.AppendUint32(record, p.IParCRC)
	}
	return record
}

// recordCRC covers F_iPar_CRC first, although the record holds it last (8.3.3.2).
func recordCRC(polynomial *profisafecrc.Polynomial, unsigned []byte) uint32 {
	split := len(unsigned)
	if unsigned[1]&flag2IParCRC != 0 {
		split -= 4
	}
	return profisafecrc.NonZero(polynomial.Forward(0, slices.Concat(unsigned[split:], unsigned[:split])))
}

// CRC returns F_Par_CRC, which is also CRC_FP, the seed of CRC2 under [Seed16].
func (p Parameters) CRC() uint16 { return uint16(recordCRC(profisafecrc.CRC16, p.unsigned())) }

// LongCRC returns CRC_FP+, the first monitoring number under [Seed32].
func (p Parameters) LongCRC() uint32 { return recordCRC(profisafecrc.CRC32, p.unsigned()) }

// Record returns the F-Parameter record that a host writes to its device (Figure 52).
func (p Parameters) Record() []byte { return binary.BigEndian.AppendUint16(p.unsigned(), p.CRC()) }

// ParseRecord reads and checks an F-Parameter record. Its error is a [Diagnosis].
func ParseRecord(record []byte) (Parameters, error) {
	if err := checkRecord(record); err != nil {
		return Parameters{}, err
	}
	flag1, flag2 := record[0], record[1]
	p := Parameters{
		Source:             binary.BigEndian.Uint16(record[2:]),
		Destination:        binary.BigEndian.Uint16(record[4:]),
		WatchdogMillis:     binary.BigEndian.Uint16(record[6:]),
		SIL:                SIL((flag1>>flag1SILShift + 1) & 3),
		ChannelPassivation: flag2&flag2Passivation != 0,
		HasIParCRC:         flag2&flag2IParCRC != 0,
		CheckSeqNr:         flag1&flag1CheckSeqNr != 0,
		CheckIPar:          flag1&flag1CheckIPar != 0,
		reserved:           [2]byte{flag1 & flag1Reserved, flag2 & flag2Reserved},
	}
	if flag1&flag1Seed != 0 {
		p.Seed = Seed32
	}
	if flag2&flag2Watchdog2 != 0 {
		if p.SecondWatchdogMillis = binary.BigEndian.Uint16(record[8:]); p.SecondWatchdogMillis == 0 {
			return Parameters{}, DiagWatchdogZero
		}
	}
	if p.HasIParCRC {
		p.IParCRC = binary.BigEndian.Uint32(record[len(record)-6:])
	}
	if err := p.Validate(); err != nil {
		return Parameters{}, err
	}
	return p, nil
}

// checkRecord checks the form. Version and block id come first, because they say
// how the rest is laid out.
func checkRecord(record []byte) error {
	if len(record) < shortestRecord {
		return DiagParameterCRC
	}
	flag1, flag2 := record[0], record[1]
	size := shortestRecord + int(bitsIf(flag2&flag2Watchdog2 != 0, 2)+bitsIf(flag2&flag2IParCRC != 0, 4))
	switch {
	case flag2&flag2Version != flag2V2Mode:
		return DiagVersion
	case flag2&flag2BlockReserved != 0:
		return DiagBlockID
	case len(record) != size,
		uint32(binary.BigEndian.Uint16(record[size-2:])) != recordCRC(profisafecrc.CRC16, record[:size-2]):
		return DiagParameterCRC
	case flag1&flag1Length != bitsIf(flag1&flag1Seed != 0, flag1FourOctets):
		return DiagCRCLength
	}
	return nil
}

// IParCRC returns the iPar_CRC of a block of iParameters in the way that the
// standard recommends: the 32-bit generator, seed 1, last octet first (8.2 and
// Table 21). A vendor may use another. The block must have at least 4 octets;
// for a shorter one the result is 0, which matches nothing.
func IParCRC(block []byte) uint32 {
	if len(block) < 4 {
		return 0
	}
	return profisafecrc.NonZero(profisafecrc.CRC32.Backward(1, binary.BigEndian.Uint32(block), block[4:]))
}
