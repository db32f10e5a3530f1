package differential

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
)

// expr is an expression's text and its meaning.
type expr struct {
	text string
	kind *kind
	eval func(*frame) value
	// fixed is made of constants and loop counters.
	safe, constant, fixed, calls bool
	// untyped is a literal's text without its type.
	untyped string
}

// combine gives the result of an operation the properties of its operands. Arithmetic is
// checked if some operand is safe, and no other is a plain variable.
func (g *generator) combine(text string, k *kind, eval func(f *frame, checked bool) value, operands ...expr) (x expr) {
	x = expr{text: text, kind: k, constant: true, fixed: true}
	plain := false
	for _, o := range operands {
		x.constant, x.fixed, x.calls, x.safe = x.constant && o.constant, x.fixed && o.fixed, x.calls || o.calls, x.safe || o.safe
		plain = plain || !o.safe && !o.fixed
	}
	safe := x.safe && !plain
	x.safe, x.eval = safe, func(f *frame) value { return eval(f, safe || f.strict) }
	if x.constant {
		defer func() {
			if cause := recover(); cause != nil {
				_ = cause.(fault)
				x = g.constant(k)
			}
		}()
		x.eval(&frame{world: &world{strict: true}})
	}
	return x
}

// number favours small values, the type's limits, and those that the program already mentions.
func (g *generator) number(k *kind, tame bool) value {
	switch {
	case k == boolKind:
		return truth(g.chance(50))
	case k.class == floating && (tame || g.chance(80)):
		return value{f: float64(g.IntN(41)-20) / 2}
	case k.class == floating:
		return k.round(pick(g, []float64{0.1, 1e-40, 127.5, 32767.5, -32768.5, 1 << 31, 1 << 63, 1 << 64, -1e10, math.MaxFloat32, g.NormFloat64()}), false)
	case k == timeKind && (tame || g.chance(70)):
		return whole(int64(g.IntN(6)) * int64(cycleTime))
	case tame || g.chance(40):
		return whole(int64(g.IntN(9) - either(k.signed, 3, 0)))
	}
	near := pick(g, []*big.Int{k.least(), k.greatest(), new(big.Int).Lsh(big.NewInt(1), g.UintN(k.bits)), new(big.Int).SetUint64(g.Uint64())})
	if len(g.mentioned) > 0 && g.chance(40) {
		near = pick(g, g.mentioned)
	}
	return k.wrap(new(big.Int).Add(near, big.NewInt(int64(g.IntN(3)-1))), false)
}

func (g *generator) literal(k *kind, v value) expr {
	x := expr{text: k.name + "#" + v.String(), untyped: v.String(), kind: k, eval: func(*frame) value { return v }, constant: true, fixed: true}
	switch k.class {
	case boolean:
		x.text = either(v.isTrue(), "TRUE", "FALSE")
		x.untyped = x.text
	case duration:
		x.text += "ns"
		x.untyped = x.text
	}
	return x
}

func (g *generator) constant(k *kind) expr {
	v := g.number(k, g.safe && !g.risk())
	if k.isWhole() {
		g.mentioned = append(g.mentioned, v.n)
	}
	return g.literal(k, v)
}

func (g *generator) read(p place) expr {
	return g.vouched(expr{text: p.text, kind: p.t.kind, safe: p.t.safe, calls: p.calls, eval: func(f *frame) value { return p.locate(f).value }})
}

// vouched makes a value fit for a safe POU.
func (g *generator) vouched(x expr) expr {
	if g.safe && !x.safe {
		x.text, x.safe, x.fixed = fmt.Sprintf("%s_TO_SAFE%[1]s(%s)", x.kind.name, x.text), true, false
	}
	return x
}

func (g *generator) leaf(k *kind, depth int) expr {
	for _, l := range g.loops {
		if l.counter.kind == k && g.chance(25) {
			return l.counter
		}
	}
	if !g.chance(either(k == boolKind, 4, 15)) {
		plainToo := !g.safe || g.risk()
		if p, ok := g.find(depth, func(p path) bool { return p.t.kind == k && p.counter == nil && (plainToo || p.t.safe) }); ok {
			return g.read(p)
		}
	}
	return g.constant(k)
}

