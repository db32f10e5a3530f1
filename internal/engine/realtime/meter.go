package realtime

import (
	"runtime"
	"sync/atomic"
	"time"
)

// Meter measures the scans between Start and Stop. The scan's goroutine calls
// Record, and any one goroutine the rest. The zero Meter is ready to use.
type Meter struct {
	wake, scan histogram
	running    atomic.Bool
	overruns   atomic.Uint64

	overrunsBefore uint64
	before, after  runtime.MemStats
}

// Timing is what a Meter measured.
type Timing struct {
	Scans    uint64 `json:"scans"`
	ScanNs   Spread `json:"scan_ns"`
	WakeUs   Spread `json:"wake_us"`
	Overruns uint64 `json:"overruns"`
	// Allocations and Collections are those of the whole process.
	Allocations uint64 `json:"allocations"`
	Collections uint32 `json:"collections"`
}

// Record counts one scan. It neither waits nor allocates.
func (m *Meter) Record(late, took time.Duration, overruns uint64) {
	m.overruns.Store(overruns)
	if m.running.Load() {
		m.wake.add(late)
		m.scan.add(took)
	}
}

// Start begins afresh. Like Stop, it halts the process for a moment, to count its allocations exactly.
func (m *Meter) Start() {
	m.wake.reset()
	m.scan.reset()
	runtime.ReadMemStats(&m.before)
	m.overrunsBefore = m.overruns.Load()
	m.running.Store(true)
}

// Stop returns what has happened since Start.
func (m *Meter) Stop() Timing {
	m.running.Store(false)
	overruns := m.overruns.Load() - m.overrunsBefore
	runtime.ReadMemStats(&m.after)
	return Timing{
		Scans: m.scan.total(), ScanNs: m.scan.spread(time.Nanosecond), WakeUs: m.wake.spread(time.Microsecond), Overruns: overruns,
		Allocations: m.after.Mallocs - m.before.Mallocs, Collections: m.after.NumGC - m.before.NumGC,
	}
}
