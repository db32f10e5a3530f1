package meaning

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// Values share their diagrams until these outgrow the processor's cache, and also what the first value needed by so many times.
const cachedTasks, growth = 5_000, 4

type judge struct {
	*budget
	z *normalizer
	// first is the number of tasks that the first value left in z.
	first int
	// A round is repeated if a memory that feeds itself proves less safe than was assumed.
	round  int32
	repeat bool
	// visit marks the terms that one search has seen.
	visit int32
	// flawed has the statements that were found wrong in a POU on its own, which its callers need not hear of again.
	flawed map[source.Pos]bool
}

func (j *judge) startAfresh(downwards bool) {
	z := &normalizer{
		diagrams: newDiagrams(j.budget), edition: 1, downwards: downwards, assess: j.assess, unmixed: j.unmixed, leaves: []*leaf{{}, {value: 1}},
		constants: map[scalar.Value]diagram{0: no, 1: yes}, placed: map[level]*leaf{}, bits: map[bitOfTerm]diagram{},
	}
	if j.z != nil {
		z.edition = j.z.edition + 1
	}
	j.z, j.first = z, 0
}

func (j *judge) all(sinks []sink) (findings []Finding) {
	slices.SortStableFunc(sinks, func(a, b sink) int { return a.order - b.order })
	var flawed []source.Pos
	for j.repeat = true; j.repeat; {
		j.round, j.repeat, findings, flawed = j.round+1, false, nil, nil
		j.startAfresh(false)
		last := ir.Expr(nil)
		for _, s := range sinks {
			if j.spend(1); j.flawed[s.site.at] || s.status != nil && !s.status.inspected || s.target == last && s.site.at == flawed[len(flawed)-1] {
				continue
			}
			if f := j.sink(s); f.Flaw != sound {
				findings, flawed, last = append(findings, f), append(flawed, s.site.at), s.target
			}
		}
	}
	for _, at := range flawed {
		j.flawed[at] = true
	}
	return findings
}

func (j *judge) sink(s sink) Finding {
	v := verdict{flaw: Undecided}
	if len(j.z.done) > cachedTasks+growth*j.first {
		j.startAfresh(j.z.downwards)
	}
	// The order that earlier values have left may be a bad one, so each direction also gets a fresh start.
	for range 3 {
		if j.within(MaxValueSteps, func() { v = j.verdictOn(s) }) {
			break
		}
		j.spend(1)
		j.startAfresh(!j.z.downwards)
	}
	if j.first == 0 {
		j.first = len(j.z.done)
	}
	if v.flaw == sound {
		if s.value.form != constant {
			s.value.cleared = true
		}
		return Finding{}
	}
	f := Finding{Flaw: v.flaw, Target: s.target, Status: s.isStatus, Drives: s.drives}
	if v.victim != nil {
		f.Safe = v.victim.name
	}
	if v.culprit != nil {
		f.Plain = j.nameOf(v.culprit, s.value)
	}
	through := func(at *site) {
		for ; at != nil; at = at.outer {
			f.Through = append(f.Through, at.at)
		}
	}
	through(s.site)
	j.search(s.value, func(t *term) bool {
		if t.cleared && t != s.value {
			return false
		}
		if t.form == noted {
			through(t.site)
		}
		return true
	})
	return f
}

func (j *judge) verdictOn(s sink) (v verdict) {
	switch {
	case !j.isTainted(s.value):
	case s.rigid != sound:
		v = j.z.judgeRigid(j.z.of(s.value), s.rigid)
	case s.bits == 1:
		v = j.z.judgeSwitch(j.z.of(s.value))
	default:
		for n := 0; n < s.bits && v.flaw == sound; n++ {
			v = j.z.judgeSwitch(j.z.bit(s.value, n))
		}
	}
	return v
}

