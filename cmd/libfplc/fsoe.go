//go:build linux && cgo

package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"slices"
	"time"
	"unsafe"

	"github.com/fplc-runtime/fplc/fsoe"
)

// fsoeRole is what a master and a slave have in common.
type fsoeRole interface {
	Receive(now time.Duration, pdu []byte) fsoe.Status
	SetDataCommand(fsoe.Command)
	Indicator(now time.Duration) (fsoe.Indicator, bool)
}

// fsoeEnd is what an fplc_fsoe stands for.
type fsoeEnd struct {
	exclusive
	fsoeRole
	// received is the end's own buffer.
	received []byte
	sendSize int
	send     func(now time.Duration, data []byte) []byte
	reset    func(fsoe.ErrorCode) error
}

//export fplc_fsoe_pdu_size
func fplc_fsoe_pdu_size(dataSize C.size_t) C.size_t {
	return C.size_t(fsoe.PDUSize(int(min(dataSize, maxBufferSize))))
}

//export fplc_fsoe_open_master
func fplc_fsoe_open_master(in *C.const_fsoe_master_config, out *C.fplc_fsoe) C.fplc_result {
	return opening(out, func() (*fsoeEnd, error) {
		if err := readable(in, "config"); err != nil {
			return nil, err
		}
		var n narrower
		parameters, unusable := octets(in.parameters, in.parameter_size, "config->parameters")
		master, err := fsoe.NewMaster(fsoe.MasterConfig{
			ConnectionID: n.uint16(in.connection_id, "config->connection_id"), SlaveAddress: n.uint16(in.slave_address, "config->slave_address"),
			Watchdog:  time.Duration(in.watchdog_ms) * time.Millisecond,
			InputSize: int(in.input_size), OutputSize: int(in.output_size), Parameters: slices.Clone(parameters),
		})
		if err = cmp.Or(unusable, n.err, as(C.FPLC_ERR_ARGUMENT, err)); err != nil {
			return nil, err
		}
		reset := func(code fsoe.ErrorCode) error {
			if code != fsoe.NoError {
				return badArgument("a master resets with the code 0, not %d", code)
			}
			master.Reset()
			return nil
		}
		return &fsoeEnd{fsoeRole: master, received: master.Inputs(), sendSize: int(in.output_size), send: master.Send, reset: reset}, nil
	})
}

//export fplc_fsoe_open_slave
func fplc_fsoe_open_slave(in *C.const_fsoe_slave_config, out *C.fplc_fsoe) C.fplc_result {
	return opening(out, func() (*fsoeEnd, error) {
		if err := readable(in, "config"); err != nil {
			return nil, err
		}
		var n narrower
		slave, err := fsoe.NewSlave(fsoe.SlaveConfig{
			ConnectionID: n.uint16(in.connection_id, "config->connection_id"), Address: n.uint16(in.address, "config->address"),
			InputSize: int(in.input_size), OutputSize: int(in.output_size), ParameterSize: int(in.parameter_size),
			CheckParameters: parameterCheck(in.check, C.uintptr_t(*(*uintptr)(unsafe.Pointer(&in.context)))),
		})
		if err = cmp.Or(n.err, as(C.FPLC_ERR_ARGUMENT, err)); err != nil {
			return nil, err
		}
		send := func(_ time.Duration, inputs []byte) []byte { return slave.Send(inputs) }
		reset := func(code fsoe.ErrorCode) error {
			if code != fsoe.NoError && code < fsoe.DeviceSpecific {
				return badArgument("a slave resets with the code 0, or one from 0x80, not %d", code)
			}
			slave.Reset(code)
			return nil
		}
		return &fsoeEnd{fsoeRole: slave, received: slave.Outputs(), sendSize: int(in.input_size), send: send, reset: reset}, nil
	})
}

// parameterCheck holds the context as a number, since Go does not allow every number in a pointer.
func parameterCheck(check C.fplc_fsoe_check, context C.uintptr_t) func(time.Duration, []byte) fsoe.ErrorCode {
	if check == nil {
		return nil
	}
	return func(watchdog time.Duration, parameters []byte) fsoe.ErrorCode {
		first := (*C.uint8_t)(unsafe.SliceData(parameters))
		return fsoe.ErrorCode(C.bridge_check(check, context, C.uint32_t(watchdog.Milliseconds()), first, C.size_t(len(parameters))))
	}
}

//export fplc_fsoe_receive
func fplc_fsoe_receive(
	end C.fplc_fsoe, now C.int64_t, pdu *C.const_uint8_t, pduSize C.size_t, data *C.uint8_t, dataSize C.size_t, out *C.fplc_fsoe_status,
) C.fplc_result {
	buffers := exchange{pdu, pduSize, data, dataSize}
	return receiving(end.id, buffers, out, func(e *fsoeEnd) error {
		pdu, data, err := buffers.arriving(len(e.received))
		if err != nil {
			return err
		}
		s := e.Receive(time.Duration(now), pdu)
		copy(data, e.received)
		_, lit := e.Indicator(time.Duration(now))
		out.state, out.fault = C.uint32_t(s.State), C.uint32_t(s.Fault.Code)
		out.flags = flag(s.Valid, C.FPLC_FSOE_VALID) | flag(s.Connected, C.FPLC_FSOE_CONNECTED) |
			flag(s.Fault.Remote, C.FPLC_FSOE_RESET_BY_PEER) | flag(lit, C.FPLC_FSOE_INDICATOR_LIT)
		return nil
	})
}

//export fplc_fsoe_send
func fplc_fsoe_send(end C.fplc_fsoe, now C.int64_t, data *C.const_uint8_t, dataSize C.size_t, pdu *C.uint8_t, pduSize C.size_t) C.fplc_result {
	return inTurn(end.id, func(e *fsoeEnd) error {
		pdu, data, err := exchange{pdu, pduSize, data, dataSize}.leaving(fsoe.PDUSize(e.sendSize), e.sendSize)
		if err == nil {
			copy(pdu, e.send(time.Duration(now), data))
		}
		return err
	})
}

//export fplc_fsoe_set_process_data
func fplc_fsoe_set_process_data(end C.fplc_fsoe, processData C.bool) C.fplc_result {
	command := fsoe.FailSafeData
	if processData {
		command = fsoe.ProcessData
	}
	return inTurn(end.id, func(e *fsoeEnd) error {
		e.SetDataCommand(command)
		return nil
	})
}

//export fplc_fsoe_reset
func fplc_fsoe_reset(end C.fplc_fsoe, code C.uint8_t) C.fplc_result {
	return inTurn(end.id, func(e *fsoeEnd) error { return e.reset(fsoe.ErrorCode(code)) })
}

//export fplc_fsoe_close
func fplc_fsoe_close(end C.fplc_fsoe) C.fplc_result { return closing[*fsoeEnd](end.id, nil) }
