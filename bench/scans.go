//go:build linux

package main

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"time"

	"golang.org/x/sys/unix"

	"github.com/fplc-runtime/fplc/internal/evidence/timing"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

// scanners are projects that run side by side, as fplc bench runs one.
type scanners struct {
	rigs               []*timing.Rig
	scans, allocations uint64
}

// open returns a turn for each of kernel.Executions.
func (s *scanners) open(dir string) (turns []func() (float64, error), err error) {
	build, err := plan.Load(plan.Config{Dir: dir, Simulate: true})
	if err != nil {
		return nil, err
	}
	for _, build.Kernel.Execution = range kernel.Executions {
		rig, err := timing.NewRig(build)
		if err != nil {
			return nil, err
		}
		s.rigs, turns = append(s.rigs, rig), append(turns, func() (float64, error) { return s.turn(rig) })
	}
	debug.FreeOSMemory() // so that the collector has nothing left to do meanwhile
	return turns, nil
}

// turn returns the median of some scans in microseconds. The first half does not count, as it fills the caches again.
func (s *scanners) turn(rig *timing.Rig) (float64, error) {
	const length, fewest, most = 25 * time.Millisecond, 16, 2000
	times := make(series, 0, most)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for began := time.Now(); len(times) < fewest || len(times) < most && time.Since(began) < length; {
		times = append(times, float64(rig.Scan())/1e3)
	}
	runtime.ReadMemStats(&after)
	s.scans, s.allocations = s.scans+uint64(len(times)), s.allocations+after.Mallocs-before.Mallocs
	switch idle, executors := rig.NotRunning(), rig.Executors(); {
	case len(idle) > 0:
		return 0, fmt.Errorf("%d connections were not running", len(idle))
	case executors.NoNative != nil:
		return 0, fmt.Errorf("no native code ran: %w", executors.NoNative)
	}
	return times[len(times)/2:].median(), nil
}

// allocationsPerScan rounds to hundredths, since Go's runtime allocates a few objects of its own.
func (s *scanners) allocationsPerScan() float64 {
	return math.Round(100*float64(s.allocations)/float64(s.scans)) / 100
}

func (s *scanners) close() (err error) {
	for _, rig := range s.rigs {
		err = errors.Join(err, rig.Close())
	}
	return err
}

// stayOnOneCPU binds the caller, and the processes that it starts, since a virtual machine's CPUs differ in speed.
func stayOnOneCPU() (release func() error, err error) {
	runtime.LockOSThread()
	var allowed, one unix.CPUSet
	err = unix.SchedGetaffinity(0, &allowed)
	for cpu := 0; err == nil && one.Count() == 0; cpu++ {
		if allowed.IsSet(cpu) {
			one.Set(cpu)
		}
	}
	return func() error {
		defer runtime.UnlockOSThread()
		return unix.SchedSetaffinity(0, &allowed)
	}, errors.Join(err, unix.SchedSetaffinity(0, &one))
}

// race lets the scanners, and any others, take their turns, and closes them.
func (s *scanners) race(rounds int, turns ...func() (float64, error)) (all []series, err error) {
	release, err := stayOnOneCPU()
	if err == nil {
		all, err = takeTurns(rounds, turns...)
	}
	return all, errors.Join(err, release(), s.close())
}
