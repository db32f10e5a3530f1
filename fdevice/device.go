// Package fdevice is the F-Device driver of PROFIsafe (IEC 61784-3-3:2016,
// 7.2.3): the device's end of one connection, as a state machine without I/O.
//
// Give [Device.Parameterize] the F-Parameter record that the host writes. Then,
// in each cycle, call [Device.Receive] with what the channel delivered, run the
// application, and give the PDU of [Device.Send] to the channel. Neither reads a
// clock or allocates. A Device is for one goroutine at a time.
//
// It is not certified and has passed no conformance test.
package fdevice

import (
	"errors"
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/profisafe"
)

// Config is what a device is, and what it checks F-Parameters against.
type Config struct {
	// Address is the F_Dest_Add set on the device.
	Address uint16
	// Source is the only F_Source_Add to accept. With 0, any is.
	Source uint16
	// InputSize and OutputSize are the octets of data to and from the host.
	InputSize, OutputSize int
	// Seed and ChannelPassivation decide the layout of the PDUs, so the host's must be the same.
	Seed               profisafe.Seed
	ChannelPassivation bool
	// SIL is the highest F_SIL to accept.
	SIL profisafe.SIL
	// SecondWatchdog says that the device supports F_WD_Time_2.
	SecondWatchdog bool
	// IParameters says that the device has iParameters, and so needs F_iPar_CRC.
	IParameters bool
	// RunInTestMode allows process values while F_iPar_CRC is 0. Without it the
	// device then keeps to fail-safe values (Table 28).
	RunInTestMode bool
	// Trace, if set, is told of each transition.
	Trace func(profisafe.Transition)
}

// Control is what the application tells the driver (6.2).
type Control struct {
	// FailSafe is FV_activated_DS: use fail-safe values both ways.
	FailSafe bool
	// Fault is Device_Fault_DS. The driver holds it until the host has seen it.
	// Under F_Passivation 1 it has no bit, and shows as fail-safe values.
	Fault bool
	// ChannelAckRequest is ChF_Ack_Req_DS. It is sent only under F_Passivation 1.
	ChannelAckRequest bool
	// IParOK is iPar_OK_DS.
	IParOK bool
	// IParUnsaved says that the iPar-Server does not have the iParameters yet. It only sets the indicator.
	IParUnsaved bool
}

// Status is what the driver tells the application (6.2). The zero value is the safe one.
type Status struct {
	// Valid is the inverse of activate_FV_DC: the outputs are process values.
	Valid bool
	// Connected says that the host's PDUs have been free of error for long enough
	// to allow process values, and that it is not resetting the connection.
	Connected bool
	// Fresh says that this call took a PDU with a new monitoring number.
	Fresh bool
	// AckRequest, IParEnable and ChannelAck are OA_Req_DC, iPar_EN_DC and ChF_Ack_DC.
	AckRequest, IParEnable, ChannelAck bool
	Indicator                          profisafe.Indicator
	// Diagnosis is the most basic trouble that the driver has, or 0. A transmission
	// error stands until the device is Connected again, so reporting each change
	// floods nobody (6.3.2).
	Diagnosis profisafe.Diagnosis
}

// Device is the F-Device driver of one connection.
type Device struct {
	sequence profisafe.Sequence
	deadline time.Duration
	status   Status
	state    state
	// flags holds the bits that the state machine owns.
	flags profisafe.StatusByte
	// control is the latest Control Byte that passed its check.
	control profisafe.ControlByte
	// okCycles, crcCount and timeoutCount are ok_nr_cycles, CE_CRC_count and WD_timeout_count.
	okCycles, crcCount, timeoutCount uint8
	// extended is use_TO2_Flag.
	extended bool
	// faultHold counts the changes of the monitoring number that a Fault still lasts.
	faultHold uint8
	// unfit says that the parameters allow communication but no process values.
	unfit bool
	// refusal is about the parameters, and transmission about the PDUs.
	refusal, transmission              profisafe.Diagnosis
	inputSize, outputSize, trailerSize uint8
	trace                              func(profisafe.Transition)
	parameters                         profisafe.Parameters

	iParCRC uint32
	config  *Config
}

// New returns a device in state 20, which sends zeros until it has F-Parameters.
func New(c Config) (*Device, error) {
	own := profisafe.Parameters{Source: max(c.Source, 1), Destination: c.Address, WatchdogMillis: 1, SIL: c.SIL, Seed: c.Seed}
	if err := errors.Join(own.Validate(), c.Seed.CheckDataSize(c.InputSize), c.Seed.CheckDataSize(c.OutputSize)); err != nil {
		return nil, fmt.Errorf("fdevice: %w", err)
	}
	d := &Device{config: &c}
	d.powerOn()
	return d, nil
}

