package prove

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/ic3"
)

// lesson is a proof, in terms that another circuit of the model can take as hints.
type lesson struct {
	abstraction
	cubes [][]latchName
}

// latchName is a latch of the model, or the one that a monitor made at some place in its order.
type latchName struct {
	inModel aig.Lit
	place   int
	negated bool
}

func (c *circuit) latchNames() map[aig.Lit]latchName {
	names := map[aig.Lit]latchName{}
	for _, latch := range c.model.Graph.Latches {
		if copied, ok := c.copier.Copied(latch); ok {
			names[copied] = latchName{inModel: latch}
		}
	}
	place := 0
	for _, latch := range c.Latches {
		if _, named := names[latch]; !named {
			names[latch], place = latchName{place: place}, place+1
		}
	}
	return names
}

func (c *circuit) lesson(a abstraction, unreachable []ic3.Cube) *lesson {
	l, names := &lesson{abstraction: a}, c.latchNames()
	for _, cube := range unreachable {
		named := make([]latchName, len(cube))
		for i, lit := range cube {
			named[i] = names[lit.Plain()]
			named[i].negated = lit.Negated()
		}
		l.cubes = append(l.cubes, named)
	}
	return l
}

// hints returns those cubes of a lesson, which may be nil, whose latches the circuit has.
func (c *circuit) hints(l *lesson) (cubes []ic3.Cube) {
	if l == nil {
		return nil
	}
	lits := map[latchName]aig.Lit{}
	for latch, name := range c.latchNames() {
		lits[name] = latch
		name.negated = true
		lits[name] = latch.Not()
	}
	for _, named := range l.cubes {
		cube := make(ic3.Cube, len(named))
		for i, name := range named {
			cube[i] = lits[name]
		}
		if slices.Sort(cube); cube[0] != aig.False {
			cubes = append(cubes, cube)
		}
	}
	return cubes
}
