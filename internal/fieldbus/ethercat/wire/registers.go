package wire

import "fmt"

// The registers of a terminal's controller.
const (
	RegType            = 0x0000
	RegFeatures        = 0x0008
	RegAddress         = 0x0010
	RegAlias           = 0x0012
	RegLinks           = 0x0110
	RegControl         = 0x0120
	RegStatus          = 0x0130
	RegStatusCode      = 0x0134
	RegErrorCounters   = 0x0300
	RegWatchdogDivider = 0x0400
	RegWatchdogPDI     = 0x0410
	RegWatchdogTime    = 0x0420
	RegEEPROMOwner     = 0x0500
	RegEEPROMControl   = 0x0502
	RegEEPROMAddress   = 0x0504
	RegEEPROMData      = 0x0508
	RegFMMU            = 0x0600
	RegSM              = 0x0800
	RegPortTimes       = 0x0900
	RegSystemTime      = 0x0910
	RegLatchedTime     = 0x0918
	RegTimeOffset      = 0x0920
	RegTimeDelay       = 0x0928
	RegTimeDifference  = 0x092C
	RegSpeedStart      = 0x0930
	RegTimeFilter      = 0x0934
	RegSyncActivation  = 0x0980
	RegSyncStart       = 0x0990
	RegSyncPeriods     = 0x09A0
)

// Bits of registers.
const (
	FeatureClock = 1 << 2

	EEPROMReadsEight = 1 << 6
	EEPROMRead       = 1 << 8
	EEPROMFailed     = 1 << 13
	EEPROMBusy       = 1 << 15
)

// PortOpen reports whether, by RegLinks, frames leave through a port and come back.
func PortOpen(links uint16, port int) bool { return links>>(8+2*port)&3 == 2 }

// State is a state of a terminal, with its error flag.
type State uint8

// The states. In a request, Error acknowledges.
const (
	Init   State = 1
	PreOp  State = 2
	Boot   State = 3
	SafeOp State = 4
	Op     State = 8
	Error  State = 0x10
)

var stateNames = map[State]string{Init: "INIT", PreOp: "PRE-OP", Boot: "BOOT", SafeOp: "SAFE-OP", Op: "OP"}

func (s State) String() string {
	name, known := stateNames[s&^Error]
	if !known {
		name = fmt.Sprintf("state %d", uint8(s&^Error))
	}
	if s&Error != 0 {
		name += " with an error"
	}
	return name
}

// Status is what a terminal says of itself at RegStatus.
type Status struct {
	State State
	Code  StatusCode
}

// StatusSize is the octets of a Status.
const StatusSize = 6

// ParseStatus takes StatusSize octets.
func ParseStatus(data []byte) Status {
	return Status{State(data[0] & 0x1F), StatusCode(le.Uint16(data[4:]))}
}

func (s Status) String() string {
	if s.State&Error == 0 || s.Code == 0 {
		return s.State.String()
	}
	return fmt.Sprintf("%v: %v", s.State&^Error, s.Code)
}

// StatusCode says why a terminal refused or left a state.
type StatusCode uint16

// The codes that our own ends act on.
const (
	BadTransition  StatusCode = 0x11
	UnknownState   StatusCode = 0x12
	NoBootstrap    StatusCode = 0x13
	BadMailbox     StatusCode = 0x16
	NoValidOutputs StatusCode = 0x19
	Watchdog       StatusCode = 0x1B
	BadOutputs     StatusCode = 0x1D
	BadInputs      StatusCode = 0x1E
	BadSync        StatusCode = 0x30
	BadModules     StatusCode = 0x70
)

