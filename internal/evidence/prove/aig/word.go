package aig

import (
	"math/bits"
	"slices"
)

// Word is a number's bits, the lowest first. Operations take words of one width, and wrap.
type Word []Lit

// Const returns a constant word.
func Const(value uint64, width int) Word {
	w := make(Word, width)
	for i := range min(width, 64) {
		w[i] = Lit(value >> i & 1)
	}
	return w
}

// Value returns the word's value, if it is a constant.
func (w Word) Value() (value uint64, constant bool) {
	for i, l := range w {
		if l > True {
			return 0, false
		}
		value |= uint64(l) << i
	}
	return value, true
}

// Sign returns the highest bit.
func (w Word) Sign() Lit { return w[len(w)-1] }

// Resize cuts the word or extends it.
func (w Word) Resize(width int, signed bool) Word {
	resized := make(Word, width)
	for i := copy(resized, w); i < width && signed; i++ {
		resized[i] = w.Sign()
	}
	return resized
}

// Not returns the word with every bit negated.
func (w Word) Not() Word { return w.Map(Lit.Not) }

// Map replaces each bit.
func (w Word) Map(replace func(Lit) Lit) Word {
	return Each(w, w, func(a, _ Lit) Lit { return replace(a) })
}

// Each combines two words bit by bit.
func Each(x, y Word, combine func(a, b Lit) Lit) Word {
	w := make(Word, len(x))
	for i := range w {
		w[i] = combine(x[i], y[i])
	}
	return w
}

// Fresh returns a word of new inputs.
func (g *Graph) Fresh(width int) Word {
	w := make(Word, width)
	for i := range w {
		w[i] = g.Input()
	}
	return w
}

// Register returns a word of new latches that can hold the numbers up to most. It starts at zero, and needs SetNextWord.
func (g *Graph) Register(most uint64) Word {
	w := make(Word, max(bits.Len64(most), 1))
	for i := range w {
		w[i] = g.Latch(false)
	}
	return w
}

// SetNextWord is SetNext for each bit.
func (g *Graph) SetNextWord(latches, next Word) {
	for i, latch := range latches {
		g.SetNext(latch, next[i])
	}
}

// Choose is If for words.
func (g *Graph) Choose(condition Lit, then, otherwise Word) Word {
	return Each(then, otherwise, func(a, b Lit) Lit { return g.If(condition, a, b) })
}

// Equal returns whether two words are equal.
func (g *Graph) Equal(x, y Word) Lit {
	equal := True
	for i := len(x) - 1; i >= 0; i-- {
		equal = g.And(equal, g.Xor(x[i], y[i]).Not())
	}
	return equal
}

// Is returns whether a word has the low bits of a value.
func (g *Graph) Is(x Word, value uint64) Lit { return g.Equal(x, Const(value, len(x))) }

// Less returns whether x is less than y.
func (g *Graph) Less(x, y Word, signed bool) Lit {
	less := False
	for i := range x {
		a, b := x[i], y[i]
		if signed && i == len(x)-1 {
			a, b = b, a
		}
		less = g.majority(a.Not(), b, less)
	}
	return less
}

func (g *Graph) majority(a, b, c Lit) Lit {
	switch {
	case a == True:
		return g.Or(b, c)
	case b == True:
		return g.Or(a, c)
	}
	return g.Or(g.And(a, b), g.And(c, g.Or(a, b)))
}

// Within returns whether x - low <= span, unsigned.
func (g *Graph) Within(x Word, low, span uint64) Lit {
	mask := ^uint64(0) >> (64 - len(x))
	low, high := low&mask, (low+span)&mask
	if low == high {
		return g.Is(x, low)
	}
	above, below := g.Less(x, Const(low, len(x)), false).Not(), g.Less(Const(high, len(x)), x, false).Not()
	if high < low {
		return g.Or(above, below)
	}
	return g.And(above, below)
}

// Add returns x + y + carry.
func (g *Graph) Add(x, y Word, carry Lit) Word {
	return Each(x, y, func(a, b Lit) Lit {
		sum := g.Xor(g.Xor(a, b), carry)
		carry = g.majority(a, b, carry)
		return sum
	})
}

// Count returns x, plus one if the condition holds.
func (g *Graph) Count(x Word, condition Lit) Word { return g.Add(x, Const(0, len(x)), condition) }

// Sub returns x - y.
func (g *Graph) Sub(x, y Word) Word { return g.Add(x, y.Not(), True) }

// Negate returns -x if the condition holds, and otherwise x.
func (g *Graph) Negate(x Word, condition Lit) Word {
	return g.Count(Each(x, x, func(a, _ Lit) Lit { return g.Xor(a, condition) }), condition)
}

// Mul returns x * y.
func (g *Graph) Mul(x, y Word) Word {
	if _, constant := x.Value(); constant {
		x, y = y, x
	}
	product := Const(0, len(x))
	for i, bit := range y {
		if bit != False {
			rest := product[i:]
			copy(rest, g.Add(rest, Each(rest, x, func(_, a Lit) Lit { return g.And(a, bit) }), False))
		}
	}
	return product
}

// Divide truncates towards zero. Its results mean nothing if y is zero.
func (g *Graph) Divide(x, y Word, signed bool) (quotient, remainder Word) {
	if signed {
		quotient, remainder = g.Divide(g.Negate(x, x.Sign()), g.Negate(y, y.Sign()), false)
		return g.Negate(quotient, g.Xor(x.Sign(), y.Sign())), g.Negate(remainder, x.Sign())
	}
	// The remainder is less than y, so it is no wider.
	width := len(y)
	for width > 1 && y[width-1] == False {
		width--
	}
	quotient, remainder, y = make(Word, len(x)), Const(0, width), y.Resize(width+1, false)
	for i := len(x) - 1; i >= 0; i-- {
		shifted := slices.Concat(x[i:i+1], remainder)
		quotient[i] = g.Less(shifted, y, false).Not()
		remainder = g.Choose(quotient[i], g.Sub(shifted, y), shifted)[:width]
	}
	return quotient, remainder.Resize(len(x), false)
}

// Shift moves x by an unsigned count of any width, towards the high end if left is set, and fills in a bit.
func (g *Graph) Shift(x, count Word, left bool, fill Lit) Word {
	for i, bit := range count {
		if bit == False {
			continue
		}
		distance, moved := min(1<<min(i, 8), len(x)), slices.Repeat(Word{fill}, len(x))
		if left {
			copy(moved[distance:], x)
		} else {
			copy(moved, x[distance:])
		}
		x = g.Choose(bit, moved, x)
	}
	return x
}