func (g *generator) expression(k *kind, depth int) expr {
	if depth <= 0 || g.chance(25) {
		return g.leaf(k, depth)
	}
	switch n := g.IntN(100); {
	case n < 10:
		if x, ok := g.functionValue(k, depth-1); ok {
			return x
		}
	case n < 15:
		return g.selection(k, depth-1)
	case n < 22:
		x := g.expression(g.anyKind(), depth-1)
		return g.combine(fmt.Sprintf("%s_TO_%s(%s)", x.kind.name, k.name, x.text), k, func(f *frame, checked bool) value {
			return convert(x.kind, k, x.eval(f), checked)
		}, x)
	}
	if k == boolKind {
		return g.condition(depth - 1)
	}
	return g.arithmetic(k, depth-1)
}

// converted is a value that the compiler must give the kind: it may be narrower, or an untyped literal.
func (g *generator) converted(k *kind, depth int) expr {
	if from := g.anyKind(); from.widensTo(k) && g.chance(30) {
		x := g.expression(from, depth)
		return g.combine(x.text, k, func(f *frame, _ bool) value { return cast(from, k, x.eval(f), false) }, x)
	}
	x := g.expression(k, depth)
	if x.untyped != "" && g.chance(50) {
		x.text = "(" + x.untyped + ")"
	}
	return x
}

func (g *generator) operands(k *kind, depth int) (x, y expr) {
	x, y = g.expression(k, depth), g.converted(k, depth)
	if g.chance(35) {
		if y = g.constant(k); g.chance(30) {
			return y, x
		}
	}
	return x, y
}

var functionNames = map[string]string{
	"+": "ADD", "-": "SUB", "*": "MUL", "/": "DIV", "MOD": "MOD", "AND": "AND", "OR": "OR", "XOR": "XOR", "MIN": "MIN", "MAX": "MAX",
	"=": "EQ", "<>": "NE", "<": "LT", "<=": "LE", ">": "GT", ">=": "GE",
}

func (g *generator) spell(op string, x, y expr) string {
	if op == "MIN" || op == "MAX" || g.chance(10) && functionNames[op] != "" {
		return fmt.Sprintf("%s(%s, %s)", functionNames[op], x.text, y.text)
	}
	return fmt.Sprintf("(%s %s %s)", x.text, op, y.text)
}

func (g *generator) binary(op string, x, y expr) expr {
	return g.combine(g.spell(op, x, y), x.kind, func(f *frame, checked bool) value { return x.kind.apply(op, x.eval(f), y.eval(f), checked) }, x, y)
}

func (g *generator) unary(op string, x expr) expr {
	text := fmt.Sprintf("(%s(%s))", op, x.text)
	return g.combine(text, x.kind, func(f *frame, checked bool) value { return x.kind.applyUnary(op, x.eval(f), checked) }, x)
}

func (g *generator) limit(low, x, high expr) expr {
	limited := g.binary("MIN", g.binary("MAX", low, x), high)
	limited.text = fmt.Sprintf("LIMIT(%s, %s, %s)", low.text, x.text, high.text)
	return limited
}

var operators = map[class][]string{
	integer:   strings.Fields("+ + + - - - * / MOD MIN MAX AND NEG ABS SHL SHR"),
	bitString: strings.Fields("+ - * AND AND OR XOR NOT SHL SHR ROL ROR"),
	floating:  strings.Fields("+ + - - * * / MIN MAX NEG ABS SQRT"),
	duration:  strings.Fields("+ - MIN MAX"),
}

func (g *generator) arithmetic(k *kind, depth int) expr {
	op := pick(g, operators[k.class])
	switch op {
	case "NEG", "ABS", "NOT", "SQRT":
		return g.unary(either(op == "NEG", "-", op), g.expression(k, depth))
	case "SHL", "SHR", "ROL", "ROR":
		x, count := g.expression(k, depth), g.expression(intKind, depth)
		return g.combine(fmt.Sprintf("%s(%s, %s)", op, x.text, count.text), k, func(f *frame, _ bool) value {
			return k.shift(op, x.eval(f), count.eval(f))
		}, x, count)
	}
	x, y := g.operands(k, depth)
	for (op == "/" || op == "MOD") && (y.constant && y.eval(&frame{world: &world{}}).isZero() || !y.constant && !g.risk()) {
		y = g.constant(k)
	}
	return g.binary(op, x, y)
}

func (g *generator) condition(depth int) expr {
	switch n := g.IntN(100); {
	case n < 35:
		return g.comparison(g.anyKind(), depth)
	case n < 43:
		if x := g.expression(g.wholeKind(), depth); x.text[0] != '(' && !strings.Contains(x.text, "#") && !x.fixed {
			bit := g.IntN(int(x.kind.bits))
			return g.combine(fmt.Sprintf("%s.%d", x.text, bit), boolKind, func(f *frame, _ bool) value { return truth(x.eval(f).n.Bit(bit) == 1) }, x)
		}
	case n < 51:
		if p, ok := g.find(depth, func(p path) bool { return p.t.signal }); ok {
			return g.signalTest(p)
		}
	}
	return g.formula(1+g.IntN(either(g.chance(25), 14, 4)), depth)
}

