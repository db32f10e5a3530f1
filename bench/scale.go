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

// The costs of loading a plant.
const (
	loadCost = iota
	modelCost
	spaceCost
	costCount
)

// costs are in milliseconds of CPU time.
type costs [costCount]series

func (c *costs) see(cost int, took time.Duration) { c[cost] = append(c[cost], took.Seconds()*1e3) }

func (b *bench) writePlants() (small, large string, err error) {
	small, errSmall := b.writePlant(plantCells)
	large, errLarge := b.writePlant(10 * plantCells)
	return small, large, errors.Join(errSmall, errLarge)
}

func (b *bench) scale() error {
	const rounds = 60
	smallDir, largeDir, err := b.writePlants()
	if err != nil {
		return err
	}
	var s scanners
	small, errSmall := s.open(smallDir)
	large, errLarge := s.open(largeDir)
	if err := errors.Join(errSmall, errLarge); err != nil {
		return err
	}
	all, err := s.race(rounds, append(small, large...)...)
	if err != nil {
		return err
	}
	twin, native, interpreted := all[0], all[1], all[2]
	b.figures("scan, twin", twin, "µs")
	b.figures("scan, native", native, "µs")
	b.targets("scan, interpreted", interpreted, "µs", 250)
	b.targets("twin against interpreted", twin.over(interpreted), "times", 2.2)
	b.target("allocations a scan, at either size", s.allocationsPerScan(), "", 0)
	for i, execution := range kernel.Executions {
		b.targets(fmt.Sprint("ten times the size: scan, ", execution), all[len(small)+i].over(all[i]), "times", mostGrowth)
	}
	return nil
}

func (b *bench) load() error {
	const rounds = 5
	smallDir, largeDir, err := b.writePlants()
	if err != nil {
		return err
	}
	var small, large costs
	for range rounds {
		if err := errors.Join(measureLoad(smallDir, &small), measureLoad(largeDir, &large)); err != nil {
			return err
		}
	}
	for cost, name := range [costCount]string{"load", "supervisors' model", "OPC UA address space"} {
		b.figures(name+", CPU time", small[cost], "ms")
		b.targets("ten times the size: "+name, large[cost].over(small[cost]), "times", mostGrowth)
	}
	return nil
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
	for _, counts := range []bool{false, true} {
		lap()
		server, err := opcua.Listen(source, config)
		if err != nil {
			return errors.Join(err, controller.Close())
		}
		if counts {
			c.see(spaceCost, lap())
		}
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
