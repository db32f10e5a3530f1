package ic3

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/sat"
)

// stepper holds the frames, and answers questions about one step from one of them.
type stepper struct {
	g         *aig.Graph
	interrupt func() error
	// blocked has the cubes by the last frame that lacks them.
	blocked [][]Cube

	solver *sat.Solver
	// switches turn on the clauses of each frame, and of all after it.
	switches []aig.Lit
	// loaded marks the gates that the solver has, and the latches that are among named.
	loaded []bool
	// named are the latches in any blocked cube.
	named []aig.Lit
	// leaves are the latches in the solver's scope.
	leaves []aig.Lit
	// spent counts the solver's variables that served one question, the last of which is once.
	spent int
	once  aig.Lit

	// prices and visits belong to predecessor.
	prices []float32
	visits []uint32
	visit  uint32
}

// interruption unwinds Check.
type interruption struct{ error }

func newStepper(g *aig.Graph, interrupt func() error) *stepper {
	s := &stepper{g: g, interrupt: interrupt, blocked: make([][]Cube, 1), prices: make([]float32, len(g.Nodes)), visits: make([]uint32, len(g.Nodes))}
	s.renew()
	return s
}

func (s *stepper) last() int { return len(s.blocked) - 1 }

// renew starts a solver that is rid of what has piled up in the last.
func (s *stepper) renew() {
	s.solver, s.loaded, s.switches, s.named, s.spent, s.once = sat.New(len(s.g.Nodes)), make([]bool, len(s.g.Nodes)), nil, nil, 0, aig.False
	s.solver.Interrupt = s.interrupt
	for k, cubes := range s.blocked {
		s.switches = append(s.switches, s.solver.NewVariable())
		for _, cube := range cubes {
			s.exclude(cube, k)
		}
	}
}

func (s *stepper) addFrame() {
	s.blocked, s.switches = append(s.blocked, nil), append(s.switches, s.solver.NewVariable())
}

// add blocks a cube in the frames up to k.
func (s *stepper) add(cube Cube, k int) {
	for i := range k + 1 {
		s.blocked[i] = slices.DeleteFunc(s.blocked[i], cube.covers)
	}
	s.blocked[k] = append(s.blocked[k], cube)
	s.exclude(cube, k)
}

func (s *stepper) exclude(cube Cube, k int) {
	s.addOutside(cube, s.switches[k])
	for _, l := range cube {
		if !s.loaded[l.Node()] {
			s.loaded[l.Node()], s.named = true, append(s.named, l.Plain())
		}
	}
}

func (s *stepper) addOutside(cube Cube, when aig.Lit) {
	s.solver.Add(append(aig.Word(cube).Not(), when.Not())...)
}

func (s *stepper) nextOf(cube Cube) []aig.Lit {
	next := make([]aig.Lit, len(cube))
	for i, l := range cube {
		next[i] = s.g.Next(l)
	}
	return next
}

// focus prepares the solver for questions about a cube, or about any that covers it.
func (s *stepper) focus(cube Cube) { s.focusOn(append(s.nextOf(cube), cube...)...) }

func (s *stepper) focusOn(roots ...aig.Lit) {
	const mostSpent = 2000
	if s.spent > mostSpent+len(s.g.Nodes)/10 {
		s.renew()
	}
	s.solver.Focus()
	s.leaves = s.leaves[:0]
	for _, l := range roots {
		s.include(l)
	}
	for _, l := range s.named {
		s.include(l)
	}
}

func (s *stepper) include(l aig.Lit) {
	n, l := s.g.Nodes[l.Node()], l.Plain()
	switch {
	case !s.solver.Include(l, n.Kind == aig.Gate):
	case n.Kind == aig.Latch:
		s.leaves = append(s.leaves, l)
	case n.Kind == aig.Gate:
		s.include(n.A)
		s.include(n.B)
		if !s.loaded[l.Node()] {
			s.loaded[l.Node()] = true
			s.solver.Add(l.Not(), n.A)
			s.solver.Add(l.Not(), n.B)
			s.solver.Add(l, n.A.Not(), n.B.Not())
		}
	}
}

