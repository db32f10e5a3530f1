// Package fhost is the F-Host driver of PROFIsafe (IEC 61784-3-3:2016, 7.2.2):
// the controller's end of one connection, as a state machine without I/O.
//
// In each cycle call [Host.Receive] with what the channel delivered, run the
// logic, then call [Host.Send] and give its PDU to the channel. Neither reads a
// clock or allocates. A Host is for one goroutine at a time.
//
// It is not certified and has passed no conformance test.
package fhost

import (
	"errors"
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/profisafe"
)

// Config describes one connection.
type Config struct {
	// Parameters are the F-Parameters. Writing their record to the device is the caller's job.
	Parameters profisafe.Parameters
	// InputSize and OutputSize are the octets of data from and to the device.
	InputSize, OutputSize int
	// Basic selects protocol BP, which lacks the loop-back check. Otherwise the
	// protocol is LP under Seed16 and XP under Seed32 (Table 36).
	Basic bool
	// StoredFault is [Status.StoredFault] as it was before the last power-off.
	// With it the host starts by asking for an acknowledgement (T9).
	StoredFault bool
	// Delay is how long a timeout waits in state 11 before it counts as a stored
	// fault, so that switching the whole plant off stores none. Fail-safe values
	// apply at once all the same.
	Delay time.Duration
	// Monitor selects variant A of the SIL monitor. Without one, every corrupted
	// PDU is a fault, which is variant B.
	Monitor *SILMonitor
	// Trace, if set, is told of each transition.
	Trace func(profisafe.Transition)
}

// Control is what the application asks of the driver (6.1).
type Control struct {
	// FailSafe is activate_FV_C: use fail-safe values both ways.
	FailSafe bool
	// Acknowledge is OA_C. It is read when the device answers, so hold it until
	// Status.AckRequest falls. It must have been false since that rose.
	Acknowledge bool
	// ChannelAck is ChF_Ack_C. It is sent only under F_Passivation 1.
	ChannelAck bool
	// IParEnable is iPar_EN_C.
	IParEnable bool
	// SecondWatchdog is use_TO2, set during Configure in Run. It is an operator's
	// switch for all hosts at once, and must never come from the logic.
	SecondWatchdog bool
	// Prompt decides the bit OA_Req, for an application that keeps a latch of its
	// own. The bit only drives the device's lamp, and has no part in the state machine.
	Prompt Prompt
}

// Prompt says when the device is told that an acknowledgement is awaited.
type Prompt uint8

// The prompts.
const (
	// PromptByDriver follows [Status.AckRequest].
	PromptByDriver Prompt = iota
	PromptOn
	PromptOff
)

// Status is what the driver tells the application (6.1). The zero value is the safe one.
type Status struct {
	// Valid is the inverse of FV_activated_S: the inputs are process values.
	Valid bool
	// AckRequest is OA_Req_S.
	AckRequest bool
	// ChannelAckRequest is ChF_Ack_Req_S.
	ChannelAckRequest bool
	// IParOK is iPar_OK_S.
	IParOK bool
	// Fault is the communication error that has not gone yet.
	Fault Fault
	// StoredFault is true from an error until its acknowledgement. Keep it across a power-off.
	StoredFault bool
	// Connected says that the device answers without error.
	Connected bool
	// Fresh says that this call took an answer with a new monitoring number.
	Fresh bool
	// DeviceFault and DeviceFailSafe are the connected device's Device_Fault and FV_activated.
	DeviceFault, DeviceFailSafe bool
}

// Fault is the cause of a communication error.
type Fault uint8

// The faults.
const (
	NoFault Fault = iota
	// Corrupt is Host_CE_CRC: wrong data, sequence, addresses or F-Parameters.
	Corrupt
	// Timeout is HostTimeout.
	Timeout
	// DeviceCorrupt and DeviceTimeout are CE_CRC and WD_timeout, reported by the device.
	DeviceCorrupt
	DeviceTimeout
	// LoopBack is the host's own PDU coming back.
	LoopBack
	// Stored is [Config.StoredFault].
	Stored
)

// String explains the fault.
func (f Fault) String() string {
	switch f {
	case NoFault:
		return "no fault"
	case Corrupt:
		return "a PDU from the device failed its CRC2 check"
	case Timeout:
		return "the device did not answer within the watchdog time"
	case DeviceCorrupt:
		return "the device reports a CRC2 error (CE_CRC)"
	case DeviceTimeout:
		return "the device reports that its watchdog ran out (WD_timeout)"
	case LoopBack:
		return "the host's own PDU came back"
	case Stored:
		return "a fault was stored before the restart"
	}
	return fmt.Sprintf("Fault(%d)", uint8(f))
}

