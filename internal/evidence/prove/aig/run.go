package aig

// Run steps a graph, 64 times side by side: each bit of a value belongs to one run.
type Run struct {
	g            *Graph
	values, next []uint64
}

// NewRun returns runs before their first step. The graph must not grow afterwards.
func NewRun(g *Graph) *Run {
	return &Run{g, make([]uint64, len(g.Nodes)), make([]uint64, len(g.Latches))}
}

// Set gives an input its value for the steps to come.
func (r *Run) Set(input Lit, value bool) { r.SetAll(input, -uint64(Bool(value))) }

// SetAll is Set with a value for each run.
func (r *Run) SetAll(input Lit, values uint64) { r.values[input.Node()] = values ^ -uint64(input&1) }

// Get returns a value of the last step, in the first run.
func (r *Run) Get(l Lit) bool { return r.All(l)&1 != 0 }

// All is Get for each run.
func (r *Run) All(l Lit) uint64 { return r.values[l>>1] ^ -uint64(l&1) }

// Word is Get for a word.
func (r *Run) Word(w Word) (value uint64) {
	for i, l := range w {
		value |= r.All(l) & 1 << i
	}
	return value
}

// Step takes one step.
func (r *Run) Step() {
	for i, latch := range r.g.Latches {
		r.values[latch.Node()] = r.next[i]
	}
	r.Revise()
}

// Revise takes the last step again, with the inputs as they are now.
func (r *Run) Revise() {
	for i, n := range r.g.Nodes {
		switch n.Kind {
		case Gate:
			r.values[i] = r.All(n.A) & r.All(n.B)
		case Cut:
			r.values[i] = r.All(n.A)
		}
	}
	for i, latch := range r.g.Latches {
		r.next[i] = r.All(r.g.Next(latch))
	}
}

// Trace has, for each step, a value for each of a graph's Inputs.
type Trace [][]bool

// Play runs a trace for as long as each, which is called after every step, returns true.
func (t Trace) Play(g *Graph, each func(step int, r *Run) bool) {
	r := NewRun(g)
	for step, values := range t {
		for i, input := range g.Inputs {
			r.Set(input, values[i])
		}
		if r.Step(); !each(step, r) {
			return
		}
	}
}

// Until returns the trace up to the first step in which l holds, or nil if there is none.
func (t Trace) Until(g *Graph, l Lit) (prefix Trace) {
	t.Play(g, func(step int, r *Run) bool {
		if r.Get(l) {
			prefix = t[:step+1]
		}
		return prefix == nil
	})
	return prefix
}
