package profisafe

import (
	"encoding/binary"
	"strings"

	"github.com/fplc-runtime/fplc/internal/kernel/profisafecrc"
)

// ControlByte follows the data in a PDU from the host (Figure 20).
type ControlByte uint8

// The bits of a ControlByte.
const (
	ControlIParEnable     ControlByte = 1 << iota // iPar_EN
	ControlAckRequest                             // OA_Req
	ControlReset                                  // R_cons_nr
	ControlSecondWatchdog                         // Use_TO2
	ControlFailSafe                               // activate_FV
	ControlToggle                                 // Toggle_h
	ControlChannelAck                             // ChF_Ack
	ControlLoopCheck                              // Loopcheck
)

// StatusByte follows the data in a PDU from the device (Figure 19).
type StatusByte uint8

// The bits of a StatusByte.
const (
	StatusIParOK      StatusByte = 1 << iota // iPar_OK
	StatusDeviceFault                        // Device_Fault
	StatusCRCError                           // CE_CRC
	StatusTimeout                            // WD_timeout
	StatusFailSafe                           // FV_activated
	StatusToggle                             // Toggle_d
	StatusReset                              // cons_nr_R
	StatusLoopBack                           // always 0, unless it is the host's Loopcheck coming back

	// StatusChannelAckRequest is ChF_Ack_Req, the meaning of bit 1 under F_Passivation 1.
	StatusChannelAckRequest = StatusDeviceFault
)

// String lists the bits that are set, by the standard's names.
func (c ControlByte) String() string {
	return bitNames(uint8(c), "iPar_EN OA_Req R_cons_nr Use_TO2 activate_FV Toggle_h ChF_Ack Loopcheck")
}

// String lists the bits that are set, by the standard's names.
func (s StatusByte) String() string {
	return bitNames(uint8(s), "iPar_OK Device_Fault/ChF_Ack_Req CE_CRC WD_timeout FV_activated Toggle_d cons_nr_R bit7")
}

func bitNames(octet uint8, names string) string {
	var set []string
	for bit, name := range strings.Fields(names) {
		if octet>>bit&1 != 0 {
			set = append(set, name)
		}
	}
	return strings.Join(set, " ")
}

// Direction says which way a PDU travels.
type Direction uint8

// The directions.
const (
	ToDevice Direction = iota
	ToHost
)

// PDU is a safety PDU taken apart (Figure 18).
type PDU struct {
	Data []byte
	// Flags is the [ControlByte] or the [StatusByte].
	Flags uint8
	CRC2  uint32
}

// SplitPDU takes a PDU apart without checking it. It reports false if the PDU is
// shorter than its trailer.
func SplitPDU(seed Seed, pdu []byte) (PDU, bool) {
	size := len(pdu) - seed.TrailerSize()
	if size < 0 {
		return PDU{}, false
	}
	return PDU{Data: pdu[:size], Flags: pdu[size], CRC2: carriedCRC(seed, pdu)}, true
}

func carriedCRC(seed Seed, pdu []byte) uint32 {
	crc := binary.BigEndian.Uint32(pdu[len(pdu)-4:])
	if seed == Seed16 {
		crc &= 0xFFFFFF
	}
	return crc
}

// IsZero reports whether a PDU is all zeros. That is what a channel delivers
// before the peer has started; it is never a valid PDU, and never an error.
func IsZero(pdu []byte) bool {
	// From the end, because a real PDU's CRC2 is never 0.
	for i := len(pdu) - 1; i >= 0; i-- {
		if pdu[i] != 0 {
			return false
		}
	}
	return true
}

// CRC2 returns the signature of a PDU's data and flags (7.1.7 and 7.1.8), given
// the host's monitoring number. parameterCRC is CRC_FP, which only [Seed16] uses.
func CRC2(seed Seed, parameterCRC uint16, way Direction, number uint32, dataAndFlags []byte) uint32 {
	polynomial, start := profisafecrc.CRC24, uint32(parameterCRC)
	if seed == Seed32 {
		polynomial, start = profisafecrc.CRC32, 1
		if way == ToHost {
			number = ^number
		}
	}
	return profisafecrc.NonZero(polynomial.Backward(start, number, dataAndFlags))
}
