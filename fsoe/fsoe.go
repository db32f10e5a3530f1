// Package fsoe is the master and the slave of Safety over EtherCAT (FSoE,
// IEC 61784-3-12). It is not certified.
//
// Both are state machines without I/O. Once a cycle, give Receive the time and
// the latest PDU from the black channel, use the data if the status is Valid,
// and put what Send returns on the channel. Neither call allocates. The time is
// any monotonic clock's. One goroutine at a time may use a master or a slave.
//
// The protocol reconnects by itself after an error, but then sends FailSafeData
// until SetDataCommand says otherwise. That is the place for an operator's
// acknowledgement.
package fsoe

import (
	"fmt"

	"github.com/fplc-runtime/fplc/internal/kernel/fsoepdu"
)

// MaxDataSize is the most octets of data in one direction.
const MaxDataSize = fsoepdu.MaxSize

// PDUSize returns the length of a PDU with so many octets of data. It returns 0
// unless that is 1 or an even number up to [MaxDataSize].
func PDUSize(dataSize int) int { return fsoepdu.Size(dataSize) }

// Command is the first octet of a PDU.
type Command uint8

// The commands of Table 5.
const (
	ProcessData  Command = 0x36
	Reset        Command = 0x2A
	Session      Command = 0x4E
	Connection   Command = 0x64
	Parameter    Command = 0x52
	FailSafeData Command = 0x08
)

var commandNames = map[Command]string{
	ProcessData: "ProcessData", Reset: "Reset", Session: "Session",
	Connection: "Connection", Parameter: "Parameter", FailSafeData: "FailSafeData",
}

// String returns the standard's name for the command.
func (c Command) String() string {
	if name, ok := commandNames[c]; ok {
		return name
	}
	return fmt.Sprintf("command 0x%02X", uint8(c))
}

func (c Command) known() bool  { return commandNames[c] != "" }
func (c Command) isData() bool { return c == ProcessData || c == FailSafeData }

// State is how far a master or a slave has come in setting up its connection.
type State uint8

// The states, in the order in which a connection passes them.
const (
	StateReset State = iota
	StateSession
	StateConnection
	StateParameter
	StateData
)

// String returns the standard's name for the state.
func (s State) String() string {
	if s > StateData {
		return fmt.Sprintf("state %d", uint8(s))
	}
	return [...]string{"Reset", "Session", "Connection", "Parameter", "Data"}[s]
}

// ErrorCode is the reason that a Reset PDU gives.
type ErrorCode uint8

// The error codes of Table 28.
const (
	// NoError marks a restart, or the answer to a Reset.
	NoError ErrorCode = iota
	InvalidCommand
	UnknownCommand
	InvalidConnectionID
	InvalidCRC
	WatchdogExpired
	InvalidAddress
	InvalidData
	InvalidCommParameterLength
	InvalidCommParameter
	InvalidAppParameterLength
	InvalidAppParameter
	// DeviceSpecific is the first of the codes whose meaning a slave's maker defines.
	DeviceSpecific ErrorCode = 0x80
)

var errorTexts = [...]string{
	NoError:                    "restart without an error",
	InvalidCommand:             "a command came out of turn (INVALID_CMD)",
	UnknownCommand:             "a command is not one of FSoE's (UNKNOWN_CMD)",
	InvalidConnectionID:        "the connection id is wrong (INVALID_CONNID)",
	InvalidCRC:                 "a CRC is wrong (INVALID_CRC)",
	WatchdogExpired:            "no new PDU came in time (WD_EXPIRED)",
	InvalidAddress:             "the slave has another address (INVALID_ADDRESS)",
	InvalidData:                "the slave's echo differs from what was sent (INVALID_DATA)",
	InvalidCommParameterLength: "the communication parameters have the wrong length (INVALID_COMMPARALEN)",
	InvalidCommParameter:       "the watchdog time is not acceptable (INVALID_COMPARA)",
	InvalidAppParameterLength:  "the application parameters have the wrong length (INVALID_USERPARALEN)",
	InvalidAppParameter:        "an application parameter is not acceptable (INVALID_USERPARA)",
}

// String explains the code, and gives the standard's name for it.
func (c ErrorCode) String() string {
	switch {
	case int(c) < len(errorTexts):
		return errorTexts[c]
	case c >= DeviceSpecific:
		return fmt.Sprintf("device-specific error 0x%02X; see the device's manual", uint8(c))
	}
	return fmt.Sprintf("reserved error code 0x%02X", uint8(c))
}

// Fault is why a connection was reset. The zero value means that there is none.
type Fault struct {
	Code ErrorCode
	// Remote says that the other end reset the connection. With NoError, it restarted.
	Remote bool
}

// String says who found what.
func (f Fault) String() string {
	switch {
	case f == Fault{}:
		return "no fault"
	case !f.Remote:
		return f.Code.String()
	case f.Code == NoError:
		return "the other end restarted"
	}
	return "the other end reports: " + f.Code.String()
}

// Status is what Receive reports.
type Status struct {
	State State
	// Connected says that the other end's last PDU was a correct one of the Data state.
	Connected bool
	// Valid says that this PDU held ProcessData. Otherwise the data are zeros.
	Valid bool
	// Fault is why the connection is down; it is cleared when Connected comes back.
	// Waiting for the other end at start-up is no fault, and nor are the first few
	// PDUs that it left over from an earlier connection.
	Fault Fault
	// Cycles counts the correct PDUs of the Data state, and wraps.
	Cycles uint16
}
