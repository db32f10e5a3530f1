package wire

import "fmt"

// Status is PROFINET's result code: the service, how to decode the rest, and two
// octets of detail. Zero is success.
type Status uint32

// The services that a status can come from.
const (
	FailedConnect Status = 0xDB << 24
	FailedRelease Status = 0xDC << 24
	FailedControl Status = 0xDD << 24
	FailedRead    Status = 0xDE << 24
	FailedWrite   Status = 0xDF << 24
)

// The causes that our stations give, to be combined with a service.
const (
	RecordFailed       Status = 0x80A000
	RecordBusy         Status = 0x80C200
	RecordInvalidIndex Status = 0x80B000
	RecordWrongLength  Status = 0x80B100
	RecordInvalidSlot  Status = 0x80B200
	RecordWrongState   Status = 0x80B500

	FaultyARType     Status = 0x810104
	FaultyARTimeout  Status = 0x81010A
	FaultyClass      Status = 0x810207
	FaultyDataLength Status = 0x810208
	FaultyFrameID    Status = 0x810209
	FaultySendClock  Status = 0x81020A
	FaultyReduction  Status = 0x81020B
	FaultyHold       Status = 0x810210
	FaultyOffset     Status = 0x810218
	FaultySize       Status = 0x81030E
	FaultyAlarmCR    Status = 0x810407
	FaultyArguments  Status = 0x814000
	OutOfRelations   Status = 0x814004
	UnknownRelation  Status = 0x814005
	StateConflict    Status = 0x814006
)

// The reasons for which our stations abort a relation.
const (
	AbortHoldTime Status = 0xCF81FD05
	AbortStartUp  Status = 0xCF81FD06
	AbortAlarm    Status = 0xCF81FD08
	AbortCall     Status = 0xCF81FD0C
	AbortAsked    Status = 0xCF81FD0D
	AbortRerun    Status = 0xCF81FD0E
	AbortReleased Status = 0xCF81FD0F
)

// Marshal returns the status as an RTAError packet's body.
func (s Status) Marshal() []byte { return be.AppendUint32(nil, uint32(s)) }

// Error explains the status, and ends with its number for the vendor's support.
func (s Status) Error() string {
	return fmt.Sprintf("%s (PNIO status %08X)", s.words(), uint32(s))
}

func (s Status) words() string {
	decode, source, detail := uint8(s>>16), uint8(s>>8), uint8(s)
	if decode == 0x80 {
		return lookUp(recordProblems, source, "the vendor's record error")
	}
	if block, ok := faultyBlocks[source]; ok && decode == 0x81 {
		if detail < 4 {
			return "the header of the " + block.name + " is refused"
		}
		return "the " + block.name + " is refused for its " + lookUp(block.fields, detail, "field")
	}
	if words, ok := protocolProblems[uint16(s)]; ok && decode == 0x81 {
		return words
	}
	return "a reason that the device's vendor can explain"
}

func lookUp[K ~uint8 | ~uint16](words map[K]string, key K, unknown string) string {
	if known, ok := words[key]; ok {
		return known
	}
	return fmt.Sprintf("%s 0x%02X", unknown, uint16(key))
}

var recordProblems = map[uint8]string{
	0xA0: "the module could not read or write the record", 0xA1: "the module could not write the record",
	0xA2: "the module has failed", 0xA7: "the module is busy", 0xA8: "the record's version does not suit the module",
	0xA9: "the module does not support this", 0xB0: "the module has no record at this index",
	0xB1: "the record has the wrong length", 0xB2: "there is no such slot or subslot",
	0xB3: "the record has the wrong type", 0xB4: "there is no such API or area",
	0xB5: "the module cannot do this in its present state", 0xB6: "access is denied",
	0xB7: "a value in the record is out of range", 0xB8: "a parameter in the record is not valid",
	0xB9: "a type in the record is not valid", 0xC0: "the record cannot be read now",
	0xC1: "the record cannot be written now", 0xC2: "the device is busy", 0xC3: "the device is out of resources",
}

type faultyBlock struct {
	name   string
	fields map[uint8]string
}

var controlFields = map[uint8]string{5: "relation id", 6: "session key", 7: "alarm number", 8: "command", 9: "properties"}

