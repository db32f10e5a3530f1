//go:build linux && cgo

package main

// #include "bridge.h"
import "C"

import (
	"context"
	"fmt"

	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/supervise"
)

var actions = map[C.uint32_t]supervise.Action{
	C.FPLC_ACKNOWLEDGE:      supervise.Acknowledge,
	C.FPLC_CLEAR_LATCH:      supervise.ClearLatch,
	C.FPLC_SET_FAULT_STATE:  supervise.SetFaultState,
	C.FPLC_RESTART:          supervise.Restart,
	C.FPLC_STOP:             supervise.Halt,
	C.FPLC_LOCK:             supervise.Lock,
	C.FPLC_UNLOCK:           supervise.Unlock,
	C.FPLC_WRITE:            supervise.Write,
	C.FPLC_CONFIGURE_IN_RUN: supervise.ConfigureInRun,
	C.FPLC_SIMULATE:         supervise.Simulate,
	C.FPLC_NOTE:             supervise.Record,
	C.FPLC_REPORT_TROUBLE:   supervise.ReportTrouble,
}

//export fplc_apply
func fplc_apply(rt C.fplc_runtime, in *C.const_command) C.fplc_result {
	return inTurn(rt.id, func(p *plc) error {
		command, err := p.command(in)
		if err != nil {
			return err
		}
		return p.Apply(command)
	})
}

//export fplc_submit
func fplc_submit(rt C.fplc_runtime, in *C.const_command) C.fplc_result {
	return with(rt.id, func(p *plc) error {
		command, err := p.command(in)
		if err != nil {
			return err
		}
		return p.Supervise().Do(context.Background(), command)
	})
}

func (p *plc) command(in *C.const_command) (supervise.Command, error) {
	if err := readable(in, "command"); err != nil {
		return supervise.Command{}, err
	}
	command := supervise.Command{
		Action: actions[in.action], Value: supervise.Value(in.integer),
		Target: C.GoString(in.target), Text: C.GoString(in.text), User: C.GoString(in.user),
	}
	if command.Action == "" {
		return command, fmt.Errorf("%w: the action is %d", supervise.ErrUnknown, uint32(in.action))
	}
	if command.Action != supervise.Write && command.Action != supervise.Simulate {
		return command, nil
	}
	// An unknown target is for the runtime to refuse, so that the journal has the attempt.
	if target, unknown := p.Signal(command.Target); unknown == nil {
		switch isReal := flatmem.IsFloat(target.Type().Kind); {
		case isReal && in.integer != 0, !isReal && in.real != 0:
			return command, fmt.Errorf("%w: %s is %s, and the value is in the wrong one of integer and real",
				supervise.ErrOutOfRange, command.Target, target.Type())
		case isReal:
			command.Value = supervise.Float(float64(in.real))
		}
	}
	return command, nil
}
