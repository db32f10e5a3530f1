package scalar

import (
	"math"
	"math/bits"

	"github.com/fplc-runtime/fplc/fblocks"
)

// Op is an operator or a standard function.
type Op uint8

// The operations on two values. A shift's second is a LINT.
const (
	Add Op = iota
	Sub
	Mul
	Div
	Mod
	Pow
	Atan2
	Min
	Max
	And
	Or
	Xor
	Shl
	Shr
	Rol
	Ror
	Eq
	Ne
	Lt
	Le
	Gt
	Ge
)

// The operations on one value.
const (
	Neg Op = iota + Ge + 1
	Not
	Abs
	Trunc
	Sqrt
	Ln
	Log
	Exp
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
)

// Compares reports whether the result is a BOOL whatever the operands are.
func (op Op) Compares() bool { return op >= Eq && op <= Ge }

// Shifts reports whether the second operand counts bits.
func (op Op) Shifts() bool { return op >= Shl && op <= Ror }

// IsLogic reports whether op is And, Or or Xor.
func (op Op) IsLogic() bool { return op >= And && op <= Xor }

// Binary applies op to two values of the kind.
func Binary(op Op, k fblocks.Kind, x, y Value, checked bool) (Value, Trouble) {
	switch {
	case op.Compares():
		return FromBool(compare(op, k, x, y)), 0
	case IsFloat(k):
		return binaryFloat(op, k, x.Float(), y.Float(), checked)
	case op.Shifts():
		return shift(op, k, x, y), 0
	}
	switch op {
	case And:
		return x & y, 0
	case Or:
		return x | y, 0
	case Xor:
		return x ^ y, 0
	case Min, Max:
		if Less(k, x, y) == (op == Min) {
			return x, 0
		}
		return y, 0
	}
	if y == 0 && (op == Div || op == Mod) {
		return 0, DivisionByZero
	}
	var exact Value
	var overflowed bool
	if IsSigned(k) {
		exact, overflowed = signed(op, int64(x), int64(y))
	} else {
		exact, overflowed = unsigned(op, uint64(x), uint64(y))
	}
	result := Wrap(k, exact)
	return result, overflowIf(checked && (overflowed || result != exact))
}

func compare(op Op, k fblocks.Kind, x, y Value) bool {
	equal := x == y
	if IsFloat(k) {
		equal = x.Float() == y.Float()
	}
	switch op {
	case Eq:
		return equal
	case Ne:
		return !equal
	case Lt, Le:
		return Less(k, x, y) || equal && op == Le
	}
	return Less(k, y, x) || equal && op == Ge
}

func signed(op Op, x, y int64) (result Value, overflowed bool) {
	switch op {
	case Add:
		return Value(x + y), (x+y > x) != (y > 0)
	case Sub:
		return Value(x - y), (x-y < x) != (y > 0)
	case Mul:
		high, low := bits.Mul64(uint64(x), uint64(y))
		high -= uint64(x>>63&y + y>>63&x)
		return Value(low), int64(high) != int64(low)>>63
	case Div:
		return Value(x / y), x == math.MinInt64 && y == -1
	}
	return Value(x % y), false
}

func unsigned(op Op, x, y uint64) (result Value, overflowed bool) {
	switch op {
	case Add:
		return Value(x + y), x+y < x
	case Sub:
		return Value(x - y), y > x
	case Mul:
		high, low := bits.Mul64(x, y)
		return Value(low), high != 0
	case Div:
		return Value(x / y), false
	}
	return Value(x % y), false
}

// shift fills with zeros, also for signed integers. A negative count shifts everything out.
func shift(op Op, k fblocks.Kind, x, count Value) Value {
	width := Value(Width(k))
	x &= math.MaxUint64 >> (64 - width)
	switch op {
	case Shl:
		return Wrap(k, x<<count)
	case Shr:
		return Wrap(k, x>>count)
	case Ror:
		count = -count
	}
	count %= width
	return Wrap(k, x<<count|x>>(width-count))
}

func binaryFloat(op Op, k fblocks.Kind, x, y float64, checked bool) (Value, Trouble) {
	var f float64
	switch op {
	case Add:
		f = x + y
	case Sub:
		f = x - y
	case Mul:
		f = x * y
	case Div:
		if y == 0 {
			return 0, DivisionByZero
		}
		f = x / y
	case Pow:
		f = math.Pow(x, y)
	case Atan2:
		f = math.Atan2(x, y)
	case Min:
		f = min(x, y)
	case Max:
		f = max(x, y)
	}
	result := FromFloat(k, f)
	return result, overflowIf(checked && finite(x) && finite(y) && !finite(result.Float()))
}

var functions = [...]func(float64) float64{
	Neg: func(f float64) float64 { return -f }, Abs: math.Abs, Trunc: math.Trunc,
	Sqrt: math.Sqrt, Ln: math.Log, Log: math.Log10, Exp: math.Exp,
	Sin: math.Sin, Cos: math.Cos, Tan: math.Tan, Asin: math.Asin, Acos: math.Acos, Atan: math.Atan,
}

// Unary applies op to a value of the kind.
func Unary(op Op, k fblocks.Kind, x Value, checked bool) (Value, Trouble) {
	switch {
	case IsFloat(k):
		result := FromFloat(k, functions[op](x.Float()))
		return result, overflowIf(checked && finite(x.Float()) && !finite(result.Float()))
	case op == Not:
		return Wrap(k, ^x), 0
	case op == Abs && !Less(k, x, 0):
		return x, 0
	}
	return Binary(Sub, k, 0, x, checked)
}
