package flow

import "iter"

// Outside returns the offsets that the value at an offset depends on by ways that are not in the logic.
type Outside func(offset int) []int

// slowProgram is a program instance that runs only in every so many scans.
type slowProgram struct{ every uint64 }

// waitFor leads the sources through a junction that marks them as waiting for a slow program, if there is one.
func (g *Graph) waitFor(program *slowProgram, sources []node) []node {
	if program == nil {
		return sources
	}
	if g.waits == nil {
		g.waits = map[node]*slowProgram{}
	}
	junction := g.join(0, sources...)
	g.waits[junction] = program
	return []node{junction}
}

func (g *Graph) isScalar(n node) bool { return n > 0 && int(n) <= g.size }

// edges yields each dependence on the way to the scalar at offset, nearest first.
func (g *Graph) edges(offset int, outside Outside) iter.Seq2[node, node] {
	return func(yield func(from, to node) bool) {
		queue := []node{node(offset + 1)}
		seen := map[node]bool{queue[0]: true}
		for i := 0; i < len(queue); i++ {
			to := queue[i]
			sources := g.sources[to]
			if outside != nil && g.isScalar(to) {
				sources = sources[:len(sources):len(sources)]
				for _, at := range outside(int(to) - 1) {
					sources = append(sources, node(at+1))
				}
			}
			for _, from := range sources {
				if !yield(from, to) {
					return
				}
				if !seen[from] {
					seen[from], queue = true, append(queue, from)
				}
			}
		}
	}
}

// Upstream yields the offsets of the scalars that the one at offset depends on, nearest first. Outside may be nil.
func (g *Graph) Upstream(offset int, outside Outside) iter.Seq[int] {
	return func(yield func(int) bool) {
		seen := map[node]bool{node(offset + 1): true}
		for from := range g.edges(offset, outside) {
			if g.isScalar(from) && !seen[from] {
				if seen[from] = true; !yield(int(from) - 1) {
					return
				}
			}
		}
	}
}

// Way is all that lies between some scalars and one that depends on them.
type Way struct {
	// Offsets has the scalars.
	Offsets map[int]bool
	// SkippedScans adds up how long each slow program on the way can wait.
	SkippedScans uint64
}

// Between returns the way from any of the scalars at from to the one at to.
func (g *Graph) Between(from []int, to int, outside Outside) Way {
	readers := map[node][]node{}
	for source, reader := range g.edges(to, outside) {
		readers[source] = append(readers[source], reader)
	}
	way, seen, counted := Way{Offsets: map[int]bool{}}, map[node]bool{}, map[*slowProgram]bool{}
	var stack []node
	for _, offset := range from {
		stack = append(stack, node(offset+1))
	}
	for len(stack) > 0 {
		n := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; seen[n] {
			continue
		}
		// What comes after the end leads to it only by passing it first.
		if seen[n] = true; n != node(to+1) {
			stack = append(stack, readers[n]...)
		}
		if program := g.waits[n]; program != nil && !counted[program] {
			counted[program], way.SkippedScans = true, way.SkippedScans+program.every-1
		} else if g.isScalar(n) {
			way.Offsets[int(n)-1] = true
		}
	}
	return way
}