func (d *Device) powerOn() {
	c := d.config
	*d = Device{
		state:       systemStart,
		flags:       profisafe.StatusFailSafe,
		inputSize:   uint8(c.InputSize),
		outputSize:  uint8(c.OutputSize),
		trailerSize: uint8(c.Seed.TrailerSize()),
		trace:       c.Trace,
		iParCRC:     d.iParCRC,
		config:      c,
	}
}

// InputPDUSize returns the octets of a PDU to the host.
func (d *Device) InputPDUSize() int { return int(d.inputSize) + int(d.trailerSize) }

// OutputPDUSize returns the octets of a PDU from the host.
func (d *Device) OutputPDUSize() int { return int(d.outputSize) + int(d.trailerSize) }

// State returns the number of the current state in Figure 29.
func (d *Device) State() int { return int(d.state) }

// Receive runs the watchdog and takes the PDU that the channel delivered, which
// may repeat an earlier one. A PDU that is nil, all zeros or of the wrong length
// counts as nothing received. now is a monotonic time from any origin.
//
// outputs must be the same OutputSize octets on every call. They are left holding
// the latest process values if the status is Valid, and zeros otherwise.
//
// The status belongs to the device, and the next call of any method may change it.
func (d *Device) Receive(now time.Duration, pdu []byte, c Control, outputs []byte) *Status {
	d.status.Fresh = false
	switch {
	case d.state == systemStart:
	case d.state != awaitFirst && now >= d.deadline && d.expire(now):
		// Nothing says that the PDU came before the deadline.
	case len(pdu) == d.OutputPDUSize() && !profisafe.IsZero(pdu):
		d.take(now, pdu, outputs)
	}
	if d.status.Fresh && d.faultHold > 0 {
		d.faultHold--
	}
	if d.holdsFailSafe(c) {
		d.status.Valid = false
	}
	if !d.status.Valid {
		clear(outputs[:d.outputSize])
	}
	d.report(c)
	return &d.status
}

// holdsFailSafe reports whether the device itself rules out process values.
func (d *Device) holdsFailSafe(c Control) bool {
	if c.Fault {
		d.faultHold = 3 // two whole changes of the monitoring number (7.1.3)
	}
	return c.FailSafe || d.faultHold > 0 || d.unfit
}

func (d *Device) report(c Control) {
	s := &d.status
	s.Connected = d.okCycles == cyclesToRun && d.flags&profisafe.StatusReset == 0
	if s.Connected {
		d.transmission = 0
	}
	s.AckRequest = d.control&profisafe.ControlAckRequest != 0
	s.IParEnable = d.control&profisafe.ControlIParEnable != 0
	if s.Diagnosis = d.refusal; d.refusal == 0 {
		s.Diagnosis = d.transmission
	}
	switch {
	case c.IParUnsaved || d.parameters.HasIParCRC && d.parameters.IParCRC == 0:
		s.Indicator = profisafe.IndicatorCommissioning
	case !s.Connected:
		s.Indicator = profisafe.IndicatorOff
	case s.AckRequest:
		s.Indicator = profisafe.IndicatorAcknowledge
	default:
		s.Indicator = profisafe.IndicatorOn
	}
}

// Send writes the PDU to send into the first [Device.InputPDUSize] octets of pdu.
// It is all zeros until the host's first PDU has come. After that it carries
// inputs, or zeros while the device itself holds fail-safe values.
func (d *Device) Send(inputs []byte, c Control, pdu []byte) {
	pdu = pdu[:d.InputPDUSize()]
	if d.state <= awaitFirst {
		clear(pdu)
		return
	}
	flags := d.flags
	if data := pdu[:d.inputSize]; d.holdsFailSafe(c) {
		flags |= profisafe.StatusFailSafe
		clear(data)
	} else {
		copy(data, inputs[:d.inputSize])
	}
	if c.IParOK {
		flags |= profisafe.StatusIParOK
	}
	if d.parameters.ChannelPassivation {
		if c.ChannelAckRequest {
			flags |= profisafe.StatusChannelAckRequest
		}
	} else if d.faultHold > 0 || d.refusal == profisafe.DiagSILExceeded {
		flags |= profisafe.StatusDeviceFault
	}
	pdu[d.inputSize] = byte(flags)
	d.sequence.Sign(profisafe.ToHost, pdu)
	d.await()
}
