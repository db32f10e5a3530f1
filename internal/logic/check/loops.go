package check

import (
	"math"
	"math/big"
	"slices"

	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

// interval is the least and the greatest value of an expression. Both are nil if they are unknown.
type interval struct{ least, greatest *big.Int }

// loop is an enclosing FOR. Its interval is unknown if something else could change the counter.
type loop struct {
	counter *ir.Var
	interval
}

func (c *checker) loopOver(v *ir.Var) *loop {
	for i := range c.loops {
		if c.loops[i].counter == v {
			return &c.loops[i]
		}
	}
	return nil
}

func (c *checker) loopBody(l loop, body []syntax.Stmt) []ir.Stmt {
	c.loops = append(c.loops, l)
	defer func() { c.loops = c.loops[:len(c.loops)-1] }()
	return c.statements(body)
}

func (c *checker) forStatement(s *syntax.For) ir.Stmt {
	target := c.target(s.Variable)
	counter, ok := target.(*ir.Ref)
	if !ok && !isBad(target) {
		c.bad(s.Variable, "a FOR loop counts with a variable of its own, not with a part of one")
	}
	if ok && (!isWhole(counter.T) || counter.T.Data.Enum != nil) {
		c.bad(s.Variable, "a FOR loop counts with an integer, not with %s", counter.T.Name)
		ok = false
	}
	if !ok {
		c.loopBody(loop{}, s.Body)
		return nil
	}
	result := &ir.For{At: ir.At(s.From), Counter: counter, Step: 1}
	var first, last interval
	result.First, first = c.bound(s.First, counter)
	result.Last, last = c.bound(s.Last, counter)
	if s.Step != nil {
		if result.Step, ok = c.wholeConstant(s.Step, "the step of a FOR loop"); ok && result.Step == 0 {
			c.bad(s.Step, "with a step of zero the loop would never end")
		}
	}
	l := loop{counter: counter.Var}
	if first.least != nil && last.least != nil && result.Step != 0 {
		values := interval{first.least, last.greatest}
		if result.Step < 0 {
			values = interval{last.least, first.greatest}
		}
		if result.Turns = turns(values, result.Step); result.Turns == 0 {
			c.Warnf(s.From, "this loop never runs; to count down, write BY -1")
		}
		// A callee could change a global, an in-out or an instance's input in the middle of the loop.
		if v := counter.Var; v.Owner != nil && !v.IsReference() && (v.Section != ir.Input || v.Owner.Kind == ir.Function) {
			l.interval = values
		}
	}
	result.Body = c.loopBody(l, s.Body)
	return result
}

func turns(values interval, step int64) uint64 {
	n := new(big.Int).Sub(values.greatest, values.least)
	if n.Sign() < 0 {
		return 0
	}
	if n.Quo(n, new(big.Int).Abs(big.NewInt(step))); !n.IsInt64() {
		return math.MaxInt64
	}
	return n.Uint64() + 1
}

func (c *checker) bound(x syntax.Expr, counter *ir.Ref) (ir.Expr, interval) {
	value := c.convert(c.expression(x, counter.T), counter.T, counter.Var.Name)
	values := c.intervalOf(value)
	if values.least == nil && !isBad(value) {
		c.bad(x, "the bounds of a FOR loop must be known at load time, so that every scan ends, but %s is not; "+
			"count up to a constant, and leave early with IF ... THEN EXIT; END_IF", c.text(x))
	}
	return value, values
}

// intervalOf follows sums and products of constants and the counters of enclosing loops.
func (c *checker) intervalOf(x ir.Expr) interval {
	switch x := x.(type) {
	case *ir.Const:
		return interval{wholeOf(x), wholeOf(x)}
	case *ir.Ref:
		if x.Counter {
			return c.loopOver(x.Var).interval
		}
	case *ir.Convert:
		return c.intervalOf(x.X).within(x.T)
	case *ir.Binary:
		a, b := c.intervalOf(x.X), c.intervalOf(x.Y)
		if a.least == nil || b.least == nil || x.Op > scalar.Div || x.Op == scalar.Div && b.least.Sign()*b.greatest.Sign() <= 0 {
			break
		}
		var corners []*big.Int
		for _, pair := range [][2]*big.Int{{a.least, b.least}, {a.least, b.greatest}, {a.greatest, b.least}, {a.greatest, b.greatest}} {
			corners = append(corners, wholeOperators[x.Op](new(big.Int), pair[0], pair[1]))
		}
		return interval{slices.MinFunc(corners, (*big.Int).Cmp), slices.MaxFunc(corners, (*big.Int).Cmp)}.within(x.T)
	}
	return interval{}
}

// within widens an interval to its whole type if the value could wrap.
func (i interval) within(t *ir.Type) interval {
	switch {
	case i.least == nil || !isWhole(t):
		return interval{}
	case fits(i.least, t.Kind()) && fits(i.greatest, t.Kind()):
		return i
	}
	least, greatest := scalar.Limits(t.Kind())
	return interval{exact(t.Kind(), least), exact(t.Kind(), greatest)}
}
