package prove

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/model"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

// abstraction says how much of the model a circuit has. With less, it can do more than the real thing.
type abstraction struct {
	budget uint64
	atRest bool
	spared []*model.Delay
	// exact has the clocks that count. The others may end at any moment.
	exact map[int]bool
	// near, if it is not nil, has the only blocks whose outputs are not free.
	near map[int]bool
	// compares has an unharmed run beside the real one. Otherwise its output is free.
	compares bool
	// pace, if it is not 0, confines the world to what a scenario can do, and lets it act only in every so many scans.
	// Such a circuit can do less than the real thing, so it serves only to find a trace.
	pace int
	// liberties are what else that world may do.
	liberties
}

type liberties struct {
	// losesPlain lets it cut a plain connection, which takes the real engine long to notice.
	losesPlain bool
	// startsLate lets it switch a device on late.
	startsLate bool
}

// circuit is a goal's monitor with the part of the model that it needs.
type circuit struct {
	*aig.Graph
	happens aig.Lit
	// taps has what stands for each of the model's inputs and free cuts.
	taps map[aig.Lit]aig.Lit
	// hides says that a block was left out.
	hides bool

	model  *model.Model
	copier *aig.Copier
	// input makes what stands for one of the model's inputs or free cuts.
	input func(node aig.Lit) aig.Lit
	abstraction
	// disagrees stands in for the second run, unless that is compared.
	disagrees aig.Lit
}

func (s *search) newCircuit(a abstraction) *circuit {
	m, copier := s.model, aig.NewCopier(s.model.Graph)
	c := &circuit{Graph: copier.To, taps: map[aig.Lit]aig.Lit{}, model: m, copier: copier, abstraction: a}
	c.input = func(aig.Lit) aig.Lit { return c.Input() }
	if a.pace > 0 {
		c.input = c.paced(a.pace)
	}
	copier.Replace = func(node aig.Lit) (aig.Lit, bool) {
		clock, isCut := m.Clocks[node]
		if block, isSeam := m.Seams[node]; isSeam && a.near != nil && !a.near[block] {
			c.hides = true
		} else if m.Graph.Nodes[node.Node()].Kind != aig.Input && (!isCut || a.exact[clock]) {
			return 0, false
		}
		c.taps[node] = c.input(node)
		return c.taps[node], true
	}
	t := terms{budget: a.budget, atRest: a.atRest}
	for _, d := range a.spared {
		t.waits = append(t.waits, wait{copier.Copy(d.Runs), copier.Copy(d.Begins)})
	}
	c.happens = c.Or(s.happens(&monitor{c.Graph, c, t, s.build}), copier.Copy(m.Beyond))
	return c
}

func (c *circuit) leversByBit() map[aig.Lit]*model.Lever {
	levers := map[aig.Lit]*model.Lever{}
	for _, lever := range c.model.Levers {
		for _, bit := range lever.Bits {
			levers[bit] = lever
		}
	}
	return levers
}

// paced returns what makes the inputs of a circuit with a pace.
func (c *circuit) paced(pace int) func(node aig.Lit) aig.Lit {
	kinds, acts := c.leversByBit(), c.Latch(true)
	last, between := acts, acts
	for phase := 1; phase < pace; phase++ {
		if last = c.Previous(last); phase == pace/2 {
			between = last
		}
	}
	c.SetNext(acts, last)
	starting := c.Previous(aig.True).Not()
	return func(node aig.Lit) aig.Lit {
		switch lever := kinds[node]; {
		case lever == nil && c.model.Graph.Nodes[node.Node()].Kind == aig.Cut:
			// A delay ends between two acts, since the real one cannot be made to meet one exactly.
			return c.And(between, c.Input())
		case lever == nil || lever.Kind == model.Diagnosis:
			return c.Input()
		case lever.Kind == model.Acknowledge:
			return c.And(acts, c.Input())
		case lever.Kind == model.Rare, lever.Kind == model.Down && lever.Signal.Connection.Plain() && !c.losesPlain:
			return aig.False
		case lever.Kind == model.Slow && (!c.startsLate || lever.Signal.Index != connections.Whole || lever.Signal.Connection.Plain()):
			return c.And(starting, aig.Bool(!lever.Signal.Connection.Plain()))
		case lever.Kind == model.Slow:
			waited := c.Latch(false)
			c.SetNext(waited, c.Or(starting, c.And(waited, c.Or(acts.Not(), c.Input()))))
			return c.Next(waited)
		}
		held := c.Latch(false)
		c.SetNext(held, c.If(acts, c.Input(), held))
		return c.Next(held)
	}
}

