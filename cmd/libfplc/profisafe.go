//go:build linux && cgo

package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"errors"
	"time"

	"github.com/fplc-runtime/fplc/fdevice"
	"github.com/fplc-runtime/fplc/fhost"
	"github.com/fplc-runtime/fplc/profisafe"
)

const (
	sharedFlags = C.FPLC_PS_CRC32 | C.FPLC_PS_CHANNEL_PASSIVATION | C.FPLC_PS_IPARAMETERS
	hostFlags   = sharedFlags | C.FPLC_PS_CHECK_SEQNR | C.FPLC_PS_CHECK_IPAR | C.FPLC_PS_BASIC | C.FPLC_PS_START_WITH_FAULT
	deviceFlags = sharedFlags | C.FPLC_PS_HAS_SECOND_WATCHDOG | C.FPLC_PS_RUN_IN_TEST_MODE

	hostControls = C.FPLC_PS_USE_FAIL_SAFE | C.FPLC_PS_ACKNOWLEDGE | C.FPLC_PS_ACKNOWLEDGE_CHANNELS |
		C.FPLC_PS_ENABLE_IPAR | C.FPLC_PS_USE_SECOND_WATCHDOG
	deviceControls = C.FPLC_PS_USE_FAIL_SAFE | C.FPLC_PS_REPORT_FAULT | C.FPLC_PS_REQUEST_CHANNEL_ACK |
		C.FPLC_PS_REPORT_IPAR_OK | C.FPLC_PS_REPORT_IPAR_UNSAVED
)

func seed(flags C.uint32_t) profisafe.Seed {
	if flags&C.FPLC_PS_CRC32 != 0 {
		return profisafe.Seed32
	}
	return profisafe.Seed16
}

func (n *narrower) sil(value C.uint32_t) profisafe.SIL {
	return profisafe.SIL(n.upTo(C.uint32_t(profisafe.SIL3), value, "config->sil"))
}

//export fplc_ps_pdu_size
func fplc_ps_pdu_size(flags C.uint32_t, dataSize C.size_t) C.size_t {
	if dataSize > C.size_t(seed(flags).MaxDataSize()) {
		return 0
	}
	return dataSize + C.size_t(seed(flags).TrailerSize())
}

// host is what an fplc_fhost stands for. Like a device, it needs the same buffer in every Receive.
type host struct {
	exclusive
	*fhost.Host
	record, inputs []byte
	outputSize     int
}

//export fplc_fhost_open
func fplc_fhost_open(in *C.const_fhost_config, out *C.fplc_fhost) C.fplc_result {
	return opening(out, func() (*host, error) {
		if err := readable(in, "config"); err != nil {
			return nil, err
		}
		var n narrower
		config := fhost.Config{
			Parameters: profisafe.Parameters{
				Source: n.uint16(in.source, "config->source"), Destination: n.uint16(in.destination, "config->destination"),
				WatchdogMillis:       n.uint16(in.watchdog_ms, "config->watchdog_ms"),
				SecondWatchdogMillis: n.uint16(in.second_watchdog_ms, "config->second_watchdog_ms"),
				SIL:                  n.sil(in.sil), Seed: seed(in.flags), ChannelPassivation: in.flags&C.FPLC_PS_CHANNEL_PASSIVATION != 0,
				HasIParCRC: in.flags&C.FPLC_PS_IPARAMETERS != 0, IParCRC: uint32(in.ipar_crc),
				CheckSeqNr: in.flags&C.FPLC_PS_CHECK_SEQNR != 0, CheckIPar: in.flags&C.FPLC_PS_CHECK_IPAR != 0,
			},
			InputSize: int(in.input_size), OutputSize: int(in.output_size), Delay: time.Duration(in.delay_ms) * time.Millisecond,
			Basic: in.flags&C.FPLC_PS_BASIC != 0, StoredFault: in.flags&C.FPLC_PS_START_WITH_FAULT != 0,
		}
		opened, err := fhost.New(config)
		if err = cmp.Or(n.err, onlyFlags(in.flags, hostFlags, "config->flags"), as(C.FPLC_ERR_ARGUMENT, err)); err != nil {
			return nil, err
		}
		return &host{Host: opened, record: config.Parameters.Record(), inputs: make([]byte, config.InputSize), outputSize: config.OutputSize}, nil
	})
}

