package campaign

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

// action is what happens between two scans, and the step of a scenario that does the same.
type action struct {
	do   func(*driver)
	step string
}

// script takes a controller through one case, and keeps its steps. After the first problem it does nothing more.
type script struct {
	*plant
	*driver
	steps []string
	// waited counts the scans since the last step, and since those since what the case last did.
	waited, since int
	// last says what the case last did, as in "the acknowledgement".
	last string
	// held are the outputs that must stay off, and why says what it means if one does not.
	held []plan.Signal
	why  string
	// bypass ends the text of a demand that fails while a button is held.
	bypass string
	// restarted, if it is set, hears of each held output that is on, which is then no problem.
	restarted func(plan.Signal)
	// stopped says that the case itself has stopped the runtime, and stuck that it holds a reset down.
	stopped, stuck bool

	problem *problem
	// undecided says why the case shows less than it should.
	undecided string
}

// begin returns a script in the running state.
func (p *plant) begin(listened *connection) (*script, error) {
	d, err := p.start(listened)
	s := &script{plant: p, driver: d, waited: p.warmUp}
	if p.config.Start != nil {
		s.steps, s.waited = []string{fmt.Sprintf("include: %q", p.config.Start.Name)}, 0
	}
	return s, err
}

// powerOn returns a script before the first scan.
func (p *plant) powerOn() (*script, error) {
	c, err := p.open()
	return &script{plant: p, driver: &driver{Controller: c}, last: "power-on"}, err
}

func (s *script) note(step string) {
	if s.waited > 0 {
		s.steps = append(s.steps, fmt.Sprint("run: ", s.time(s.waited)))
	}
	s.steps, s.waited = append(s.steps, step), 0
}

func (s *script) do(actions ...action) {
	for _, a := range actions {
		if s.problem == nil {
			a.do(s.driver)
			s.note(a.step)
		}
	}
}

// act does something that a problem's text can refer to.
func (s *script) act(what string, actions ...action) {
	if s.problem == nil {
		s.last, s.since = what, 0
	}
	s.do(actions...)
}

func (s *script) command(what string, action supervise.Action, step string) {
	if s.problem != nil {
		return
	}
	if s.Apply(supervise.Command{Action: action}) != nil {
		step += "\n    refused: true"
	}
	s.act(what)
	s.note(step)
}

func (s *script) isOn(output plan.Signal) bool {
	return output.SimulatedCell().Load(s.Memory()).Value != 0
}

func (s *script) wait(scans int) {
	for ; scans > 0 && s.problem == nil; scans-- {
		s.scan()
		s.waited, s.since = s.waited+1, s.since+1
		if status := s.Status(); status.State != supervise.Run && !s.stopped {
			s.problem = &problem{"the whole controller stopped: " + status.Cause, "state: run"}
		}
		for _, o := range s.held {
			switch {
			case !s.isOn(o):
			case s.restarted != nil:
				s.restarted(o)
			case s.stuck:
				s.wronglyOn(o, "came on, although a stuck button is no press; a reset must need a change from a good FALSE, as RESET_IN of SR_DO does")
			default:
				s.wronglyOn(o, s.why)
			}
		}
	}
}

func (s *script) wronglyOn(o plan.Signal, how string) {
	if s.problem == nil {
		s.problem = expecting(o.SimulatedPath(), literal.Format(o.Type(), 0), "%s %s", o.Path(), how)
	}
}

// hold makes it a problem if one of the outputs that are off comes on.
func (s *script) hold(outputs []plan.Signal, why string) {
	s.held, s.why = slices.DeleteFunc(slices.Clone(outputs), s.isOn), why
}

// await waits for what a fault or its repair brings about, for no longer than that can take.
func (s *script) await(done func() bool) {
	for left := s.outage; left > 0 && !done(); left-- {
		s.wait(1)
	}
}

func (s *script) pins(c *plan.Connection) *connections.Pins {
	return connections.PinsType.At(s.Memory()[c.Place.Pins:]).(*connections.Pins)
}

// unacknowledged returns a connection that is passivated, wholly or in part, or nil.
func (s *script) unacknowledged() *connection {
	for _, c := range s.connections {
		if s.pins(c.Connection).StoredFault {
			return c
		}
	}
	return nil
}

// acknowledge is an operator who acknowledges all that asks for it. A connection comes back before its channels can.
func (s *script) acknowledge() {
	const attempts = 4
	for range attempts {
		if s.unacknowledged() == nil {
			return
		}
		s.command("the acknowledgement", supervise.Acknowledge, "acknowledge: all")
		s.wait(s.passage)
	}
	if c := s.unacknowledged(); c != nil {
		s.undecided = "acknowledging did not bring " + c.Name + " back, so what would follow was not seen"
	}
}

// violation returns the script's problem, or nil.
func (s *script) violation(name, title string) *Violation {
	if s.problem == nil {
		return nil
	}
	v := &Violation{Case: title, Problem: fmt.Sprintf("%v after %s, %s", s.time(s.since), s.last, s.problem.what)}
	// A function's name is any text, and this one becomes a file's.
	v.Name = "violation-" + strings.Map(func(r rune) rune {
		if r == '_' || r >= '0' && r <= '9' || r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' {
			return r
		}
		return '-'
	}, name)
	s.note(s.problem.expectation)
	v.Scenario = fmt.Sprintf("# Written by fplc faults, with the seed %d.\ndescription: %q\nsteps:\n  - %s\n",
		s.config.Seed, v.Case+": "+v.Problem, strings.Join(s.steps, "\n  - "))
	return v
}
