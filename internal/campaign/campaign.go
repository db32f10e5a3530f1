// Package campaign injects every communication error into every connection of a
// project, in virtual time, and checks that the project stays safe.
package campaign

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/scenario"
)

// DefaultPhases is how often each error is tried in each direction, with and without each demand.
const DefaultPhases = 8

// Config says how to run a campaign.
type Config struct {
	// Start brings the project to its running state. If it is nil, the connections only get time to start.
	Start  *scenario.Scenario
	Seed   uint64
	Phases int
	// Progress is called by one goroutine at a time. It may be nil.
	Progress func(fraction float64)
}

// Result is the outcome of a campaign. The same project and seed give the same Result.
type Result struct {
	Seed  uint64
	Cases int
	// Connections are those with a safety layer, and Rows have a cell for each.
	Connections []*engine.Connection
	Rows        []Row
	// Worst has the slowest response of each of the build's functions.
	Worst []Worst
	// Violations has the first of each cell.
	Violations []*Violation
}

// Row is one kind of fault.
type Row struct {
	Name, Clause, What string
	Cells              []Cell
}

// Cell counts the cases of one kind of fault on one connection.
type Cell struct {
	Cases int
	// Passivated counts those in which a signal was passivated. The others were ridden through.
	Passivated int
	Violations int
}

// Worst is the slowest responses of a function. They include its sensor's and actuator's declared delays.
type Worst struct {
	// Abrupt is under the faults that the standards' formulas cover, and Slowed under those that delay PDUs.
	Abrupt, Slowed Measured
}

// Measured is one response, and the case that gave it. Its Time is 0 if there was none.
type Measured struct {
	Time time.Duration
	Case string
}

// Run runs the campaign on all cores. The build must simulate its devices.
func Run(ctx context.Context, build *engine.Build, config Config) (*Result, error) {
	p, err := survey(build, config)
	if err != nil {
		return nil, err
	}
	trials := p.trials()
	outcomes := make([]outcome, len(trials))
	var next atomic.Int64
	var reporting sync.Mutex
	var workers sync.WaitGroup
	done := 0
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < len(trials) && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
				outcomes[i] = p.run(&trials[i])
				reporting.Lock()
				if done++; config.Progress != nil {
					config.Progress(float64(done) / float64(len(trials)))
				}
				reporting.Unlock()
			}
		})
	}
	if workers.Wait(); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return p.sum(trials, outcomes)
}

func (p *plant) sum(trials []trial, outcomes []outcome) (*Result, error) {
	r := &Result{Seed: p.config.Seed, Cases: len(trials), Worst: make([]Worst, len(p.build.Functions))}
	for _, c := range p.connections {
		r.Connections = append(r.Connections, c.Connection)
	}
	for kind := range faultKinds {
		r.Rows = append(r.Rows, kind.row(len(p.connections)))
	}
	for i, o := range outcomes {
		t := &trials[i]
		if o.err != nil {
			return nil, o.err
		}
		cell := &r.Rows[t.kind].Cells[t.connection.column]
		if cell.Cases++; o.passivated {
			cell.Passivated++
		}
		if o.violation != nil {
			if cell.Violations++; cell.Violations == 1 {
				r.Violations = append(r.Violations, o.violation)
			}
		}
		if t.demand != nil && t.demand.function != nil && o.response > 0 {
			r.Worst[t.demand.index].add(t, o.response)
		}
	}
	return r, nil
}

func (w *Worst) add(t *trial, response time.Duration) {
	worst := &w.Abrupt
	if t.kind.slows() {
		worst = &w.Slowed
	}
	if response > worst.Time {
		*worst = Measured{response, t.String()}
	}
}
