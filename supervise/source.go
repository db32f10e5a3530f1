// Package supervise is the runtime as its supervisors see it. They only look
// and ask: they receive updates and events, and queue commands. Everything here
// is plain data, so a [Source] may be in another process.
package supervise

import (
	"context"
	"time"
)

// Source is a running controller.
type Source interface {
	// Model returns the same value on every call. It must not be changed.
	Model() *Model
	// Subscribe calls receive with a full update before it returns, and then with
	// every later update, one call at a time and in order, until cancel returns.
	// receive must be quick, must not keep the update or its slices, and must not
	// call the Source. A slow receiver delays other receivers, never a scan.
	Subscribe(receive func(*Update)) (cancel func())
	// Do queues a command and waits for the scan that carries it out, which
	// subscribers have then seen, unless they are far behind. The error
	// wraps one of this package's errors, or is the context's. A command that has
	// not begun when the context ends is never carried out.
	Do(ctx context.Context, c Command) error
}

// State is the state of the runtime.
type State uint8

const (
	// Stop runs no logic and sends fail-safe values.
	Stop State = iota
	// Run runs the logic.
	Run
	// Fault is Stop after a runtime error. Only an operator's restart ends it.
	Fault
)

// String returns "stop", "run" or "fault".
func (s State) String() string {
	switch s {
	case Stop:
		return "stop"
	case Run:
		return "run"
	}
	return "fault"
}

// Status is the condition of the runtime as a whole.
type Status struct {
	// Online is false before the first scan, and when the controller has ended or
	// hangs. Then no sample may be shown as good.
	Online bool
	State  State
	// Ending says that the runtime is shutting down in good order.
	Ending bool
	// Cause says why the runtime is offline, stopped or faulted.
	Cause string
	// Scan counts the scans since the controller was loaded.
	Scan uint64
	// Time is when the scan began.
	Time time.Time
	// ScanTime and MaxScanTime are the last and the longest scan's duration, and
	// Overruns counts missed cycles. They are zero if the embedder runs the loop.
	ScanTime, MaxScanTime time.Duration
	Overruns              uint64
	// Unlocked says that the write-lock is off.
	Unlocked bool
	// ConfiguringInRun says that the connections may use their second watchdog time.
	ConfiguringInRun bool
}

// Update is what one scan changed. There is an update for each scan, unless
// the supervisors fall behind; then one update covers several.
type Update struct {
	Status Status
	// Full says that Changes holds every point and Alarms every active alarm.
	// Forget what came before. A full update can come at any time.
	Full    bool
	Changes []Change
	// Probes is to the values in Model.Logic what Changes is to the points.
	Probes []Change
	// Events are new, in the order in which they happened.
	Events []Event
	// Alarms holds, in a full update, the event that raised each alarm that is
	// active once Events have happened.
	Alarms []Event
	// Blobs are those that changed, or all of them in a full update.
	Blobs []Blob
}

// Change is a point's new sample.
type Change struct {
	// Point indexes Model.Points.
	Point  int
	Sample Sample
}

// Journal is the events that a store has kept.
type Journal interface {
	// Events returns them all, oldest first.
	Events() ([]Event, error)
}