var statusWords = map[StatusCode]string{
	0x01: "a fault that it does not name", 0x02: "it is out of memory", 0x03: "its set-up is invalid",
	0x06: "its EEPROM does not fit its firmware", 0x07: "a firmware update failed", 0x0E: "a licence is missing",
	BadTransition: "it cannot go there from its state", UnknownState: "it does not know the requested state",
	NoBootstrap: "it has no BOOT state", 0x14: "it has no valid firmware", 0x15: "the mailbox for BOOT is set up wrongly",
	BadMailbox: "the mailbox is set up wrongly", 0x17: "a sync manager is set up wrongly", 0x18: "it has no valid inputs",
	NoValidOutputs: "it has received no outputs", 0x1A: "it is out of step with the cycle",
	Watchdog: "its watchdog ran out, as no outputs came", 0x1C: "a sync manager has the wrong type",
	BadOutputs: "the outputs are set up wrongly", BadInputs: "the inputs are set up wrongly", 0x1F: "the watchdog is set up wrongly",
	0x20: "it needs to be switched off and on", 0x21: "it needs INIT", 0x22: "it needs PRE-OP", 0x23: "it needs SAFE-OP",
	0x24: "it refuses the mapping of its inputs", 0x25: "it refuses the mapping of its outputs", 0x26: "its settings contradict each other",
	0x27: "it cannot run freely", 0x28: "it cannot run synchronised", 0x29: "running freely needs three buffers",
	0x2A: "its background watchdog ran out", 0x2B: "it has no valid inputs and outputs", 0x2C: "its SYNC signal stopped",
	0x2D: "no SYNC signal came", 0x2E: "the cycle is too short", BadSync: "the distributed clock is set up wrongly",
	0x31: "the clock's latch is set up wrongly", 0x32: "it cannot lock to the clock", 0x33: "its I/O is out of step with the clock",
	0x34: "too many cycles were missed", 0x35: "it refuses the SYNC period", 0x36: "it refuses the period of SYNC0", 0x37: "it refuses the period of SYNC1",
	0x43: "its CoE mailbox failed", 0x50: "it cannot reach its EEPROM", 0x51: "its EEPROM failed", 0x52: "hardware attached to it is not ready",
	0x60: "it restarted by itself", 0x61: "its identification was changed", BadModules: "its modules are not those of the project",
	0x80: "its supply voltage is too low", 0x81: "its supply voltage is too high", 0x82: "it is too cold", 0x83: "it is too hot",
}

func (c StatusCode) String() string {
	words, known := statusWords[c]
	if !known {
		words = "see the device's manual"
	}
	return fmt.Sprintf("%s (status code 0x%04X)", words, uint16(c))
}

// The sync managers' registers. The first two serve the mailbox, if there is one.
const (
	MaxSMs = 8
	SMSize = 8

	// Offsets within a sync manager's registers.
	SMStatus   = 5
	SMActivate = 6
	SMAnswer   = 7

	// SMMailbox, SMWritten and SMWatchdog are bits of the control octet.
	SMMailbox  = 1 << 1
	SMWritten  = 1 << 2
	SMWatchdog = 1 << 6
	// SMFull is a bit of SMStatus, and SMRepeat of SMActivate and SMAnswer.
	SMFull   = 1 << 3
	SMRepeat = 1 << 1
)

// SMRegister returns the address of a sync manager's registers.
func SMRegister(number int) uint16 { return uint16(RegSM + SMSize*number) }

// SM is a sync manager's set-up.
type SM struct {
	Start, Length uint16
	Control       uint8
	Enabled       bool
}

// ParseSM takes SMSize octets.
func ParseSM(data []byte) SM {
	return SM{le.Uint16(data), le.Uint16(data[2:]), data[4], data[SMActivate]&1 != 0}
}

// Marshal returns the registers.
func (s SM) Marshal() []byte {
	return append(le.AppendUint16(le.AppendUint16(nil, s.Start), s.Length), s.Control, 0, flag(s.Enabled), 0)
}

func flag(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// The FMMUs' registers.
const (
	MaxFMMUs = 16
	FMMUSize = 16
)

// FMMU maps logical addresses to a terminal's memory.
type FMMU struct {
	Logical                uint32
	Length                 uint16
	FirstBit, LastBit      uint8
	Physical               uint16
	PhysicalBit            uint8
	Reads, Writes, Enabled bool
}

// ParseFMMU takes FMMUSize octets.
func ParseFMMU(d []byte) FMMU {
	return FMMU{le.Uint32(d), le.Uint16(d[4:]), d[6] & 7, d[7] & 7, le.Uint16(d[8:]), d[10] & 7, d[11]&1 != 0, d[11]&2 != 0, d[12]&1 != 0}
}

// Marshal returns the registers.
func (f FMMU) Marshal() []byte {
	d := append(le.AppendUint16(le.AppendUint32(nil, f.Logical), f.Length), f.FirstBit, f.LastBit)
	return append(le.AppendUint16(d, f.Physical), f.PhysicalBit, flag(f.Reads)|flag(f.Writes)<<1, flag(f.Enabled), 0, 0, 0)
}
