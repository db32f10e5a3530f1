package prove

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/model"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

// unharmed is a second run of the model in a circuit. Each press gives it the state of the first. From there on it has the
// same world, except that a function's other signals are sound, and that a demand, if there is one, does not come.
// What the first run cannot see keeps its last value, and so do the inputs of that demand.
type unharmed struct {
	*circuit
	*interlock
	demand            plan.Demand
	first             *monitor
	pressed, demanded aig.Lit
	second            *aig.Copier

	levers   map[aig.Lit]*model.Lever
	operands map[aig.Lit]aig.Word
	// delays are by their Ends and their Over.
	delays map[aig.Lit]*model.Delay
	// mayDiffer is by the model's nodes. The two runs share all the others.
	mayDiffer []bool
	// apart says for a stamp that its age may differ.
	apart map[int]aig.Lit
	// open gives latches their next values, which may depend on what is still being copied.
	open []func()
}

func (c *circuit) Unharmed(i *interlock, d plan.Demand, on, pressed aig.Lit) aig.Lit {
	if !c.compares {
		c.disagrees = c.Input()
		return c.Xor(on, c.disagrees)
	}
	u := &unharmed{
		circuit: c, interlock: i, demand: d, first: &monitor{Graph: c.Graph, view: c}, pressed: pressed, second: c.copier.Beside(),
		levers: c.leversByBit(), operands: map[aig.Lit]aig.Word{}, delays: map[aig.Lit]*model.Delay{}, apart: map[int]aig.Lit{},
	}
	u.demanded, _ = u.first.demand(i, d)
	for _, guess := range c.model.Guesses {
		for _, bit := range guess.Bits {
			u.operands[bit.Plain()] = guess.Operands
		}
	}
	for _, delay := range c.model.Delays {
		u.delays[delay.Ends], u.delays[delay.Over.Plain()] = delay, delay
	}
	u.findDifferences()
	u.second.Replace = u.replace
	cell := i.output.Cell()
	wouldBeOn := c.Any(c.model.After(cell.Offset, cell.Type.Kind.Size()).Map(u.second.Copy)...)
	beyond := u.second.Copy(c.model.Beyond)
	for ; len(u.open) > 0; u.open = u.open[1:] {
		u.open[0]()
	}
	return c.If(c.Since(beyond, pressed), c.Input(), wouldBeOn)
}

// restsOnDisagreement reports whether a trace has made use of the second run's being left out.
func (c *circuit) restsOnDisagreement(trace aig.Trace) bool {
	return c.disagrees != aig.False && trace.Until(c.Graph, c.disagrees) != nil
}

func (i *interlock) hasSignalOn(c *plan.Connection) bool {
	return slices.ContainsFunc(i.others, func(s plan.Signal) bool { return s.Connection == c })
}

func (u *unharmed) findDifferences() {
	nodes := u.model.Graph.Nodes
	u.mayDiffer = make([]bool, len(nodes))
	differs := func(lit aig.Lit) bool { return u.mayDiffer[lit.Node()] }
	isMoved := func(s model.Stamp) bool { return slices.ContainsFunc(s.Origin, differs) }
	follows := func(node aig.Lit, n aig.Node) bool {
		if n.Kind != aig.Input && n.Kind != aig.Cut {
			return differs(n.A) || differs(n.B)
		}
		operands, isGuess := u.operands[node]
		switch lever := u.levers[node]; {
		case lever != nil:
			return lever.Kind == model.Diagnosis || u.hasSignalOn(lever.Signal.Connection)
		case n.Kind == aig.Cut && slices.ContainsFunc(u.model.Stamps[u.model.Clocks[node]], isMoved):
			return true
		}
		return n.Kind == aig.Input && !isGuess || slices.ContainsFunc(operands, differs)
	}
	for grew := true; grew; {
		grew = false
		for i, n := range nodes {
			if !u.mayDiffer[i] && follows(aig.Lit(i)<<1, n) {
				u.mayDiffer[i], grew = true, true
			}
		}
	}
}

