package prove

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/model"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

// lossless is a second run of the model in a circuit. Each press gives it the state of the first. From there on it
// has the same world, except that a function's other signals are sound. What the first run cannot see keeps its last value.
type lossless struct {
	*circuit
	*interlock
	pressed aig.Lit
	second  *aig.Copier

	levers   map[aig.Lit]*model.Lever
	operands map[aig.Lit]aig.Word
	// mayDiffer is by the model's nodes. The two runs share all the others.
	mayDiffer []bool
	// apart says for a timer that its age may differ.
	apart map[int]aig.Lit
	// open gives latches their next values, which may depend on what is still being copied.
	open []func()
}

func (c *circuit) Diverted(i *interlock, on, pressed aig.Lit) aig.Lit {
	if !c.compares {
		return aig.True
	}
	l := &lossless{
		circuit: c, interlock: i, pressed: pressed, second: c.copier.Beside(),
		levers: c.leversByBit(), operands: map[aig.Lit]aig.Word{}, apart: map[int]aig.Lit{},
	}
	for _, guess := range c.model.Guesses {
		for _, bit := range guess.Bits {
			l.operands[bit.Plain()] = guess.Operands
		}
	}
	l.findDifferences()
	l.second.Replace = l.replace
	cell := i.output.Cell()
	wouldBeOn := c.Any(c.model.After(cell.Offset, cell.Type.Kind.Size()).Map(l.second.Copy)...)
	beyond := l.second.Copy(c.model.Beyond)
	for ; len(l.open) > 0; l.open = l.open[1:] {
		l.open[0]()
	}
	return c.Or(wouldBeOn.Not(), c.Since(c.And(c.Or(c.And(wouldBeOn, on.Not()), beyond), pressed.Not()), pressed))
}

func (i *interlock) hasSignalOn(c *plan.Connection) bool {
	return slices.ContainsFunc(i.others(), func(s plan.Signal) bool { return s.Connection == c })
}

func (l *lossless) findDifferences() {
	nodes := l.model.Graph.Nodes
	l.mayDiffer = make([]bool, len(nodes))
	differs := func(lit aig.Lit) bool { return l.mayDiffer[lit.Node()] }
	follows := func(node aig.Lit, n aig.Node) bool {
		if n.Kind != aig.Input && n.Kind != aig.Cut {
			return differs(n.A) || differs(n.B)
		}
		operands, isGuess := l.operands[node]
		switch lever := l.levers[node]; {
		case lever != nil:
			return lever.Kind == model.Diagnosis || l.hasSignalOn(lever.Signal.Connection)
		case n.Kind == aig.Cut && slices.ContainsFunc(l.model.Origins[l.model.Clocks[node]], differs):
			return true
		}
		return n.Kind == aig.Input && !isGuess || slices.ContainsFunc(operands, differs)
	}
	for grew := true; grew; {
		grew = false
		for i, n := range nodes {
			if !l.mayDiffer[i] && follows(aig.Lit(i)<<1, n) {
				l.mayDiffer[i], grew = true, true
			}
		}
	}
}

func (l *lossless) replace(node aig.Lit) (aig.Lit, bool) {
	if !l.mayDiffer[node.Node()] {
		return l.copier.Copy(node), true
	}
	n, clock := l.model.Graph.Nodes[node.Node()], l.model.Clocks[node]
	operands, isGuess := l.operands[node]
	switch lever := l.levers[node]; {
	case n.Kind == aig.Latch:
		latch := l.Latch(false)
		l.open = append(l.open, func() { l.SetNext(latch, l.If(l.pressed, l.copier.Copy(n.A), l.second.Copy(n.A))) })
		return latch, true
	case n.Kind == aig.Gate || n.Kind == aig.Cut && l.exact[clock]:
		return 0, false
	case n.Kind == aig.Cut:
		return l.If(l.Or(l.isApart(clock), l.differ(operands)), l.input(node), l.copier.Copy(node)), true
	case isGuess:
		return l.If(l.differ(operands), l.input(node), l.copier.Copy(node)), true
	case lever == nil || lever.Kind == model.Diagnosis:
		return l.input(node), true
	default:
		return l.withoutLoss(lever, node), true
	}
}

func (l *lossless) differ(w aig.Word) aig.Lit {
	return l.Equal(l.copyWord(w), w.Map(l.second.Copy)).Not()
}

func (l *lossless) isApart(clock int) aig.Lit {
	if _, known := l.apart[clock]; !known {
		latch := l.Latch(false)
		l.apart[clock] = latch
		l.open = append(l.open, func() { l.SetNext(latch, l.And(l.pressed.Not(), l.Or(latch, l.differ(l.model.Origins[clock])))) })
	}
	return l.apart[clock]
}

// withoutLoss returns a bit of a lever on one of the function's connections.
func (l *lossless) withoutLoss(lever *model.Lever, bit aig.Lit) aig.Lit {
	signal, first := lever.Signal, &monitor{Graph: l.Graph, view: l.circuit}
	if lever.Kind != model.Value && (signal.Index == connections.Whole || slices.Contains(l.others(), signal)) {
		return aig.Bool(lever.Kind == model.Acknowledge)
	}
	seen := l.Is(first.state(signal.Connection), uint64(connections.Running))
	if lever.Kind == model.Value {
		seen = first.isGood(signal.Cell())
	}
	last := l.Latch(false)
	l.SetNext(last, l.If(seen, l.copier.Copy(bit), last))
	return l.Next(last)
}
