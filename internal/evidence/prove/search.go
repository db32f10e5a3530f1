package prove

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/ic3"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/model"
)

const (
	// shortBudget is tried first in place of a longer one, since counting is what IC3 does worst.
	shortBudget = 3
	// Efforts count the solver's questions, so that the same project always gets the same answers.
	effortBeforeWandering, effortForPacedTrace = 10_000, 40_000
	effortForFewerAssumptions                  = 1000
	effortOfAHardGoal                          = 20_000
	timeSlice                                  = time.Second
)

var errEffort = errors.New("this way is not worth more effort")

// search decides one goal. It begins with a coarse circuit, and refines it for as long as its traces are not real.
type search struct {
	*prover
	*goal
	ctx context.Context
	// since is when its turn began.
	since     time.Time
	last      *Circuit
	hints     *lesson
	effort    int
	hasTaught bool
}

// interrupt lets the other goals have their turns.
func (s *search) interrupt() error {
	if s.effort++; s.effort == effortOfAHardGoal {
		s.teach(nil)
	}
	if time.Since(s.since) > timeSlice {
		<-s.turns
		s.turns <- struct{}{}
		if s.since = time.Now(); s.isMoot(s.goal, s.effort >= effortOfAHardGoal) {
			return errMoot
		}
	}
	if s.ctx.Err() != nil {
		return context.Cause(s.ctx)
	}
	return nil
}

func (s *search) teach(l *lesson) {
	if !s.hasTaught {
		s.hasTaught, s.teaches = true, l
		close(s.taught)
	}
}

func (s *search) decide() (result outcome) {
	defer func() {
		if cause := recover(); cause != nil {
			result = outcome{verdict: Unknown, reason: fmt.Sprint("the prover failed: ", cause)}
		}
	}()
	result, err := s.refine()
	if result.circuit = s.last; err != nil {
		return outcome{verdict: Unknown, reason: err.Error()}
	}
	return result
}

func (s *search) refine() (outcome, error) {
	switch {
	case s.witnessed && s.Export:
		s.keep(s.newCircuit(abstraction{}), true)
		fallthrough
	case s.witnessed:
		return outcome{verdict: Proved}, nil
	case s.isMoot(s.goal, false):
		return outcome{}, errMoot
	}
	for a := s.firstAbstraction(); ; {
		c := s.newCircuit(a)
		found, err := s.check(c)
		if s.keep(c, found.Trace != nil); err != nil {
			return outcome{}, err
		}
		if found.Trace == nil {
			return s.confirm(s.withoutRest(c, a, found.Unreachable))
		}
		trace := c.simplify(found.Trace)
		if c.hides {
			if !s.spare(&a, c, trace) {
				a.near = nil
			}
			continue
		}
		if c.restsOnDisagreement(trace) {
			a.compares, a.near = true, nil
			continue
		}
		course := c.courseOf(trace)
		if result, ok := s.follow(course); ok {
			return result, nil
		}
		if s.spare(&a, c, trace) {
			continue
		}
		if result, ok := s.followPaced(a, course.liberties()); ok {
			return result, nil
		}
		if err := s.interrupt(); err != nil {
			return outcome{}, err
		}
		if !s.lengthen(&a) && !s.sharpen(&a, c, trace) {
			return outcome{}, s.whyUnreal(c, trace)
		}
	}
}

func (s *search) firstAbstraction() abstraction {
	a := abstraction{exact: map[int]bool{}, near: s.nearBlocks()}
	if s.isOfDemand() {
		a.budget, a.atRest = min(s.budget, shortBudget), len(s.bystanders) > 0
	}
	if s.follows == nil || s.follows.teaches == nil {
		return a
	}
	before := s.follows.teaches
	if s.hints, a.exact = before, maps.Clone(before.exact); before.near == nil {
		a.near = nil
	}
	if s.isOfDemand() && s.follows.budget == s.budget {
		a.budget, a.spared = before.budget, slices.Clone(before.spared)
	}
	return a
}

// withoutRest tries briefly to do without the assumption about the bystanders.
func (s *search) withoutRest(c *circuit, a abstraction, unreachable []ic3.Cube) (*circuit, abstraction, []ic3.Cube) {
	if !a.atRest || s.hints != nil && s.hints.atRest {
		return c, a, unreachable
	}
	free := a
	free.atRest = false
	wider := s.newCircuit(free)
	found, err := ic3.Check(wider.Graph, wider.happens, wider.hints(c.lesson(a, unreachable)), s.within(effortForFewerAssumptions))
	if err != nil || found.Trace != nil {
		return c, a, unreachable
	}
	s.keep(wider, false)
	return wider, free, found.Unreachable
}

// within returns an interrupt that also ends a check after some effort.
func (s *search) within(effort int) func() error {
	return func() error {
		if effort--; effort < 0 {
			return errEffort
		}
		return s.interrupt()
	}
}

func (s *search) keep(c *circuit, reachable bool) {
	if s.Export {
		if len(c.Latches) == 0 {
			c.Previous(aig.False) // other model checkers expect a state
		}
		s.last = &Circuit{c.AIGER(c.happens), reachable}
	}
}

// nearBlocks returns those on the ways from the goal's focus to its output, or nil.
func (s *search) nearBlocks() map[int]bool {
	if len(s.focus) == 0 {
		return nil
	}
	k := &s.build.Kernel
	near := map[int]bool{k.Blocks[0].Offset: true}
	for offset := range s.build.Way(s.focus, s.output) {
		if i := k.BlockAt(offset); i >= 0 {
			near[k.Blocks[i].Offset] = true
		}
	}
	return near
}