func (u *unharmed) replace(node aig.Lit) (aig.Lit, bool) {
	if !u.mayDiffer[node.Node()] {
		return u.copier.Copy(node), true
	}
	n, clock := u.model.Graph.Nodes[node.Node()], u.model.Clocks[node]
	operands, isGuess := u.operands[node]
	switch lever := u.levers[node]; {
	case n.Kind == aig.Latch:
		latch := u.Latch(false)
		u.open = append(u.open, func() { u.SetNext(latch, u.If(u.pressed, u.copier.Copy(n.A), u.second.Copy(n.A))) })
		return latch, true
	case n.Kind == aig.Gate && u.delays[node] != nil:
		// Otherwise another stamp of the timer could end the delay in one run alone.
		own := u.And(u.second.Copy(n.A), u.second.Copy(n.B))
		return u.If(u.readsOtherAge(u.delays[node].Ends), own, u.copier.Copy(node)), true
	case n.Kind == aig.Gate || n.Kind == aig.Cut && u.exact[clock]:
		return 0, false
	case n.Kind == aig.Cut:
		return u.If(u.Or(u.readsOtherAge(node), u.differ(operands)), u.input(node), u.copier.Copy(node)), true
	case isGuess:
		return u.If(u.differ(operands), u.input(node), u.copier.Copy(node)), true
	case lever == nil || lever.Kind == model.Diagnosis:
		return u.input(node), true
	default:
		return u.withoutHarm(lever, node), true
	}
}

func (u *unharmed) differ(w aig.Word) aig.Lit {
	return u.Equal(u.copyWord(w), w.Map(u.second.Copy)).Not()
}

// readsOtherAge returns whether the age behind a cut may differ. That of a delay is one stamp's, and another's may be any of its timer's.
func (u *unharmed) readsOtherAge(cut aig.Lit) (other aig.Lit) {
	delay, stamps := u.delays[cut], u.model.Stamps[u.model.Clocks[cut]]
	for _, s := range stamps {
		if delay == nil || delay.Stamp == s.Offset {
			other = u.Or(other, u.isApart(s, stamps))
		}
	}
	return other
}

func (u *unharmed) isApart(s model.Stamp, siblings []model.Stamp) aig.Lit {
	if _, known := u.apart[s.Offset]; !known {
		u.apart[s.Offset] = u.Latch(false)
		u.open = append(u.open, func() {
			apart := u.differ(s.Origin)
			for _, source := range siblings {
				if copied := u.Equal(u.copyWord(s.Origin), u.copyWord(source.Self)); copied != aig.False {
					apart = u.Or(apart, u.And(copied, u.isApart(source, siblings)))
				}
			}
			u.SetNext(u.apart[s.Offset], u.And(apart, u.pressed.Not()))
		})
	}
	return u.apart[s.Offset]
}

// withoutHarm returns a bit of a lever on one of the function's connections.
func (u *unharmed) withoutHarm(lever *model.Lever, bit aig.Lit) aig.Lit {
	signal, first := lever.Signal, u.first
	if lever.Kind != model.Value && (signal.Index == connections.Whole || slices.Contains(u.others, signal)) {
		return aig.Bool(lever.Kind == model.Acknowledge)
	}
	seen := u.Is(first.state(signal.Connection), uint64(connections.Running))
	if lever.Kind == model.Value {
		seen = first.isGood(signal.Cell())
	}
	if i := slices.IndexFunc(u.demand, func(level plan.Level) bool { return level.Signal == signal }); i >= 0 && u.outputBehind(signal) != nil {
		// The contact follows at once. Its lever is the difference from its rest.
		answers := aig.Bool(u.demand[i].Value == 0).Flip(lever.Rest != 0)
		return u.If(u.demanded, answers, u.held(bit, seen))
	} else if i >= 0 {
		seen = u.And(seen, u.demanded.Not())
	}
	return u.held(bit, seen)
}

// held returns what a bit was when it was last seen.
func (u *unharmed) held(bit, seen aig.Lit) aig.Lit {
	last := u.Latch(false)
	u.SetNext(last, u.If(seen, u.copier.Copy(bit), last))
	return u.Next(last)
}
