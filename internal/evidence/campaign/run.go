package campaign

import (
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/internal/sim"
	"github.com/fplc-runtime/fplc/supervise"
)

// Violation is a case in which the project was not safe.
type Violation struct {
	// Case says what was injected, and Problem what came of it.
	Case, Problem string
	// Name suits a file, and Scenario is its text: it repeats the case, and fails.
	Name, Scenario string
}

type outcome struct {
	passivated bool
	// response is 0 unless a function's outputs all went off.
	response  time.Duration
	violation *Violation
	undecided string
	err       error
}

func (t *trial) fault() action {
	c := t.connection
	switch t.kind {
	case channelFailure:
		return breakChannel(t.broken)
	case deviceFailure:
		return action{setting(c.Device.Failed, 1), fmt.Sprintf("fault: {%s: failed}", c.Name)}
	case powerLoss:
		return action{setting(c.Device.Link, supervise.Value(sim.LinkPowerOff)), fmt.Sprintf("fault: {%s: power-off}", c.Name)}
	}
	with := sim.Disturbance{Error: sim.Error(t.kind), Direction: t.direction, Seed: t.seed}
	return action{
		func(d *driver) { d.Device(c.Connection).Disturb(with) },
		fmt.Sprintf("disturb: {%s: %s}\n    direction: %s\n    seed: %d", c.Name, with.Error, with.Direction, with.Seed),
	}
}

// actionsAt returns what happens before a scan, counted from the start of the fault.
func (p *plant) actionsAt(t *trial, scan int) (actions []action) {
	if scan == 0 {
		actions = append(actions, t.fault())
	}
	if scan == t.lasts {
		actions = append(actions, repair(t.connection.Connection))
	}
	if t.demand != nil && (scan == t.demandAt || scan == t.end) {
		for _, d := range t.demand.values {
			if scan == t.end {
				d.Value = p.level(d.Signal)
			}
			actions = append(actions, setInput(d.Signal, d.Value))
		}
	}
	return actions
}

func (p *plant) run(t *trial) outcome {
	s, err := p.begin(t.connection)
	if err != nil {
		return outcome{err: err}
	}
	defer s.Close()
	w := p.newWatch(t, s.Memory())
	s.act("the fault began")
	for scan := -t.wait; scan < t.end+p.quiet && s.problem == nil; scan++ {
		s.do(p.actionsAt(t, scan)...)
		if s.wait(1); s.problem == nil {
			s.problem = w.check(scan)
		}
		s.since = max(scan, 0)
	}
	if s.hold(p.interlocked, unreset+"; "+interlock); len(s.held) > 0 && s.unacknowledged() != nil {
		s.acknowledge()
		s.wait(p.passage)
	}
	return outcome{
		passivated: w.passivated, response: w.response,
		violation: s.violation(t.connection.Name+"-"+t.kind.row(0).Name, t.String()),
	}
}
