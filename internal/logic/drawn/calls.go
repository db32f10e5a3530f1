package drawn

import (
	"cmp"
	"crypto/sha256"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

func isEN(pin string) bool  { return strings.EqualFold(pin, "EN") }
func isENO(pin string) bool { return strings.EqualFold(pin, "ENO") }

// call is a block's call as it is put together.
type call struct {
	args []term
	// given has the wire at each input, by the pin's name in upper case.
	given map[string]*wire
	en    *wire
}

func (c *call) add(terms ...term) {
	if len(c.args) > 0 {
		c.args = append(c.args, own(", "))
	}
	c.args = append(c.args, terms...)
}

func (l *lowerer) arguments(e *Element) *call {
	c := &call{given: map[string]*wire{}}
	for _, in := range e.In {
		switch w := l.input(in); {
		case w == nil && e.Instance == "" && !isEN(in.Name) && e.Positional:
			l.Errorf(e.Pos, "the input %s is open; connect it", source.Clip(in.Name))
		case w == nil && e.Instance == "" && !isEN(in.Name):
			l.Warnf(e.Pos, "the input %s is open", source.Clip(in.Name))
		case w == nil:
		case isEN(in.Name):
			// A block on the rail is not called conditionally.
			if c.en = w; w != l.rail {
				c.add(own("EN := "), w)
			}
		case e.Positional:
			c.add(w)
		default:
			c.given[strings.ToUpper(in.Name)] = w
			c.add(userName(in.Name), own(" := "), w)
		}
	}
	return c
}

func (l *lowerer) call(e *Element) {
	if e.Instance == "" && !e.Executes && !e.consumed && len(e.In) > 0 && !e.isFed() {
		l.Warnf(e.Pos, "no wire leads here, so it does nothing")
		return
	}
	if e.Number > 0 && slices.ContainsFunc(e.In, func(in *Input) bool {
		return slices.ContainsFunc(in.Links, func(link Link) bool { return isBlock(link.From) && link.From.Number > e.Number })
	}) {
		l.Warnf(e.Pos, "a block with a higher number feeds this one, and so runs before it")
	}
	c := l.arguments(e)
	if e.Executes {
		l.execute(e, c.en)
		return
	}
	// sources has where each output is found after the call. The result of a function has none.
	sources, result, eno := make([][]term, len(e.Out)), -1, l.newWire(syntax.OutputWire, "ENO of "+e.describe())
	for i, out := range e.Out {
		switch passed := c.given[strings.ToUpper(out.Name)]; {
		case isENO(out.Name):
			sources[i] = []term{eno}
		case passed != nil:
			sources[i] = []term{&wire{name: syntax.Again + passed.name, shown: passed.shown}}
		case e.Instance != "":
			sources[i] = []term{userExpression(e.Instance), own("."), userName(out.Name)}
		case result < 0:
			result = i
		default:
			w := l.newWire(syntax.OutputWire, source.Clip(out.Name)+" of "+e.describe())
			sources[i] = []term{w}
			c.add(userName(out.Name), own(" => "), w)
		}
	}
	if c.en != nil || slices.ContainsFunc(e.Out, func(out *Output) bool { return isENO(out.Name) }) {
		c.add(own("ENO => "), eno)
	}
	if c.en != nil {
		l.enabled[e] = eno
	}
	terms := slices.Concat([]term{userExpression(cmp.Or(e.Instance, e.Text)), own("(")}, c.args, []term{own(")")})
	if result < 0 {
		l.write(append(terms, own(";\n"))...)
	} else {
		out := e.Out[result]
		out.carry(l.onPin(l.define(syntax.ValueWire, "the result of "+source.Clip(e.Text), terms...), out.Modifier))
	}
	for i, out := range e.Out {
		if i != result {
			shown := source.Clip(cmp.Or(e.Instance, e.Text)) + "." + source.Clip(out.Name)
			out.carry(l.onPin(l.define(syntax.ValueWire, shown, sources[i]...), out.Modifier))
		}
	}
}

// execute runs the Structured Text in a box.
func (l *lowerer) execute(e *Element, en *wire) {
	e.CodeAt.Within = e.Pos.Within
	code := &source.Spot{At: e.CodeAt}
	// On its own first, since a comment or an IF that it leaves open would take in what follows.
	var alone source.Draft
	alone.Write(e.spot, "PROGRAM box ; IF TRUE THEN END_IF\n")
	alone.Copy(code, e.Code)
	alone.Write(e.spot, "\n;END_PROGRAM")
	set, unit := &source.Set{}, &syntax.Unit{}
	syntax.Parse(set, set.AddDraft(e.Pos.File, &alone), unit, sha256.New())
	if set.Failed() {
		l.Adopt(set)
		return
	}
	if en = cmp.Or(en, l.rail); en != l.rail {
		l.branch("enabled", "not enabled", own("IF "), en, own(" THEN\n"))
	}
	l.text.Copy(code, e.Code)
	if l.write(own("\n;")); en != l.rail {
		l.write(own("END_IF;\n"))
	}
	for _, out := range e.Out {
		out.carry(l.onPin(en, out.Modifier))
	}
}
