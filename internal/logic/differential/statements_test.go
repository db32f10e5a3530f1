package differential

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
)

// A statement returns the keyword of the jump that ended it, or nothing.
type statement func(*frame) (jump string)

func (g *generator) simple(text string, run func(*frame)) statement {
	line := g.write("%s;", text)
	return func(f *frame) string {
		f.line = line
		run(f)
		return ""
	}
}

func (g *generator) statements(count, depth int) statement {
	var list []statement
	g.indent++
	for range count {
		if s := g.statement(depth); s != nil {
			list, g.cost = append(list, s), g.cost+1
		}
	}
	g.indent--
	return func(f *frame) (jump string) {
		for i := 0; i < len(list) && jump == ""; i++ {
			jump = list[i](f)
		}
		return jump
	}
}

func (g *generator) statement(depth int) statement {
	switch n := g.IntN(100); {
	case n < 17 && depth > 0:
		return g.ifStatement(depth - 1)
	case n < 24 && depth > 0:
		return g.caseStatement(depth - 1)
	case n < 31 && depth > 0 && len(g.loops) < len(g.counters):
		return g.forStatement(depth - 1)
	case n >= 31 && n < 52:
		return g.blockCall()
	case n >= 52 && n < 55:
		if d, ok := g.functionCall(2, func(*dataType) bool { return true }); ok {
			return g.simple(d.text, func(f *frame) { d.eval(f) })
		}
	case n >= 55 && n < 59:
		return g.setBit()
	case n >= 65 && n < 70:
		return g.sideEffect()
	case n >= 59 && n < 65 && g.indent > 1+len(g.loops):
		jump := either(len(g.loops) > 0, pick(g, []string{"EXIT", "CONTINUE", "EXIT", "CONTINUE", "RETURN"}), "RETURN")
		g.write("%s;", jump)
		return func(*frame) string { return jump }
	}
	p, ok := g.find(2, func(p path) bool { return p.writable && !p.t.isInstance() })
	if !ok {
		return nil
	}
	return g.assignment(p)
}

func (g *generator) assignment(p place) statement {
	g.assigned = p
	defer func() { g.assigned = place{} }()
	d, ok := g.datum(p.t, g.IntN(4))
	if k := p.t.kind; k != nil && g.chance(15) {
		// The target is read too, as in n := n + 1.
		x := g.binary(either(k == boolKind, "XOR", pick(g, []string{"+", "-"})), g.read(p), g.expression(k, g.IntN(2)))
		d = datum{text: x.text, eval: func(f *frame) *cell { return &cell{value: x.eval(f)} }}
	}
	if !ok {
		return nil
	}
	return g.simple(p.text+" := "+d.text, func(f *frame) { p.locate(f).set(d.eval(f)) })
}

// sideEffect reads a variable on both sides of a call that changes it, which shows the order of evaluation.
func (g *generator) sideEffect() statement {
	t := g.scalar(g.anyKind(), g.safe)
	changed, ok := g.target(t, 1)
	result, _ := g.target(t, 1)
	if !ok {
		return nil
	}
	next := g.expression(t.kind, 2)
	call := expr{text: fmt.Sprintf("Exchange%s(%s, %s)", t.name, next.text, changed.text), kind: t.kind, safe: g.safe, calls: true}
	if changed.calls || !next.calls && strings.Contains(changed.text, "[") {
		return nil
	}
	call.eval = func(f *frame) (old value) {
		v := next.eval(f)
		c := changed.locate(f)
		old, c.value = c.value, v
		return old
	}
	op := either(t.kind == boolKind, pick(g, []string{"AND", "OR", "XOR"}), "-")
	join := either(t.kind == boolKind, g.logic, g.binary)
	x := join(op, g.read(changed), join(op, call, g.expression(t.kind, 2)))
	return g.simple(result.text+" := "+x.text, func(f *frame) { result.locate(f).set(&cell{value: x.eval(f)}) })
}

func (g *generator) setBit() statement {
	p, ok := g.target(g.scalar(g.wholeKind(), g.safe), 2)
	if !ok {
		return nil
	}
	bit, x := g.IntN(int(p.t.kind.bits)), g.expression(boolKind, 2)
	return g.simple(fmt.Sprintf("%s.%%X%d := %s", p.text, bit, x.text), func(f *frame) {
		word, on := p.locate(f), x.eval(f)
		word.value = p.t.kind.wrap(new(big.Int).SetBit(word.n, bit, on.n.Bit(0)), false)
	})
}

// arm is a branch with the test that chooses it.
type arm struct {
	branch
	chosen func(f *frame, selector value) bool
	body   statement
}

