package meaning

import (
	"math"
	"slices"
)

// diagram is a node of a reduced, ordered decision diagram, so that equal functions are equal diagrams.
// Its leaves are constants and unknowns; a BOOL has only the leaves no and yes.
//
// A diagram may also be a set of ways, each a conjunction of safe conditions. There, no is the
// empty set and yes the set of the empty way. A safe condition divides a set into the ways that
// need it FALSE, TRUE, or not at all. Any other variable is a decision as usual: the set depends on it.
type diagram int32

const (
	no diagram = iota
	yes
)

// level is the place of a variable in the order. The least is decided first.
type level int32

const leafLevel level = math.MaxInt32

// fork is a node. A leaf has its number in low.
type fork struct {
	level              level
	low, high, neither diagram
}

type node struct {
	fork
	// own is the class of the variable or leaf, and below has those of all that can be reached.
	own, below class
}

// task is an operation with its operands.
type task struct {
	operation operation
	a, b, c   diagram
}

type operation int32

const (
	opIf operation = iota
	opWays
	opImplying
	opUnion
	opWithout
	opAnd
	opOr
	// opQuantify and opApply are the first of many, which differ in their higher bits.
	opQuantify
	opApply
)

type diagrams struct {
	*budget
	nodes  []node
	unique map[fork]diagram
	done   map[task]diagram
}

func newDiagrams(b *budget) diagrams {
	return diagrams{b, []node{{fork: fork{level: leafLevel}}, {fork: fork{level: leafLevel, low: 1}}}, map[fork]diagram{}, map[task]diagram{}}
}

func (d *diagrams) intern(f fork, own class) diagram {
	found, ok := d.unique[f]
	if !ok {
		found = diagram(len(d.nodes))
		d.unique[f] = found
		d.nodes = append(d.nodes, node{f, own, own | d.nodes[f.low].below | d.nodes[f.high].below | d.nodes[f.neither].below})
	}
	return found
}

func (d *diagrams) has(f diagram, c class) bool { return d.nodes[f].below&c != 0 }

func (d *diagrams) decide(at level, own class, low, high diagram) diagram {
	if low == high {
		return low
	}
	return d.intern(fork{at, low, high, no}, own)
}

// top is the node that is decided first.
func (d *diagrams) top(f, g diagram) node {
	if d.nodes[g].level < d.nodes[f].level {
		f = g
	}
	return d.nodes[f]
}

func (d *diagrams) branches(f diagram, at level) (low, high diagram) {
	if n := &d.nodes[f]; n.level == at {
		return n.low, n.high
	}
	return f, f
}

func (d *diagrams) once(t task, work func() diagram) diagram {
	result, ok := d.done[t]
	if !ok {
		d.enter()
		result = work()
		d.leave()
		d.done[t] = result
	}
	return result
}

func (d *diagrams) ifElse(f, g, h diagram) diagram {
	switch {
	case f == yes || g == h:
		return g
	case f == no:
		return h
	case g == yes && h == no:
		return f
	}
	return d.once(task{opIf, f, g, h}, func() diagram {
		n := d.top(f, g)
		if d.nodes[h].level < n.level {
			n = d.nodes[h]
		}
		f0, f1 := d.branches(f, n.level)
		g0, g1 := d.branches(g, n.level)
		h0, h1 := d.branches(h, n.level)
		return d.decide(n.level, n.own, d.ifElse(f0, g0, h0), d.ifElse(f1, g1, h1))
	})
}

func (d *diagrams) not(f diagram) diagram { return d.ifElse(f, no, yes) }

func (d *diagrams) and(f, g diagram) diagram {
	if f == g {
		return f
	}
	return d.ifElse(min(f, g), max(f, g), no)
}

func (d *diagrams) or(f, g diagram) diagram {
	if f == g {
		return f
	}
	return d.ifElse(min(f, g), yes, max(f, g))
}

// mapLeaves combines two diagrams leaf by leaf. The operation must tell the function from any other.
func (d *diagrams) mapLeaves(o operation, f, g diagram, atLeaves func(f, g diagram) diagram) diagram {
	return d.once(task{o, f, g, no}, func() diagram {
		n := d.top(f, g)
		if n.level == leafLevel {
			return atLeaves(f, g)
		}
		f0, f1 := d.branches(f, n.level)
		g0, g1 := d.branches(g, n.level)
		low, high := d.mapLeaves(o, f0, g0, atLeaves), d.mapLeaves(o, f1, g1, atLeaves)
		// A comparison may bring variables of its own, which can lie above this one.
		return d.ifElse(d.decide(n.level, n.own, no, yes), high, low)
	})
}

