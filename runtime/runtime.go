// Package runtime is what a soft-PLC embeds: it loads an fplc project, scans it,
// and lets supervisors observe and command it.
//
// Either call [Runtime.Run], which keeps the cycle, or call [Runtime.Scan] from
// a loop of your own. One goroutine at a time, the scan's, may use a Runtime and
// its Signals, except where a method says otherwise. Other goroutines go through
// [Runtime.Supervise].
//
// fplc is not certified.
package runtime

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/image"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/scheduler"
	"github.com/fplc-runtime/fplc/supervise"
)

var errClosed = fmt.Errorf("%w: the runtime is closed", supervise.ErrOffline)

// Config says what to load.
type Config struct {
	// Dir is the project's folder, which holds fplc.yaml.
	Dir string
	// Simulate puts simulated devices behind every station, and opens no channel.
	Simulate bool
	// Blocks are your own block types, beside the standard libraries.
	Blocks []*fblocks.Type
	// Channels are the kinds of channel that the project may name, beside image.
	Channels []channel.Driver
	// State keeps latches, stored faults and RETAIN variables across restarts; the
	// state package has one. Without it, every start is a first start.
	State Store
	// Execution replaces the project's, if it is set. To set [Twin] asks for it, although the logic uses your Blocks.
	Execution Execution
	// Seed starts the sequences, such as FSoE's session ids, that must differ between starts; 0 draws one. Two
	// processors that compare their digests need the same: draw it at each start, and give it to both.
	Seed uint64
	// SecondClock, if it is set, is what [Runtime.Run] checks its clock against, in place of the system's raw counter.
	// It is called after each scan, and must neither wait nor allocate.
	SecondClock func() time.Duration
}

// Store is a runtime's memory across restarts. The runtime calls each method at
// most once, in this order, and none of them in a scan.
type Store interface {
	// Recall returns what the last run left. If it fails, so does Load, and no other method is called.
	Recall(*supervise.Model) (supervise.Retained, error)
	// Keep subscribes to the source, before the first scan. It is not called if a channel cannot be opened.
	Keep(supervise.Source)
	// Close comes after the source's last update. The run has ended cleanly if its status was Ending.
	Close() error
}

// Runtime is a loaded project. It starts in the run state, with every safety
// connection at its fail-safe values until communication is established.
type Runtime struct {
	controller  *engine.Controller
	store       Store
	secondClock kernel.Clock

	// The scan's goroutine alone sets closed, so it reads that without the lock.
	supervising sync.Mutex
	source      supervise.Source
	stopSource  func()
	closed      bool
}

// Load reads, compiles and validates a project, and opens its channels. The
// error lists every problem, each starting with file:line:column.
func Load(config Config) (*Runtime, error) {
	if err := config.Execution.validate(); err != nil {
		return nil, err
	}
	drivers, err := plan.WithDrivers(config.Channels, image.Driver())
	if err != nil {
		return nil, err
	}
	build, err := plan.Load(plan.Config{
		Dir:      config.Dir,
		Simulate: config.Simulate,
		Blocks:   config.Blocks,
		Drivers:  drivers,
	})
	if err != nil {
		return nil, err
	}
	options := engine.Options{Seed: config.Seed, Execution: kernel.Execution(config.Execution)}
	if !config.Simulate && config.Seed == 0 {
		options.Seed = rand.Uint64()
	}
	r := &Runtime{store: config.State}
	if config.SecondClock != nil {
		r.secondClock = clockFunc(config.SecondClock)
	}
	if r.store != nil {
		if options.Retained, err = r.store.Recall(build.Model()); err != nil {
			return nil, err
		}
	}
	if r.controller, err = engine.Open(build, options); err != nil {
		return nil, errors.Join(err, r.closeStore())
	}
	if r.store != nil {
		r.store.Keep(r.Supervise())
	}
	return r, nil
}

// Warnings returns what is doubtful in the project, as fplc check prints it. Any goroutine may call it.
func (r *Runtime) Warnings() []string {
	var warnings []string
	for _, warning := range r.controller.Build.Warnings {
		warnings = append(warnings, warning.Error())
	}
	return warnings
}

// Cycle returns the project's time between scans. Any goroutine may call it.
func (r *Runtime) Cycle() time.Duration { return r.controller.Build.Project.Cycle }

// Scan runs one cycle: it takes the channels' latest bytes and the queued
// commands, runs the logic, and leaves the outgoing bytes and a snapshot. It
// reads no clock, does no I/O, waits on no lock and, in steady state, allocates nothing.
//
// now is the time on a monotonic clock with any origin. If it goes backwards, or
// on by more than the project's max_cycle, the runtime enters the fault state.
// After Close it does nothing.
func (r *Runtime) Scan(now time.Duration) {
	if !r.closed {
		r.controller.Scan(now)
	}
}

// Run scans once a cycle until ctx is done. Then it enters the stop state and
// scans on until the devices have fail-safe values. The project's cycle replaces config.Cycle.
func (r *Runtime) Run(ctx context.Context, config scheduler.Config) error {
	if r.closed {
		return errClosed
	}
	return r.controller.Run(ctx, engine.Loop{Scheduler: config, SecondClock: r.secondClock})
}

// Shutdown enters the stop state for good, for a loop of your own that is about
// to end. It returns how long to scan on, so that the devices get fail-safe values.
func (r *Runtime) Shutdown() time.Duration { return r.controller.Shutdown() }

// Status returns the condition of the runtime after the last scan. Its Time is not set.
func (r *Runtime) Status() supervise.Status {
	status := r.controller.Status()
	status.Online = status.Online && !r.closed
	return status
}

// Apply carries out a command between two scans. Unlike a scan, it allocates.
// The error wraps one of the supervise package's.
func (r *Runtime) Apply(command supervise.Command) error {
	if r.closed {
		return errClosed
	}
	return r.controller.Apply(command)
}

// Image returns the process image of a station whose channel is image. Any goroutine may call it.
func (r *Runtime) Image(station string) (*image.Image, error) {
	for i, s := range r.controller.Build.Project.Stations {
		if !strings.EqualFold(s.Name, station) {
			continue
		}
		if opened, ok := image.Of(r.controller.Channel(i)); ok {
			return opened, nil
		}
		return nil, fmt.Errorf("the station %s has no process image: it is simulated, or its channel is not image", s.Name)
	}
	return nil, fmt.Errorf("the project has no station %s", station)
}

// Supervise returns the runtime as a source for supervisors, such as the OPC UA
// server. From the first call on, each scan takes a snapshot, and a goroutine
// passes it on until Close. Any goroutine may call it.
func (r *Runtime) Supervise() supervise.Source {
	r.supervising.Lock()
	defer r.supervising.Unlock()
	if r.source == nil {
		r.source, r.stopSource = r.controller.Supervise()
		if r.closed {
			r.stopSource()
		}
	}
	return r.source
}

// Close enters the stop state, scans a last time, and closes the channels and the
// store. Supervisors are told that the runtime is offline. With a loop of your own,
// call [Runtime.Shutdown] and scan on first: a device that misses the last scan's
// fail-safe values goes safe only when its watchdog expires.
func (r *Runtime) Close() error {
	if r.closed {
		return nil
	}
	r.controller.Farewell()
	r.supervising.Lock()
	r.closed = true
	stopSource := r.stopSource
	r.supervising.Unlock()
	if stopSource != nil {
		stopSource()
	}
	return errors.Join(r.controller.Close(), r.closeStore())
}

func (r *Runtime) closeStore() error {
	if r.store == nil {
		return nil
	}
	return r.store.Close()
}