//export fplc_fhost_get_parameters
func fplc_fhost_get_parameters(h C.fplc_fhost, out *C.uint8_t, room C.size_t, length *C.size_t) C.fplc_result {
	return with(h.id, func(h *host) error {
		record, err := octets(out, room, "record")
		switch {
		case err != nil:
			return err
		case length == nil:
			return isNull("length")
		case len(record) < len(h.record):
			return badArgument("there is room for %d octets, and the record has %d", room, len(h.record))
		}
		*length = C.size_t(copy(record, h.record))
		return nil
	})
}

func hostControl(bits C.uint32_t) fhost.Control {
	return fhost.Control{
		FailSafe: bits&C.FPLC_PS_USE_FAIL_SAFE != 0, Acknowledge: bits&C.FPLC_PS_ACKNOWLEDGE != 0,
		ChannelAck: bits&C.FPLC_PS_ACKNOWLEDGE_CHANNELS != 0, IParEnable: bits&C.FPLC_PS_ENABLE_IPAR != 0,
		SecondWatchdog: bits&C.FPLC_PS_USE_SECOND_WATCHDOG != 0,
	}
}

//export fplc_fhost_receive
func fplc_fhost_receive(
	h C.fplc_fhost, now C.int64_t, control C.uint32_t, pdu *C.const_uint8_t, pduSize C.size_t, data *C.uint8_t, dataSize C.size_t, out *C.fplc_ps_status,
) C.fplc_result {
	buffers := exchange{pdu, pduSize, data, dataSize}
	return receiving(h.id, buffers, out, func(h *host) error {
		pdu, inputs, err := buffers.arriving(len(h.inputs))
		if err = cmp.Or(err, onlyFlags(control, hostControls, "control")); err != nil {
			return err
		}
		s := h.Receive(time.Duration(now), pdu, hostControl(control), h.inputs)
		copy(inputs, h.inputs)
		out.fault = C.uint32_t(s.Fault)
		out.flags = flag(s.Valid, C.FPLC_PS_VALID) | flag(s.Connected, C.FPLC_PS_CONNECTED) | flag(s.Fresh, C.FPLC_PS_FRESH) |
			flag(s.AckRequest, C.FPLC_PS_ACK_REQUEST) | flag(s.ChannelAckRequest, C.FPLC_PS_CHANNEL_ACK_REQUEST) |
			flag(s.IParOK, C.FPLC_PS_IPAR_OK) | flag(s.StoredFault, C.FPLC_PS_STORED_FAULT) |
			flag(s.DeviceFault, C.FPLC_PS_DEVICE_FAULT) | flag(s.DeviceFailSafe, C.FPLC_PS_DEVICE_FAIL_SAFE)
		return nil
	})
}

//export fplc_fhost_send
func fplc_fhost_send(
	h C.fplc_fhost, now C.int64_t, control C.uint32_t, data *C.const_uint8_t, dataSize C.size_t, pdu *C.uint8_t, pduSize C.size_t,
) C.fplc_result {
	return inTurn(h.id, func(h *host) error {
		pdu, outputs, err := exchange{pdu, pduSize, data, dataSize}.leaving(h.OutputPDUSize(), h.outputSize)
		if err = cmp.Or(err, onlyFlags(control, hostControls, "control")); err == nil {
			h.Send(time.Duration(now), outputs, hostControl(control), pdu)
		}
		return err
	})
}

//export fplc_fhost_close
func fplc_fhost_close(h C.fplc_fhost) C.fplc_result { return closing[*host](h.id, nil) }

// device is what an fplc_fdevice stands for.
type device struct {
	exclusive
	*fdevice.Device
	outputs   []byte
	inputSize int
}

