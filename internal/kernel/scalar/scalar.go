// Package scalar is the arithmetic of Structured Text. The compiler folds
// constants with it and the machine runs it, so the two cannot disagree.
package scalar

import (
	"math"

	"github.com/fplc-runtime/fplc/fblocks"
)

// Value is 0 or 1 for BOOL, sign-extended for signed integers, nanoseconds for
// TIME, and the bits of a float64 for both REAL and LREAL.
type Value uint64

// Trouble is why an operation has no result. The zero Trouble is none.
type Trouble uint8

// The troubles. Only a checked operation overflows; the others wrap.
const (
	DivisionByZero Trouble = iota + 1
	Overflow
)

// FromFloat returns f as a value of a real kind.
func FromFloat(k fblocks.Kind, f float64) Value {
	if k == fblocks.KindReal {
		f = float64(float32(f))
	}
	return Value(math.Float64bits(f))
}

// FromBool returns a BOOL.
func FromBool(b bool) Value {
	if b {
		return 1
	}
	return 0
}

// Float reads a REAL or LREAL.
func (v Value) Float() float64 { return math.Float64frombits(uint64(v)) }

// IsFloat reports whether k is REAL or LREAL.
func IsFloat(k fblocks.Kind) bool { return k == fblocks.KindReal || k == fblocks.KindLReal }

// IsSigned reports whether k is a signed integer or TIME.
func IsSigned(k fblocks.Kind) bool {
	return k >= fblocks.KindSInt && k <= fblocks.KindLInt || k == fblocks.KindTime
}

// IsWhole reports whether k is an integer or a bit string other than BOOL.
func IsWhole(k fblocks.Kind) bool { return k >= fblocks.KindSInt && k <= fblocks.KindLWord }

// IsBits reports whether k is BYTE, WORD, DWORD or LWORD.
func IsBits(k fblocks.Kind) bool { return k >= fblocks.KindByte && k <= fblocks.KindLWord }

// Width returns the bits that a kind uses.
func Width(k fblocks.Kind) uint {
	if k == fblocks.KindBool {
		return 1
	}
	return uint(8 * k.Size())
}

// Wrap cuts v to the width of a kind that is not real.
func Wrap(k fblocks.Kind, v Value) Value {
	unused := 64 - Width(k)
	if IsSigned(k) {
		return Value(int64(v) << unused >> unused)
	}
	return v << unused >> unused
}

// Limits returns the least and the greatest value of a kind that is not real.
func Limits(k fblocks.Kind) (least, greatest Value) {
	greatest = math.MaxUint64 >> (64 - Width(k))
	if IsSigned(k) {
		return ^(greatest >> 1), greatest >> 1
	}
	return 0, greatest
}

// Less compares two values of a kind.
func Less(k fblocks.Kind, x, y Value) bool {
	switch {
	case IsFloat(k):
		return x.Float() < y.Float()
	case IsSigned(k):
		return int64(x) < int64(y)
	}
	return x < y
}

// Bits returns v as it lies in memory.
func Bits(k fblocks.Kind, v Value) uint64 {
	if k == fblocks.KindReal {
		return uint64(math.Float32bits(float32(v.Float())))
	}
	return uint64(v) & (math.MaxUint64 >> (64 - 8*k.Size()))
}

// Convert changes a value's kind. A real rounds to the nearest integer, and ties to the even one.
func Convert(from, to fblocks.Kind, v Value, checked bool) (Value, Trouble) {
	switch {
	case IsFloat(from):
		return convertFloat(to, v.Float(), checked)
	case to == fblocks.KindBool:
		return FromBool(v != 0), 0
	case to == fblocks.KindReal && IsSigned(from):
		return FromFloat(to, float64(float32(int64(v)))), 0
	case to == fblocks.KindReal:
		return FromFloat(to, float64(float32(v))), 0
	case IsFloat(to) && IsSigned(from):
		return FromFloat(to, float64(int64(v))), 0
	case IsFloat(to):
		return FromFloat(to, float64(v)), 0
	}
	result := Wrap(to, v)
	// Between a bit string and an integer of its size, the bits are what is meant.
	reinterpreted := from.Size() == to.Size() && (IsBits(from) || IsBits(to))
	changed := result != v || IsSigned(from) != IsSigned(to) && int64(v) < 0
	return result, overflowIf(checked && changed && !reinterpreted)
}

func convertFloat(to fblocks.Kind, f float64, checked bool) (Value, Trouble) {
	if IsFloat(to) {
		result := FromFloat(to, f)
		return result, overflowIf(checked && finite(f) && !finite(result.Float()))
	}
	if to == fblocks.KindBool {
		return FromBool(f != 0 && !math.IsNaN(f)), 0
	}
	least, greatest := Limits(to)
	switch f = math.RoundToEven(f); {
	case math.IsNaN(f):
		return 0, overflowIf(checked)
	case f < float64(int64(least)):
		return least, overflowIf(checked)
	case f >= float64(greatest)+1:
		return greatest, overflowIf(checked)
	case f < 0:
		return Value(int64(f)), 0
	}
	return Value(f), 0
}

func finite(f float64) bool { return math.Abs(f) <= math.MaxFloat64 }

func overflowIf(overflowed bool) Trouble {
	if overflowed {
		return Overflow
	}
	return 0
}

// Turns returns how often a FOR loop runs. It counts ahead, so that no counter has to pass its type's limit.
func Turns(k fblocks.Kind, first, last Value, step int64) uint64 {
	if step < 0 {
		first, last, step = last, first, -step
	}
	if Less(k, last, first) {
		return 0
	}
	return uint64(last-first)/uint64(step) + 1
}