// choice ends an IF or a CASE that began at the line.
func (g *generator) choice(line int, selector func(*frame) value, arms []arm, depth int, end string) statement {
	last := arm{branch{line, true}, func(*frame, value) bool { return true }, g.statements(0, 0)}
	if g.chance(45) {
		last.branch = branch{line: g.write("ELSE")}
		last.body = g.statements(g.IntN(3), depth)
	}
	g.write("%s;", end)
	arms = append(arms, last)
	return func(f *frame) string {
		f.line = line
		value := selector(f)
		taken := arms[slices.IndexFunc(arms, func(a arm) bool { return a.chosen(f, value) })]
		f.taken[taken.branch] = true
		return taken.body(f)
	}
}

func (g *generator) ifStatement(depth int) statement {
	var arms []arm
	for len(arms) == 0 || g.chance(30) {
		condition := either(g.chance(70), g.condition, func(depth int) expr { return g.leaf(boolKind, depth) })(g.IntN(3))
		line := g.write("%s %s THEN", either(len(arms) == 0, "IF", "ELSIF"), condition.text)
		arms = append(arms, arm{branch{line: line}, func(f *frame, _ value) bool {
			f.line = line
			return condition.eval(f).isTrue()
		}, g.statements(g.IntN(4), depth)})
	}
	return g.choice(arms[0].line, func(*frame) value { return value{} }, arms, depth, "END_IF")
}

// labels returns ranges that do not overlap, near each other or far apart.
func (g *generator) labels(k *kind) (ranges [][2]*big.Int) {
	var lows []*big.Int
	dense, next := g.chance(60), g.number(k, g.chance(60)).n
	for range 1 + g.IntN(7) {
		if k.holds(next) {
			lows = append(lows, next)
		}
		next = either(dense, new(big.Int).Add(next, big.NewInt(1+g.Int64N(3))), g.number(k, false).n)
	}
	slices.SortFunc(lows, (*big.Int).Cmp)
	lows = slices.CompactFunc(lows, func(a, b *big.Int) bool { return a.Cmp(b) == 0 })
	for i, low := range lows {
		high := low
		if wide := g.chance(25); wide && i+1 < len(lows) {
			high = new(big.Int).Sub(lows[i+1], big.NewInt(1))
		} else if wide {
			high = k.greatest()
		}
		ranges, g.mentioned = append(ranges, [2]*big.Int{low, high}), append(g.mentioned, low, high)
	}
	g.Shuffle(len(ranges), func(i, j int) { ranges[i], ranges[j] = ranges[j], ranges[i] })
	return ranges
}

func (g *generator) caseStatement(depth int) statement {
	selector := g.expression(g.wholeKind(), g.IntN(2))
	line := g.write("CASE %s OF", selector.text)
	var arms []arm
	for ranges := range slices.Chunk(g.labels(selector.kind), 1+g.IntN(2)) {
		var texts []string
		for _, r := range ranges {
			texts = append(texts, either(r[0] == r[1], r[0].String(), fmt.Sprintf("%v..%v", r[0], r[1])))
		}
		arms = append(arms, arm{branch{line: g.write("%s:", strings.Join(texts, ", "))}, func(_ *frame, v value) bool {
			return slices.ContainsFunc(ranges, func(r [2]*big.Int) bool { return v.n.Cmp(r[0]) >= 0 && v.n.Cmp(r[1]) <= 0 })
		}, g.statements(g.IntN(3), depth)})
	}
	return g.choice(line, selector.eval, arms, depth, "END_CASE")
}

// loop is an enclosing FOR. Its least and greatest are out of any array's range if they are not small.
type loop struct {
	counter         expr
	least, greatest int64
	turns           int
}

func (g *generator) forStatement(depth int) statement {
	p, _ := g.find(0, func(p path) bool { return p.counter == g.counters[len(g.loops)] })
	k, step := p.t.kind, pick(g, []int64{1, 1, 1, 1, 2, 3, -1, -2})
	first := g.number(k, g.chance(70)).n
	last := new(big.Int).Add(first, big.NewInt(step*(g.Int64N(5)-1)+g.Int64N(2)))
	if !k.holds(last) {
		last = either(last.Sign() < 0, k.least(), k.greatest())
	}
	l := loop{counter: g.read(p), least: -1000, greatest: 1000, turns: 5}
	if l.counter.fixed = true; first.BitLen() < 8 {
		l.least, l.greatest = min(first.Int64(), last.Int64()), max(first.Int64(), last.Int64())
	}
	g.write("FOR %s := %v TO %v BY %d DO", p.text, first, last, step)
	g.loops = append(g.loops, l)
	body := g.statements(1+g.IntN(3), depth)
	g.loops = g.loops[:len(g.loops)-1]
	g.write("END_FOR;")
	return func(f *frame) string {
		for n := first; ; n = new(big.Int).Add(n, big.NewInt(step)) {
			if p.locate(f).value = k.wrap(n, false); n.Cmp(last) == either(step > 0, 1, -1) {
				return ""
			}
			if jump := body(f); jump == "EXIT" || jump == "RETURN" {
				return either(jump == "EXIT", "", jump)
			}
		}
	}
}
