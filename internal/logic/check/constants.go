package check

import (
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

func (c *checker) literal(x *syntax.Literal) ir.Expr {
	switch x.Prefix {
	case "":
		return c.number(x)
	case "T", "TIME", "LT", "LTIME", "SAFETIME":
		d, ok := parseDuration(x.Value)
		if !ok {
			return c.bad(x, "%s is not a time; write it as in T#150ms or T#1h30m, up to 292 years", c.text(x))
		}
		return &ir.Const{Node: node(x, c.plain(fblocks.KindTime)), Value: scalar.Value(d)}
	}
	if slices.Contains(calendarTypes, x.Prefix) && c.types[x.Prefix] == nil {
		return c.bad(x, noCalendar)
	}
	t := c.typeNamed(&syntax.Name{Span: x.Span, Text: x.Prefix, Key: x.Prefix})
	if t.Data.Enum != nil {
		return c.enumMember(x, t, x.Value)
	}
	return c.convert(c.number(x), t, "the literal")
}

var (
	wholeForm = regexp.MustCompile(`^([+-]?)(?:(2|8|10|16)#)?([0-9A-F]+)$`)
	realForm  = regexp.MustCompile(`^[+-]?[0-9]+(\.[0-9]+)?(E[+-]?[0-9]+)?$`)
	timePart  = regexp.MustCompile(`^([0-9]+(?:\.[0-9]+)?)(MS|US|NS|D|H|M|S)`)
	timeUnits = map[string]time.Duration{
		"D": 24 * time.Hour, "H": time.Hour, "M": time.Minute, "S": time.Second, "MS": time.Millisecond, "US": time.Microsecond, "NS": 1,
	}
)

func (c *checker) number(x *syntax.Literal) ir.Expr {
	text := strings.ReplaceAll(x.Value, "_", "")
	if text == "TRUE" || text == "FALSE" {
		return &ir.Const{Node: node(x, c.plain(fblocks.KindBool)), Value: scalar.FromBool(text == "TRUE")}
	}
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return &ir.Const{Node: node(x, untypedWhole), Whole: big.NewInt(n)}
	}
	if parts := wholeForm.FindStringSubmatch(text); parts != nil {
		base, err := strconv.Atoi(parts[2])
		if err != nil {
			base = 10
		}
		if n, ok := new(big.Int).SetString(parts[1]+parts[3], base); ok {
			return &ir.Const{Node: node(x, untypedWhole), Whole: n}
		}
	}
	if !realForm.MatchString(text) {
		return c.bad(x, "%s is not a number; write it as in 42, 1.5E3, 16#FF or T#2s", c.text(x))
	}
	f, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return c.bad(x, "%s is too large for LREAL", c.text(x))
	}
	return &ir.Const{Node: node(x, untypedReal), Value: scalar.FromFloat(fblocks.KindLReal, f)}
}

func parseDuration(text string) (time.Duration, bool) {
	text, negative := strings.CutPrefix(strings.TrimPrefix(strings.ReplaceAll(text, "_", ""), "+"), "-")
	total := new(big.Rat)
	for more := true; more; more = text != "" {
		parts := timePart.FindStringSubmatch(text)
		if parts == nil {
			return 0, false
		}
		amount, _ := new(big.Rat).SetString(parts[1]) // the pattern admits only decimals
		total.Add(total, amount.Mul(amount, big.NewRat(int64(timeUnits[parts[2]]), 1)))
		text = text[len(parts[0]):]
	}
	nanoseconds := new(big.Int).Quo(total.Num(), total.Denom())
	if negative {
		nanoseconds.Neg(nanoseconds)
	}
	return time.Duration(nanoseconds.Int64()), nanoseconds.IsInt64()
}

// exact returns the number that a value of a whole kind stands for.
func exact(kind fblocks.Kind, v scalar.Value) *big.Int {
	if scalar.IsSigned(kind) {
		return big.NewInt(int64(v))
	}
	return new(big.Int).SetUint64(uint64(v))
}

// wholeOf returns the value of a constant integer, or nil.
func wholeOf(x ir.Expr) *big.Int {
	constant, ok := x.(*ir.Const)
	switch {
	case !ok || !isWhole(constant.T):
		return nil
	case constant.Whole != nil:
		return constant.Whole
	}
	return exact(constant.T.Kind(), constant.Value)
}

func fits(n *big.Int, kind fblocks.Kind) bool {
	least, greatest := scalar.Limits(kind)
	if n.Sign() < 0 {
		return n.IsInt64() && n.Int64() >= int64(least)
	}
	return n.IsUint64() && n.Uint64() <= uint64(greatest)
}

