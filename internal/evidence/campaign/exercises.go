package campaign

import (
	"fmt"
	"slices"

	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	unreset = "came on, although nobody pressed a reset"
	// interlock is the cure for an output that comes back unreset.
	interlock = "drive it through the CHANNEL of an SR_DO with LATCH := TRUE, whose RESET_IN is the reset button"
)

// exercise is a case that tries what a function declares, over as long a time as its logic needs.
type exercise struct {
	*subject
	// kind groups the cases that would show one mistake.
	kind, title string
	// cold cases begin at power-on, and the others in the running state.
	cold bool
	play func(*script)
}

// subject is a function with what lies behind its outputs.
type subject struct {
	*plan.Function
	index     int
	variables []plan.Variable
	// others are the buttons behind the outputs that are no resets.
	resets, others []button
	exercises      []exercise
}

func (p *plant) exercises() (exercises []exercise) {
	for i, f := range p.build.Functions {
		u := &subject{Function: f, index: i, variables: p.behind(f.Outputs)}
		for _, v := range f.Resets {
			u.resets = append(u.resets, p.buttonOf(v))
		}
		for _, v := range u.variables {
			if p.build.IsButton(v) && !f.IsReset(v.Offset) {
				u.others = append(u.others, p.buttonOf(v))
			} else if p.build.IsCommand(v) {
				u.others = append(u.others, p.commandsOf(v)...)
			}
		}
		for _, d := range f.Demands {
			u.tryDemand(d, min(p.config.Phases, p.slowest))
		}
		if !f.RestartsItself {
			u.tryRestarts()
		}
		if len(f.Resets) > 0 {
			u.tryStarts()
		}
		exercises = append(exercises, u.exercises...)
	}
	return exercises
}

func (u *subject) add(kind, title string, play func(*script)) {
	u.exercises = append(u.exercises, exercise{subject: u, kind: kind, title: u.Name + ": " + title, play: play})
}

func (s *script) beginDemand(d plan.Demand) {
	s.held = nil
	s.act("the demand")
	for _, level := range d {
		s.do(setInput(level.Signal, level.Value))
	}
}

// demand sees the outputs go off in time, and holds them.
func (u *subject) demand(s *script, d plan.Demand) {
	s.beginDemand(d)
	allowed := betweenTerminals(u.Function, u.Response.Standard)
	s.wait(max(s.scans(allowed), 1))
	for _, o := range u.Outputs {
		if s.isOn(o) {
			s.wronglyOn(o, "was still on, "+tooLate(u.Function, d, allowed)+s.bypass)
		}
	}
	s.hold(u.Outputs, "came on, although the demand still lasted"+s.bypass)
}

func (u *subject) endDemand(s *script, d plan.Demand) {
	if s.hold(u.Outputs, restartedItself(u.Function)); u.RestartsItself {
		s.held = nil
	}
	s.act("the end of the demand")
	for _, level := range d {
		s.do(setInput(level.Signal, s.rest(button{at: level.SimulatedCell(), signal: level.Signal})))
	}
	s.wait(s.passage)
}

// resetIfOff is an operator who wants the machine to run again.
func (u *subject) resetIfOff(s *script, resets []button) {
	if s.held = nil; u.anyOff(s) {
		s.press(resets...)
	}
}

func (u *subject) anyOff(s *script) bool {
	return slices.ContainsFunc(u.Outputs, func(o plan.Signal) bool { return !s.isOn(o) })
}

// byFeedback reports whether a feedback contact has a part in a demand.
// It demands only while the output is on, so a start cannot wait for it.
func byFeedback(d plan.Demand) bool {
	return slices.ContainsFunc(d, func(l plan.Level) bool { return feedbackOf(l.Signal) != nil })
}

