package differential

import (
	"math"
	"math/big"
	"strconv"
)

type class int

const (
	boolean class = iota
	integer
	bitString
	floating
	duration
)

// kind is an elementary type.
type kind struct {
	name   string
	class  class
	bits   uint
	signed bool
}

var (
	boolKind  = &kind{"BOOL", boolean, 1, false}
	intKind   = &kind{"INT", integer, 16, true}
	lintKind  = &kind{"LINT", integer, 64, true}
	byteKind  = &kind{"BYTE", bitString, 8, false}
	lrealKind = &kind{"LREAL", floating, 64, true}
	timeKind  = &kind{"TIME", duration, 64, true}
	wholes    = []*kind{
		{"SINT", integer, 8, true}, intKind, {"DINT", integer, 32, true}, lintKind,
		{"USINT", integer, 8, false}, {"UINT", integer, 16, false}, {"UDINT", integer, 32, false}, {"ULINT", integer, 64, false},
		byteKind, {"WORD", bitString, 16, false}, {"DWORD", bitString, 32, false}, {"LWORD", bitString, 64, false},
	}
	others = []*kind{{"REAL", floating, 32, true}, lrealKind, timeKind}
)

func (k *kind) isWhole() bool { return k.class == integer || k.class == bitString }

func (k *kind) modulus() *big.Int { return new(big.Int).Lsh(big.NewInt(1), k.bits) }

func (k *kind) least() *big.Int {
	if !k.signed {
		return new(big.Int)
	}
	return new(big.Int).Lsh(big.NewInt(-1), k.bits-1)
}

func (k *kind) greatest() *big.Int {
	n := k.modulus()
	return n.Sub(n.Add(n, k.least()), big.NewInt(1))
}

func (k *kind) holds(n *big.Int) bool { return n.Cmp(k.least()) >= 0 && n.Cmp(k.greatest()) <= 0 }

// widensTo reports whether a value converts by itself, with no warning.
func (k *kind) widensTo(to *kind) bool {
	if to.class == floating {
		return (k.isWhole() || k.class == floating) && k.bits < to.bits
	}
	return k.isWhole() && to.isWhole() && to.holds(k.least()) && to.holds(k.greatest())
}

// value is a real in f, or anything else as an exact number in n.
type value struct {
	n *big.Int
	f float64
}

func whole(n int64) value { return value{n: big.NewInt(n)} }

func truth(b bool) value {
	if b {
		return whole(1)
	}
	return whole(0)
}

func (v value) isTrue() bool { return v.n.Sign() != 0 }

func (v value) String() string {
	if v.n == nil {
		return strconv.FormatFloat(v.f, 'E', -1, 64)
	}
	return v.n.String()
}

// fault is what the evaluator panics with. It is the start of the machine's message.
type fault string

const (
	overflow        fault = "overflow"
	divisionByZero  fault = "division by zero"
	indexOutOfRange fault = "index out of range"
	muxOutOfRange   fault = "MUX index out of range"
)

func (k *kind) wrap(n *big.Int, checked bool) value {
	if k.holds(n) {
		return value{n: n}
	}
	if checked {
		panic(overflow)
	}
	r := new(big.Int).Sub(n, k.least())
	return value{n: r.Add(r.Mod(r, k.modulus()), k.least())}
}

func isFinite(f float64) bool { return !math.IsNaN(f) && !math.IsInf(f, 0) }

func (k *kind) round(f float64, checked bool) value {
	if k.bits == 32 {
		f = float64(float32(f))
	}
	if checked && !isFinite(f) {
		panic(overflow)
	}
	return value{f: f}
}

var (
	wholeOperations = map[string]func(z, x, y *big.Int) *big.Int{
		"+": (*big.Int).Add, "-": (*big.Int).Sub, "*": (*big.Int).Mul, "/": (*big.Int).Quo, "MOD": (*big.Int).Rem,
		"AND": (*big.Int).And, "OR": (*big.Int).Or, "XOR": (*big.Int).Xor,
		"MIN": func(_, x, y *big.Int) *big.Int { return either(x.Cmp(y) < 0, x, y) },
		"MAX": func(_, x, y *big.Int) *big.Int { return either(x.Cmp(y) > 0, x, y) },
	}
	realOperations = map[string]func(x, y float64) float64{
		"+": func(x, y float64) float64 { return x + y }, "-": func(x, y float64) float64 { return x - y },
		"*": func(x, y float64) float64 { return x * y }, "/": func(x, y float64) float64 { return x / y },
		"MIN": func(x, y float64) float64 { return min(x, y) }, "MAX": func(x, y float64) float64 { return max(x, y) },
	}
)

