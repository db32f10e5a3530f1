package drawn

import (
	"cmp"
	"math"
	"slices"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
)

// Order is a rule for which element runs when.
type Order string

// The rules. Without one, Drawing holds, and each place where another would differ gets a warning.
const (
	// Drawing runs network after network from the top, and what each writes from the top.
	Drawing Order = "drawing"
	// Classic runs all coils and outputs by position, and then the blocks that are left.
	Classic Order = "classic"
	// Document is Classic in the order of the file.
	Document Order = "document"
	// Merged runs coils, outputs and blocks together by position.
	Merged Order = "merged"
)

// Orders returns the names of the rules.
func Orders() []string {
	return []string{string(Drawing), string(Classic), string(Document), string(Merged)}
}

// step is an element working out its outputs or, if it acts, writing its variable or jumping.
type step struct {
	*Element
	acts bool
}

// byPosition takes elements that are nearly level for a row, as the editors do.
func byPosition(a, b *Element) int {
	const level = 10
	if math.Abs(a.At.Y-b.At.Y) < level {
		return cmp.Compare(a.At.X, b.At.X)
	}
	return cmp.Compare(a.At.Y, b.At.Y)
}

func those(all []*Element, test func(*Element) bool) []*Element {
	return slices.DeleteFunc(slices.Clone(all), func(e *Element) bool { return !test(e) })
}

func sorted(list []*Element) []*Element {
	slices.SortStableFunc(list, byPosition)
	return list
}

func isBlock(e *Element) bool { return e.Kind == diagram.Block }
func isJump(e *Element) bool  { return e.Kind == diagram.Jump || e.Kind == diagram.Return }

func numbered(all []*Element) []*Element {
	list := those(all, func(e *Element) bool { return e.Number > 0 && (e.writes() || isBlock(e)) })
	slices.SortStableFunc(list, func(a, b *Element) int { return cmp.Compare(a.Number, b.Number) })
	return list
}

// roots lists what starts work in a network. Jumps come last.
func (n *network) roots(b *Body) []*Element {
	list := those(n.elements, func(e *Element) bool { return e.writes() || isBlock(e) || e.consumed })
	if !b.Sequential {
		ends := sorted(those(n.elements, func(e *Element) bool { return e.writes() || isBlock(e) && !e.consumed }))
		list = slices.Concat(numbered(n.elements), ends, those(n.elements, isBlock))
	}
	return append(list, those(n.elements, isJump)...)
}

func roots(b *Body, networks []*network, order Order) (list []*Element) {
	writers, blocks := those(b.Elements, (*Element).writes), those(b.Elements, isBlock)
	switch order {
	case Classic:
		list = append(sorted(writers), sorted(blocks)...)
	case Document:
		list = slices.Concat(writers, blocks)
	case Merged:
		list = sorted(slices.Concat(writers, blocks))
	default:
		for _, n := range networks {
			list = append(list, n.roots(b)...)
		}
	}
	if b.Sequential || slices.ContainsFunc(b.Elements, isJump) {
		return list
	}
	return append(numbered(b.Elements), list...)
}

// scheduler runs each element once, when it is first needed.
type scheduler struct {
	steps                    []step
	begun, searched, written []bool
	// coilsFirst writes a coil before anything that it passes power on to.
	coilsFirst bool
}

func schedule(b *Body, networks []*network, order Order) []step {
	n := len(b.Elements)
	s := &scheduler{begun: make([]bool, n), searched: make([]bool, n), written: make([]bool, n), coilsFirst: order == Drawing}
	for _, e := range roots(b, networks, order) {
		s.run(e)
	}
	return s.steps
}

func (s *scheduler) run(e *Element) {
	switch {
	case !e.writes() && !isJump(e):
		s.supply(e)
	case !s.written[e.index] && e.isFed():
		if s.written[e.index] = true; e.Kind == diagram.Coil {
			s.supply(e)
		} else {
			s.gather(e)
		}
		s.steps = append(s.steps, step{e, true})
	}
}

func (s *scheduler) supply(e *Element) {
	if s.begun[e.index] || e.Kind == diagram.LeftRail {
		return
	}
	if s.begun[e.index] = true; e.Kind != diagram.InOut {
		s.gather(e)
	}
	s.steps = append(s.steps, step{e, false})
	for _, output := range e.Tied {
		s.run(output)
	}
}

// gather calls the blocks behind an element before it reads any variable for it.
func (s *scheduler) gather(e *Element) {
	s.callBehind(e)
	e.sources(s.supply)
}

func (s *scheduler) callBehind(e *Element) {
	e.sources(func(from *Element) {
		if isBlock(from) {
			s.supply(from)
		} else if from.passes() && !s.searched[from.index] {
			s.searched[from.index] = true
			if s.callBehind(from); from.Kind == diagram.Coil && s.coilsFirst && !s.begun[from.index] {
				s.run(from)
			}
		}
	})
}
