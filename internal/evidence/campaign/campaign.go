// Package campaign injects every communication error into every connection of a
// project, and exercises its functions, in virtual time. It checks that the project stays safe.
package campaign

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/project/plan"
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
	Connections []*plan.Connection
	Rows        []Row
	// Worst has the slowest response of each of the build's functions.
	Worst []Worst
	// Exercises has the cases of each of the build's functions that try its demands and its restart interlock.
	Exercises []Exercises
	// Violations has the first of each kind of exercise of each function, and then of each cell.
	Violations []*Violation
}

// Exercises counts the cases of one function.
type Exercises struct {
	Cases, Violations int
	// Undecided says why some case could not be watched to its end. The function has then not passed.
	Undecided string
}

// Failed counts the cases that were violations.
func (r *Result) Failed() (failed int) {
	for _, row := range r.Rows {
		for _, cell := range row.Cells {
			failed += cell.Violations
		}
	}
	for _, e := range r.Exercises {
		failed += e.Violations
	}
	return failed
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
func Run(ctx context.Context, build *plan.Build, config Config) (*Result, error) {
	p, err := survey(build, config)
	if err != nil {
		return nil, err
	}
	exercises, trials := p.exercises(), p.trials()
	outcomes := make([]outcome, len(exercises)+len(trials))
	var next atomic.Int64
	var reporting sync.Mutex
	var workers sync.WaitGroup
	done := 0
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < len(outcomes) && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
				if i < len(exercises) {
					outcomes[i] = p.exercise(&exercises[i])
				} else {
					outcomes[i] = p.run(&trials[i-len(exercises)])
				}
				reporting.Lock()
				if done++; config.Progress != nil {
					config.Progress(float64(done) / float64(len(outcomes)))
				}
				reporting.Unlock()
			}
		})
	}
	if workers.Wait(); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	for _, o := range outcomes {
		if o.err != nil {
			return nil, o.err
		}
	}
	functions := len(build.Functions)
	r := &Result{Seed: config.Seed, Cases: len(outcomes), Worst: make([]Worst, functions), Exercises: make([]Exercises, functions)}
	r.sumExercises(exercises, outcomes)
	r.sumTrials(p, trials, outcomes[len(exercises):])
	return r, nil
}

func (r *Result) sumExercises(exercises []exercise, outcomes []outcome) {
	named := map[string]bool{}
	for i, e := range exercises {
		sum, o := &r.Exercises[e.index], outcomes[i]
		if sum.Cases++; o.violation == nil {
			sum.Undecided = cmp.Or(sum.Undecided, o.undecided)
		} else if sum.Violations++; !named[o.violation.Name] {
			named[o.violation.Name], r.Violations = true, append(r.Violations, o.violation)
		}
	}
}

func (r *Result) sumTrials(p *plant, trials []trial, outcomes []outcome) {
	for _, c := range p.connections {
		r.Connections = append(r.Connections, c.Connection)
	}
	for kind := range faultKinds {
		r.Rows = append(r.Rows, kind.row(len(p.connections)))
	}
	for i, o := range outcomes {
		t := &trials[i]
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
