//go:build linux && cgo

package main

// #include "bridge.h"
import "C"

import (
	"github.com/fplc-runtime/fplc/cmd/libfplc/internal/handle"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/runtime"
)

// signal is what an fplc_signal stands for. It shares its runtime's turn.
type signal struct {
	*plc
	value runtime.Signal
}

//export fplc_signal_find
func fplc_signal_find(rt C.fplc_runtime, path *C.const_char, out *C.fplc_signal) C.fplc_result {
	return findPart(rt, "signal", path, out, func(p *plc, path string) (*signal, error) {
		value, err := p.Signal(path)
		return &signal{p, value}, err
	})
}

//export fplc_signal_type
func fplc_signal_type(s C.fplc_signal, out **C.const_char) C.fplc_result {
	return with(s.id, func(s *signal) error { return s.lend(s.value.Type().String(), out) })
}

//export fplc_signal_read
func fplc_signal_read(s C.fplc_signal, out *C.fplc_sample) C.fplc_result {
	if out == nil {
		return report(isNull("sample"))
	}
	*out = C.fplc_sample{}
	return inTurn(s.id, func(s *signal) error {
		*out = s.read()
		return nil
	})
}

//export fplc_signal_read_many
func fplc_signal_read_many(in *C.const_signal, out *C.fplc_sample, count C.size_t) C.fplc_result {
	samples, err := buffer(out, count, "samples")
	if err != nil {
		return report(err)
	}
	clear(samples)
	signals, err := buffer(in, count, "signals")
	if err != nil {
		return report(err)
	}
	if count == 0 {
		return C.FPLC_OK
	}
	result := inTurn(signals[0].id, func(first *signal) error {
		for i := range signals {
			s, err := handle.Get[*signal](&handles, uint64(signals[i].id))
			if err != nil {
				return err
			}
			if s.plc != first.plc {
				return badArgument("signals[%d] belongs to another runtime than signals[0]", i)
			}
			samples[i] = s.read()
		}
		return nil
	})
	if result != C.FPLC_OK {
		clear(samples)
	}
	return result
}

func (s *signal) read() C.fplc_sample {
	sample := s.value.Read()
	out := C.fplc_sample{status: C.uint8_t(sample.Status), good: C.bool(sample.Status.IsGood())}
	if flatmem.IsFloat(s.value.Type().Kind) {
		out.real = C.double(sample.Value.Float())
	} else {
		out.integer = C.int64_t(sample.Value)
	}
	return out
}
