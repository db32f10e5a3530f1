package scenario

import (
	"time"

	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/supervise"
)

// keptEvents is how many of the last events a result keeps, to explain a failure.
const keptEvents = 8

// Observer watches a scenario run.
type Observer interface {
	// Observe is called after each scan, with the scan's time.
	Observe(c *engine.Controller, now time.Duration)
}

// Result is the outcome of a scenario.
type Result struct {
	Scenario *Scenario
	// Failure is nil if the scenario passed.
	Failure *Failure
	// Elapsed is virtual time, and Took is real time.
	Elapsed, Took time.Duration
	// Events are the last few. Each one's Time is after the zero time.Time.
	Events []supervise.Event
	// UnexpectedFault is the cause of a fault state that no step asked about.
	UnexpectedFault string
}

// Run plays the scenario in virtual time, from a fresh start.
func (s *Scenario) Run(observers ...Observer) (Result, error) {
	began := time.Now()
	c, err := engine.Open(s.build, engine.Options{Execution: s.build.TrialExecution()})
	if err != nil {
		return Result{}, err
	}
	result := Result{Scenario: s}
	player, appendEvents := s.Play(c), c.Events()
	for now := time.Duration(0); ; now += s.build.Project.Cycle {
		next := player.Advance()
		result.Events = appendEvents(result.Events)
		result.Events = result.Events[max(len(result.Events)-keptEvents, 0):]
		if next == Done {
			break
		}
		if next == Stall {
			c.StepDevices(now)
		} else {
			c.Scan(now)
		}
		for _, observer := range observers {
			observer.Observe(c, now)
		}
	}
	if status := c.Status(); status.State == supervise.Fault && !player.faultExpected {
		result.UnexpectedFault = status.Cause
	}
	result.Failure, result.Elapsed, result.Took = player.Failure, player.Elapsed(), time.Since(began)
	return result, c.Close()
}