// represent returns an untyped constant as a value of the kind, if it is one.
func represent(x *ir.Const, kind fblocks.Kind) (scalar.Value, bool) {
	switch {
	case scalar.IsFloat(kind):
		f := x.Value.Float()
		if x.Whole != nil {
			f, _ = x.Whole.Float64()
		}
		value := scalar.FromFloat(kind, f)
		return value, !math.IsInf(value.Float(), 0)
	case x.Whole == nil || kind == fblocks.KindTime:
		return 0, false
	case x.Inverted && x.Whole.Sign() < 0 && !scalar.IsSigned(kind):
		before := new(big.Int).Not(x.Whole)
		return scalar.Wrap(kind, ^scalar.Value(before.Uint64())), fits(before, kind)
	case x.Whole.Sign() < 0:
		return scalar.Value(x.Whole.Int64()), fits(x.Whole, kind)
	}
	return scalar.Value(x.Whole.Uint64()), fits(x.Whole, kind)
}

const notConstant = "%s must be known at load time, but %s is not; use a literal, or declare it in VAR CONSTANT"

// constant evaluates x as a value of the type.
func (c *checker) constant(x syntax.Expr, t *ir.Type, what string) (scalar.Value, bool) {
	value := c.convert(c.expression(x, t), t, what)
	constant, ok := value.(*ir.Const)
	if !ok {
		c.bad(x, notConstant, what, c.text(x))
		return 0, false
	}
	return constant.Value, !isBad(constant)
}

func (c *checker) wholeConstant(x syntax.Expr, what string) (int64, bool) {
	value, ok := c.constant(x, c.plain(fblocks.KindLInt), what)
	return int64(value), ok
}

// initial reads an initial value, and returns nil if there is none.
func (c *checker) initial(x syntax.Expr, t *ir.Type) *ir.Init {
	if x == nil || t.Class == ir.Invalid {
		return nil
	}
	if array, ok := x.(*syntax.ArrayInit); ok && t.Class == ir.Array {
		return c.arrayInitial(array, t)
	}
	if fields, ok := x.(*syntax.StructInit); ok && t.Class != ir.Scalar && t.Members != nil {
		return c.structInitial(fields, t)
	}
	if t.Class == ir.Scalar {
		if t.IsSignal() {
			t = c.plain(t.Kind())
		}
		value, _ := c.constant(x, t, "an initial value")
		return &ir.Init{Value: value}
	}
	if t.Class == ir.Array {
		c.bad(x, "an array's initial value is a list, as in [1, 2, 3] or [10(0)]")
	} else {
		c.bad(x, "the initial value of %s names its members, as in (a := 1, b := 2)", t.Name)
	}
	return nil
}

func (c *checker) structInitial(x *syntax.StructInit, t *ir.Type) *ir.Init {
	result := &ir.Init{}
	for _, arg := range x.Fields {
		switch field := c.memberOf(t, arg.Name); {
		case field == nil:
		case t.Class != ir.Struct && field.Section != ir.Input && field.Section != ir.Parameter:
			c.bad(arg.Name, "%s is not an input of %s, so only the block may set it", field.Name, t.Name)
		default:
			result.Fields = append(result.Fields, ir.FieldInit{Field: field, Init: c.initial(arg.Value, field.Type)})
		}
	}
	return result
}

// arrayInitial takes a list for each dimension, or one list for all.
func (c *checker) arrayInitial(x *syntax.ArrayInit, t *ir.Type) *ir.Init {
	nested := slices.ContainsFunc(x.Elements, func(r syntax.Repeated) bool {
		_, isList := r.Value.(*syntax.ArrayInit)
		return isList
	})
	element, room := t.Element, t.Length
	for ; !nested && element.Class == ir.Array; element = element.Element {
		room *= element.Length
	}
	result, left := &ir.Init{Flat: !nested}, room
	for _, r := range x.Elements {
		count := int64(1)
		if r.Count != nil {
			count, _ = c.wholeConstant(r.Count, "a count")
		}
		if count > left {
			c.bad(x, "there are more initial values than the %d elements of %s", room, t.Name)
			break
		}
		left -= count
		result.Elements = append(result.Elements, ir.Run{Count: count, Init: c.initial(r.Value, element)})
	}
	return result
}

// defaultOf returns what a scalar variable holds before anything writes it.
func defaultOf(v *ir.Var) scalar.Value {
	if v.Init != nil {
		return v.Init.Value
	}
	for t := v.Type; t != nil; t = t.Base {
		if t.Init != nil {
			return t.Init.Value
		}
	}
	return 0
}