// check gives chance a try as well, if the answer does not come soon.
func (s *search) check(c *circuit) (ic3.Result, error) {
	const wanderingWork = 150_000_000
	var wandered aig.Trace
	effort := 0
	result, err := ic3.Check(c.Graph, c.happens, c.hints(s.hints), func() error {
		if effort++; effort == effortBeforeWandering {
			if wandered = ic3.Wander(c.Graph, c.happens, wanderingWork, s.interrupt); wandered != nil {
				return errEffort
			}
		}
		return s.interrupt()
	})
	if wandered != nil {
		return ic3.Result{Trace: wandered}, nil
	}
	return result, err
}

func (s *search) confirm(c *circuit, a abstraction, unreachable []ic3.Cube) (outcome, error) {
	if err := ic3.Recheck(s.ctx, c.Graph, c.happens, unreachable); err != nil {
		return outcome{}, fmt.Errorf("the proof was not confirmed: %w", err)
	}
	if s.wanted {
		return outcome{verdict: Refuted, reason: s.failure}, nil
	}
	result := outcome{verdict: Proved, lesson: c.lesson(a, unreachable)}
	if a.atRest {
		var rests []string
		for _, b := range s.bystanders {
			rests = append(rests, b.Path()+" = "+format(b.Type(), restOf(b)))
		}
		result.assumption = "A demand counts only while the inputs that no demand names are lost or at rest: " + strings.Join(rests, ", ") + "."
	}
	return result, nil
}

// followPaced looks for a trace that is easier for the real engine to follow, first without the liberties that another has taken.
func (s *search) followPaced(a abstraction, taken liberties) (outcome, bool) {
	for _, a.liberties = range slices.Compact([]liberties{{}, {losesPlain: taken.losesPlain}, taken}) {
		for _, a.pace = range []int{1, 4} {
			paced := s.newCircuit(a)
			found, _ := ic3.Check(paced.Graph, paced.happens, nil, s.within(effortForPacedTrace)) // with an error there is no trace
			if found.Trace == nil {
				break
			}
			if result, ok := s.follow(paced.courseOf(paced.simplify(found.Trace))); ok {
				return result, true
			}
		}
	}
	return outcome{}, false
}

// unspent returns what the spared delays leave of the goal's budget.
func (s *search) unspent(a *abstraction) uint64 {
	left := s.budget
	for _, d := range a.spared {
		left -= d.Scans
	}
	return left
}

// spare gives the monitor more of its budget, in the form of a delay that runs while a trace outlasts it.
func (s *search) spare(a *abstraction, c *circuit, trace aig.Trace) bool {
	if !s.isOfDemand() || a.budget > shortBudget || a.budget == s.budget {
		return false
	}
	d := c.longestRunning(trace, a, s.unspent(a))
	if d != nil {
		a.spared = append(a.spared, d)
		a.budget = min(s.unspent(a), shortBudget)
	}
	return d != nil
}

// lengthen gives it more as a count, and in the end all of it.
func (s *search) lengthen(a *abstraction) bool {
	switch {
	case !s.isOfDemand() || a.budget == s.budget:
		return false
	case a.budget < s.unspent(a):
		a.budget = min(s.unspent(a), 4*a.budget)
	default:
		a.spared, a.budget = nil, s.budget
	}
	return true
}

// longestRunning returns the delay that runs in most of a trace's last steps, among those that fit into so many scans.
func (c *circuit) longestRunning(trace aig.Trace, a *abstraction, scans uint64) (best *model.Delay) {
	runs := map[*model.Delay]aig.Lit{}
	var candidates []*model.Delay
	for _, d := range c.model.Delays {
		if _, used := c.copier.Copied(d.Ends); used && d.Scans <= scans && !slices.Contains(a.spared, d) {
			candidates, runs[d] = append(candidates, d), c.copier.Copy(d.Runs)
		}
	}
	scores := map[*model.Delay]int{}
	// The copies may have brought inputs of their own.
	for i := range trace {
		trace[i] = append(trace[i], make([]bool, len(c.Inputs)-len(trace[i]))...)
	}
	trace.Play(c.Graph, func(step int, r *aig.Run) bool {
		for _, d := range candidates {
			if r.Get(runs[d]) && step+int(a.budget)+1 >= len(trace) {
				scores[d]++
			}
		}
		return true
	})
	for _, d := range candidates {
		if scores[d] > scores[best] || best != nil && scores[d] == scores[best] && d.Scans > best.Scans {
			best = d
		}
	}
	return best
}

// sharpen makes the clocks count that a trace has ended at will, or else all.
func (s *search) sharpen(a *abstraction, c *circuit, trace aig.Trace) bool {
	before := len(a.exact)
	for _, all := range []bool{false, true} {
		trace.Play(c.Graph, func(_ int, r *aig.Run) bool {
			for node, tap := range c.taps {
				if clock, isCut := s.model.Clocks[node]; isCut && (all || r.Get(tap)) {
					a.exact[clock] = true
				}
			}
			return !all
		})
		if len(a.exact) > before {
			return true
		}
	}
	return false
}

func (s *search) whyUnreal(c *circuit, trace aig.Trace) error {
	cause := "it may rest on REAL arithmetic, on a connection's diagnosis, or on a timing that the simulated devices do not have"
	if beyond, _ := c.copier.Copied(s.model.Beyond); trace.Until(c.Graph, beyond) != nil {
		cause = "a loop with a variable end may turn more often than the prover follows"
	} else if len(s.model.Opaque) > 0 {
		cause = "it may rest on the free outputs of " + strings.Join(s.model.Opaque, ", ")
	}
	what := s.failure
	if s.wanted {
		what = "it can happen"
	} else if s.goal.check == faultCheck {
		what = "the runtime faults"
	}
	return fmt.Errorf("in the model %s, but the real engine did not do the same: %s", what, cause)
}
