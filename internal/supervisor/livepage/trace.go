package livepage

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/drawing"
)

const (
	// maxStops bounds the elements that one answer names, and maxTraced the wires that it looks at.
	maxStops  = 12
	maxTraced = 200_000
)

// stop is an element at which power stops on its way to something that is off.
type stop struct {
	spot spot
	// Kind and Name call the element, and Is says what is the matter with it.
	Kind, Name, Is string
	Where, Address string
	// Behind marks one that explains a stop before it in the list.
	Behind bool
}

// tracer follows the wires without power back from one element.
type tracer struct {
	*viewer
	off   spot
	stops []stop
	seen  map[spot]bool
	// explained has the variables whose writers have been followed.
	explained map[int]bool
	budget    int
}

// trace lists what holds off the variable that an element writes: first in its own network, then behind those.
func (v *viewer) trace(off spot) []stop {
	t := &tracer{viewer: v, off: off, seen: map[spot]bool{}, explained: map[int]bool{}, budget: maxTraced}
	if point, ok := v.logic.variable(off); !ok {
		t.explainWriters([]spot{off})
	} else if !v.isOn(point) {
		t.explainVariable(point)
	}
	own := len(t.stops)
	for i := 0; i < len(t.stops) && len(t.stops) < maxStops; i++ {
		s := t.stops[i].spot
		if kind := s.what().Kind; kind == diagram.Contact || kind == diagram.Input || kind == diagram.InOut {
			if point, ok := v.logic.variable(s); ok && !v.isOn(point) {
				t.explainVariable(point)
			}
		}
	}
	for i := own; i < len(t.stops); i++ {
		t.stops[i].Behind = true
	}
	return t.stops[:min(len(t.stops), maxStops)]
}

func (t *tracer) explainVariable(point int) {
	if !t.explained[point] {
		t.explained[point] = true
		t.explainWriters(t.logic.writers[point])
	}
}

// explainWriters goes from the last to run, which decides, back to the first that writes in every scan.
func (t *tracer) explainWriters(writers []spot) {
	for _, s := range slices.Backward(writers) {
		e := s.what()
		marks := cmp.Or(e.Modifier, e.Inputs[0].Modifier)
		input := t.reading(s.unit, e.Inputs[0].Value)
		switch {
		case !input.Power:
		case input.On && marks.Reset:
			t.add(s, "has power, and resets it")
			return
		case input.On && marks.Negated:
			t.add(s, "is negated, and has power")
		case marks.Rising || marks.Falling:
			t.add(s, "waits for an edge")
		case !input.On && !marks.Reset && !marks.Negated:
			t.explainNetwork(s)
		}
		if !marks.Set && !marks.Reset {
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

// sources yields the outputs that are wired to an input.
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
			t.add(s, whyOpen(e.Modifier))
		}
	case diagram.Input, diagram.InOut:
		if output.Negated {
			t.add(s, "is TRUE, and negated")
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
	for n, network := range s.unit.drawing.Networks {
		for i, e := range network.Elements {
			if e.Kind == diagram.Connector && strings.EqualFold(e.Text, s.what().Text) {
				t.back(spot{s.unit, n, i}, 0)
			}
		}
	}
}

var (
	// gates pass power on, and have nothing to say themselves.
	gates = []string{"AND", "OR", "MOVE", "BOOL_TO_SAFEBOOL", "SAFEBOOL_TO_BOOL"}
	// permits are the pins that a library block needs TRUE to switch on.
	permits = []string{
		"EN", "IN", "S", "S1", "SET", "SET1", "CLK", "ACTIVATE", "S_CHANNELA", "S_CHANNELB", "S_CHANNELNC", "S_ESTOPIN", "S_ESPE_IN",
		"S_GUARDSWITCH1", "S_GUARDSWITCH2", "S_GUARDMONITORING", "S_BUTTON1", "S_BUTTON2", "S_SAFECONTROL", "S_OUTCONTROL", "CAS_IN_D",
	}
)

// explainBlock names a block after what feeds it, since that is the place to start.
func (t *tracer) explainBlock(s spot, output diagram.Pin) {
	e, before := s.what(), len(t.stops)
	isGate := slices.Contains(gates, strings.ToUpper(e.Text)) && !output.Negated
	for pin, input := range e.Inputs {
		switch isPermit := !output.Negated && (isGate || slices.Contains(permits, strings.ToUpper(input.Name))); {
		case !isPermit:
		case !input.Negated && t.lacksPower(s, pin):
			t.back(s, pin)
		case input.Negated && t.reading(s.unit, input.Value).On:
			for _, from := range t.sources(s, pin) {
				if source := (spot{s.unit, s.network, from.Element}); t.reading(s.unit, source.what().Outputs[from.Pin].Value).On {
					t.add(source, "is TRUE, at a negated pin of "+e.Text)
				}
			}
		}
	}
	if !isGate || len(t.stops) == before {
		t.add(s, "gives no power at "+cmp.Or(output.Name, "its output"))
	}
}

func (t *tracer) add(s spot, is string) {
	e := s.what()
	t.stops = append(t.stops, stop{
		spot: s, Kind: string(e.Kind), Name: cmp.Or(e.Instance, e.Text), Is: is,
		Where: fmt.Sprintf("%s, network %d", s.unit.path, s.net().Number), Address: s.address(t.off),
	})
}

// reading is unknown while the logic does not run, since a wire then has no value.
func (v *viewer) reading(u *unit, id diagram.ProbeID) drawing.Reading {
	number := u.firstProbe + int(id) - 1
	if id == 0 || number >= len(v.probes) || !running(v.status) || !u.drawing.Probes[id-1].Stored {
		return drawing.Reading{}
	}
	return readingOf(u.drawing.Probes[id-1].Type, v.probes[number])
}
