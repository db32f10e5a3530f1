// Package timing measures a project against its simulated devices: what a
// scan costs, and whether this machine can hold the cycle.
package timing

import (
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/engine/realtime"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	// The measurement ends after mostScans, or after enough time and fewestScans.
	mostScans, fewestScans = 20_000, 500
	enough                 = 2 * time.Second
	warmUpScans            = 100
	// A connection has this long to start, in virtual time.
	startPatience = 30 * time.Second
)

// ErrFault means that the project's logic went into the fault state.
var ErrFault = errors.New("the project went into the fault state")

// Result is what was measured.
type Result struct {
	Scans         uint64          `json:"scans"`
	ScanNs        realtime.Spread `json:"scan_ns"`
	AllocsPerScan float64         `json:"allocs_per_scan"`
	Connections   int             `json:"connections"`
	// NotRunning names the connections that carried no process values at the end, and so cost less.
	NotRunning []string `json:"not_running,omitempty"`
	// Execution is the way in which the logic ran, and NoNative says why an interpreter stood in for native code.
	Execution kernel.Execution `json:"execution"`
	NoNative  string           `json:"no_native,omitempty"`
	*RealTime
}

// Rig is a controller in virtual time, with its connections running.
type Rig struct {
	controller *engine.Controller
	feed       *engine.Feed
	now        time.Duration
}

// NewRig starts a build that has simulated devices.
func NewRig(build *plan.Build) (*Rig, error) {
	c, err := engine.Open(build, engine.Options{})
	if err != nil {
		return nil, err
	}
	r := &Rig{controller: c, feed: c.Observe()}
	for r.now < startPatience && r.fault() == nil && len(r.NotRunning()) > 0 {
		r.Scan()
	}
	for range warmUpScans {
		r.Scan()
	}
	return r, nil
}

// Scan runs one cycle, and returns how long the controller took, with its snapshot.
func (r *Rig) Scan() time.Duration {
	c := r.controller
	c.StepDevices(r.now)
	began := time.Now()
	c.Begin(r.now)
	c.Finish()
	took := time.Since(began)
	r.feed.Discard()
	r.now += c.Build.Project.Cycle
	return took
}

// NotRunning names the connections that carry no process values.
func (r *Rig) NotRunning() (names []string) {
	for _, c := range r.controller.Build.Connections {
		if connections.PinsType.At(r.controller.Memory()[c.Place.Pins:]).(*connections.Pins).State != connections.Running {
			names = append(names, c.Name)
		}
	}
	return names
}

func (r *Rig) fault() error {
	if status := r.controller.Status(); status.State == supervise.Fault {
		return fmt.Errorf("%w: %s", ErrFault, status.Cause)
	}
	return nil
}

// Executors says what runs the logic.
func (r *Rig) Executors() kernel.Executors { return r.controller.Executors() }

// Close ends the rig. Its error is ErrFault if the scans have not run the logic to the end.
func (r *Rig) Close() error { return errors.Join(r.fault(), r.controller.Close()) }

// Scans measures what a scan of the build costs.
func Scans(build *plan.Build) (Result, error) {
	r, err := NewRig(build)
	if err != nil {
		return Result{}, err
	}
	var meter realtime.Meter
	debug.FreeOSMemory() // so that the collector has nothing left to do meanwhile
	meter.Start()
	for scans, began := 0, time.Now(); scans < fewestScans || scans < mostScans && time.Since(began) < enough; scans++ {
		meter.Record(0, r.Scan(), 0)
	}
	timing, executors := meter.Stop(), r.Executors()
	result := Result{
		Scans: timing.Scans, ScanNs: timing.ScanNs, AllocsPerScan: perScan(timing),
		Connections: len(build.Connections), NotRunning: r.NotRunning(), Execution: executors.Execution,
	}
	if executors.NoNative != nil {
		result.NoNative = executors.NoNative.Error()
	}
	return result, r.Close()
}

// perScan rounds to hundredths, since Go's runtime allocates a few objects of its own as it starts threads.
func perScan(t realtime.Timing) float64 {
	return float64((100*t.Allocations+t.Scans/2)/t.Scans) / 100
}