//export fplc_fdevice_open
func fplc_fdevice_open(in *C.const_fdevice_config, out *C.fplc_fdevice) C.fplc_result {
	return opening(out, func() (*device, error) {
		if err := readable(in, "config"); err != nil {
			return nil, err
		}
		var n narrower
		config := fdevice.Config{
			Address: n.uint16(in.address, "config->address"), Source: n.uint16(in.source, "config->source"), SIL: n.sil(in.sil),
			InputSize: int(in.input_size), OutputSize: int(in.output_size), Seed: seed(in.flags),
			ChannelPassivation: in.flags&C.FPLC_PS_CHANNEL_PASSIVATION != 0, IParameters: in.flags&C.FPLC_PS_IPARAMETERS != 0,
			SecondWatchdog: in.flags&C.FPLC_PS_HAS_SECOND_WATCHDOG != 0, RunInTestMode: in.flags&C.FPLC_PS_RUN_IN_TEST_MODE != 0,
		}
		opened, err := fdevice.New(config)
		if err = cmp.Or(n.err, onlyFlags(in.flags, deviceFlags, "config->flags"), as(C.FPLC_ERR_ARGUMENT, err)); err != nil {
			return nil, err
		}
		return &device{Device: opened, outputs: make([]byte, config.OutputSize), inputSize: config.InputSize}, nil
	})
}

//export fplc_fdevice_parameterize
func fplc_fdevice_parameterize(d C.fplc_fdevice, in *C.const_uint8_t, length C.size_t, diagnosis *C.uint32_t) C.fplc_result {
	return inTurn(d.id, func(d *device) error {
		record, err := octets(in, length, "record")
		if err != nil {
			return err
		}
		err = d.Parameterize(record)
		if code, _ := errors.AsType[profisafe.Diagnosis](err); diagnosis != nil {
			*diagnosis = C.uint32_t(code)
		}
		return as(C.FPLC_ERR_REFUSED, err)
	})
}

//export fplc_fdevice_set_ipar_crc
func fplc_fdevice_set_ipar_crc(d C.fplc_fdevice, crc C.uint32_t) C.fplc_result {
	return inTurn(d.id, func(d *device) error {
		d.SetIParCRC(uint32(crc))
		return nil
	})
}

func deviceControl(bits C.uint32_t) fdevice.Control {
	return fdevice.Control{
		FailSafe: bits&C.FPLC_PS_USE_FAIL_SAFE != 0, Fault: bits&C.FPLC_PS_REPORT_FAULT != 0,
		ChannelAckRequest: bits&C.FPLC_PS_REQUEST_CHANNEL_ACK != 0,
		IParOK:            bits&C.FPLC_PS_REPORT_IPAR_OK != 0, IParUnsaved: bits&C.FPLC_PS_REPORT_IPAR_UNSAVED != 0,
	}
}

//export fplc_fdevice_receive
func fplc_fdevice_receive(
	d C.fplc_fdevice, now C.int64_t, control C.uint32_t, pdu *C.const_uint8_t, pduSize C.size_t, data *C.uint8_t, dataSize C.size_t, out *C.fplc_ps_status,
) C.fplc_result {
	buffers := exchange{pdu, pduSize, data, dataSize}
	return receiving(d.id, buffers, out, func(d *device) error {
		pdu, outputs, err := buffers.arriving(len(d.outputs))
		if err = cmp.Or(err, onlyFlags(control, deviceControls, "control")); err != nil {
			return err
		}
		s := d.Receive(time.Duration(now), pdu, deviceControl(control), d.outputs)
		copy(outputs, d.outputs)
		out.fault, out.indicator = C.uint32_t(s.Diagnosis), C.uint32_t(s.Indicator)
		out.flags = flag(s.Valid, C.FPLC_PS_VALID) | flag(s.Connected, C.FPLC_PS_CONNECTED) | flag(s.Fresh, C.FPLC_PS_FRESH) |
			flag(s.AckRequest, C.FPLC_PS_ACK_REQUEST) | flag(s.IParEnable, C.FPLC_PS_IPAR_ENABLED) | flag(s.ChannelAck, C.FPLC_PS_CHANNEL_ACK)
		return nil
	})
}

//export fplc_fdevice_send
func fplc_fdevice_send(d C.fplc_fdevice, control C.uint32_t, data *C.const_uint8_t, dataSize C.size_t, pdu *C.uint8_t, pduSize C.size_t) C.fplc_result {
	return inTurn(d.id, func(d *device) error {
		pdu, inputs, err := exchange{pdu, pduSize, data, dataSize}.leaving(d.InputPDUSize(), d.inputSize)
		if err = cmp.Or(err, onlyFlags(control, deviceControls, "control")); err == nil {
			d.Send(inputs, deviceControl(control), pdu)
		}
		return err
	})
}

//export fplc_fdevice_close
func fplc_fdevice_close(d C.fplc_fdevice) C.fplc_result { return closing[*device](d.id, nil) }