func either[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}

func (v value) isZero() bool { return v.n == nil && v.f == 0 || v.n != nil && v.n.Sign() == 0 }

func (k *kind) apply(op string, x, y value, checked bool) value {
	if (op == "/" || op == "MOD") && y.isZero() {
		panic(divisionByZero)
	}
	if k.class == floating {
		return k.round(realOperations[op](x.f, y.f), checked && isFinite(x.f) && isFinite(y.f))
	}
	return k.wrap(wholeOperations[op](new(big.Int), x.n, y.n), checked)
}

func (k *kind) applyUnary(op string, x value, checked bool) value {
	switch {
	case op == "NOT":
		return k.wrap(new(big.Int).Not(x.n), false)
	case k.class == floating && op == "SQRT":
		return k.round(math.Sqrt(x.f), checked && isFinite(x.f))
	case k.class == floating:
		return value{f: either(op == "-", -x.f, math.Abs(x.f))}
	}
	return k.wrap(either(op == "-", new(big.Int).Neg(x.n), new(big.Int).Abs(x.n)), checked)
}

func compare(op string, x, y value) bool {
	a, b := x.f, y.f
	if x.n != nil {
		a, b = float64(x.n.Cmp(y.n)), 0
	}
	switch op {
	case "=":
		return a == b
	case "<>":
		return a != b
	case "<":
		return a < b
	case "<=":
		return a <= b
	case ">":
		return a > b
	}
	return a >= b
}

// shift moves one bit at a time.
func (k *kind) shift(op string, x, count value) value {
	by := lintKind.wrap(count.n, false).n
	if op == "ROL" || op == "ROR" {
		by = new(big.Int).Mod(by, big.NewInt(int64(k.bits)))
	} else if by.Sign() < 0 || by.Cmp(big.NewInt(int64(k.bits))) >= 0 {
		return whole(0)
	}
	result, width := new(big.Int), int(k.bits)
	for i := range width {
		to := i + either(op[2] == 'L', 1, -1)*int(by.Int64())
		if op[0] == 'R' || to >= 0 && to < width {
			result.SetBit(result, (to+width)%width, x.n.Bit(i))
		}
	}
	return k.wrap(result, false)
}

// cast converts a value, and counts a TIME as its nanoseconds.
func cast(from, to *kind, v value, checked bool) value {
	switch {
	case to == boolKind:
		return truth(!v.isZero() && !math.IsNaN(v.f))
	case from.class == floating && to.class == floating:
		return to.round(v.f, checked && isFinite(v.f))
	case to.class == floating:
		f, _ := new(big.Float).SetPrec(either[uint](to.bits == 32, 24, 53)).SetInt(v.n).Float64()
		return value{f: f}
	case from.class != floating:
		sameBits := from.bits == to.bits && (from.class == bitString || to.class == bitString)
		return to.wrap(v.n, checked && !sameBits)
	}
	if isFinite(v.f) {
		if n, _ := big.NewFloat(math.RoundToEven(v.f)).Int(nil); to.holds(n) {
			return value{n: n}
		}
	}
	if checked {
		panic(overflow)
	}
	return either(math.IsNaN(v.f), whole(0), value{n: either(v.f < 0, to.least(), to.greatest())})
}

// convert is a function such as INT_TO_TIME, which counts a TIME as its milliseconds.
func convert(from, to *kind, v value, checked bool) value {
	if from != timeKind && to != timeKind || from == to || to == boolKind {
		return cast(from, to, v, checked)
	}
	via := either(from.class == floating || to.class == floating, lrealKind, lintKind)
	unit := cast(lintKind, via, whole(1e6), false)
	return cast(via, to, via.apply(either(to == timeKind, "*", "/"), cast(from, via, v, checked), unit, checked), checked)
}
