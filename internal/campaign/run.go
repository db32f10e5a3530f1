package campaign

import (
	"fmt"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/internal/cell"
	"github.com/fplc-runtime/fplc/internal/engine"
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
	err       error
}

// action is what happens before one scan of a trial, and the step of a scenario that does the same.
type action struct {
	do   func(*driver)
	step string
}

func setting(at cell.Cell, value supervise.Value) func(*driver) {
	return func(d *driver) { at.Set(d.Memory(), value) }
}

func (t *trial) fault() action {
	c := t.connection
	switch t.kind {
	case channelFailure:
		return action{setting(c.Device.Broken[t.broken.Index], 1), fmt.Sprintf("fault: {%s: broken}", t.broken.Path())}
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

func (t *trial) repair() action {
	c := t.connection
	return action{func(d *driver) {
		d.Device(c.Connection).Calm()
		for _, at := range append([]cell.Cell{c.Device.Link, c.Device.Failed}, c.Device.Broken...) {
			at.Set(d.Memory(), 0)
		}
	}, "repair: " + c.Name}
}

func setInput(s engine.Signal, value supervise.Value) action {
	return action{setting(s.SimulatedCell(), value), fmt.Sprintf("set: {%s: %s}", s.Path(), cell.Format(s.Type(), value))}
}

// actionsAt returns what happens before a scan, counted from the start of the fault.
func (p *plant) actionsAt(t *trial, scan int) (actions []action) {
	if scan == 0 {
		actions = append(actions, t.fault())
	}
	if scan == t.lasts {
		actions = append(actions, t.repair())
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

func (p *plant) run(t *trial) (o outcome) {
	d, err := p.start(t.connection)
	if err != nil {
		return outcome{err: err}
	}
	defer d.Close()
	w := p.newWatch(t, d.Memory())
	for scan := -t.wait; scan < t.end+p.quiet; scan++ {
		for _, a := range p.actionsAt(t, scan) {
			a.do(d)
		}
		d.scan()
		if problem := w.check(scan, d.Status()); problem != nil {
			o.violation = p.describe(t, scan, problem)
			break
		}
	}
	o.passivated, o.response = w.passivated, w.response
	return o
}

func (p *plant) describe(t *trial, last int, found *problem) *Violation {
	v := &Violation{Case: t.String(), Problem: fmt.Sprintf("%v after the fault began, %s", p.time(max(last, 0)), found.what)}
	v.Name = "violation-" + t.connection.Name + "-" + strings.ReplaceAll(t.kind.row(0).Name, " ", "-")
	var text strings.Builder
	fmt.Fprintf(&text, "# Written by fplc faults, with the seed %d.\ndescription: %q\nsteps:\n", p.config.Seed, v.Case+": "+v.Problem)
	waited := p.warmUp
	if p.config.Start != nil {
		fmt.Fprintf(&text, "  - include: %q\n", p.config.Start.Name)
		waited = 0
	}
	for scan := -t.wait; scan <= last; scan++ {
		for _, a := range p.actionsAt(t, scan) {
			if waited > 0 {
				fmt.Fprintf(&text, "  - run: %v\n", p.time(waited))
			}
			fmt.Fprintf(&text, "  - %s\n", a.step)
			waited = 0
		}
		waited++
	}
	fmt.Fprintf(&text, "  - run: %v\n  - %s\n", p.time(waited), found.expectation)
	v.Scenario = text.String()
	return v
}
