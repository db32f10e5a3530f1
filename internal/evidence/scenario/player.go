package scenario

import (
	"fmt"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/supervise"
)

// Player takes a controller through a scenario, between the scans of whoever
// drives it, in virtual or in real time.
type Player struct {
	// Say gets the texts of say steps. It may be nil.
	Say func(text string)
	// Failure is set if a step fails, which ends the play.
	Failure *Failure

	scenario   *Scenario
	controller *engine.Controller
	step       int
	begun      bool
	// elapsed counts whole cycles; the current step lasts until until.
	elapsed, until time.Duration
	// changed is when a step last did something to the controller.
	changed       time.Duration
	faultExpected bool
	judges        map[*plan.Property]func(memory []byte) bool
}

// Next is what a Player wants its driver to do.
type Next uint8

const (
	// Scan asks for one scan.
	Scan Next = iota
	// Stall asks for a cycle in which only the devices run.
	Stall
	// Done says that the scenario has passed or failed.
	Done
)

// Play returns a player at the scenario's start.
func (s *Scenario) Play(c *engine.Controller) *Player {
	for _, connection := range s.disturbed {
		c.Device(connection).Listen()
	}
	return &Player{scenario: s, controller: c, judges: map[*plan.Property]func([]byte) bool{}}
}

// Elapsed returns the scenario's time: the cycles that have passed.
func (p *Player) Elapsed() time.Duration { return p.elapsed }

// Advance carries out steps until one needs a cycle to pass.
func (p *Player) Advance() Next {
	for p.Failure == nil && p.step < len(p.scenario.steps) {
		s := &p.scenario.steps[p.step]
		if !p.begun && !p.begin(s) {
			break
		}
		if p.needsTime(s) {
			p.elapsed += p.scenario.build.Project.Cycle
			if s.stalled {
				return Stall
			}
			return Scan
		}
		if s.end != nil {
			s.end(p)
		}
		p.step, p.begun = p.step+1, false
	}
	return Done
}

func (p *Player) begin(s *step) bool {
	p.begun, p.until = true, p.until+s.lasts
	if s.begin != nil {
		p.changed = p.elapsed
		if err := s.begin(p); err != nil {
			p.fail(s, []string{err.Error()})
		}
	}
	return p.Failure == nil
}

func (p *Player) needsTime(s *step) bool {
	timeLeft := p.elapsed < p.until
	if s.check == nil {
		return timeLeft
	}
	switch wrong := s.check(p); {
	case len(wrong) == 0 && s.waits:
		p.until = min(p.until, p.elapsed)
		return false
	case len(wrong) == 0 || s.waits && timeLeft:
		return timeLeft
	default:
		p.fail(s, wrong)
		return false
	}
}

func (p *Player) fail(s *step, wrong []string) {
	action := s.action
	switch {
	case s.check != nil && s.waits:
		action += " within " + s.lasts.String()
	case s.check != nil && s.lasts > 0:
		action += " during " + s.lasts.String()
	}
	if s.check != nil && !s.waits && p.step > 0 && p.elapsed == p.changed && p.scenario.steps[p.step-1].begin != nil {
		wrong = append(wrong, "no scan has run since the step before; to wait for its effect, add a line such as within: 100ms")
	}
	if status := p.controller.Status(); status.State != supervise.Run {
		wrong = append(wrong, fmt.Sprintf("the runtime is in the %s state: %s", status.State, status.Cause))
	}
	p.Failure = &Failure{Pos: s.at.Diagnostic("").Pos, Step: s.number, Action: action, Time: p.elapsed, Wrong: wrong}
}

// Failure is a step that did not go as the scenario says.
type Failure struct {
	Pos diag.Pos
	// Step counts from 1, in the file of Pos.
	Step   int
	Action string
	Time   time.Duration
	// Wrong has a line for each expected and actual value.
	Wrong []string
}

func (f *Failure) Error() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: step %d (%s) failed at %v", f.Pos, f.Step, f.Action, f.Time)
	for _, line := range f.Wrong {
		text.WriteString("\n    " + diag.Printable(line))
	}
	return text.String()
}
