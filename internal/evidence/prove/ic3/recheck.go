package ic3

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/crillab/gophersat/solver"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
)

// gophersatTurn admits one at a time, since that solver keeps a buffer in a global variable.
var gophersatTurn = make(chan struct{}, 1)

// Recheck confirms a proof with a solver that we did not write, and with none of the code of Check: the circuit
// starts outside the cubes, and from outside them no step makes bad true or leads into one.
func Recheck(ctx context.Context, g *aig.Graph, bad aig.Lit, unreachable []Cube) error {
	f := formula{g: g, numbers: map[int]int{}}
	escapes := []int{f.number(bad)}
	for _, cube := range unreachable {
		if slices.ContainsFunc(cube, func(l aig.Lit) bool { return g.Nodes[l.Node()].Kind != aig.Latch }) {
			return errors.New("the invariant speaks of more than the state")
		}
		if !slices.ContainsFunc(cube, func(l aig.Lit) bool { return !l.Negated() }) {
			return errors.New("the invariant does not hold at the start")
		}
		f.count++
		enters, outside := f.count, []int(nil)
		for _, l := range cube {
			next := f.number(g.Next(l))
			outside = append(outside, -f.number(l))
			f.clauses = append(f.clauses, []int{-enters, next})
		}
		escapes, f.clauses = append(escapes, enters), append(f.clauses, outside)
	}
	return refute(ctx, append(f.clauses, escapes))
}

func refute(ctx context.Context, clauses [][]int) error {
	verdict := make(chan error, 1)
	select {
	case gophersatTurn <- struct{}{}:
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	// The solver cannot be interrupted, so it may have to be left behind.
	go func() {
		err := errors.New("gophersat finds a step that breaks the invariant")
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("gophersat failed: %v", cause)
			}
			<-gophersatTurn
			verdict <- err
		}()
		if solver.New(solver.ParseSlice(clauses)).Solve() == solver.Unsat {
			err = nil
		}
	}()
	select {
	case err := <-verdict:
		return err
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// formula is one step of a graph as clauses.
type formula struct {
	g       *aig.Graph
	numbers map[int]int
	count   int
	clauses [][]int
}

func (f *formula) number(l aig.Lit) int {
	if l.Negated() {
		return -f.number(l.Not())
	}
	if number, known := f.numbers[l.Node()]; known {
		return number
	}
	f.count++
	number := f.count
	f.numbers[l.Node()] = number
	switch n := f.g.Nodes[l.Node()]; n.Kind {
	case aig.Constant:
		f.clauses = append(f.clauses, []int{-number})
	case aig.Gate:
		a, b := f.number(n.A), f.number(n.B)
		f.clauses = append(f.clauses, []int{-number, a}, []int{-number, b}, []int{number, -a, -b})
	}
	return number
}