var faultyBlocks = map[uint8]faultyBlock{
	1: {"application relation", map[uint8]string{
		4: "type", 5: "id", 7: "controller's MAC address", 8: "controller's object id",
		9: "properties, such as the start-up mode", 10: "start-up timeout", 11: "UDP port",
		12: "controller name's length", 13: "controller's name",
	}},
	2: {"cyclic relation", map[uint8]string{
		4: "type", 5: "reference", 6: "EtherType", 7: "real-time class", 8: "data length", 9: "frame id",
		10: "send clock; try another clock=", 11: "update time; try another update=", 12: "phase", 14: "send offset",
		15: "watchdog time; try another hold=", 16: "data hold time; try another hold=", 17: "VLAN tag; try without vlan=",
		18: "multicast address", 19: "number of APIs", 20: "API", 21: "number of data objects", 22: "data's slot",
		23: "data's subslot", 24: "data's offset", 25: "number of consumer statuses", 26: "consumer status's slot",
		27: "consumer status's subslot", 28: "consumer status's offset",
	}},
	3: {"list of expected modules", map[uint8]string{
		4: "number of APIs", 5: "API", 6: "slot number", 7: "module ident number", 8: "module properties",
		9: "number of submodules", 10: "subslot number", 12: "submodule properties", 13: "data direction",
		14: "data length; the device file may not match the firmware", 15: "provider status length", 16: "consumer status length",
	}},
	4: {"alarm relation", map[uint8]string{
		4: "type", 5: "EtherType", 6: "properties", 7: "timeout", 8: "number of retries", 10: "alarm length",
		11: "high-priority VLAN tag", 12: "low-priority VLAN tag",
	}},
	8:  {"record", map[uint8]string{5: "relation id", 6: "API", 7: "slot", 8: "subslot", 10: "index", 11: "length"}},
	20: {"end of parameters", controlFields},
	21: {"end of a plugged module's parameters", controlFields},
	22: {"ready message", controlFields},
	23: {"plugged module's ready message", controlFields},
	40: {"release", controlFields},
}

var protocolProblems = map[uint16]string{
	0x3C00: "the alarm's type is not supported", 0x3C01: "the alarm does not suit the submodule's state",
	0x3D00: "the device cannot do this in its present state", 0x3D01: "the device is out of resources",
	0x4000: "the call's arguments are malformed", 0x4001: "the call has blocks that the peer does not know",
	0x4002: "a cyclic relation is missing", 0x4003: "there must be exactly one alarm relation",
	0x4004: "the device has no free connection; another controller may hold it",
	0x4005: "the peer does not know this connection", 0x4006: "the call came at the wrong moment",
	0x4007: "the device has no resources left for cyclic data or alarms", 0x4008: "the device is out of memory",
	0x4009: "another controller owns the device's ports", 0x400C: "ports are expected without their interface",

	0xFD00: "the peer gave no reason",
	0xFD01: "alarms arrived out of sequence", 0xFD02: "the peer's stack was shut down", 0xFD03: "the peer ran out of memory",
	0xFD04: "the cyclic exchange could not be set up",
	0xFD05: "no cyclic frame arrived within the data hold time; check the cable, or raise hold=",
	0xFD06: "the start-up took too long", 0xFD07: "the alarm relation could not be opened",
	0xFD08: "an alarm was not confirmed", 0xFD09: "an alarm's acknowledgement was not confirmed",
	0xFD0A: "an alarm was too long", 0xFD0B: "an alarm was faulty", 0xFD0C: "a call went unanswered",
	0xFD0D: "the peer's application asked for it", 0xFD0E: "the controller connected anew",
	0xFD0F: "the controller released the connection", 0xFD10: "the device was deactivated",
	0xFD11: "the connection was removed", 0xFD12: "the protocol was violated", 0xFD13: "the station name could not be resolved",
	0xFD14: "binding failed", 0xFD15: "Connect failed", 0xFD16: "a read failed", 0xFD17: "a write failed",
	0xFD18: "a control call failed", 0xFD19: "a module was pulled or plugged during start-up",
	0xFD1A: "the application process was removed", 0xFD1B: "the link went down", 0xFD1F: "the station's name was changed",
	0xFD20: "the device was reset to its factory settings", 0xFD23: "the device's ports could not be configured",
	0xFD24: "no port runs at 100 Mbit/s or more in full duplex", 0xFD25: "the IP address was changed",
	0xFD28: "the device did not become ready in time", 0xFDFF: "the user aborted it",
}

// Failed returns the service part of a status that refuses the operation.
func (o Operation) Failed() Status {
	switch o {
	case OpConnect:
		return FailedConnect
	case OpRelease:
		return FailedRelease
	case OpWrite:
		return FailedWrite
	case OpControl:
		return FailedControl
	}
	return FailedRead
}
