// Package aig holds sequential circuits as and-inverter graphs, and the arithmetic of words on them.
package aig

import "errors"

// Lit is a node, or with its lowest bit set the node's negation.
type Lit uint32

// The constants.
const (
	False Lit = iota
	True
)

// Bool returns a constant.
func Bool(b bool) Lit {
	if b {
		return True
	}
	return False
}

// Not returns the negation.
func (l Lit) Not() Lit { return l ^ 1 }

// Negated reports whether the literal is the negation of its node.
func (l Lit) Negated() bool { return l&1 != 0 }

// Flip negates the literal if asked to.
func (l Lit) Flip(negate bool) Lit { return l ^ Bool(negate) }

// Plain returns the literal without its negation.
func (l Lit) Plain() Lit { return l &^ 1 }

// Node returns the index of the literal's node.
func (l Lit) Node() int { return int(l >> 1) }

// Kind is what a node is.
type Kind uint8

// The kinds of node.
const (
	Constant Kind = iota
	// Input is free in every step.
	Input
	// Latch is false in the first step, and then what its A was in the step before.
	Latch
	// Gate is A and B.
	Gate
	// Cut is really its A, but a proof may take it as free, to be spared what lies behind it.
	Cut
)

// Node is one element of a graph. The operands of a Gate or a Cut come before it.
type Node struct {
	A, B Lit
	Kind Kind
}

// MaxNodes bounds a graph, which panics with ErrTooLarge rather than pass it.
const MaxNodes = 16 << 20

// ErrTooLarge is the panic of a graph that is full.
var ErrTooLarge = errors.New("the logic needs more than 16 million gates")

// Graph is a circuit. It holds no gate twice.
type Graph struct {
	Nodes           []Node
	Inputs, Latches []Lit
	// gates is a hash table of the gates' literals.
	gates []Lit
}

// New returns a graph that has only the constants.
func New() *Graph { return &Graph{Nodes: make([]Node, 1, 256), gates: make([]Lit, 1024)} }

func (g *Graph) add(n Node) Lit {
	if len(g.Nodes) == MaxNodes {
		panic(ErrTooLarge)
	}
	g.Nodes = append(g.Nodes, n)
	return Lit(len(g.Nodes)-1) << 1
}

// Input adds an input.
func (g *Graph) Input() Lit {
	g.Inputs = append(g.Inputs, g.add(Node{Kind: Input}))
	return g.Inputs[len(g.Inputs)-1]
}

// Latch adds a latch, which needs SetNext.
func (g *Graph) Latch(initial bool) Lit {
	g.Latches = append(g.Latches, g.add(Node{Kind: Latch}))
	return g.Latches[len(g.Latches)-1].Flip(initial)
}

// SetNext says what a latch is in the next step.
func (g *Graph) SetNext(latch, next Lit) { g.Nodes[latch.Node()].A = next.Flip(latch.Negated()) }

// Next returns what a latch is in the next step.
func (g *Graph) Next(latch Lit) Lit { return g.Nodes[latch.Node()].A.Flip(latch.Negated()) }

// Previous returns what l was a step ago, or false in the first step.
func (g *Graph) Previous(l Lit) Lit {
	latch := g.Latch(false)
	g.SetNext(latch, l)
	return latch
}

// Since returns whether something has happened, now or before, with no end after it.
func (g *Graph) Since(happens, ends Lit) Lit {
	before := g.Latch(false)
	since := g.Or(happens, g.And(before, ends.Not()))
	g.SetNext(before, since)
	return since
}

// Cut adds a node that stands for exact.
func (g *Graph) Cut(exact Lit) Lit { return g.add(Node{A: exact, Kind: Cut}) }

// And returns the conjunction.
func (g *Graph) And(a, b Lit) Lit {
	if a > b {
		a, b = b, a
	}
	switch {
	case a == False || a == b.Not():
		return False
	case a == True || a == b:
		return b
	}
	if 2*len(g.Nodes) > len(g.gates) {
		g.rehash()
	}
	slot := g.slot(a, b)
	if *slot == False {
		*slot = g.add(Node{a, b, Gate})
	}
	return *slot
}

func (g *Graph) slot(a, b Lit) *Lit {
	for i := int((uint64(a)<<32 | uint64(b)) * 0x9E3779B97F4A7C15 >> 34); ; i++ {
		slot := &g.gates[i&(len(g.gates)-1)]
		if n := &g.Nodes[slot.Node()]; *slot == False || n.A == a && n.B == b {
			return slot
		}
	}
}

func (g *Graph) rehash() {
	size := len(g.gates)
	for size < 4*len(g.Nodes) {
		size *= 2
	}
	g.gates = make([]Lit, size)
	for i, n := range g.Nodes {
		if n.Kind == Gate {
			*g.slot(n.A, n.B) = Lit(i) << 1
		}
	}
}

// Or returns the disjunction.
func (g *Graph) Or(a, b Lit) Lit { return g.And(a.Not(), b.Not()).Not() }

// Xor returns whether the two differ.
func (g *Graph) Xor(a, b Lit) Lit { return g.If(a.Plain(), b.Plain().Not(), b.Plain()) ^ (a^b)&1 }

// If returns then where the condition holds, and otherwise the other.
func (g *Graph) If(condition, then, otherwise Lit) Lit {
	switch {
	case then == otherwise:
		return then
	case then == True || then == condition:
		return g.Or(condition, otherwise)
	case otherwise == True || otherwise == condition.Not():
		return g.Or(condition.Not(), then)
	}
	return g.Or(g.And(condition, then), g.And(condition.Not(), otherwise))
}

// All returns the conjunction of any number.
func (g *Graph) All(lits ...Lit) Lit {
	all := True
	for _, l := range lits {
		all = g.And(all, l)
	}
	return all
}

// Any returns the disjunction of any number.
func (g *Graph) Any(lits ...Lit) Lit {
	some := False
	for _, l := range lits {
		some = g.Or(some, l)
	}
	return some
}
