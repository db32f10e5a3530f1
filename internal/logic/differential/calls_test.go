package differential

import (
	"slices"
	"strings"
)

// argument passes one pin, of the callee whose cell it is given.
type argument func(f *frame, callee *cell)

// arguments are those of one call.
type arguments struct {
	texts                       []string
	inputs, references, outputs []argument
	calls                       bool
}

// arguments reports false if there is no variable for an in-out.
func (g *generator) arguments(callee *dataType, depth int, isFunction bool) (a arguments, ok bool) {
	order := g.Perm(len(callee.fields))
	if g.chance(70) {
		slices.Sort(order)
	}
	for _, i := range order {
		switch pin := callee.fields[i]; {
		case pin.section == "VAR_INPUT" && g.chance(85):
			if d, ok := g.datum(pin.t, either(g.chance(60), 0, depth)); ok {
				a.texts, a.calls = append(a.texts, pin.name+" := "+d.text), a.calls || d.calls
				a.inputs = append(a.inputs, func(f *frame, callee *cell) { callee.parts[i].set(d.eval(f)) })
			}
		case pin.section == "VAR_IN_OUT":
			p, ok := g.target(pin.t, depth)
			if !ok {
				return a, false
			}
			a.texts, a.calls = append(a.texts, pin.name+" := "+p.text), a.calls || p.calls
			a.references = append(a.references, func(f *frame, callee *cell) { callee.parts[i] = p.locate(f) })
		case pin.section == "VAR_OUTPUT" && g.chance(40):
			if p, ok := g.target(pin.t, depth); ok && !p.calls {
				a.texts = append(a.texts, pin.name+" => "+p.text)
				a.outputs = append(a.outputs, func(f *frame, callee *cell) { p.locate(f).set(callee.parts[i].clone()) })
			}
		}
	}
	if isFunction && !a.calls {
		// The order shows only in which of two faults comes first.
		a.inputs, a.references = a.references, a.inputs
	}
	return a, true
}

func (a arguments) call(f *frame, callee *dataType, own *cell) {
	for _, pass := range slices.Concat(a.inputs, a.references) {
		pass(f, own)
	}
	line := f.line
	callee.body(&frame{f.world, own})
	f.line = line
	for _, pass := range a.outputs {
		pass(f, own)
	}
}

// enable gives some calls an EN, and returns its meaning.
func (g *generator) enable(a *arguments, depth int) func(*frame) bool {
	if !g.chance(10) {
		return func(*frame) bool { return true }
	}
	en := g.expression(boolKind, depth)
	a.texts = append(a.texts, "EN := "+en.text)
	return func(f *frame) bool { return en.eval(f).isTrue() }
}

// afford reports whether the POU has time left for a call.
func (g *generator) afford(callee *dataType) bool {
	const budget = 300
	cost := callee.cost
	for _, l := range g.loops {
		cost *= max(l.turns, 1)
	}
	if g.cost+cost > budget {
		return false
	}
	g.cost += cost
	return true
}

// functionCall calls a function whose result, which is its first field, passes the test.
func (g *generator) functionCall(depth int, test func(result *dataType) bool) (datum, bool) {
	found := slices.DeleteFunc(slices.Clone(g.functions), func(t *dataType) bool { return t.safe != g.safe || !test(t.fields[0].t) })
	if len(found) == 0 || depth < 0 {
		return datum{}, false
	}
	callee := pick(g, found)
	a, ok := g.arguments(callee, depth, true)
	enabled := g.enable(&a, depth)
	return datum{callee.name + "(" + strings.Join(a.texts, ", ") + ")", func(f *frame) *cell {
		own := callee.fresh()
		if enabled(f) {
			a.call(f, callee, own)
		}
		return own.parts[0]
	}, true}, ok && g.afford(callee)
}

func (g *generator) functionValue(k *kind, depth int) (expr, bool) {
	d, ok := g.functionCall(depth, func(result *dataType) bool { return result.kind == k })
	return expr{text: d.text, kind: k, safe: g.safe, calls: true, eval: func(f *frame) value { return d.eval(f).value }}, ok
}

func (g *generator) blockCall() statement {
	p, ok := g.find(2, func(p path) bool { return p.t.body != nil && p.writable })
	if !ok || !g.afford(p.t) {
		return nil
	}
	a, ok := g.arguments(p.t, 2, false)
	if !ok {
		return nil
	}
	enabled := g.enable(&a, 1)
	return g.simple(p.text+"("+strings.Join(a.texts, ", ")+")", func(f *frame) {
		if enabled(f) {
			a.call(f, p.t, p.locate(f))
		}
	})
}
