// Package ic3 decides whether a circuit can ever make a literal true, by the algorithm of that name:
// A. R. Bradley, "SAT-based model checking without unrolling", 2011, in the form of N. Een,
// A. Mishchenko and R. Brayton, "Efficient implementation of property directed reachability", 2011.
//
// Frame k is an over-estimate of the states that k steps can reach. It is what remains without the cubes that
// are blocked at k or later. Two frames that are equal are an invariant.
package ic3

import (
	"cmp"
	"errors"
	"slices"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
)

// Cube is the states in which all of some latches' literals hold. They are sorted.
type Cube []aig.Lit

// hasStart reports whether the cube has the first state, in which every latch is false.
func (c Cube) hasStart() bool {
	return !slices.ContainsFunc(c, func(l aig.Lit) bool { return !l.Negated() })
}

// covers reports whether the cube has all the states of another.
func (c Cube) covers(other Cube) bool {
	for _, l := range other {
		if len(c) == 0 || c[0] < l {
			break
		}
		if c[0] == l {
			c = c[1:]
		}
	}
	return len(c) == 0
}

// Result is the answer, with its evidence.
type Result struct {
	// Trace leads to the literal. It is nil if nothing does.
	Trace aig.Trace
	// Unreachable then are cubes outside which the circuit starts and stays, and the literal is false.
	Unreachable []Cube
}

// obligation is states that lead to the literal, and are to be shown out of reach within a frame.
type obligation struct {
	cube Cube
	// inputs are those that are true in the step to next, or to the literal if that is nil.
	inputs []aig.Lit
	next   *obligation
}

type checker struct {
	*stepper
	// uses counts the blocked cubes that have had each latch.
	uses map[aig.Lit]int
}

// Check answers for a graph without cuts. Hints are cubes that may well be unreachable; it takes none
// on trust. It ends with the error of interrupt, which it calls often.
func Check(g *aig.Graph, bad aig.Lit, hints []Cube, interrupt func() error) (result Result, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			stop, ok := cause.(interruption)
			if !ok {
				panic(cause)
			}
			err = stop.error
		}
	}()
	c := &checker{newStepper(g, interrupt), map[aig.Lit]int{}}
	for {
		for c.reaches(c.last(), bad) {
			if first := c.block(c.predecessor(nil, bad)); first != nil {
				return c.trace(first, bad)
			}
		}
		if c.addFrame(); c.last() == 1 {
			c.take(hints)
		}
		if k := c.propagate(); k > 0 {
			return Result{Unreachable: slices.Concat(c.blocked[k:]...)}, nil
		}
	}
}

func (c *checker) take(hints []Cube) {
	for _, cube := range hints {
		if !cube.hasStart() {
			c.focus(cube)
			if _, isClosed := c.closed(cube, 0); isClosed {
				c.add(cube, 1)
			}
		}
	}
}

// block shows an obligation out of reach within the last frame, or returns one that has the first state.
func (c *checker) block(root *obligation) *obligation {
	if root.cube.hasStart() {
		return root
	}
	waiting := make([][]*obligation, c.last()+2)
	waiting[c.last()] = []*obligation{root}
	for k := c.last(); k <= c.last(); {
		if len(waiting[k]) == 0 {
			k++
			continue
		}
		o, blockedAt := waiting[k][len(waiting[k])-1], k
		if !c.isBlocked(o.cube, k) {
			c.focus(o.cube)
			core, isClosed := c.closed(o.cube, k-1)
			if !isClosed {
				before := c.predecessor(o, c.nextOf(o.cube)...)
				if before.cube.hasStart() {
					return before
				}
				k--
				waiting[k] = append(waiting[k], before)
				continue
			}
			blockedAt = c.learn(core, k, 0)
		}
		// Trying it again further on finds traces that are longer than there are frames.
		waiting[k], waiting[blockedAt+1] = waiting[k][:len(waiting[k])-1], append(waiting[blockedAt+1], o)
	}
	return nil
}

func (c *checker) isBlocked(cube Cube, k int) bool {
	return slices.ContainsFunc(c.blocked[k:], func(cubes []Cube) bool {
		return slices.ContainsFunc(cubes, func(blocked Cube) bool { return blocked.covers(cube) })
	})
}

// learn widens a cube that is out of reach within frame k, blocks it as far on as it can, and returns that frame.
func (c *checker) learn(cube Cube, k, depth int) int {
	cube = c.widen(cube, k, depth)
	for c.focus(cube); k < c.last(); k++ {
		core, isClosed := c.closed(cube, k)
		if !isClosed {
			break
		}
		cube = core
	}
	for _, l := range cube {
		c.uses[l.Plain()]++
	}
	c.add(cube, k)
	return k
}

// widen drops what literals it can, the least used first.
func (c *checker) widen(cube Cube, k, depth int) Cube {
	order := slices.SortedStableFunc(slices.Values(cube), func(a, b aig.Lit) int { return cmp.Compare(c.uses[a.Plain()], c.uses[b.Plain()]) })
	var needed Cube
	for _, l := range order {
		if i := slices.Index(cube, l); i < 0 {
			continue
		} else if wider, ok := c.close(slices.Delete(slices.Clone(cube), i, i+1), needed, k, depth); ok {
			cube = wider
		} else {
			needed = append(needed, l)
		}
	}
	return cube
}

// close looks for a cube that covers one, has the needed literals, and is out of reach within frame k. A state
// that leads into it is blocked itself if that is easy, and otherwise taken in.
func (c *checker) close(cube, needed Cube, k, depth int) (Cube, bool) {
	const mostDetours = 2
	for detours := 0; !cube.hasStart(); {
		c.focus(cube)
		if core, isClosed := c.closed(cube, k-1); isClosed {
			return core, true
		}
		joined := slices.DeleteFunc(slices.Clone(cube), func(l aig.Lit) bool { return !c.solver.Holds(l) })
		if depth == 0 && k > 1 && detours < mostDetours {
			if before := c.predecessor(nil, c.nextOf(cube)...).cube; !before.hasStart() {
				c.focus(before)
				if core, isClosed := c.closed(before, k-2); isClosed {
					c.learn(core, k-1, depth+1)
					detours++
					continue
				}
			}
		}
		if cube = joined; slices.ContainsFunc(needed, func(l aig.Lit) bool { return !slices.Contains(cube, l) }) {
			break
		}
	}
	return nil, false
}

// propagate moves each cube on to the next frame if it can, and returns a frame that is left with none, or 0.
func (c *checker) propagate() int {
	for k := 1; k < c.last(); k++ {
		for _, cube := range slices.Clone(c.blocked[k]) {
			if c.isBlocked(cube, k+1) {
				c.blocked[k] = slices.DeleteFunc(c.blocked[k], cube.covers)
				continue
			}
			c.focus(cube)
			if core, isClosed := c.closed(cube, k); isClosed {
				c.add(core, k+1)
			}
		}
		if len(c.blocked[k]) == 0 {
			return k
		}
	}
	return 0
}

func (c *checker) trace(first *obligation, bad aig.Lit) (Result, error) {
	var trace aig.Trace
	for o := first; o != nil; o = o.next {
		values := make([]bool, len(c.g.Inputs))
		for _, input := range o.inputs {
			i, _ := slices.BinarySearch(c.g.Inputs, input)
			values[i] = true
		}
		trace = append(trace, values)
	}
	if trace = trace.Until(c.g, bad); trace == nil {
		return Result{}, errors.New("the prover's trace does not lead where it should, which is a bug in fplc")
	}
	return Result{Trace: trace}, nil
}
