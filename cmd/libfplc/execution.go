//go:build linux && cgo

package main

// #include "bridge.h"
import "C"

import (
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/runtime"
)

// executions is indexed by FPLC_EXECUTION_.
var executions = []runtime.Execution{
	C.FPLC_EXECUTION_PROJECT: "", C.FPLC_EXECUTION_TWIN: runtime.Twin,
	C.FPLC_EXECUTION_NATIVE: runtime.Native, C.FPLC_EXECUTION_INTERPRETED: runtime.Interpreted,
}

//export fplc_open_with
func fplc_open_with(config *C.const_config, how *C.const_execution_config, out *C.fplc_runtime) C.fplc_result {
	return opening(out, func() (*plc, error) {
		if err := readable(how, "how"); err != nil {
			return nil, err
		}
		if how.execution >= C.uint32_t(len(executions)) {
			return nil, badArgument("how->execution is %d, which is no FPLC_EXECUTION_", uint32(how.execution))
		}
		return openPLC(config, executions[how.execution], uint64(how.seed))
	})
}

//export fplc_get_execution
func fplc_get_execution(rt C.fplc_runtime, execution *C.uint32_t, noNative **C.const_char) C.fplc_result {
	return with(rt.id, func(p *plc) error {
		if execution == nil {
			return isNull("the place for the execution")
		}
		*execution = C.uint32_t(slices.Index(executions, p.Execution()))
		why := ""
		if err := p.NoNative(); err != nil {
			why = err.Error()
		}
		return p.lend(why, noNative)
	})
}

//export fplc_compute
func fplc_compute(rt C.fplc_runtime, now C.int64_t, digest *C.uint64_t) C.fplc_result {
	if digest == nil {
		return report(isNull("the place for the digest"))
	}
	*digest = 0
	return inTurn(rt.id, func(p *plc) error {
		*digest = C.uint64_t(p.Compute(time.Duration(now)))
		return nil
	})
}

//export fplc_release
func fplc_release(rt C.fplc_runtime, other C.uint64_t) C.fplc_result {
	sent := false
	result := inTurn(rt.id, func(p *plc) error {
		sent = p.Release(runtime.Digest(other))
		return nil
	})
	if result == C.FPLC_OK && !sent {
		return C.FPLC_NONE
	}
	return result
}

//export fplc_check_clock
func fplc_check_clock(rt C.fplc_runtime, now, second C.int64_t) C.fplc_result {
	return inTurn(rt.id, func(p *plc) error {
		p.CheckClock(time.Duration(now), time.Duration(second))
		return nil
	})
}