func (c *circuit) copyWord(w aig.Word) aig.Word { return w.Map(c.copier.Copy) }

func (c *circuit) After(offset, size int) aig.Word { return c.copyWord(c.model.After(offset, size)) }
func (c *circuit) Given(offset, size int) aig.Word { return c.copyWord(c.model.Given(offset, size)) }
func (c *circuit) Holds(p *plan.Property) aig.Lit  { return c.copier.Copy(c.model.Holds(p)) }
func (c *circuit) TaskRuns(every uint64) aig.Lit   { return c.copier.Copy(c.model.TaskRuns(every)) }
func (c *circuit) Lasts(d *model.Delay) aig.Lit    { return c.copier.Copy(d.Runs) }
func (c *circuit) Begins(d *model.Delay) aig.Lit   { return c.copier.Copy(d.Begins) }

func (c *circuit) Faults(site *model.Fault) aig.Lit {
	if site == nil {
		return aig.False
	}
	return c.copier.Copy(site.When)
}

// simplify puts as much of a trace to rest as it can, and then holds what is left steady, within a bound on its work.
func (c *circuit) simplify(trace aig.Trace) aig.Trace {
	work := 40_000_000
	try := func(change func(aig.Trace)) bool {
		if work -= len(trace) * len(c.Nodes); work < 0 {
			return true
		}
		changed := make(aig.Trace, len(trace))
		for i, values := range trace {
			changed[i] = slices.Clone(values)
		}
		change(changed)
		if changed = changed.Until(c.Graph, c.happens); changed != nil {
			trace = changed
		}
		return changed != nil
	}
	var needed []int
	var rest func(first, end int)
	rest = func(first, end int) {
		switch {
		case !slices.ContainsFunc(trace, func(values []bool) bool { return slices.Contains(values[first:end], true) }):
		case try(func(t aig.Trace) {
			for _, values := range t {
				clear(values[first:end])
			}
		}):
		case end-first == 1:
			needed = append(needed, first)
		default:
			rest(first, (first+end)/2)
			rest((first+end)/2, end)
		}
	}
	rest(0, len(c.Inputs))
	for _, input := range needed {
		for step := 0; step < len(trace) && work > 0; step++ {
			if trace[step][input] {
				try(func(t aig.Trace) { t[step][input] = false })
			}
		}
	}
	return trace
}

// course is a trace in the world's terms: for each step, the bits of some levers, and the delays that end.
type course struct {
	levers []*model.Lever
	steps  []courseStep
	// longest is the most scans of any delay that the goal depends on.
	longest uint64
}

// liberties returns those that the course takes.
func (c *course) liberties() (taken liberties) {
	for _, step := range c.steps {
		for i, lever := range c.levers {
			if s := lever.Signal; step.bits[i] != 0 && s.Index == connections.Whole {
				taken.losesPlain = taken.losesPlain || lever.Kind == model.Down && s.Connection.Plain()
				taken.startsLate = taken.startsLate || lever.Kind == model.Slow && !s.Connection.Plain()
			}
		}
	}
	return taken
}

type courseStep struct {
	bits []uint64
	ends []*model.Delay
}

func (c *circuit) courseOf(trace aig.Trace) *course {
	result := &course{}
	var words []aig.Word
	for _, lever := range c.model.Levers {
		if lever.Kind != model.Diagnosis && slices.ContainsFunc(lever.Bits, func(l aig.Lit) bool { return c.taps[l] != aig.False }) {
			result.levers, words = append(result.levers, lever), append(words, lever.Bits.Map(func(l aig.Lit) aig.Lit { return c.taps[l] }))
		}
	}
	delays := slices.DeleteFunc(slices.Clone(c.model.Delays), func(d *model.Delay) bool { _, used := c.copier.Copied(d.Ends); return !used })
	for _, d := range delays {
		result.longest = max(result.longest, d.Scans)
	}
	trace.Play(c.Graph, func(_ int, r *aig.Run) bool {
		var step courseStep
		for _, w := range words {
			step.bits = append(step.bits, r.Word(w))
		}
		for _, d := range delays {
			if r.Get(c.taps[d.Ends]) {
				step.ends = append(step.ends, d)
			}
		}
		result.steps = append(result.steps, step)
		return true
	})
	return result
}
