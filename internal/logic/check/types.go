package check

import (
	"fmt"
	"iter"
	"math/big"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

const (
	// MaxValues bounds the elementary values of a whole program.
	MaxValues = 8 << 20
	// MaxTypeDepth bounds arrays, structures and blocks within each other.
	MaxTypeDepth = 64
	// MaxChain bounds the declarations that each need a later one.
	MaxChain = 1000
	// declarationDepth is what a declaration adds to the checker's depth, where an operator adds one.
	declarationDepth = 100
)

var (
	invalid      = &ir.Type{Name: "invalid"}
	untypedWhole = &ir.Type{Class: ir.Untyped, Name: "a whole number"}
	untypedReal  = &ir.Type{Class: ir.Untyped, Name: "a real number", Data: fblocks.DataType{Kind: fblocks.KindLReal}}
)

// namedType is a type or a POU. Its t is nil until its declaration has been read.
type namedType struct {
	t           *ir.Type
	declaration *syntax.TypeDecl
	pos         source.Pos
	builtIn     bool
	resolving   bool
}

func (c *checker) scalar(data fblocks.DataType) *ir.Type {
	if t := c.scalars[data]; t != nil {
		return t
	}
	t := &ir.Type{Class: ir.Scalar, Name: data.String(), Data: data, Values: 1, Size: data.Size(), Align: data.Kind.Size()}
	c.scalars[data] = t
	if data.Safe {
		t.Content = ir.HoldsSafe
	}
	if data.Signal {
		t.Members = newMembers()
		addMember(t.Members, &ir.Var{Name: "Value", Type: c.elementary(data.Kind, data.Safe)})
		addMember(t.Members, &ir.Var{Name: "Status", Type: c.elementary(fblocks.KindByte, data.Safe), Offset: data.Kind.Size()})
	}
	if data.Enum != nil && len(data.Enum.Values) > 0 {
		t.Init = &ir.Init{Value: scalar.Value(data.Enum.Values[0].Value)}
	}
	return t
}

func (c *checker) elementary(kind fblocks.Kind, safe bool) *ir.Type {
	return c.scalar(fblocks.DataType{Kind: kind, Safe: safe})
}

func (c *checker) plain(kind fblocks.Kind) *ir.Type { return c.elementary(kind, false) }

// declareType reports whether the name was free.
func (c *checker) declareType(name *syntax.Name, n *namedType) bool {
	switch old := c.types[name.Key]; {
	case old == nil:
	case !old.builtIn:
		c.Errorf(name.From, "%s is already declared, at %s", name.Text, c.Place(old.pos, name.From))
		return false
	case slices.Contains(c.env.Yielding, old.t.Native):
	case old.t.Class == ir.Native:
		c.Warnf(name.From, "%s takes the place of the library's block of that name; rename it to use both", name.Text)
	case old.t.Data.Safe && n.declaration != nil:
		c.Warnf(name.From, "%s is built in and enforced, so this declaration is ignored", name.Text)
		return false
	case old.t.Data.Enum == nil:
		c.Errorf(name.From, "%s is an elementary type; choose another name", name.Text)
		return false
	}
	n.pos, c.types[name.Key] = name.From, n
	return true
}

// declareTypes puts the enumerations first, so that their values are known to the rest.
func (c *checker) declareTypes(declarations []*syntax.TypeDecl) []*namedType {
	var enums, others []*namedType
	for _, d := range declarations {
		n := &namedType{declaration: d}
		if !c.declareType(d.Name, n) {
			continue
		}
		if _, isEnum := d.Type.(*syntax.EnumType); isEnum {
			enums = append(enums, n)
		} else {
			others = append(others, n)
		}
	}
	return append(enums, others...)
}

func (c *checker) resolveNamed(n *namedType, use source.Pos) *ir.Type {
	switch {
	case n.t != nil && n.t.POU != nil:
		return c.completePOU(n.t, use)
	case n.t != nil:
		return n.t
	case n.resolving:
		c.Errorf(use, "%s contains itself, so it would have no end", n.declaration.Name.Text)
		return invalid
	case c.tooDeep(use):
		return invalid
	}
	defer c.enter(&scope{})()
	n.resolving = true
	d := n.declaration
	base := c.typeOf(d.Type, d.Name.Text)
	if n.t = base; base.Class == ir.Invalid {
		return base
	}
	t := *base
	t.Name, t.Init = d.Name.Text, c.initial(d.Init, base)
	t.Base, t.Depth = base, base.Depth+1
	n.t = c.bounded(&t, n.pos)
	return n.t
}

// enter makes s the scope, and returns the way back.
func (c *checker) enter(s *scope) func() {
	outer, loops := c.scope, c.loops
	c.scope, c.loops, c.depth = s, nil, c.depth+declarationDepth
	return func() { c.scope, c.loops, c.depth = outer, loops, c.depth-declarationDepth }
}

// tooDeep ends a chain of declarations, each of which needs the next, before the stack does.
func (c *checker) tooDeep(use source.Pos) bool {
	if c.depth <= MaxChain*declarationDepth {
		return false
	}
	c.Errorf(use, "too many declarations wait for each other here, up to a limit of %d; declare each before its use", MaxChain)
	return true
}

func (c *checker) bounded(t *ir.Type, at source.Pos) *ir.Type {
	switch {
	case t.Values > MaxValues:
		c.Errorf(at, "this needs memory for more than %d values, which is the limit; make its arrays smaller", MaxValues)
	case t.Depth > MaxTypeDepth:
		c.Errorf(at, "types are nested more than %d deep here; flatten them", MaxTypeDepth)
	default:
		return t
	}
	return invalid
}

// typeOf reads a type. An enumeration takes the name of what is declared with it.
func (c *checker) typeOf(spec syntax.Type, name string) *ir.Type {
	switch spec := spec.(type) {
	case *syntax.Name:
		return c.typeNamed(spec)
	case *syntax.SubrangeType:
		return c.subrange(spec)
	case *syntax.ArrayType:
		t := c.typeOf(spec.Element, name)
		for _, bounds := range slices.Backward(spec.Bounds) {
			t = c.array(t, bounds)
		}
		return t
	case *syntax.StructType:
		t := &ir.Type{Class: ir.Struct, Name: "STRUCT", Members: newMembers()}
		for _, field := range spec.Fields {
			if v := c.declareVar(field, t.ByKey); v != nil {
				addMember(t.Members, v)
				c.resolveVar(v, v.Pos)
			}
		}
		t.Fields = c.withFlags(t.Fields)
		for _, v := range t.Fields {
			include(t, v)
		}
		t.Values = max(t.Values, 1)
		return c.bounded(t, spec.From)
	case *syntax.EnumType:
		return c.enum(spec, name)
	}
	return invalid
}

var calendarTypes = []string{"DATE", "TOD", "TIME_OF_DAY", "DT", "DATE_AND_TIME", "LDATE", "LTOD", "LDT", "D", "LD"}

// controlBlocks come with other tools.
var controlBlocks = []string{"PID", "RAMP", "INTEGRAL", "DERIVATIVE", "HYSTERESIS", "SEMA", "BLINK"}

const noCalendar = "dates and times of day are not supported, because a scan reads no wall clock; measure with TIME and a timer"

func (c *checker) typeNamed(name *syntax.Name) *ir.Type {
	n := c.types[name.Key]
	switch {
	case n == nil && slices.Contains(calendarTypes, name.Key):
		c.Errorf(name.From, noCalendar)
	case n == nil && slices.Contains(controlBlocks, name.Key):
		c.Errorf(name.From, "%s is not among fplc's blocks; add its Structured Text to the project", name.Text)
	case n == nil && (name.Key == "ANY" || strings.HasPrefix(name.Key, "ANY_")):
		c.Errorf(name.From, "%s is not supported; name one type", name.Text)
	case n == nil:
		c.Errorf(name.From, "there is no type or block %s%s", name.Text, c.suggest(name.Text, c.typeNames))
	case n.t != nil && n.t.POU != nil && n.t.POU.Kind != ir.FunctionBlock:
		c.Errorf(name.From, "%s is not a type; only a FUNCTION_BLOCK has instances", name.Text)
	default:
		return c.resolveNamed(n, name.From)
	}
	return invalid
}

func (c *checker) typeNames(yield func(string) bool) {
	for key, n := range c.types {
		if n.t != nil && n.t.Class != ir.Invalid {
			key = n.t.Name
		}
		if !yield(key) {
			return
		}
	}
}

func (c *checker) suggest(name string, candidates iter.Seq[string]) string {
	if c.suggestions <= 0 {
		return ""
	}
	names := slices.Collect(candidates)
	c.suggestions -= len(names)
	return diag.Suggest(name, slices.Values(names))
}

// limits reads low..high.
func (c *checker) limits(r syntax.Range) (low, high int64, ok bool) {
	low, okLow := c.wholeConstant(r.Low, "a bound")
	high, okHigh := c.wholeConstant(r.High, "a bound")
	if okLow && okHigh && high < low {
		c.Errorf(r.Low.Extent().From, "the range %d..%d is empty; put the lower bound first", low, high)
	}
	return low, high, okLow && okHigh && low <= high
}

func (c *checker) array(element *ir.Type, bounds syntax.Range) *ir.Type {
	low, high, ok := c.limits(bounds)
	if !ok || element.Class == ir.Invalid {
		return invalid
	}
	length := int64(min(uint64(high-low), MaxValues)) + 1
	return c.bounded(&ir.Type{
		Class: ir.Array, Name: fmt.Sprintf("ARRAY [%d..%d] OF %s", low, high, element.Name),
		Element: element, Low: low, Length: length,
		Content: element.Content, Depth: element.Depth + 1, Values: length * max(element.Values, 1),
	}, bounds.Low.Extent().From)
}

func (c *checker) wholeBase(name *syntax.Name) *ir.Type {
	base := c.typeNamed(name)
	if base.Class != ir.Invalid && (!isWhole(base) || base.Data.Enum != nil) {
		c.Errorf(name.From, "%s is not an integer type", name.Text)
		return invalid
	}
	return base
}

func (c *checker) subrange(spec *syntax.SubrangeType) *ir.Type {
	base := c.wholeBase(spec.Base)
	low, high, ok := c.limits(spec.Range)
	if !ok || base.Class == ir.Invalid {
		return invalid
	}
	if !fits(big.NewInt(low), base.Kind()) || !fits(big.NewInt(high), base.Kind()) {
		c.Errorf(spec.From, "the range %d..%d does not fit %s", low, high, base.Name)
		return invalid
	}
	t := *c.scalar(base.Data)
	t.Name, t.Subrange, t.Init = fmt.Sprintf("%s (%d..%d)", base.Name, low, high), &[2]int64{low, high}, &ir.Init{Value: scalar.Value(low)}
	return &t
}

// enumValue is one of the meanings of a bare name.
type enumValue struct {
	t       *ir.Type
	value   int64
	name    string
	library bool
}

// enumMember is a name, in upper case, within one enumeration.
type enumMember struct {
	enum *fblocks.Enum
	key  string
}

func (c *checker) enum(spec *syntax.EnumType, name string) *ir.Type {
	base := c.plain(fblocks.KindInt)
	if spec.Base != nil {
		if base = c.wholeBase(spec.Base); base.Class == ir.Invalid {
			return invalid
		}
	}
	enum, seen, next := &fblocks.Enum{Name: name}, map[string]bool{}, int64(0)
	for _, v := range spec.Values {
		if v.Value != nil {
			next, _ = c.wholeConstant(v.Value, "the value of an enumeration")
		}
		if seen[v.Name.Key] {
			c.Errorf(v.Name.From, "%s is in this enumeration twice", v.Name.Text)
			continue
		}
		if !fits(big.NewInt(next), base.Kind()) {
			c.Errorf(v.Name.From, "%s would be %d, which does not fit %s", v.Name.Text, next, base.Name)
		}
		seen[v.Name.Key] = true
		enum.Values = append(enum.Values, fblocks.Code{Value: next, Name: v.Name.Text, Meaning: v.Name.Text})
		next++
	}
	t := c.scalar(fblocks.DataType{Kind: base.Kind(), Safe: base.Data.Safe, Enum: enum})
	c.declareEnumValues(t, false)
	return t
}

func (c *checker) declareEnumValues(t *ir.Type, library bool) {
	for _, code := range t.Data.Enum.Values {
		key := strings.ToUpper(code.Name)
		c.enumMembers[enumMember{t.Data.Enum, key}] = code.Value
		c.enumValues[key] = append(c.enumValues[key], enumValue{t, code.Value, code.Name, library})
	}
}

func isValue(t *ir.Type) bool { return t.Class == ir.Scalar && !t.IsSignal() }
func isWhole(t *ir.Type) bool { return t == untypedWhole || isValue(t) && scalar.IsWhole(t.Kind()) }
func isReal(t *ir.Type) bool  { return t == untypedReal || isValue(t) && scalar.IsFloat(t.Kind()) }
func isBool(t *ir.Type) bool  { return isValue(t) && t.Kind() == fblocks.KindBool }
func isTime(t *ir.Type) bool  { return isValue(t) && t.Kind() == fblocks.KindTime }

// sameShape reports whether a value of one type can be copied into the other as it is, safety aside.
func sameShape(from, to *ir.Type) bool {
	switch {
	case from.Class != to.Class:
		return false
	case from.Class == ir.Array:
		return from.Length == to.Length && sameShape(from.Element, to.Element)
	case from.Class != ir.Scalar:
		return from.Members == to.Members
	}
	a, b := from.Data, to.Data
	a.Safe = b.Safe
	return a == b && (to.Subrange == nil || from.Subrange != nil && from.Subrange[0] >= to.Subrange[0] && from.Subrange[1] <= to.Subrange[1])
}

// identical reports whether two variables of the types can be one.
func identical(a, b *ir.Type) bool {
	return a.Class == ir.Invalid || b.Class == ir.Invalid ||
		sameShape(a, b) && sameShape(b, a) && a.Holds(ir.HoldsSafe) == b.Holds(ir.HoldsSafe)
}
