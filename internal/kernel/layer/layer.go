// Package layer is the one interface through which the kernel and the simulator
// run every safety layer. The packages below it hold each profile's two ends.
//
// An End only runs its protocol. Passivation of signals, the latch that waits
// for an acknowledgement, and the edge of the acknowledge button belong to
// package connections, and are the same for all profiles.
package layer

import (
	"time"

	"github.com/fplc-runtime/fplc/channel"
)

// Ends is a profile's checked configuration of one connection: plain data.
type Ends interface {
	// Open returns a new end in its power-on state.
	Open(channel.Role, Options) End
}

// Options are what an End needs from its surroundings.
type Options struct {
	// StoredFault says that the connection was passivated when the controller last ran.
	StoredFault bool
	// Seed starts any sequence that should differ from one start to the next.
	Seed uint64
	// Store keeps the device's individual parameters. It may be nil.
	Store Store
	// Notify reports something for the journal, such as a diagnosis. It is never
	// nil. Call it on a change only.
	Notify func(message string)
	// Room is for what every scan touches. It may be nil.
	Room *Room
}

// Store keeps one connection's blob. The scan calls it, so it does not wait.
type Store interface {
	Load() []byte
	Save(blob []byte) bool
}

// End is the host's or the device's end of one connection. Each scan calls
// Receive, runs the logic, then calls Send. In steady state neither allocates.
type End interface {
	// Receive takes the PDU that the channel delivered, or nil if it has nothing
	// new, and runs the watchdog. The PDU may repeat an earlier one. If the status
	// is Valid it leaves the peer's latest data in data, which is the same slice on
	// every call; otherwise data is not used.
	Receive(now time.Duration, pdu []byte, c Control, data []byte) Status
	// Send leaves the PDU to send in pdu, which is the same slice on every call.
	Send(now time.Duration, data []byte, c Control, pdu []byte)
}

// RecordEnd is an End that exchanges records, where the channel carries them.
type RecordEnd interface {
	End
	// TakeRecord handles a record from the peer.
	TakeRecord(now time.Duration, r channel.Record)
	// NextRecord returns a record to send, whose Data stays valid until the next
	// call. The caller fills in Slot.
	NextRecord(now time.Duration) (channel.Record, bool)
}

// Control is what the application asks of its End.
type Control struct {
	// FailSafe asks for fail-safe values to be sent, whatever the data holds.
	FailSafe bool
	// Latched is set, with FailSafe, from a fault until its acknowledgement. An
	// acknowledgement is awaited while the End is Latched and Ready.
	Latched bool
	// Shutdown is set, with FailSafe, in the last scans before the controller ends.
	Shutdown bool
	// Acknowledge is true in the one scan in which an operator acknowledges, and
	// only if the last status was Ready. A host that needs one must become Valid
	// after this single pulse.
	Acknowledge bool
	// ChannelAck is a host's acknowledgement of channel faults. It lasts one scan;
	// the End holds it until the device has seen it.
	ChannelAck bool
	// IParEnable is a host's permission to change the device's individual parameters.
	IParEnable bool
	// SecondWatchdog is true during Configure in Run.
	SecondWatchdog bool
	// Age is how old the inputs may be from which the data to send were computed.
	Age time.Duration

	// DeviceFault is a device's report that it has failed as a whole.
	DeviceFault bool
	// ChannelAckRequest is a device's report that a channel waits for ChannelAck.
	ChannelAckRequest bool
	// IParOK is a device's report that it has new individual parameters.
	IParOK bool
}

// Status is what an End reports after Receive.
type Status struct {
	// Valid says that the data are process values. A device may then drive its outputs.
	Valid bool
	// Ready says that communication is established and free of errors now, so
	// that nothing but an acknowledgement or Control.FailSafe keeps it from being Valid.
	// It stays true while either of them does.
	Ready bool
	// Resuming says that a host's Valid data may still describe a device that drives
	// fail-safe values: they answer a request for those, or come less than a watchdog
	// time after the last answer that did, or that was not Valid.
	Resuming bool
	// Fault is the error that keeps the End from being Ready. It is NoFault
	// during an orderly start-up, and once the End is Ready again.
	Fault Fault
	// Diagnosis is the code of the device's latest diagnosis that has not gone, or 0.
	Diagnosis uint16
	// Detail adds the profile's own words for the fault, or for what a start-up waits for. It may be empty.
	Detail string
	// Age is how old valid data may be, counted from the start of their chain. It is 0 unless the plan is Dated.
	Age time.Duration

	// The peer's side of the Control fields of the same names.
	ChannelAck, ChannelAckRequest, IParEnable, IParOK bool
	// AckRequested tells a device that its host waits for an operator.
	AckRequested bool
	// Indicator is what the profile's status LED would show.
	Indicator Indicator
}

// Fault is the kind of a connection's error.
type Fault uint8

// The faults.
const (
	NoFault Fault = iota
	// Corrupt is a failed check of CRC, sequence or address; most profiles cannot tell them apart.
	Corrupt
	// Timeout is an expired watchdog, or stale data.
	Timeout
	// PeerCorrupt and PeerTimeout are the same, as reported by the other end.
	PeerCorrupt
	PeerTimeout
	// LoopBack is the End's own PDU coming back.
	LoopBack
	// DeviceFault is a device reporting its own failure.
	DeviceFault
	// BadParameters is the two ends disagreeing about their configuration.
	BadParameters
	// BlackChannel is a failure of the channel's time synchronisation.
	BlackChannel
	// Stored is a fault from before the last restart.
	Stored
	// PeerReset is the other end starting again, or sending fail-safe values unasked.
	PeerReset
)

// Indicator is the state of a status LED.
type Indicator uint8

// The indicator states.
const (
	IndicatorOff Indicator = iota
	IndicatorOn
	IndicatorSlowFlash
	IndicatorFastFlash
	IndicatorSingleFlash
	IndicatorFlicker
)
