package prove

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

// goal is one part of a property: something that must never happen, or that must be possible.
type goal struct {
	happens func(*monitor) aig.Lit
	wanted  bool
	// failure says what is wrong if the goal is missed, and check is the step of a scenario that then fails.
	failure, check string
	// isTimed says that the output had some time to go off.
	isTimed bool
	*interlock
	// focus are the signals whose ways to the output are likely to be all that a proof needs.
	focus []plan.Signal

	// kin is alike for goals whose proofs are likely to be alike. Each follows the one before, and starts from its lesson.
	kin     string
	follows *goal
	// taught is closed once there is a lesson, or no point in waiting for one.
	taught  chan struct{}
	teaches *lesson

	owners []*Property
	// witnessed says that what is wanted has been seen.
	witnessed bool
	outcome
}

type outcome struct {
	verdict                      Verdict
	reason, scenario, assumption string
	circuit                      *Circuit
	lesson                       *lesson
}

func (p *prover) listGoals() (goals []*goal) {
	known, latest := map[string]*goal{}, map[string]*goal{}
	add := func(name, claim string, parts ...*goal) *Property {
		property := &Property{Name: name, Claim: claim}
		for _, g := range parts {
			// Functions with one output and the same buttons have goals in common.
			key := g.failure
			if g.interlock != nil {
				key += fmt.Sprint(g.buttonNames(), g.debouncers, g.slowest)
			}
			if g.isOfDemand() || known[key] == nil {
				known[key], goals, g.taught = g, append(goals, g), make(chan struct{})
				if g.kin != "" {
					g.follows, latest[g.kin] = latest[g.kin], g
				}
			}
			if g = known[key]; !slices.Contains(property.goals, g) {
				g.owners, property.goals = append(g.owners, property), append(property.goals, g)
			}
		}
		p.properties = append(p.properties, property)
		return property
	}
	free := map[int]plan.Variable{}
	for _, v := range p.build.FreeVariables() {
		free[v.Offset] = v
	}
	for _, f := range p.build.Functions {
		var demands, losses, restarts, runs []*goal
		var longest uint64
		var ofAll, ofRestart []string
		for _, output := range f.Outputs {
			i := p.newInterlock(f, output, free)
			longest, runs = max(longest, i.budget), append(runs, i.canRun())
			ofAll, ofRestart = slices.Concat(ofAll, i.retainAssumptions(), i.feedbackAssumptions()), append(ofRestart, i.pressAssumptions(p.build.Project.Cycle)...)
			ofRestart = append(ofRestart, i.delayAssumptions(p.build.Project.Cycle)...)
			restarts = append(restarts, i.afterStart(), i.afterPassivation())
			for _, d := range f.Demands {
				demands, losses, restarts = append(demands, i.demand(d)), append(losses, i.loss(d)), append(restarts, i.afterDemand(d))
			}
			if !i.tripsOnEveryLoss() {
				restarts = append(restarts, i.afterLoss())
			}
		}
		inTime := "in the scan that sees it"
		if longest > 0 {
			inTime = fmt.Sprintf("within %v of the scan that sees it", time.Duration(longest)*p.build.Project.Cycle)
		}
		add(f.Name+".demand", "Each demand has the outputs off "+inTime+", and keeps them off.", demands...).assume(ofAll...)
		add(f.Name+".loss", "So does the loss of the inputs that a demand needs.", losses...).assume(ofAll...)
		if !f.RestartsItself {
			add(f.Name+".restart", "After a demand, a passivation of its signals or the start, the outputs stay off until "+untilWhat(f)+".", restarts...).
				assume(slices.Concat(ofAll, ofRestart)...)
		}
		add(f.Name+".can_run", "Each output can come on.", runs...)
	}
	add("runtime.no_fault", "No division by zero, index, subrange or SAFE overflow faults the runtime.", p.faultGoals()...)
	for _, own := range p.build.Properties {
		g := &goal{wanted: !own.Always, happens: func(m *monitor) aig.Lit { return m.Holds(own).Flip(own.Always) }, check: "holds: " + quoted(own.Name)}
		if g.failure = own.Name + " is FALSE after a scan"; own.Always {
			add(own.Name, "After every scan: "+own.Text, g)
		} else {
			g.failure = "no sequence of inputs makes " + own.Name + " TRUE"
			add(own.Name, "After some scan: "+own.Text, g)
		}
	}
	return goals
}

func untilWhat(f *plan.Function) string {
	if len(f.Resets) == 0 {
		return "an input outside the function changes"
	}
	return strings.Join((&interlock{buttons: f.Resets}).buttonNames(), " or ") + " is pressed"
}

func (p *prover) faultGoals() (goals []*goal) {
	// This one stands for a model that could not be made, and for loops that it cannot follow to their end.
	goals = []*goal{{happens: func(m *monitor) aig.Lit { return m.Faults(nil) }, failure: "the runtime faults", check: faultCheck}}
	if p.model == nil {
		return goals
	}
	for i := range p.model.Faults {
		site := &p.model.Faults[i]
		goals = append(goals, &goal{
			happens: func(m *monitor) aig.Lit { return m.Faults(site) }, failure: fmt.Sprint("the runtime faults at site ", i), check: faultCheck,
		})
	}
	return slices.Concat(goals[1:], goals[:1])
}

