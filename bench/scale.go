//go:build linux

package main

import (
	"errors"
	"fmt"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/supervisor/fanout"
	"github.com/fplc-runtime/fplc/opcua"
)

const (
	plantCells = 1000
	// mostGrowth is what ten times the size may cost.
	mostGrowth = 12
)

// The costs of a plant, each the least of several rounds.
const (
	loadCost = iota
	modelCost
	spaceCost
	costCount
)

type costs struct {
	least [costCount]time.Duration
	scans *scanTimes
}

func (c *costs) see(cost int, took time.Duration) {
	if c.least[cost] == 0 || took < c.least[cost] {
		c.least[cost] = took
	}
}

func (b *bench) scale() error {
	const rounds = 2
	sizes := [2]costs{{scans: newScanTimes()}, {scans: newScanTimes()}}
	for range rounds {
		for i, cells := range []int{plantCells, 10 * plantCells} {
			if err := b.measurePlant(cells, &sizes[i]); err != nil {
				return err
			}
		}
	}
	small, large := sizes[0].least, sizes[1].least
	b.plantScans(sizes[0].scans, sizes[1].scans)
	names := [costCount]string{"load", "supervisors' model", "OPC UA address space"}
	for cost, name := range names {
		b.figure(name+", CPU time", small[cost].Seconds()*1e3, "ms")
	}
	for cost, name := range names {
		what := fmt.Sprintf("ten times the size: %s (%.1f ms)", name, large[cost].Seconds()*1e3)
		b.target(what, float64(large[cost])/float64(small[cost]), "times", mostGrowth)
	}
	return nil
}

func (b *bench) plantScans(small, large *scanTimes) {
	b.figure("scan, twin, with the snapshot", small.least[kernel.Twin]/1e3, "µs")
	b.figure("scan, native, with the snapshot", small.least[kernel.Native]/1e3, "µs")
	b.target("scan, interpreted, with the snapshot", small.least[kernel.Interpreted]/1e3, "µs", 250)
	b.target("twin against interpreted", small.twinCost(), "times", 2.2)
	b.target("allocations a scan, at either size", max(small.allocations, large.allocations), "", 0)
	for _, execution := range kernel.Executions {
		what := fmt.Sprintf("ten times the size: scan, %s (%.1f ms)", execution, large.least[execution]/1e6)
		b.target(what, large.least[execution]/small.least[execution], "times", mostGrowth)
	}
}

func (b *bench) measurePlant(cells int, c *costs) error {
	dir, err := b.writePlant(cells)
	if err != nil {
		return err
	}
	if err := c.scans.measure(b, dir); err != nil {
		return err
	}
	return measureLoad(dir, c)
}

func measureLoad(dir string, c *costs) error {
	lap := newStopwatch()
	build, err := plan.Load(plan.Config{Dir: dir, Simulate: true})
	if err != nil {
		return err
	}
	controller, err := engine.Open(build, engine.Options{})
	if err != nil {
		return err
	}
	c.see(loadCost, lap())
	model := build.Model()
	c.see(modelCost, lap())

	// The server also makes a certificate, which has nothing to do with the size, so that is done first.
	source, config := fanout.New(model, controller.Do), opcua.Config{Address: "127.0.0.1:0", Dir: dir}
	for range 2 {
		lap()
		server, err := opcua.Listen(source, config)
		if err != nil {
			return errors.Join(err, controller.Close())
		}
		c.see(spaceCost, lap())
		if err := server.Close(); err != nil {
			return errors.Join(err, controller.Close())
		}
	}
	return controller.Close()
}

// newStopwatch returns a function that gives the process's CPU time since its
// last call. Each lap starts with no garbage and no spare memory, as a new process does.
func newStopwatch() (lap func() time.Duration) {
	var began time.Duration
	lap = func() time.Duration {
		took := cpuTime() - began
		debug.FreeOSMemory()
		began = cpuTime()
		return took
	}
	lap()
	return lap
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // these arguments cannot fail
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