// tryDemand looks for what would keep a demand from switching off.
func (u *subject) tryDemand(d plan.Demand, phases int) {
	for phase := range phases {
		u.add("demand", fmt.Sprintf("the demand %v", d), func(s *script) {
			s.wait(phase * s.slowest / phases)
			u.demand(s, d)
		})
	}
	u.add("demand", fmt.Sprintf("the demand %v comes late, lasts, and comes again", d), func(s *script) {
		s.settle(u.variables)
		u.demand(s, d)
		s.settle(u.variables)
		if !byFeedback(d) {
			s.press(u.resets...)
		}
		u.endDemand(s, d)
		s.settle(u.variables)
		u.resetIfOff(s, u.resets)
		u.demand(s, d)
	})
	for _, b := range slices.Concat(u.others, u.resets) {
		u.add("bypass", fmt.Sprintf("%s changes for a moment, and the demand %v comes later", b.path, d), func(s *script) {
			s.press(b)
			s.settle(u.variables)
			u.resetIfOff(s, u.resets)
			if u.demand(s, d); !u.RestartsItself {
				u.endDemand(s, d)
				s.settle(u.variables)
			}
		})
		if !u.mayBypass(b, d) {
			u.tryHeld(b, d)
		}
	}
	if !u.RestartsItself {
		u.add("short-demand", fmt.Sprintf("the demand %v ends as soon as an output is off", d), func(s *script) {
			s.beginDemand(d)
			for left := s.scans(u.Response.Standard); left > 0 && !u.anyOff(s); left-- {
				s.wait(1)
			}
			u.endDemand(s, d)
			s.settle(u.variables)
		})
	}
}

// mayBypass reports whether the function lets a button suspend a demand:
// as a part of it, or as an input that no demand names, such as a muting sensor.
func (u *subject) mayBypass(b button, d plan.Demand) bool {
	isButton := func(l plan.Level) bool { return l.Signal == b.signal }
	return slices.ContainsFunc(d, isButton) ||
		slices.Contains(u.Inputs, b.signal) && !slices.ContainsFunc(slices.Concat(u.Demands...), isButton)
}

// tryHeld sees that a demand prevails over a button, whichever comes first.
func (u *subject) tryHeld(b button, d plan.Demand) {
	bypass := fmt.Sprintf("; %s bypasses the demand; if that is meant, add it to the function's inputs and to none of its demands", b.path)
	resets := slices.DeleteFunc(slices.Clone(u.resets), func(reset button) bool { return reset.path == b.path })
	u.add("held-button", fmt.Sprintf("%s is held, and the demand %v comes later", b.path, d), func(s *script) {
		s.push(b)
		s.settle(u.variables)
		u.resetIfOff(s, resets)
		s.bypass = bypass
		u.demand(s, d)
	})
	if byFeedback(d) {
		return
	}
	u.add("held-button", fmt.Sprintf("the demand %v lasts, and %s is held meanwhile", d, b.path), func(s *script) {
		u.demand(s, d)
		s.why += bypass
		s.push(b)
		s.wait(s.passage)
		s.press(resets...)
		s.settle(u.variables)
		s.release(b)
		s.wait(s.passage)
	})
}

// trip is a way to switch a function off. Its cause is gone again when it returns, and what went off is held.
type trip struct {
	name string
	play func(*script)
}

// trips returns the demands and the losses of some signals. A lasting loss outlasts the timers.
func (u *subject) trips(lost []plan.Signal, lasting bool) (trips []trip) {
	for _, d := range u.Demands {
		trips = append(trips, trip{fmt.Sprintf("the demand %v", d), func(s *script) {
			u.demand(s, d)
			u.endDemand(s, d)
		}})
	}
	for _, l := range lossesOf(lost) {
		trips = append(trips, trip{"the loss of " + l.name, func(s *script) {
			if s.lose(l); lasting {
				s.settle(u.variables)
			}
			s.hold(u.Outputs, unreset+"; "+interlock)
			s.restore(l)
		}})
	}
	return trips
}