func (g *generator) comparison(k *kind, depth int) expr {
	op := pick(g, strings.Fields("= <> < <= > >="))
	x, y := g.operands(k, depth)
	if k.isWhole() && g.chance(15) {
		y = g.literal(k, value{n: either(g.chance(50), k.least(), k.greatest())})
	}
	return g.combine(g.spell(op, x, y), boolKind, func(f *frame, _ bool) value { return truth(compare(op, x.eval(f), y.eval(f))) }, x, y)
}

func (g *generator) signalTest(p place) expr {
	andValue := p.t.fields[0].t.kind == boolKind && g.chance(60)
	text := either(andValue, "("+p.text+" AND TRUE)", p.text+".Good")
	return g.vouched(expr{text: text, kind: boolKind, safe: p.t.safe, calls: p.calls, eval: func(f *frame) value {
		signal := p.locate(f)
		return truth(isGood(signal.parts[1].value) && (!andValue || signal.parts[0].isTrue()))
	}})
}

// formula is a tree of logic with so many leaves.
func (g *generator) formula(leaves, depth int) (x expr) {
	if leaves == 1 {
		x = g.expression(boolKind, either(g.chance(70), 0, depth))
	} else {
		left := either(g.chance(50), leaves-1, 1+g.IntN(leaves-1))
		x = g.logic(pick(g, strings.Fields("AND AND AND OR OR XOR = <> AND_THEN OR_ELSE")), g.formula(left, depth), g.formula(leaves-left, depth))
	}
	if g.chance(25) {
		return g.unary("NOT", x)
	}
	return x
}

// logic skips y where x decides, unless y has a call.
func (g *generator) logic(op string, x, y expr) expr {
	return g.combine(g.spell(op, x, y), boolKind, func(f *frame, _ bool) value {
		left := x.eval(f)
		name, _, lazy := strings.Cut(op, "_")
		if (lazy || !y.calls) && name == either(left.isTrue(), "OR", "AND") {
			return left
		}
		if op == "=" || op == "<>" {
			return truth(compare(op, left, y.eval(f)))
		}
		return boolKind.apply(name, left, y.eval(f), false)
	}, x, y)
}

func (g *generator) selection(k *kind, depth int) expr {
	name, index, options := "SEL", g.expression(boolKind, depth), make([]expr, 2)
	if g.chance(40) {
		options = make([]expr, 2+g.IntN(4))
		name, index = "MUX", g.index(0, len(options), depth+1)
	}
	if g.safe && index.fixed {
		return g.leaf(k, depth)
	}
	texts := []string{index.text}
	for i := range options {
		options[i] = g.expression(k, depth)
		texts = append(texts, options[i].text)
	}
	all := append([]expr{index}, options...)
	return expr{
		text: name + "(" + strings.Join(texts, ", ") + ")", kind: k, calls: slices.ContainsFunc(all, func(x expr) bool { return x.calls }),
		safe: slices.ContainsFunc(all, func(x expr) bool { return x.safe }) && !slices.ContainsFunc(all, func(x expr) bool { return !x.safe && !x.fixed }),
		eval: func(f *frame) value { return options[within(index.eval(f), 0, len(options), muxOutOfRange)].eval(f) },
	}
}

// datum is a value of any type. Its cell is a copy.
type datum struct {
	text  string
	eval  func(*frame) *cell
	calls bool
}

func (g *generator) datum(t *dataType, depth int) (datum, bool) {
	if t.kind != nil || t.signal && g.chance(50) {
		x := g.converted(either(t.signal, t.fields, []*variable{{t: t}})[0].t.kind, depth)
		return datum{x.text, func(f *frame) *cell {
			if t.signal {
				return &cell{parts: []*cell{{value: x.eval(f)}, {value: whole(good)}}}
			}
			return &cell{value: x.eval(f)}
		}, x.calls}, true
	}
	if d, ok := g.functionCall(depth-1, func(result *dataType) bool { return result == t }); ok && g.chance(50) {
		return d, true
	}
	p, ok := g.find(depth, func(p path) bool { return p.t == t })
	return datum{p.text, func(f *frame) *cell { return p.locate(f).clone() }, p.calls}, ok
}
