package drawn

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

// Lowered is a body that has become text.
type Lowered struct {
	// Picture has its Probes still to be filled in: Wires names the variable of each.
	Picture diagram.Body
	Wires   []string

	body     *Body
	networks []*network
	steps    []step
	// starts has the offset of each step in the part's text.
	starts []int
	// ordered says that no other rule than the one that was used needs looking at.
	ordered, openPLC bool
}

// wire is numbered as it is made, so the text depends on nothing in a file but its logic and order.
type wire struct {
	name, shown string
	probe       diagram.ProbeID
}

type lowerer struct {
	*Session
	*Lowered
	text, triggers source.Draft
	// e is the element that text is being written for.
	e        *Element
	names    int
	rail     *wire
	enabled  map[*Element]*wire
	loops    []*Output
	executed int
}

// Lower completes the Text of a part that has a Body. It returns nil if the body has errors.
func (s *Session) Lower(part *Part, openPLC bool, order Order) *Lowered {
	b, errors := part.Body, s.Errors()
	networks, trailing := s.split(b)
	if s.TooLarge || s.Errors() > errors {
		return nil
	}
	l := &lowerer{Session: s, Lowered: &Lowered{body: b, networks: networks, openPLC: openPLC}, enabled: map[*Element]*wire{}}
	jumps := slices.ContainsFunc(b.Elements, isJump)
	if l.ordered = order != "" || b.Sequential || jumps; order == "" || b.Sequential || jumps {
		order = Drawing
	}
	l.steps = schedule(b, networks, order)
	l.checkLooseEnds()
	// An editor saves rails even in an empty ladder, which must stay empty to be known for a stub.
	if l.rail = (&wire{}); len(networks) > 0 {
		l.e = b.Elements[0]
		l.rail = l.define(syntax.PowerWire, "the rail", own("TRUE"))
	}
	if jumps {
		l.withJumps(trailing)
	} else {
		l.run(l.steps)
	}
	if s.text += l.text.Len(); s.TooLarge || s.Errors() > errors {
		return nil
	}
	part.Text.Append(&l.triggers)
	for i := range l.starts {
		l.starts[i] += part.Text.Len()
	}
	part.Text.Append(&l.text)
	part.Text.Append(&part.End)
	for _, e := range b.Elements {
		if e.Kind == diagram.LeftRail {
			e.Out[0].Value = l.rail.probe
		}
	}
	if l.Picture = pictureOf(b, networks); l.rail != nil {
		l.Picture.Started = l.rail.probe
	}
	return l.Lowered
}

func (l *lowerer) checkLooseEnds() {
	for _, e := range l.body.Elements {
		for _, in := range e.In {
			switch {
			case in.Lost && !e.isRail():
				l.Errorf(e.Pos, "%s has lost a wire, and would run without that condition; draw it again, or remove it", cmp.Or(source.Clip(in.Name), "the input"))
			case isBlock(e) && len(in.Links) == 0 && isEN(in.Name) && e.isFed():
				l.Warnf(e.Pos, "EN is open, so this runs in every scan; connect it, or remove the pin")
			case isBlock(e) && len(in.Links) == 0 && in.Modifier != diagram.Modifier{}:
				l.Warnf(e.Pos, "the input %s is open, so its negation or edge has no effect", source.Clip(in.Name))
			}
		}
		switch {
		case (e.Kind == diagram.Coil || e.Kind == diagram.Output || isJump(e)) && !e.isFed():
			l.Warnf(e.Pos, "no wire leads here, so it does nothing")
		case (e.Kind == diagram.Contact || e.Kind == diagram.Connector || e.Kind == diagram.Input) && !e.consumed:
			l.Warnf(e.Pos, "this leads to nothing, so it has no effect")
		}
	}
}

// branch writes the start of a statement whose two ways have names in the report of coverage.
func (l *lowerer) branch(taken, other string, terms ...term) {
	l.writeAt(&source.Spot{At: l.e.Pos, Ways: [2]string{taken, other}}, terms...)
}

func (l *lowerer) newWire(kind, shown string) *wire {
	l.names++
	return &wire{name: kind + strconv.Itoa(l.names), shown: shown}
}

func (l *lowerer) define(kind, shown string, value ...term) *wire {
	w := l.newWire(kind, shown)
	l.Wires = append(l.Wires, w.name)
	w.probe = diagram.ProbeID(len(l.Wires))
	l.write(w, own(" := "))
	l.write(value...)
	l.write(own(";\n"))
	return w
}

func (o *Output) carry(w *wire) { o.wire, o.Value = w, w.probe }

func (l *lowerer) run(steps []step) {
	for _, s := range steps {
		l.e, l.starts = s.Element, append(l.starts, l.text.Len())
		if s.acts || isBlock(s.Element) {
			l.executed++
			s.Order = l.executed
		}
		if s.acts {
			l.act(s.Element)
		} else {
			l.supply(s.Element)
		}
	}
	// By now all uses have given the loops their types.
	for _, out := range l.loops {
		if out.wire != nil {
			l.write(out.loop, own(" := "), out.wire, own(";\n"))
		}
	}
	l.loops = nil
}

