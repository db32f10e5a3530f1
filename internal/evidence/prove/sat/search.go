package sat

import (
	"cmp"
	"slices"
)

const (
	firstRestart = 100
	mostLearnt   = 20_000
)

// Solve reports whether the clauses and the assumptions can all hold. The assumptions must be in the scope.
func (s *Solver) Solve(assumptions ...Lit) (bool, error) {
	s.backtrack(0)
	s.core = s.core[:0]
	s.order.begin(s.choices)
	for patience := firstRestart; !s.refuted; patience += patience / 4 {
		if s.Interrupt != nil {
			if err := s.Interrupt(); err != nil {
				return false, err
			}
		}
		if len(s.learnt) > mostLearnt {
			s.forget()
		}
		if satisfied, decided := s.search(assumptions, patience); decided {
			return satisfied, nil
		}
		s.backtrack(0)
	}
	return false, nil
}

func (s *Solver) search(assumptions []Lit, patience int) (satisfied, decided bool) {
	for {
		if conflict := s.propagate(); conflict != noClause {
			if s.refuted = len(s.levels) == 0; s.refuted {
				return false, true
			}
			s.learn(conflict)
			patience--
			continue
		}
		var next Lit
		switch {
		case patience < 0:
			return false, false
		case len(s.levels) < len(assumptions):
			if next = assumptions[len(s.levels)]; s.values[next] == fails {
				s.explain(next)
				return false, true
			}
		default:
			v := s.order.pop()
			for v != 0 && s.values[2*v] != open {
				v = s.order.pop()
			}
			if v == 0 {
				return true, true
			}
			next = (Lit(v) << 1).Flip(!s.variables[v].phase)
		}
		if s.levels = append(s.levels, len(s.trail)); s.values[next] == open {
			s.assign(next, noClause)
		}
	}
}

// learn adds the clause of a conflict's first unique implication point, and goes back to where that forces a literal.
func (s *Solver) learn(conflict clause) {
	lits, pending, at := append(s.scratch[:0], 0), 0, len(s.trail)
	for resolved := Lit(0); ; conflict = s.variables[resolved.Node()].reason {
		for _, l := range s.lits(conflict) {
			if v := &s.variables[l.Node()]; l != resolved && !v.seen && v.level > 0 {
				v.seen = true
				s.order.raise(l.Node())
				if int(v.level) == len(s.levels) {
					pending++
				} else {
					lits = append(lits, l)
				}
			}
		}
		for at--; !s.variables[s.trail[at].Node()].seen; {
			at--
		}
		resolved = s.trail[at]
		s.variables[resolved.Node()].seen = false
		if pending--; pending == 0 {
			lits[0] = resolved.Not()
			break
		}
	}
	s.scratch, lits = lits, s.shorten(lits)
	s.order.age()
	if len(lits) == 1 {
		s.backtrack(0)
		s.assign(lits[0], noClause)
		return
	}
	for i := 2; i < len(lits); i++ {
		if s.variables[lits[i].Node()].level > s.variables[lits[1].Node()].level {
			lits[1], lits[i] = lits[i], lits[1]
		}
	}
	s.backtrack(int(s.variables[lits[1].Node()].level))
	s.learnt = append(s.learnt, s.attach(lits))
	s.assign(lits[0], s.learnt[len(s.learnt)-1])
}

// shorten drops the literals that the others imply, and clears the marks of them all.
func (s *Solver) shorten(lits []Lit) []Lit {
	isNews := func(l Lit) bool { v := &s.variables[l.Node()]; return !v.seen && v.level > 0 }
	kept := 1
	for i := 1; i < len(lits); i++ {
		if reason := s.variables[lits[i].Node()].reason; reason == noClause || slices.ContainsFunc(s.lits(reason), isNews) {
			lits[kept], lits[i] = lits[i], lits[kept]
			kept++
		}
	}
	for _, l := range lits {
		s.variables[l.Node()].seen = false
	}
	return lits[:kept]
}

// explain finds the assumptions that contradict one.
func (s *Solver) explain(failed Lit) {
	s.core = append(s.core, failed)
	if s.variables[failed.Node()].level == 0 {
		return
	}
	s.variables[failed.Node()].seen = true
	for _, l := range slices.Backward(s.trail[s.levels[0]:]) {
		v := &s.variables[l.Node()]
		if !v.seen {
			continue
		}
		if v.reason == noClause {
			s.core = append(s.core, l)
		}
		for _, cause := range s.lits(v.reason) {
			s.variables[cause.Node()].seen = s.variables[cause.Node()].level > 0
		}
		v.seen = false
	}
}

// forget drops the longer half of the learnt clauses. There must be no decision.
func (s *Solver) forget() {
	slices.SortStableFunc(s.learnt, func(a, b clause) int { return cmp.Compare(s.arena[a], s.arena[b]) })
	for _, c := range s.learnt[len(s.learnt)/2:] {
		s.arena[c] = 0
	}
	s.learnt = s.learnt[:len(s.learnt)/2]
	for l, watches := range s.watches {
		s.watches[l] = slices.DeleteFunc(watches, func(w watch) bool { return s.arena[w.clause] == 0 })
	}
}