// solve reports whether some literals can hold in frame k.
func (s *stepper) solve(k int, lits ...aig.Lit) bool {
	assumed := s.switches[k:]
	if k == 0 {
		assumed = aig.Word(s.leaves).Not()
	}
	for _, l := range assumed {
		s.solver.Include(l, true)
	}
	satisfied, err := s.solver.Solve(slices.Concat(assumed, lits)...)
	if err != nil {
		panic(interruption{err})
	}
	return satisfied
}

func (s *stepper) reaches(k int, bad aig.Lit) bool {
	s.focusOn(bad)
	return s.solve(k, bad)
}

// closed reports whether no step leads from frame k into a cube from outside it. If so, it returns a cube
// that covers it, for which that holds too. If not, the solver has such a step. The cube must be in focus.
func (s *stepper) closed(cube Cube, k int) (Cube, bool) {
	s.solver.Add(s.once.Not())
	s.once = s.solver.NewVariable()
	s.spent++
	s.solver.Include(s.once, true)
	s.addOutside(cube, s.once)
	if s.solve(k, append([]aig.Lit{s.once}, s.nextOf(cube)...)...) {
		return nil, false
	}
	core := slices.DeleteFunc(slices.Clone(cube), func(l aig.Lit) bool { return !slices.Contains(s.solver.Core(), s.g.Next(l)) })
	if core.hasStart() {
		core = append(core, cube[slices.IndexFunc(cube, func(l aig.Lit) bool { return !l.Negated() })])
		slices.Sort(core)
	}
	return core, true
}

// predecessor returns the states that make some literals true in the way that the solver's solution does, with its inputs.
func (s *stepper) predecessor(next *obligation, targets ...aig.Lit) *obligation {
	o := &obligation{next: next}
	s.visit += 2
	for _, l := range targets {
		s.price(l)
	}
	for _, l := range targets {
		s.justify(l, o)
	}
	slices.Sort(o.cube)
	return o
}

// price estimates how many latches it takes to give a node its value.
func (s *stepper) price(l aig.Lit) float32 {
	const highest = 1e30
	i := l.Node()
	if s.visits[i] == s.visit {
		return s.prices[i]
	}
	price := float32(0)
	switch n := s.g.Nodes[i]; {
	case n.Kind == aig.Latch:
		price = 1
	case n.Kind != aig.Gate:
	case s.solver.Holds(l.Plain()):
		price = min(s.price(n.A)+s.price(n.B), highest)
	case s.solver.Holds(n.A):
		price = s.price(n.B)
	case s.solver.Holds(n.B):
		price = s.price(n.A)
	default:
		price = min(s.price(n.A), s.price(n.B))
	}
	s.visits[i], s.prices[i] = s.visit, price
	return price
}

func (s *stepper) justify(l aig.Lit, o *obligation) {
	i, isTrue := l.Node(), s.solver.Holds(l.Plain())
	if s.visits[i] > s.visit {
		return
	}
	s.visits[i], s.prices[i] = s.visit+1, 0
	switch n := s.g.Nodes[i]; {
	case n.Kind == aig.Latch:
		o.cube = append(o.cube, l.Plain().Flip(!isTrue))
	case n.Kind == aig.Input && isTrue:
		o.inputs = append(o.inputs, l.Plain())
	case n.Kind != aig.Gate:
	case isTrue:
		s.justify(n.A, o)
		s.justify(n.B, o)
	case s.solver.Holds(n.B) || !s.solver.Holds(n.A) && s.prices[n.A.Node()] <= s.prices[n.B.Node()]:
		s.justify(n.A, o)
	default:
		s.justify(n.B, o)
	}
}
