// Package sat is a conflict-driven SAT solver for the many small questions that IC3 asks about one circuit.
package sat

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
)

// Lit is a variable or its negation. Variables are numbered as the nodes of a graph are.
type Lit = aig.Lit

// clause is a place in the arena, which holds there its size and then its literals. The first two are watched.
type clause uint32

const noClause clause = 0

type watch struct {
	clause clause
	// blocker is another literal of the clause, and the only other one if binary is set.
	blocker Lit
	binary  bool
}

// The values of a literal.
const (
	open int8 = iota
	holds
	fails
)

type variable struct {
	reason clause
	level  int32
	// scope is the last Focus that included the variable.
	scope       uint32
	phase, seen bool
}

// Solver holds clauses, and answers questions about them under assumptions.
type Solver struct {
	// Interrupt, if it is set, is called now and then. An error from it ends Solve.
	Interrupt func() error

	arena     []Lit
	learnt    []clause
	watches   [][]watch
	values    []int8
	variables []variable
	order     order
	trail     []Lit
	// levels has the length of the trail at each decision, and propagated how much of it has been followed up.
	levels     []int
	propagated int
	scope      uint32
	choices    []int
	// refuted says that the clauses contradict each other.
	refuted       bool
	core, scratch []Lit
}

// New returns a solver with so many variables. The first is false.
func New(variables int) *Solver {
	s := &Solver{arena: make([]Lit, 1), order: order{bump: 1}}
	for range variables {
		s.NewVariable()
	}
	s.Add(aig.True)
	return s
}

// NewVariable adds a variable, and returns it as a literal.
func (s *Solver) NewVariable() Lit {
	s.watches, s.values, s.variables = append(s.watches, nil, nil), append(s.values, open, open), append(s.variables, variable{})
	s.order.grow()
	return Lit(len(s.variables)-1) << 1
}

// Add adds a clause.
func (s *Solver) Add(lits ...Lit) {
	s.backtrack(0)
	kept := s.scratch[:0]
	for _, l := range lits {
		switch {
		case s.values[l] == holds || slices.Contains(kept, l.Not()):
			return
		case s.values[l] == open && !slices.Contains(kept, l):
			kept = append(kept, l)
		}
	}
	switch s.scratch = kept; len(kept) {
	case 0:
		s.refuted = true
	case 1:
		s.assign(kept[0], noClause)
		s.refuted = s.refuted || s.propagate() != noClause
	default:
		s.attach(kept)
	}
}

func (s *Solver) attach(lits []Lit) clause {
	c := clause(len(s.arena))
	s.arena = append(append(s.arena, Lit(len(lits))), lits...)
	s.watches[lits[0]] = append(s.watches[lits[0]], watch{c, lits[1], len(lits) == 2})
	s.watches[lits[1]] = append(s.watches[lits[1]], watch{c, lits[0], len(lits) == 2})
	return c
}

func (s *Solver) lits(c clause) []Lit { return s.arena[c+1:][:s.arena[c]] }

// Learnt returns how many clauses the solver has learnt and still holds.
func (s *Solver) Learnt() int { return len(s.learnt) }

// Focus begins a new scope. Solve assigns only the variables that are then included, and ignores the clauses
// that have others. The caller vouches that such an assignment can be completed, as it can for the cone of some gates.
func (s *Solver) Focus() {
	s.backtrack(0)
	s.scope++
	s.choices = s.choices[:0]
}

// Include puts a variable into the scope, and reports whether it is new there.
// It is implied if propagation gives it a value once those that are not have theirs.
func (s *Solver) Include(l Lit, implied bool) bool {
	v := &s.variables[l.Node()]
	if v.scope == s.scope {
		return false
	}
	if v.scope = s.scope; !implied {
		s.choices = append(s.choices, l.Node())
	}
	return true
}

// Holds reports whether a literal is true in the solution that Solve has just found. Outside the scope, neither it nor its negation need be.
func (s *Solver) Holds(l Lit) bool { return s.values[l] == holds }

// Core returns the assumptions that were enough to make the last Solve fail.
func (s *Solver) Core() []Lit { return s.core }

func (s *Solver) assign(l Lit, reason clause) {
	s.values[l], s.values[l.Not()] = holds, fails
	v := &s.variables[l.Node()]
	v.reason, v.level = reason, int32(len(s.levels))
	s.trail = append(s.trail, l)
}

func (s *Solver) backtrack(level int) {
	if len(s.levels) <= level {
		return
	}
	for _, l := range s.trail[s.levels[level]:] {
		s.values[l], s.values[l.Not()] = open, open
		s.variables[l.Node()].phase = !l.Negated()
		s.order.restore(l.Node())
	}
	s.trail, s.propagated, s.levels = s.trail[:s.levels[level]], s.levels[level], s.levels[:level]
}

// ignores reports whether an open literal stays so. What holds without any decision is followed everywhere, for good.
func (s *Solver) ignores(l Lit) bool {
	return s.variables[l.Node()].scope != s.scope && len(s.levels) > 0
}

// propagate assigns what the clauses force, and returns one that fails.
func (s *Solver) propagate() clause {
	for ; s.propagated < len(s.trail); s.propagated++ {
		failed := s.trail[s.propagated].Not()
		watches, kept := s.watches[failed], 0
		for i, w := range watches {
			if s.values[w.blocker] != holds && !w.binary && s.rewatch(&w, failed) {
				continue
			}
			watches[kept] = w
			kept++
			if value := s.values[w.blocker]; value == fails {
				s.watches[failed] = append(watches[:kept], watches[i+1:]...)
				return w.clause
			} else if value == open && !s.ignores(w.blocker) {
				s.assign(w.blocker, w.clause)
			}
		}
		s.watches[failed] = watches[:kept]
	}
	return noClause
}

// rewatch moves a watch away from a literal that has failed. If it does not, the blocker is the clause's other watched literal.
func (s *Solver) rewatch(w *watch, failed Lit) bool {
	lits := s.lits(w.clause)
	other := lits[0] ^ lits[1] ^ failed
	if w.blocker = other; s.values[other] == holds {
		return false
	}
	for i := 2; i < len(lits); i++ {
		if l := lits[i]; s.values[l] != fails {
			lits[0], lits[1], lits[i] = other, l, failed
			s.watches[l] = append(s.watches[l], *w)
			return true
		}
	}
	return false
}
