package livepage

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/drawing"
)

const (
	// maxStops bounds the elements that one answer names, and maxTraced the wires that it looks at.
	maxStops  = 12
	maxTraced = 200_000
	// maxDepth is as far as the page indents.
	maxDepth = 3
)

// stop is an element at which power stops on its way to something that is off.
type stop struct {
	spot spot
	// pin is the output of a block that gives no power.
	pin string
	// wasTrue says that the element found its variable TRUE, so what switches that off later is no cause.
	wasTrue bool
	// Kind and Name call the element, and Is says what is the matter with it.
	Kind, Name, Is string
	Where, Address string
	// Depth is one more than that of the stop before it which it explains.
	Depth int
}

// tracer follows the wires without power back from one element.
type tracer struct {
	*viewer
	off spot
	// stops are those found for one variable, which then go into the answer.
	stops, answer []stop
	seen          map[spot]bool
	// listed has the variables that the answer names.
	listed map[int]bool
	budget int
}

// trace lists what holds off the variable that an element writes, each followed by what holds that off.
func (v *viewer) trace(off spot) []stop {
	t := &tracer{viewer: v, off: off, seen: map[spot]bool{}, listed: map[int]bool{}, budget: maxTraced}
	point, isVariable := v.logic.variable(off)
	if !isVariable || off.what().Kind == diagram.Block {
		t.explainWriters([]spot{off})
	} else if !v.isOn(point) {
		t.listed[point] = true
		t.explainWriters(v.logic.writers[point])
	}
	t.descend(0)
	return t.answer
}

// descend moves the stops that have been found to the answer. Below the top, it leaves out the variables that are there already.
func (t *tracer) descend(depth int) {
	found := slices.DeleteFunc(t.stops, func(s stop) bool {
		point, ok := t.logic.variable(s.spot)
		if !ok || !reads(s.spot.what()) {
			return false
		}
		known := t.listed[point]
		t.listed[point] = true
		return known && depth > 0
	})
	for _, s := range found {
		if len(t.answer) == maxStops {
			return
		}
		s.Depth, t.stops = min(depth, maxDepth), nil
		t.answer = append(t.answer, s)
		if point, ok := t.logic.variable(s.spot); ok && reads(s.spot.what()) && !s.wasTrue && !t.isOn(point) {
			t.explainWriters(t.logic.writers[point])
			t.explainPin(s.spot)
			t.explainCallers(s.spot)
		} else if s.pin != "" {
			t.explainInside(s.spot, s.pin)
		}
		t.descend(depth + 1)
	}
}

// explainInside goes from the output of a block to the coil that writes it, if the block is drawn.
func (t *tracer) explainInside(block spot, pin string) {
	point, ok := t.logic.point(block.unit.path + "." + block.what().Instance + "." + pin)
	if point = t.logic.first(point); ok && !t.isOn(point) && !t.listed[point] {
		t.listed[point] = true
		t.explainWriters(t.logic.writers[point])
	}
}

// explainCallers goes from an element that reads an input of its POU to what feeds that pin.
func (t *tracer) explainCallers(s spot) {
	for _, box := range t.logic.boxesOf(s.unit) {
		for pin, input := range box.what().Inputs {
			if strings.EqualFold(input.Name, s.what().Text) && !input.Negated && t.whyIdle(box.unit, box.network) == nil && t.lacksPower(box, pin) {
				t.back(box, pin)
			}
		}
	}
}

// explainIdle reports whether an element's network does not run, and then names what is to blame for that.
func (t *tracer) explainIdle(s spot) bool {
	why := t.whyIdle(s.unit, s.network)
	if why == nil {
		return false
	}
	cause := cmp.Or(why.cause, s)
	if !slices.ContainsFunc(slices.Concat(t.answer, t.stops), func(named stop) bool { return named.spot == cause }) {
		t.add(cause, why.is)
	}
	return true
}

func reads(e *diagram.Element) bool {
	return e.Kind == diagram.Contact || e.Kind == diagram.Input || e.Kind == diagram.InOut
}

// explainPin goes from an element that reads a block's output, such as timer.Q, to that block.
func (t *tracer) explainPin(s spot) {
	instance, pin, isPin := strings.Cut(s.what().Text, ".")
	if !isPin {
		return
	}
	for _, block := range s.unit.find(func(e *diagram.Element) bool { return strings.EqualFold(e.Instance, instance) }) {
		if !t.seen[block] && !t.explainIdle(block) {
			t.seen[block] = true
			t.explainBlock(block, diagram.Pin{Name: pin})
		}
	}
}

