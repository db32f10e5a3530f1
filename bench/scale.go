//go:build linux

package main

import (
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/fplc-runtime/fplc/internal/engine"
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
	scanCost = iota
	loadCost
	modelCost
	spaceCost
	costCount
)

type costs struct {
	least       [costCount]time.Duration
	allocations float64
}

func (c *costs) see(cost int, took time.Duration) {
	if c.least[cost] == 0 || took < c.least[cost] {
		c.least[cost] = took
	}
}

func (b *bench) scale() error {
	const rounds = 2
	var sizes [2]costs
	for range rounds {
		for i, cells := range []int{plantCells, 10 * plantCells} {
			if err := b.measurePlant(cells, &sizes[i]); err != nil {
				return err
			}
		}
	}
	small, large := sizes[0].least, sizes[1].least
	b.target("scan, with the snapshot", small[scanCost].Seconds()*1e6, "µs", 250)
	b.target("allocations a scan, at either size", math.Max(sizes[0].allocations, sizes[1].allocations), "", 0)
	names := [costCount]string{"scan", "load", "supervisors' model", "OPC UA address space"}
	for cost := loadCost; cost < costCount; cost++ {
		b.figure(names[cost]+", CPU time", small[cost].Seconds()*1e3, "ms")
	}
	for cost, name := range names {
		what := fmt.Sprintf("ten times the size: %s (%.1f ms)", name, large[cost].Seconds()*1e3)
		b.target(what, float64(large[cost])/float64(small[cost]), "times", mostGrowth)
	}
	return nil
}

func (b *bench) measurePlant(cells int, c *costs) error {
	dir, err := b.writePlant(cells)
	if err != nil {
		return err
	}
	result, err := b.benchCommand(dir)
	if err != nil {
		return err
	}
	c.see(scanCost, time.Duration(result.ScanNs.P50))
	c.allocations = max(c.allocations, result.AllocsPerScan)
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
