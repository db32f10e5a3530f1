//go:build linux && cgo

package main

// #include "bridge.h"
import "C"

import (
	"errors"
	"strings"
	"sync"
	"time"
	"unsafe"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/ethercat"
	"github.com/fplc-runtime/fplc/channel/modbus"
	"github.com/fplc-runtime/fplc/channel/profinet"
	"github.com/fplc-runtime/fplc/channel/udp"
	"github.com/fplc-runtime/fplc/cmd/libfplc/internal/handle"
	"github.com/fplc-runtime/fplc/opcua"
	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/state"
)

// plc is what an fplc_runtime stands for.
type plc struct {
	exclusive
	*runtime.Runtime
	stateDir string
	events   *eventQueue

	// mu guards what any thread may add to a runtime. No call of the scan's turn but closing takes it.
	mu     sync.Mutex
	closed bool
	server *opcua.Server
	// parts are the handles of signals and images, so that looking one up again takes no more memory.
	parts map[partName]uint64
	texts map[string]*C.char
}

type partName struct{ kind, name string }

//export fplc_open
func fplc_open(config *C.const_config, out *C.fplc_runtime) C.fplc_result {
	return opening(out, func() (*plc, error) { return openPLC(config, "", 0) })
}

func openPLC(config *C.const_config, execution runtime.Execution, seed uint64) (*plc, error) {
	if err := readable(config, "config"); err != nil {
		return nil, err
	}
	if err := onlyFlags(config.flags, C.FPLC_OPEN_SIMULATE, "config->flags"); err != nil {
		return nil, err
	}
	if config.project_dir == nil {
		return nil, isNull("config->project_dir")
	}
	load := runtime.Config{
		Execution: execution,
		Seed:      seed,
		Dir:       C.GoString(config.project_dir),
		Simulate:  config.flags&C.FPLC_OPEN_SIMULATE != 0,
		Channels:  []channel.Driver{udp.Driver(), modbus.Driver(modbus.Options{}), modbus.RTUDriver(modbus.Options{}), profinet.Driver(), ethercat.Driver()},
	}
	p := &plc{stateDir: C.GoString(config.state_dir), parts: map[partName]uint64{}, texts: map[string]*C.char{}}
	if config.state_dir != nil {
		load.State = state.In(p.stateDir)
	}
	var err error
	if p.Runtime, err = runtime.Load(load); err != nil {
		return nil, as(C.FPLC_ERR_PROJECT, err)
	}
	p.events = newEventQueue(p.Supervise())
	return p, nil
}

//export fplc_scan
func fplc_scan(rt C.fplc_runtime, now C.int64_t) C.fplc_result {
	return inTurn(rt.id, func(p *plc) error {
		p.Scan(time.Duration(now))
		return nil
	})
}

//export fplc_shutdown
func fplc_shutdown(rt C.fplc_runtime, linger *C.int64_t) C.fplc_result {
	return inTurn(rt.id, func(p *plc) error {
		// A request to go safe is never refused for want of a place for its answer.
		if wait := p.Shutdown(); linger != nil {
			*linger = C.int64_t(wait)
		}
		return nil
	})
}

//export fplc_close
func fplc_close(rt C.fplc_runtime) C.fplc_result {
	return closing(rt.id, func(p *plc) (err error) {
		// Deferred, so that the rest is released even if the last scan panics.
		defer func() { err = errors.Join(err, p.release()) }()
		return p.Close()
	})
}

func (p *plc) release() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed = true
	p.events.close()
	for _, id := range p.parts {
		handles.Remove(id)
	}
	for _, text := range p.texts {
		C.free(unsafe.Pointer(text))
	}
	return p.stopServer()
}

//export fplc_get_status
func fplc_get_status(rt C.fplc_runtime, out *C.fplc_status) C.fplc_result {
	if err := blank(out, "status"); err != nil {
		return report(err)
	}
	return inTurn(rt.id, func(p *plc) error {
		status := p.Status()
		out.state, out.scans, out.cycle_ns = C.uint32_t(status.State), C.uint64_t(status.Scan), C.int64_t(p.Cycle())
		out.unlocked, out.configuring_in_run = flag(status.Unlocked, 1), flag(status.ConfiguringInRun, 1)
		putText(out.cause[:], status.Cause)
		return nil
	})
}

//export fplc_get_warnings
func fplc_get_warnings(rt C.fplc_runtime, out **C.const_char) C.fplc_result {
	return with(rt.id, func(p *plc) error { return p.lend(strings.Join(p.Warnings(), "\n"), out) })
}

// whileOpen runs body with mu held, unless another thread has just closed the runtime.
func (p *plc) whileOpen(body func() error) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return handle.ErrInvalid
	}
	return body()
}

// lend stores a text that lasts as long as the runtime.
func (p *plc) lend(text string, out **C.const_char) error {
	if out == nil {
		return isNull("the place for the text")
	}
	return p.whileOpen(func() error {
		if p.texts[text] == nil {
			p.texts[text] = C.CString(text)
		}
		*out = p.texts[text]
		return nil
	})
}

// findPart stores the handle of a signal or an image, which ends with its runtime.
func findPart[H ~struct{ id C.uint64_t }, T any](
	rt C.fplc_runtime, kind string, name *C.const_char, out *H, find func(*plc, string) (T, error),
) C.fplc_result {
	if out != nil {
		*out = H{}
	}
	return with(rt.id, func(p *plc) error {
		if name == nil || out == nil {
			return isNull("the " + kind + "'s name, or the place for its handle,")
		}
		return p.whileOpen(func() error {
			key := partName{kind, strings.ToLower(C.GoString(name))}
			if p.parts[key] == 0 {
				part, err := find(p, C.GoString(name))
				if err != nil {
					return as(C.FPLC_ERR_UNKNOWN, err)
				}
				p.parts[key] = handles.Add(part)
			}
			*out = H{id: C.uint64_t(p.parts[key])}
			return nil
		})
	})
}
