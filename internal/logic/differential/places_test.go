package differential

import (
	"fmt"
	"math/big"
)

// place is a variable or a part of one, with its indexes chosen.
type place struct {
	text   string
	t      *dataType
	locate func(*frame) *cell
	calls  bool
}

// path leads to some places. Each use of it draws new indexes.
type path struct {
	t        *dataType
	writable bool
	counter  *variable
	draw     func(depth int) place
}

// addVariables makes the fields of t known. The holder finds their cells.
func (g *generator) addVariables(t *dataType, holder func(*frame) *cell) {
	for i, v := range t.fields {
		root := place{text: v.name, t: v.t, locate: func(f *frame) *cell { return holder(f).parts[i] }}
		// A safe POU writes nothing plain, so that no plain value has a way back.
		p := path{t: v.t, writable: !v.counter && v.t.safe == g.safe, draw: func(int) place { return root }}
		if v.counter {
			p.counter = v
		}
		g.addPath(p)
	}
}

func (g *generator) addPath(p path) {
	g.paths = append(g.paths, p)
	if t := p.t; t.element != nil {
		g.addPath(path{t: t.element, writable: p.writable, draw: func(depth int) place { return g.element(p.draw(depth), depth) }})
	}
	for i, v := range p.t.fields {
		if v.section == "" || v.section == "VAR_INPUT" || v.section == "VAR_OUTPUT" {
			g.addPath(path{t: v.t, writable: p.writable && v.section != "VAR_OUTPUT", draw: func(depth int) place { return member(p.draw(depth), i) }})
		}
	}
}

func member(of place, i int) place {
	v := of.t.fields[i]
	return place{of.text + "." + v.name, v.t, func(f *frame) *cell { return of.locate(f).parts[i] }, of.calls}
}

func (g *generator) element(of place, depth int) place {
	index := g.index(of.t.low, of.t.length, depth)
	return place{of.text + "[" + index.text + "]", of.t.element, func(f *frame) *cell {
		array := of.locate(f)
		return array.parts[within(index.eval(f), of.t.low, of.t.length, indexOutOfRange)]
	}, of.calls || index.calls}
}

func within(index value, low, length int, otherwise fault) int {
	i := new(big.Int).Sub(index.n, big.NewInt(int64(low)))
	if !i.IsInt64() || i.Int64() < 0 || i.Int64() >= int64(length) {
		panic(otherwise)
	}
	return int(i.Int64())
}

// index is seldom out of range, since a fault ends the scan.
func (g *generator) index(low, length, depth int) expr {
	high := low + length - 1
	for _, l := range g.loops {
		if g.chance(70) && l.least >= int64(low) && l.greatest <= int64(high) {
			return l.counter
		}
	}
	if k := g.wholeKind(); depth > 0 && g.chance(60) && k.holds(big.NewInt(int64(high))) {
		if x := g.expression(k, depth-1); !x.constant && g.risk() {
			return x
		} else if !x.constant {
			low, high := low-either(g.risk(), 1, 0), high+either(g.risk(), 1, 0)
			return g.limit(g.literal(k, whole(int64(either(k.signed, low, max(low, 0))))), x, g.literal(k, whole(int64(high))))
		}
	}
	x := g.literal(intKind, whole(int64(low+g.IntN(length))))
	x.text = fmt.Sprint(x.eval(nil))
	return x
}

// find draws a place on a path that passes the test.
func (g *generator) find(depth int, test func(path) bool) (place, bool) {
	var found []path
	for _, p := range g.paths {
		if test(p) {
			found = append(found, p)
		}
	}
	if len(found) == 0 {
		return place{}, false
	}
	// The shortest paths come up more often: they are the ones that instructions are fused for.
	best := pick(g, found).draw(depth)
	if other := pick(g, found).draw(depth); len(other.text) < len(best.text) {
		best = other
	}
	return best, true
}

func (g *generator) target(t *dataType, depth int) (place, bool) {
	if g.assigned.t == t && g.chance(50) {
		return g.assigned, true
	}
	return g.find(depth, func(p path) bool { return p.writable && p.t == t })
}