// span is the variables of some classes between two levels.
type span struct {
	classes     class
	first, last level
}

func every(c class) span { return span{c, math.MinInt32, leafLevel - 1} }

func (d *diagrams) exists(f diagram, s span) diagram { return d.quantify(opOr, f, s) }
func (d *diagrams) forAll(f diagram, s span) diagram { return d.quantify(opAnd, f, s) }

// quantify removes variables by joining their branches with opOr or opAnd, or those of a set with opUnion.
func (d *diagrams) quantify(join operation, f diagram, s span) diagram {
	n := d.nodes[f]
	if n.below&s.classes == 0 || n.level > s.last {
		return f
	}
	return d.once(task{opQuantify | join<<8 | operation(s.classes)<<16, f, diagram(s.first), diagram(s.last)}, func() diagram {
		low, high := d.quantify(join, n.low, s), d.quantify(join, n.high, s)
		switch kept := n.own&s.classes == 0 || n.level < s.first; {
		case kept && join == opUnion:
			return d.divide(n, low, high, d.quantify(join, n.neither, s))
		case kept:
			return d.decide(n.level, n.own, low, high)
		case join == opAnd:
			return d.and(low, high)
		case join == opOr:
			return d.or(low, high)
		}
		return d.combine(opUnion, low, high)
	})
}

// support returns a node for each variable and each leaf of some classes that f reaches.
func (d *diagrams) support(f diagram, c class) (found []node) {
	seen, levels := map[diagram]bool{}, map[level]bool{}
	for pending := []diagram{f}; len(pending) > 0; pending = pending[1:] {
		if n := d.nodes[pending[0]]; n.below&c != 0 && !seen[pending[0]] {
			d.spend(1)
			seen[pending[0]] = true
			if n.own&c != 0 && !levels[n.level] {
				found, levels[n.level] = append(found, n), n.level != leafLevel
			}
			if n.level != leafLevel {
				pending = append(pending, n.low, n.high, n.neither)
			}
		}
	}
	slices.SortStableFunc(found, func(a, b node) int { return int(a.level) - int(b.level) })
	return found
}

// divide makes a set from its parts.
func (d *diagrams) divide(n node, low, high, neither diagram) diagram {
	switch {
	case n.own != safe:
		return d.decide(n.level, n.own, low, high)
	case low == no && high == no:
		return neither
	}
	return d.intern(fork{n.level, low, high, neither}, n.own)
}

func (d *diagrams) parts(set diagram, n node) (low, high, neither diagram) {
	switch own := &d.nodes[set]; {
	case own.level == n.level:
		return own.low, own.high, own.neither
	case n.own == safe:
		return no, no, set
	}
	return set, set, no
}

// combine is the opUnion of two sets, or the first opWithout the second.
func (d *diagrams) combine(o operation, a, b diagram) diagram {
	switch {
	case b == no || a == b && o == opUnion:
		return a
	case a == no && o == opUnion:
		return b
	case a == no || a == b:
		return no
	}
	return d.once(task{o, a, b, no}, func() diagram {
		n := d.top(a, b)
		a0, a1, a2 := d.parts(a, n)
		b0, b1, b2 := d.parts(b, n)
		return d.divide(n, d.combine(o, a0, b0), d.combine(o, a1, b1), d.combine(o, a2, b2))
	})
}

func (d *diagrams) without(a, b diagram) diagram { return d.combine(opWithout, a, b) }

// ways is the set of the shortest ways to make f TRUE: its prime implicants in the safe conditions.
func (d *diagrams) ways(f diagram) diagram {
	if !d.has(f, safe) {
		return f
	}
	return d.once(task{opWays, f, no, no}, func() diagram {
		n, either := d.nodes[f], no
		if n.own == safe {
			either = d.ways(d.and(n.low, n.high))
		}
		return d.divide(n, d.without(d.ways(n.low), either), d.without(d.ways(n.high), either), either)
	})
}

// implying keeps those ways of a set that make f TRUE.
func (d *diagrams) implying(set, f diagram) diagram {
	switch {
	case f == yes:
		return set
	case set == no || f == no:
		return no
	}
	return d.once(task{opImplying, set, f, no}, func() diagram {
		n := d.top(set, f)
		low, high, neither := d.parts(set, n)
		f0, f1 := d.branches(f, n.level)
		if neither != no {
			neither = d.implying(neither, d.and(f0, f1))
		}
		return d.divide(n, d.implying(low, f0), d.implying(high, f1), neither)
	})
}
