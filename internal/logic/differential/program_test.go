package differential

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
)

const cycleTime = 10 * time.Millisecond

// generator writes one program, and builds its evaluator on the way.
type generator struct {
	*rand.Rand
	lines        []string
	indent, used int
	// kinds are few, so that values of one kind meet often.
	kinds []*kind
	// riskiness is the chance in percent of taking a choice that may well fault.
	riskiness int
	mentioned []*big.Int

	types                         map[string]*dataType
	structures, functions, blocks []*dataType
	globals                       *dataType
	programs                      []scheduled

	scope
}

// scope is the POU that is being written. A safe one has only safe variables.
type scope struct {
	safe     bool
	paths    []path
	counters []*variable
	loops    []loop
	cost     int
	// assigned is the target of the statement that is being written, which its calls may well change too.
	assigned place
}

type scheduled struct {
	name  string
	t     *dataType
	every int
}

func pick[T any](g *generator, list []T) T { return list[g.IntN(len(list))] }

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }
func (g *generator) risk() bool              { return g.chance(g.riskiness) }
func (g *generator) wholeKind() *kind        { return pick(g, g.kinds[:2]) }
func (g *generator) anyKind() *kind          { return pick(g, g.kinds) }

// write adds a line, and returns its number.
func (g *generator) write(format string, args ...any) int {
	g.lines = append(g.lines, strings.Repeat("  ", g.indent)+fmt.Sprintf(format, args...))
	return len(g.lines)
}

func (g *generator) newName(prefix string) string {
	g.used++
	return fmt.Sprint(prefix, g.used)
}

func generate(seed uint64) *generator {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), types: map[string]*dataType{}, globals: &dataType{}}
	g.kinds = []*kind{pick(g, wholes), pick(g, either(g.chance(50), wholes[1:3], wholes)), pick(g, others), pick(g, slices.Concat(wholes, others)), boolKind, boolKind, boolKind}
	g.riskiness, g.blocks = pick(g, []int{0, 0, 3, 15}), g.natives()
	safeShare := pick(g, []int{0, 0, 30, 100})
	declare := func(most int, one func()) {
		for range 1 + g.IntN(most) {
			g.scope = scope{safe: g.chance(safeShare)}
			one()
		}
	}
	g.exchanges()
	declare(2, g.structure)
	declare(3, func() { g.section(g.globals, "VAR_GLOBAL", 1+g.IntN(4), g.dataType) })
	declare(4, g.function)
	declare(4, g.block)
	declare(2, g.program)
	if g.chance(20) {
		g.configuration()
	}
	return g
}

// exchanges declares, for each type, a function that replaces a variable and returns its old value.
func (g *generator) exchanges() {
	for i, k := range g.kinds {
		for _, name := range either(slices.Index(g.kinds, k) == i, []string{k.name, "SAFE" + k.name}, nil) {
			g.write("FUNCTION Exchange%s : %[1]s VAR_INPUT next : %[1]s; END_VAR VAR_IN_OUT v : %[1]s; END_VAR Exchange%[1]s := v; v := next; END_FUNCTION", name)
		}
	}
}

func (g *generator) intern(t *dataType) *dataType {
	if g.types[t.name] == nil {
		g.types[t.name] = t
	}
	return g.types[t.name]
}

func (g *generator) scalar(k *kind, safe bool) *dataType {
	return g.intern(&dataType{name: either(safe, "SAFE", "") + k.name, kind: k, safe: safe})
}

func (g *generator) array(of *dataType) *dataType {
	low, length := pick(g, []int{0, 1, -1}), pick(g, []int{3, 5})
	if of.kind == nil {
		low, length = 1, 2
	}
	return g.intern(&dataType{name: fmt.Sprintf("ARRAY [%d..%d] OF %s", low, low+length-1, of.name), element: of, low: low, length: length, safe: of.safe})
}

func (g *generator) dataType() *dataType {
	t := g.scalar(g.anyKind(), g.safe)
	switch n := g.IntN(100); {
	case n < 12:
		return g.array(g.dataType())
	case n < 20 && t.kind != timeKind:
		fields := []*variable{{name: "Value", t: t}, {name: "Status", t: g.scalar(byteKind, g.safe)}}
		return g.intern(&dataType{name: t.name + "_SIGNAL", signal: true, safe: g.safe, fields: fields})
	case n < 28 && len(g.structures) > 0:
		if s := pick(g, g.structures); s.safe == g.safe {
			return s
		}
	}
	return t
}

// instanceType may be a plain variable's, where there is no block that fits.
func (g *generator) instanceType() *dataType {
	t := pick(g, either(g.chance(30), g.blocks[:2], either(g.chance(70), g.blocks[len(g.blocks)-2:], g.blocks)))
	if t.safe != g.safe {
		return g.dataType()
	}
	return either(g.chance(25), g.array(t), t)
}