// search visits each term within t once, and goes into those for which visit holds.
func (j *judge) search(t *term, visit func(*term) bool) {
	j.visit++
	for pending := []*term{t}; len(pending) > 0; pending = pending[1:] {
		if t := pending[0]; t != nil && t.form != constant && t.visited != j.visit {
			j.spend(1)
			if t.visited = j.visit; !visit(t) {
				continue
			}
			if pending = append(pending, t.x, t.y, t.z); t.form == unknown && t.origin.memory != nil {
				pending = append(append(pending, t.origin.memory.enabling...), t.origin.memory.others...)
			}
		}
	}
}

// nameOf finds the read of a plain value that is nearest to the term.
func (j *judge) nameOf(l *leaf, in *term) (name ir.Expr) {
	if l.origin.memory == nil {
		j.search(in, func(t *term) bool {
			if name == nil && t.form == noted && t.read != nil && t.x.origin == l.origin {
				name = t.read
			}
			return name == nil
		})
	}
	if name == nil {
		return l.name
	}
	return name
}

// isTainted spares logic with no plain value in it the diagrams.
func (j *judge) isTainted(t *term) bool {
	if t == nil || !t.suspect {
		return false
	}
	if t.checked != j.round {
		switch j.enter(); {
		case t.form != unknown:
			t.tainted = j.isTainted(t.x) || j.isTainted(t.y) || j.isTainted(t.z)
		case t.origin.memory == nil:
			t.tainted = t.origin.class == plain
		default:
			j.judgeMemory(t.origin.memory)
			t.tainted = t.origin.memory.trust != trusted
		}
		j.leave()
		t.checked = j.round
	}
	return t.tainted
}

func (j *judge) unmixed(t *term) *origin {
	tainted, found := j.isTainted(t), map[class]*origin{}
	j.search(t, func(t *term) bool {
		if t.form == unknown && t.origin.memory == nil && found[t.origin.class] == nil {
			found[t.origin.class] = t.origin
		}
		return true
	})
	switch {
	case !tainted:
		return found[safe]
	case found[safe] == nil:
		return found[plain]
	}
	return nil
}

// assess returns the trust in a memory, and the class of its safe side.
func (j *judge) assess(m *memory) (trust, class) {
	if j.judgeMemory(m); !m.searched {
		j.search(fresh(&origin{memory: m}), func(t *term) bool {
			if t.form != unknown {
				return !m.sourced
			}
			other := t.origin.memory
			m.sourced = m.sourced || t.origin.class == safe || other != nil && other.sourced
			return !m.sourced && (other == nil || !other.searched)
		})
		m.searched = true
	}
	if m.sourced {
		return m.trust, safe
	}
	return m.trust, neutral
}

func (j *judge) judgeMemory(m *memory) {
	if m.assumed = m.assumed || m.judging; m.judging || m.judged == j.round {
		return
	}
	m.judging, m.assumed = true, false
	defer func() { m.judging = false }()
	for _, t := range m.others {
		if j.isTainted(t) {
			j.distrust(m, untrusted, t, j.z.judgeRigid(j.z.of(t), Steering))
		}
	}
	for _, t := range m.enabling {
		if !j.isTainted(t) {
			continue
		}
		f := j.z.of(t)
		switch v := j.z.judgeSwitch(f); {
		case v.flaw == sound:
			j.distrust(m, gated, t, j.z.judgeRigid(f, Steering))
		case j.z.has(f, safe|safeNumber):
			if v.victim == nil {
				v.victim = j.z.owners(f, safe|safeNumber)[0]
			}
			j.distrust(m, bypassed, t, v)
		default:
			j.distrust(m, untrusted, t, v)
		}
	}
	m.judged = j.round
}

func (j *judge) distrust(m *memory, to trust, given *term, v verdict) {
	if v.flaw == sound || to <= m.trust {
		return
	}
	m.trust, m.culprit, j.repeat = to, j.nameOf(v.culprit, given), j.repeat || m.assumed
	if v.victim != nil {
		m.victim = v.victim.name
	}
}