func (i *interlock) goal(focus []plan.Signal, failure string, happens func(*monitor) aig.Lit) *goal {
	g := &goal{
		happens: happens, interlock: i, focus: focus, failure: i.output.Path() + " " + failure,
		check: fmt.Sprintf("expect: {%s: %s}", i.output.Path(), format(i.output.Type(), 0)),
	}
	if g.isOfDemand() {
		g.kin = fmt.Sprint(i.Name, focus)
	} else if focus != nil {
		g.kin = i.Outputs[0].Path() + failure
	}
	return g
}

func (i *interlock) timedGoal(d plan.Demand, failure string, happens func(*monitor) aig.Lit) *goal {
	g := i.goal(signalsOf(d), failure, happens)
	g.isTimed = i.budget > 0
	return g
}

// isOfDemand reports whether the goal is about a demand, and so has a budget and bystanders.
func (g *goal) isOfDemand() bool { return len(g.focus) > 0 && g.focus[0].IsInput() }

func signalsOf(d plan.Demand) (signals []plan.Signal) {
	for _, level := range d {
		signals = append(signals, level.Signal)
	}
	return signals
}

func (i *interlock) demand(d plan.Demand) *goal {
	return i.timedGoal(d, fmt.Sprintf("is on in spite of the demand %v", d), func(m *monitor) aig.Lit {
		present, lost := m.standingDemand(i, d)
		return m.And(m.isDue(m.And(present, lost.Not())), m.isOn(i.output))
	})
}

func (i *interlock) loss(d plan.Demand) *goal {
	return i.timedGoal(d, fmt.Sprintf("is on although a loss may be hiding the demand %v", d), func(m *monitor) aig.Lit {
		present, lost := m.standingDemand(i, d)
		return m.All(m.isDue(present), m.Since(lost, present.Not()), m.isOn(i.output))
	})
}

func (i *interlock) afterDemand(d plan.Demand) *goal {
	return i.goal(signalsOf(d), fmt.Sprintf("comes on with no reset, after the demand %v or the loss of its signal", d), func(m *monitor) aig.Lit {
		present, _ := m.demand(i, d)
		on, pressed := m.isOn(i.output), m.pressed(i)
		// A short demand may have gone by the time that it stops the output, or have come before the output was on.
		stops := m.All(m.Since(present, pressed), m.Previous(on), on.Not())
		if i.budget > 0 {
			// The logic may ride it out, and then the stop is an ordinary one if it would have come anyway.
			wouldBeOn := m.Unharmed(i, d, on, pressed)
			stops = m.And(stops, m.And(m.Previous(m.If(pressed, on, wouldBeOn)), wouldBeOn.Not()).Not())
		}
		// A press during that demand must not be stored. It may start the output at once: the stop may have had
		// another cause, while the logic still filters the demand.
		lasts := m.Since(stops, m.Or(present.Not(), on))
		return m.restarts(i, m.Or(m.isDue(present), lasts), pressed)
	})
}

func (i *interlock) afterPassivation() *goal {
	return i.goal([]plan.Signal{i.output}, "comes on with no reset, after it was passivated", func(m *monitor) aig.Lit {
		return m.restarts(i, m.isPassivated(i.output), m.pressed(i))
	})
}

// tripsOnEveryLoss reports whether the other goals cover the loss of each of the function's signals, which leaves afterLoss nothing to find.
func (i *interlock) tripsOnEveryLoss() bool {
	return i.budget == 0 && len(i.Outputs) == 1 && !slices.ContainsFunc(i.Inputs, func(input plan.Signal) bool {
		return i.outputBehind(input) != nil || !slices.ContainsFunc(i.Demands, func(d plan.Demand) bool { return len(d) == 1 && d[0].Signal == input })
	})
}

// afterLoss is about the losses that the logic may ride out. The output may go on being switched, but not by them.
func (i *interlock) afterLoss() *goal {
	g := i.goal([]plan.Signal{i.output}, "comes on with no reset, after the loss of a signal of "+i.Name, func(m *monitor) aig.Lit {
		on, pressed, lost := m.isOn(i.output), m.pressed(i), aig.False
		for _, s := range i.others {
			if s.IsInput() {
				lost = m.Or(lost, m.isGood(s.Cell()).Not())
			} else {
				lost = m.Or(lost, m.isPassivated(s))
			}
		}
		wouldBeOn := m.Unharmed(i, nil, on, pressed)
		heldBack := m.Since(m.All(wouldBeOn, on.Not(), pressed.Not()), pressed)
		// A demand may trip the two runs at different times, and has goals of its own.
		broughtOn := m.And(wouldBeOn.Not(), m.Since(m.lastSawDemand(i), pressed).Not())
		return m.All(on, m.Previous(on).Not(), pressed.Not(), m.Since(lost, pressed), m.Or(heldBack, broughtOn))
	})
	g.kin = fmt.Sprint(i.Outputs[0].Path(), i.buttonNames())
	return g
}

func (i *interlock) afterStart() *goal {
	return i.goal([]plan.Signal{i.output}, "comes on with no reset, after the start", func(m *monitor) aig.Lit {
		return m.And(m.isOn(i.output), m.Since(m.pressed(i), aig.False).Not())
	})
}

func (i *interlock) canRun() *goal {
	g := i.goal(nil, "can never come on", func(m *monitor) aig.Lit {
		return m.And(m.isOn(i.output), m.Since(m.answersUnasked(i.contacts), aig.False).Not())
	})
	g.wanted = true
	return g
}