// Host is the F-Host driver of one connection.
type Host struct {
	sequence profisafe.Sequence
	deadline time.Duration
	status   Status
	state    state
	// control holds the bits that the state machine owns.
	control profisafe.ControlByte
	// armed is OA_C_e: OA_C has been false since the request rose.
	armed bool
	// extended says that F_WD_Time_2 has been used in this Configure in Run.
	extended bool
	// deviceFailed holds a Device_Fault until it is acknowledged.
	deviceFailed bool
	// looped says that a PDU ignored in state 9 was the host's own.
	looped bool
	// rival is a fault other than status.Fault, seen rivalCount times in a row.
	rival      Fault
	rivalCount uint8

	watchdogMillis, secondWatchdogMillis uint16
	inputSize, outputSize, trailerSize   uint8
	channelPassivation                   bool
	trace                                func(profisafe.Transition)
	monitor                              *SILMonitor
	delay                                time.Duration
}

// New returns a host in state 1. Its watchdog starts with the first Receive or Send.
func New(c Config) (*Host, error) {
	p := c.Parameters
	if err := errors.Join(p.Validate(), p.Seed.CheckDataSize(c.InputSize), p.Seed.CheckDataSize(c.OutputSize)); err != nil {
		return nil, fmt.Errorf("fhost: %w", err)
	}
	if c.Basic && (p.Seed != profisafe.Seed16 || p.ChannelPassivation) {
		return nil, errors.New("fhost: protocol BP needs F_CRC_Seed 0 and F_Passivation 0")
	}
	if c.Delay < 0 {
		return nil, errors.New("fhost: Delay is negative")
	}
	h := &Host{
		sequence:             profisafe.NewSequence(p), // INITIALxH
		status:               Status{StoredFault: c.StoredFault},
		state:                systemStart,
		watchdogMillis:       p.WatchdogMillis,
		secondWatchdogMillis: p.SecondWatchdogMillis,
		inputSize:            uint8(c.InputSize),
		outputSize:           uint8(c.OutputSize),
		trailerSize:          uint8(p.Seed.TrailerSize()),
		channelPassivation:   p.ChannelPassivation,
		trace:                c.Trace,
		monitor:              c.Monitor,
		delay:                c.Delay,
	}
	if p.Seed == profisafe.Seed16 && !c.Basic {
		h.control = profisafe.ControlLoopCheck
	}
	return h, nil
}

// InputPDUSize returns the octets of a PDU from the device.
func (h *Host) InputPDUSize() int { return int(h.inputSize) + int(h.trailerSize) }

// OutputPDUSize returns the octets of a PDU to the device.
func (h *Host) OutputPDUSize() int { return int(h.outputSize) + int(h.trailerSize) }

// State returns the number of the current state in Figure 28.
func (h *Host) State() int { return int(h.state) }

// Receive runs the watchdog and takes the PDU that the channel delivered, which
// may repeat an earlier one. A PDU that is nil, all zeros or of the wrong length
// counts as nothing received. now is a monotonic time from any origin.
//
// inputs must be the same InputSize octets on every call. They are left holding
// the latest process values if the status is Valid, and zeros otherwise.
//
// The status belongs to the host, and the next Receive or Send changes it.
func (h *Host) Receive(now time.Duration, pdu []byte, c Control, inputs []byte) *Status {
	h.status.Fresh = false
	switch {
	case h.state == systemStart:
		h.start(now)
	case now >= h.deadline && h.expire(now, c):
		// Nothing says that the PDU came before the deadline.
	case len(pdu) == h.InputPDUSize() && !profisafe.IsZero(pdu):
		h.take(now, pdu, c, inputs)
	}
	if c.FailSafe {
		h.useFailSafe()
	}
	if !h.status.Valid {
		clear(inputs[:h.inputSize])
	}
	return &h.status
}

// Send writes the PDU to send into the first [Host.OutputPDUSize] octets of pdu.
// It carries outputs, or zeros while fail-safe values apply. Between two answers
// the monitoring number stays, but the data follows outputs.
func (h *Host) Send(now time.Duration, outputs []byte, c Control, pdu []byte) {
	if h.state == systemStart {
		h.start(now)
	}
	if c.FailSafe {
		h.useFailSafe()
	}
	pdu = pdu[:h.OutputPDUSize()]
	if data := pdu[:h.outputSize]; h.control&profisafe.ControlFailSafe != 0 {
		clear(data)
	} else {
		copy(data, outputs[:h.outputSize])
	}
	control := h.control
	if c.IParEnable {
		control |= profisafe.ControlIParEnable
	}
	if c.Prompt == PromptOn || c.Prompt == PromptByDriver && h.status.AckRequest {
		control |= profisafe.ControlAckRequest
	}
	if c.SecondWatchdog {
		control |= profisafe.ControlSecondWatchdog
	}
	if c.ChannelAck && h.channelPassivation {
		control |= profisafe.ControlChannelAck
	}
	pdu[h.outputSize] = byte(control)
	h.sequence.Sign(profisafe.ToDevice, pdu)
	h.await()
}
