// Package runtime is what a soft-PLC embeds: it loads an fplc project, scans it,
// and lets supervisors observe and command it.
//
// Either call [Runtime.Run], which keeps the cycle, or call [Runtime.Scan] from
// a loop of your own. One goroutine at a time, the scan's, may use a Runtime and
// its Signals; other goroutines go through [Runtime.Supervise].
//
// fplc is not certified.
package runtime

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/image"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/scheduler"
	"github.com/fplc-runtime/fplc/supervise"
)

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
	// Recall returns what was kept from the last run; the state package has one.
	// Without it, every start is a first start: no latch or fault is remembered.
	Recall func(*supervise.Model) (supervise.Retained, error)
}

// Runtime is a loaded project. It starts in the run state, with every safety
// connection at its fail-safe values until communication is established.
type Runtime struct {
	controller *engine.Controller

	supervising sync.Mutex
	source      supervise.Source
	stopSource  func()
	closed      bool
}

// Load reads, compiles and validates a project, and opens its channels. The
// error lists every problem, each starting with file:line:column.
func Load(config Config) (*Runtime, error) {
	build, err := engine.Load(engine.Config{
		Dir:      config.Dir,
		Simulate: config.Simulate,
		Blocks:   config.Blocks,
		Drivers:  append(slices.Clone(config.Channels), image.Driver()),
	})
	if err != nil {
		return nil, err
	}
	var options engine.Options
	if !config.Simulate {
		options.Seed = rand.Uint64()
	}
	if config.Recall != nil {
		if options.Retained, err = config.Recall(build.Model()); err != nil {
			return nil, err
		}
	}
	controller, err := build.Open(options)
	if err != nil {
		return nil, err
	}
	return &Runtime{controller: controller}, nil
}

// Warnings returns what is doubtful in the project, as fplc check prints it.
func (r *Runtime) Warnings() []string {
	var warnings []string
	for _, warning := range r.controller.Build.Warnings {
		warnings = append(warnings, warning.Error())
	}
	return warnings
}

// Cycle returns the project's time between scans.
func (r *Runtime) Cycle() time.Duration { return r.controller.Build.Project.Cycle }

// Scan runs one cycle: it takes the channels' latest bytes and the queued
// commands, runs the logic, and leaves the outgoing bytes and a snapshot. It
// reads no clock, does no I/O, waits on no lock and, in steady state, allocates nothing.
//
// now is the time on a monotonic clock with any origin. If it goes backwards, or
// on by more than the project's max_cycle, the runtime enters the fault state.
func (r *Runtime) Scan(now time.Duration) { r.controller.Scan(now) }

// Run scans once a cycle until ctx is done. Then it enters the stop state and
// scans on until the devices have fail-safe values. The project's cycle replaces config.Cycle.
func (r *Runtime) Run(ctx context.Context, config scheduler.Config) error {
	return r.controller.Run(ctx, engine.Loop{Scheduler: config})
}

// Shutdown enters the stop state for good, for a loop of your own that is about
// to end. It returns how long to scan on, so that the devices get fail-safe values.
func (r *Runtime) Shutdown() time.Duration { return r.controller.Shutdown() }

// Status returns the condition of the runtime after the last scan. Its Time is not set.
func (r *Runtime) Status() supervise.Status { return r.controller.Status() }

// Apply carries out a command between two scans. Unlike a scan, it allocates.
// The error wraps one of the supervise package's.
func (r *Runtime) Apply(command supervise.Command) error { return r.controller.Apply(command) }

// Image returns the process image of a station whose channel is image.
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

// Close closes the channels, and tells supervisors that the runtime is offline.
// With a loop of your own, call [Runtime.Shutdown] first; otherwise the devices
// go safe only when their watchdogs expire.
func (r *Runtime) Close() error {
	r.supervising.Lock()
	defer r.supervising.Unlock()
	if r.closed {
		return nil
	}
	if r.closed = true; r.source != nil {
		r.stopSource()
	}
	return r.controller.Close()
}