// explainWriters goes from the last to run, which decides, back to the first that writes in every scan.
func (t *tracer) explainWriters(writers []spot) {
	// Once a unit has switched the variable on, what it did before is no cause. Another unit may run later.
	var switchedOn *unit
	for _, s := range slices.Backward(writers) {
		e := s.what()
		if s.unit == switchedOn || t.mayOnlyRead(s, writers) {
			continue
		}
		if e.Kind == diagram.Block {
			if t.explainIdle(s) {
				continue
			}
			if !t.seen[s] {
				t.seen[s] = true
				t.explainBlock(s, diagram.Pin{})
			}
			return
		}
		marks := cmp.Or(e.Modifier, e.Inputs[0].Modifier)
		input, onEdge := t.reading(s.unit, e.Inputs[0].Value), marks.Rising || marks.Falling
		if marks.Reset {
			if input.On && !onEdge && t.whyIdle(s.unit, s.network) == nil {
				t.add(s, "has power, and resets it")
				return
			}
			continue
		}
		if t.explainIdle(s) {
			continue
		}
		switch {
		case !input.Power:
		case onEdge:
			t.add(s, "waits for an edge")
		case input.On != marks.Negated:
			switchedOn = s.unit
			continue
		case marks.Negated:
			t.add(s, "is negated, and has power")
		default:
			t.explainNetwork(s)
		}
		if !marks.Set {
			return
		}
	}
}

// explainNetwork puts first what no other branch can get round.
func (t *tracer) explainNetwork(s spot) {
	start := len(t.stops)
	t.back(s, 0)
	found := t.stops[start:]
	bypassed := map[spot]int{}
	for _, candidate := range found {
		if t.reaches(s, candidate.spot, map[spot]bool{}) {
			bypassed[candidate.spot] = 1
		}
	}
	slices.SortStableFunc(found, func(a, b stop) int { return cmp.Compare(bypassed[a.spot], bypassed[b.spot]) })
	// A contact that only holds its own coil is open because the coil is off.
	others := slices.DeleteFunc(slices.Clone(found), func(c stop) bool {
		return c.spot.what().Kind != diagram.Block && strings.EqualFold(c.spot.what().Text, s.what().Text)
	})
	if len(others) > 0 {
		t.stops = append(t.stops[:start], others...)
	}
}

// sources returns the outputs that are wired to an input.
func (t *tracer) sources(s spot, pin int) (ends []diagram.End) {
	if t.budget -= len(s.net().Wires); t.budget < 0 {
		return nil
	}
	for _, w := range s.net().Wires {
		if w.To == (diagram.End{Element: s.element, Pin: pin}) {
			ends = append(ends, w.From)
		}
	}
	return ends
}

// reaches reports whether some way leads from the rail to an element without passing another.
func (t *tracer) reaches(s, avoid spot, tried map[spot]bool) bool {
	if s == avoid || tried[s] {
		return false
	}
	tried[s] = true
	return s.what().Kind == diagram.LeftRail || slices.ContainsFunc(t.sources(s, 0), func(from diagram.End) bool {
		return t.reaches(spot{s.unit, s.network, from.Element}, avoid, tried)
	})
}

// back follows the wires into an input that has no power.
func (t *tracer) back(s spot, pin int) {
	for _, from := range t.sources(s, pin) {
		source := spot{s.unit, s.network, from.Element}
		if !t.seen[source] && len(t.stops) < maxStops {
			t.seen[source] = true
			t.explainOutput(source, source.what().Outputs[from.Pin])
		}
	}
}

func (t *tracer) lacksPower(s spot, pin int) bool {
	input := t.reading(s.unit, s.what().Inputs[pin].Value)
	return input.Power && !input.On
}

func (t *tracer) explainOutput(s spot, output diagram.Pin) {
	switch e := s.what(); e.Kind {
	case diagram.Contact, diagram.Coil:
		if len(e.Inputs) > 0 && t.lacksPower(s, 0) {
			t.back(s, 0)
		}
		if state := t.reading(s.unit, e.State); e.Kind == diagram.Contact && state.Power && !state.On {
			t.add(s, whyOpen(e.Modifier)).wasTrue = e.Negated
		}
	case diagram.Input, diagram.InOut:
		if output.Negated {
			t.add(s, "is TRUE, and negated").wasTrue = true
		} else {
			t.add(s, "is FALSE")
		}
	case diagram.Continuation:
		t.followConnector(s)
	case diagram.Block:
		t.explainBlock(s, output)
	}
}

func whyOpen(marks diagram.Modifier) string {
	switch {
	case marks.Rising || marks.Falling:
		return "is open: it waits for an edge"
	case marks.Negated:
		return "is open: it is negated, and TRUE"
	}
	return "is open"
}

func (t *tracer) followConnector(s spot) {
	for _, connector := range s.unit.find(func(e *diagram.Element) bool {
		return e.Kind == diagram.Connector && strings.EqualFold(e.Text, s.what().Text)
	}) {
		if !t.explainIdle(connector) {
			t.back(connector, 0)
		}
	}
}

func (t *tracer) add(s spot, is string) *stop {
	e := s.what()
	t.stops = append(t.stops, stop{
		spot: s, Kind: string(e.Kind), Name: cmp.Or(e.Instance, e.Text), Is: is,
		Where: s.where(), Address: s.address(t.off),
	})
	return &t.stops[len(t.stops)-1]
}

// reading is unknown while the logic does not run, since a wire then has no value.
func (v *viewer) reading(u *unit, id diagram.ProbeID) drawing.Reading {
	number := u.firstProbe + int(id) - 1
	if id == 0 || number >= len(v.probes) || !running(v.status) || !u.drawing.Probes[id-1].Stored {
		return drawing.Reading{}
	}
	return readingOf(u.drawing.Probes[id-1].Type, v.probes[number])
}