// along returns what a wire carries.
func (l *lowerer) along(link Link) *wire {
	from, out := link.From, link.From.Out[link.Pin]
	switch {
	case from.Kind == diagram.LeftRail:
		return l.rail
	case out.wire != nil:
		return out.wire
	}
	l.Warnf(l.e.Pos, "the wire from %s closes a loop, so it brings the value of the scan before; a variable in the loop would show that", from.describe())
	if isBlock(from) && from.Instance != "" && out.Modifier == (diagram.Modifier{}) && !isENO(out.Name) {
		return l.define(syntax.ValueWire, source.Clip(from.Instance+"."+out.Name), userExpression(from.Instance), own("."), userName(out.Name))
	}
	if out.loop == nil {
		out.loop, l.loops = l.newWire(syntax.LoopWire, "the last scan's value of "+from.describe()), append(l.loops, out)
	}
	return out.loop
}

// input returns the OR of the wires at a pin, with the pin's marks applied, or nil if it has none.
func (l *lowerer) input(in *Input) *wire {
	if len(in.Links) == 0 {
		return nil
	}
	w := l.along(in.Links[0])
	if len(in.Links) > 1 {
		terms := []term{w}
		for _, link := range in.Links[1:] {
			terms = append(terms, own(" OR "), l.along(link))
		}
		w = l.define(syntax.ValueWire, "what reaches "+l.e.describe(), terms...)
	}
	in.Value = w.probe
	return l.onPin(w, in.Modifier)
}

func (l *lowerer) onPin(w *wire, m diagram.Modifier) *wire {
	if m.Set || m.Reset {
		l.Errorf(l.e.Pos, "only a coil or an output can set or reset")
	}
	return l.modified(w, m)
}

// modified applies an edge and a negation.
func (l *lowerer) modified(w *wire, m diagram.Modifier) *wire {
	if m.Negated && (m.Rising || m.Falling || m.Set || m.Reset) {
		l.Errorf(l.e.Pos, "this is negated and also has an edge, a set or a reset, which tools read differently; draw the two apart")
	}
	switch {
	case m.Negated:
		return l.define(syntax.ValueWire, "NOT "+source.Clip(w.shown), own("NOT "), w)
	case m.Rising || m.Falling:
		trigger, kind := l.newWire(diagram.EdgeTrigger, "the edge of "+source.Clip(w.shown)), "F_TRIG"
		if m.Rising {
			kind = "R_TRIG"
		}
		l.triggers.Write(l.e.spot, fmt.Sprintf("VAR %s : %s; END_VAR\n", trigger.name, kind))
		l.write(trigger, own("(CLK := "), w, own(");\n"))
		return l.define(syntax.PowerWire, trigger.shown, trigger, own(".Q"))
	}
	return w
}

// needed is input for an element that makes no sense without one.
func (l *lowerer) needed(e *Element) *wire {
	w := l.input(e.In[0])
	if w == nil {
		l.Errorf(e.Pos, "no wire leads here, but something depends on it; connect it, or remove it")
	}
	return cmp.Or(w, l.rail)
}

func (l *lowerer) supply(e *Element) {
	switch e.Kind {
	case diagram.Block:
		l.call(e)
	case diagram.Contact:
		power := l.needed(e)
		closed := l.modified(l.define(syntax.PowerWire, source.Clip(e.Text), userExpression(e.Text)), e.Modifier)
		l.branch("closed", "open", own(syntax.Cover+"("), closed, own(");\n"))
		if e.State = closed.probe; power != l.rail {
			closed = l.define(syntax.PowerWire, "the power after "+e.describe(), power, own(" AND "), closed)
		}
		e.Out[0].carry(closed)
	case diagram.Coil:
		e.Out[0].carry(l.needed(e))
	case diagram.Connector:
		l.enabled[e] = l.needed(e)
	case diagram.Continuation:
		if l.enabled[e.connector] == nil {
			l.Errorf(e.Pos, "this closes a loop through its connector; put a variable into the loop")
		}
		e.Out[0].carry(cmp.Or(l.enabled[e.connector], l.rail))
	default:
		e.Out[0].carry(l.onPin(l.define(syntax.ValueWire, source.Clip(e.Text), userExpression(e.Text)), e.Out[0].Modifier))
	}
}

func (l *lowerer) act(e *Element) {
	if isJump(e) {
		l.enabled[e] = l.needed(e)
		return
	}
	in, m, target := *e.In[0], e.Modifier, userExpression(e.Text)
	var value, guard *wire
	if e.Kind == diagram.Coil {
		value = e.Out[0].wire
	} else {
		m, in.Modifier = in.Modifier, diagram.Modifier{}
		value = l.input(&in)
		e.In[0].Value = in.Value
		// What a block that is not enabled gives is no value, so the variable keeps its own.
		if link := in.Links[0]; len(in.Links) == 1 && isBlock(link.From) && !isENO(link.From.Out[link.Pin].Name) {
			guard = l.enabled[link.From]
		}
	}
	if value = l.modified(value, m); guard != nil {
		l.branch("enabled", "not enabled", own("IF "), guard, own(" THEN\n"))
	}
	if m.Set || m.Reset {
		l.branch("powered", "not powered", own("IF "), value, own(" THEN "))
		l.write(target, own(" := "+strings.ToUpper(strconv.FormatBool(m.Set))+"; END_IF;\n"))
	} else {
		l.write(target, own(" := "), value, own(";\n"))
		l.branch("on", "off", own(syntax.Cover+"("), value, own(");\n"))
	}
	if guard != nil {
		l.write(own("END_IF;\n"))
	}
	if e.Kind != diagram.Coil {
		return
	}
	if m.Set || m.Reset {
		value = l.define(syntax.PowerWire, source.Clip(e.Text), target)
	}
	e.State = value.probe
}
