package model

import (
	"math"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
)

// table has the bits of a result for each value of a source of up to 16 bits.
type table struct {
	entries []uint64
	// nonZero and failing are the sources for which that is so of the result.
	nonZero, failing []sourceRange
}

type sourceRange struct{ first, last uint64 }

// tableKey is an operation on two tables, where a constant stands in for one that is nil.
type tableKey struct {
	operation
	a, b *table
	x, y uint64
}

// of does the operation on bits as they lie in memory.
func (op operation) of(x, y uint64) (bits uint64, trouble scalar.Trouble) {
	value := func(bits uint64) scalar.Value {
		if op.from == fblocks.KindReal {
			return scalar.FromFloat(op.from, float64(math.Float32frombits(uint32(bits))))
		}
		return scalar.Wrap(op.from, scalar.Value(bits))
	}
	var result scalar.Value
	switch {
	case op.Op == conversion:
		result, trouble = scalar.Convert(op.from, op.to, value(x), op.checked)
	case op.Op == goDivision:
		result = scalar.FromFloat(op.to, value(x).Float()/value(y).Float())
	case op.Op >= scalar.Neg:
		result, trouble = scalar.Unary(op.Op, op.from, value(x), op.checked)
	default:
		result, trouble = scalar.Binary(op.Op, op.from, value(x), value(y), op.checked)
	}
	return scalar.Bits(op.to, result), trouble
}

func (n *numbers) identity(kind fblocks.Kind) *table {
	key := tableKey{operation: operation{from: kind}}
	if n.tabulated[key] == nil {
		n.tabulated[key] = &table{}
		for i := range uint64(1) << widthOf(kind) {
			n.tabulated[key].entries = append(n.tabulated[key].entries, i)
		}
	}
	return n.tabulated[key]
}

func (n *numbers) tabulate(key tableKey, width int) *table {
	if t := n.tabulated[key]; t != nil {
		return t
	}
	t, x, y := &table{}, key.x, key.y
	for i := range uint64(1) << width {
		if key.a != nil {
			x = key.a.entries[i]
		}
		if key.b != nil {
			y = key.b.entries[i]
		}
		result, trouble := key.of(x, y)
		if key.to != fblocks.KindBool {
			t.entries = append(t.entries, result)
		} else if result != 0 {
			t.nonZero = extended(t.nonZero, i)
		}
		if trouble != 0 {
			t.failing = extended(t.failing, i)
		}
	}
	n.tabulated[key] = t
	return t
}

func extended(ranges []sourceRange, source uint64) []sourceRange {
	if last := len(ranges) - 1; last >= 0 && ranges[last].last == source-1 {
		ranges[last].last = source
		return ranges
	}
	return append(ranges, sourceRange{source, source})
}

// among returns whether a source is in one of some ranges, which is left free if they are many.
func (n *numbers) among(source aig.Word, ranges []sourceRange) aig.Lit {
	if len(ranges) > mostRanges {
		return n.guess(n.g.Fresh(1), source)[0]
	}
	among := aig.False
	for _, r := range ranges {
		among = n.g.Or(among, n.g.Within(source, r.first, r.last-r.first))
	}
	return among
}