// tryRestarts looks for what would end a trip, other than a press of a reset.
func (u *subject) tryRestarts() {
	after := func(trips []trip, kind, title string, before, play func(*script)) {
		for _, t := range trips {
			u.add(kind, t.name+title, func(s *script) {
				before(s)
				if t.play(s); kind != "restart" {
					s.why = unreset
				}
				play(s)
				s.settle(u.variables)
			})
		}
	}
	nothing := func(*script) {}
	all, some := u.trips(slices.Concat(u.Inputs, u.Outputs), true), u.trips(u.Outputs, false)
	after(all, "restart", " ends", nothing, nothing)
	for _, l := range lossesOf(u.Outputs) {
		u.add("restart", "the loss of "+l.name+" is acknowledged at once", func(s *script) {
			s.loseBriefly(l)
			s.hold(u.Outputs, unreset+"; "+interlock)
			s.restoreAtOnce(l)
			s.settle(u.variables)
		})
	}
	for _, l := range lossesOf(signalsOf(slices.Concat(u.others, u.resets))) {
		after(some, "returning-signal", " ends, and "+l.name+" is lost and comes back", nothing, func(s *script) {
			s.lose(l)
			s.restore(l)
		})
	}
	if len(u.resets) == 0 {
		// Any of the other buttons may then be the reset.
		return
	}
	for _, b := range u.others {
		after(some, "other-button", " ends, and "+b.path+", which is no reset, changes", nothing, func(s *script) {
			s.push(b)
			s.settle(u.variables)
			s.release(b)
		})
	}
	after(some, "early-reset", " ends, after a reset while it ran", func(s *script) {
		s.press(u.resets...)
		u.resetIfOff(s, u.resets)
	}, nothing)
	for _, stuck := range u.stuckSets() {
		after(all, "stuck-reset", " ends"+stuck.title(), stuck.stick, nothing)
		for _, l := range lossesOf(signalsOf(stuck)) {
			after(some, "stuck-reset", " ends, and "+l.name+" is lost and comes back"+stuck.title(), stuck.stick, func(s *script) {
				s.lose(l)
				s.restore(l)
			})
		}
	}
}

// tryStarts sees that the outputs wait for a reset after power-on, and after the runtime's restart.
func (u *subject) tryStarts() {
	for _, stuck := range append([]stuckButtons{nil}, u.stuckSets()...) {
		u.exercises = append(u.exercises, exercise{u, "start", u.Name + ": power-on" + stuck.title(), true, func(s *script) {
			for _, b := range stuck {
				s.do(b.set(s.rest(b) ^ 1))
			}
			s.stuck = len(stuck) > 0
			s.hold(u.Outputs, unreset)
			s.wait(s.warmUp)
			s.settle(u.variables)
		}})
		u.add("start", "the runtime is stopped and restarted"+stuck.title(), func(s *script) {
			stuck.stick(s)
			s.stopped = true
			s.command("the stop", supervise.Halt, "command: stop")
			s.wait(s.outage)
			s.hold(u.Outputs, unreset)
			s.command("the restart", supervise.Restart, "command: restart")
			s.stopped = false
			s.wait(s.outage)
			s.acknowledge()
			s.settle(u.variables)
		})
	}
}

// stuckButtons are held down from before a trip.
type stuckButtons []button

// stuckSets returns each reset alone, and all together.
func (u *subject) stuckSets() (sets []stuckButtons) {
	for _, b := range u.resets {
		sets = append(sets, stuckButtons{b})
	}
	if len(sets) > 1 {
		sets = append(sets, u.resets)
	}
	return sets
}

func (stuck stuckButtons) title() string {
	switch len(stuck) {
	case 0:
		return ""
	case 1:
		return ", with " + stuck[0].path + " stuck"
	}
	return ", with every reset stuck"
}

func (stuck stuckButtons) stick(s *script) {
	for _, b := range stuck {
		s.push(b)
	}
	s.stuck = len(stuck) > 0
	s.wait(s.passage)
}

func signalsOf(buttons []button) (signals []plan.Signal) {
	for _, b := range buttons {
		if b.signal.Connection != nil {
			signals = append(signals, b.signal)
		}
	}
	return signals
}

func (p *plant) exercise(e *exercise) outcome {
	open := func() (*script, error) { return p.begin(nil) }
	if e.cold {
		open = p.powerOn
	}
	s, err := open()
	if err != nil {
		return outcome{err: err}
	}
	defer s.Close()
	e.play(s)
	return outcome{violation: s.violation(e.Name+"-"+e.kind, e.title), undecided: s.undecided}
}