// section declares variables in t. A structure's have no keyword.
func (g *generator) section(t *dataType, keyword string, count int, typeOf func() *dataType) {
	g.write("%s", keyword)
	for range count {
		v := &variable{name: g.newName("v"), section: keyword, t: typeOf()}
		initial := ""
		if v.t.kind != nil && keyword != "VAR_IN_OUT" && g.chance(60) {
			x := g.constant(v.t.kind)
			v.initial, initial = new(x.eval(nil)), " := "+x.untyped
		}
		g.write("  %s : %s%s;", v.name, v.t.name, initial)
		t.fields = append(t.fields, v)
	}
	g.write("%s", either(keyword == "", "", "END_VAR"))
}

func (g *generator) structure() {
	t := &dataType{name: g.newName("Record"), safe: g.safe}
	g.write("TYPE %s : STRUCT", t.name)
	g.section(t, "", 1+g.IntN(4), g.dataType)
	g.write("END_STRUCT END_TYPE")
	g.structures = append(g.structures, t)
}

// body declares the counters, and writes the statements and the end of a POU.
func (g *generator) body(t *dataType, keyword string, count int) {
	g.section(t, "VAR", 2, func() *dataType { return g.scalar(g.wholeKind(), g.safe) })
	g.counters = t.fields[len(t.fields)-2:]
	g.counters[0].counter, g.counters[1].counter = true, true
	g.addVariables(t, func(f *frame) *cell { return f.own })
	if keyword == "PROGRAM" || g.chance(50) {
		g.addVariables(g.globals, func(f *frame) *cell { return f.globals })
	}
	run, last := g.statements(count, 2), statement(nil)
	if keyword == "FUNCTION" {
		last = g.assignment(g.paths[0].draw(0))
	}
	g.write("END_%s", keyword)
	t.cost, t.body = g.cost+1, func(f *frame) {
		for i, v := range t.fields {
			if v.section == "VAR_TEMP" {
				f.own.parts[i] = v.fresh()
			}
		}
		if run(f) == "" && last != nil {
			last(f)
		}
	}
}

func (g *generator) function() {
	t := &dataType{name: g.newName("Function"), safe: g.safe}
	t.fields = []*variable{{name: t.name, section: "VAR", t: g.dataType()}}
	g.write("FUNCTION %s : %s", t.name, t.fields[0].t.name)
	g.section(t, "VAR_INPUT", g.IntN(5), g.dataType)
	g.section(t, "VAR_IN_OUT", g.IntN(2), g.dataType)
	g.section(t, "VAR_OUTPUT", g.IntN(3), func() *dataType { return either(g.chance(50), t.fields[0].t, g.dataType()) })
	g.section(t, "VAR", g.IntN(3), g.dataType)
	g.body(t, "FUNCTION", g.IntN(4))
	g.functions = append(g.functions, t)
}

func (g *generator) block() {
	t := &dataType{name: g.newName("Block"), safe: g.safe}
	g.write("FUNCTION_BLOCK %s", t.name)
	g.section(t, "VAR_INPUT", g.IntN(10), g.dataType)
	g.section(t, "VAR_IN_OUT", g.IntN(4)/2, either(g.chance(15), g.instanceType, g.dataType))
	g.section(t, "VAR_OUTPUT", 1+g.IntN(4), g.dataType)
	g.section(t, "VAR", g.IntN(5), g.dataType)
	g.section(t, "VAR", g.IntN(3), g.instanceType)
	g.section(t, "VAR_TEMP", g.IntN(2), g.dataType)
	g.body(t, "FUNCTION_BLOCK", 2+g.IntN(8))
	g.blocks = append(g.blocks, t)
}

func (g *generator) program() {
	t := &dataType{name: g.newName("Program"), safe: g.safe}
	g.write("PROGRAM %s", t.name)
	g.section(t, "VAR", 6+g.IntN(12), g.dataType)
	g.section(t, "VAR", 1+g.IntN(5), g.instanceType)
	g.section(t, "VAR_TEMP", g.IntN(2), g.dataType)
	g.body(t, "PROGRAM", 6+g.IntN(14))
	g.programs = append(g.programs, scheduled{t.name, t, 1})
}

// configuration runs each program twice over, in tasks of falling priority.
func (g *generator) configuration() {
	g.write("CONFIGURATION Plant")
	g.programs = slices.Concat(g.programs, g.programs)
	for i := range slices.Backward(g.programs) {
		p := &g.programs[i]
		p.name, p.every = g.newName("instance"), 1+g.IntN(3)
		g.write("  TASK task%d(INTERVAL := T#%v, PRIORITY := %[1]d);", i, time.Duration(p.every)*cycleTime)
		g.write("  PROGRAM %s WITH task%d : %s;", p.name, i, p.t.name)
	}
	g.write("END_CONFIGURATION")
}
