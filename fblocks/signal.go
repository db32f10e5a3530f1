package fblocks

import "fmt"

// Signal is a value that travels with its status. The zero Signal is the safe
// one: de-energised and bad.
type Signal[T Scalar] struct {
	Value  T
	Status Status
}

// Scalar lists the Go types that a [Signal] can carry.
type Scalar interface {
	bool | int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 |
		Byte | Word | DWord | LWord | float32 | float64
}

// Status says how far a value can be trusted. It is coded as FOUNDATION
// Fieldbus codes it: quality<<6 | substatus<<2 | limits.
type Status uint8

// The statuses that fplc produces. BadBlackChannel and BadUnacknowledged use
// substatus codes of our own choice.
const (
	Bad                  Status = 0x00
	BadConfiguration     Status = 0x04
	BadNotConnected      Status = 0x08
	BadDeviceFailure     Status = 0x0C
	BadSensorFailure     Status = 0x10
	BadCommunicationLost Status = 0x14
	BadNoCommunication   Status = 0x18
	BadOutOfService      Status = 0x1C
	BadBlackChannel      Status = 0x30
	BadUnacknowledged    Status = 0x34
	Uncertain            Status = 0x40
	Good                 Status = 0x80
	GoodCascade          Status = 0xC0
	InitiateFaultState   Status = 0xE0
)

const limitBits Status = 0x03

// IsGood reports whether safety logic may act on the value. An uncertain value
// is not good, and nor is one that asks for the fault state.
func (s Status) IsGood() bool { return s >= Good && s&^limitBits != InitiateFaultState }

var statusWords = map[Status]string{
	Bad:                  "bad",
	BadConfiguration:     "bad: configuration error",
	BadNotConnected:      "bad: not connected",
	BadDeviceFailure:     "bad: device failure",
	BadSensorFailure:     "bad: channel or sensor failure",
	BadCommunicationLost: "bad: communication lost",
	BadNoCommunication:   "bad: no communication yet",
	BadOutOfService:      "bad: out of service",
	BadBlackChannel:      "bad: black channel failure",
	BadUnacknowledged:    "bad: waiting for acknowledgement",
	Uncertain:            "uncertain",
	Good:                 "good",
	GoodCascade:          "good",
	InitiateFaultState:   "initiate fault state",
}

// String returns the status in words.
func (s Status) String() string {
	if words, ok := statusWords[s&^limitBits]; ok {
		return words
	}
	return fmt.Sprintf("%s (0x%02X)", statusWords[s&GoodCascade], uint8(s))
}
