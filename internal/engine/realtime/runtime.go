// Package realtime keeps Go's runtime out of the way of a process that scans,
// and measures how punctual the scans are.
package realtime

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

const (
	// leastHeadroom is the garbage that may gather before it is collected.
	leastHeadroom = 16 << 20
	// spareProcessors lets the scan find one of Go's processors free when it
	// wakes, although the feed and the channels are at work.
	spareProcessors = 4
)

// LoadTightly makes Go collect often. What loading leaves in use then lies close
// together, so that more of the rest can go back to the system.
func LoadTightly() (restore func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	percent := debug.SetGCPercent(25)
	return func() { debug.SetGCPercent(percent) }
}

// QuietRuntime is for a process that has finished loading. It returns the
// garbage of that to the system. From then on Go collects only when garbage has
// gathered, and not every two minutes, so a process that makes none is never
// stopped. GOGC, GOMEMLIMIT and GOMAXPROCS in the environment overrule it.
func QuietRuntime() (restore func()) {
	processors := runtime.GOMAXPROCS(0)
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(processors + spareProcessors)
	}
	debug.FreeOSMemory()
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return func() { runtime.GOMAXPROCS(processors) }
	}
	var c collector
	limit := debug.SetMemoryLimit(-1)
	c.moveLimit()
	percent := debug.SetGCPercent(-1)
	return func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.ended = true
		debug.SetGCPercent(percent)
		debug.SetMemoryLimit(limit)
		runtime.GOMAXPROCS(processors)
	}
}

// collector keeps the memory limit above what is in use. Under a fixed limit,
// a heap that grew would be collected without pause.
type collector struct {
	mu    sync.Mutex
	ended bool
}

// moveLimit sets the limit, and has itself called again after the next collection.
func (c *collector) moveLimit() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.ended {
		return
	}
	live := metric("/gc/heap/live:bytes")
	overhead := metric("/memory/classes/total:bytes") - metric("/memory/classes/heap/objects:bytes") -
		metric("/memory/classes/heap/free:bytes") - metric("/memory/classes/heap/released:bytes")
	debug.SetMemoryLimit(max(overhead, 0) + live + max(leastHeadroom, live/2))
	runtime.AddCleanup(new(*byte), (*collector).moveLimit, c)
}

func metric(name string) int64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
