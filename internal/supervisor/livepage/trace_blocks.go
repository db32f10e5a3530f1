package livepage

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
)

var (
	// gates pass power on, and have nothing to say themselves.
	gates = []string{"AND", "OR", "MOVE", "BOOL_TO_SAFEBOOL", "SAFEBOOL_TO_BOOL"}
	// permits are the pins that a library block needs TRUE to switch on one of its permitted outputs.
	permits = []string{
		"IN", "S", "S1", "SET", "SET1", "CLK", "S_CHANNELA", "S_CHANNELB", "S_CHANNELNC", "S_ESTOPIN", "S_ESPE_IN",
		"S_GUARDSWITCH1", "S_GUARDSWITCH2", "S_GUARDMONITORING", "S_BUTTON1", "S_BUTTON2", "S_SAFECONTROL", "S_OUTCONTROL", "CAS_IN",
	}
	// permitted leaves out what only reports, such as Error. The one without a name is a VAR_IN_OUT.
	permitted = []string{
		"", "Q", "Q1", "OUT", "CHANNEL", "S_EQUIVALENTOUT", "S_ANTIVALENTOUT", "S_ESTOPOUT", "S_ESPE_OUT",
		"S_GUARDMONITORING", "S_GUARDLOCKED", "S_TWOHANDOUT", "S_OUTCONTROL", "S_EDM_OUT",
	}
	flipFlops = []string{"SR", "RS"}
	resets    = []string{"R", "R1", "RESET", "RESET1"}
)

func isAmong(names []string, name string) bool { return slices.Contains(names, strings.ToUpper(name)) }

// isOwn reports whether a box calls the project's own logic, whose pins can mean anything whatever their names.
func (v *viewer) isOwn(box spot) bool { return v.logic.pous[strings.ToUpper(box.what().Text)] }

// mayOnlyRead reports whether a box of the project's own finds off a variable that something else writes.
func (v *viewer) mayOnlyRead(box spot, writers []spot) bool {
	if box.what().Kind != diagram.Block || !v.isOwn(box) ||
		!slices.ContainsFunc(writers, func(s spot) bool { return s.what().Kind != diagram.Block || !v.isOwn(s) }) {
		return false
	}
	e := box.what()
	return !slices.ContainsFunc(e.Inputs, func(in diagram.Pin) bool {
		return v.reading(box.unit, in.Value).On && slices.ContainsFunc(e.Outputs, func(out diagram.Pin) bool {
			return strings.EqualFold(in.Name, out.Name) && !v.reading(box.unit, out.Value).On
		})
	})
}

// needs says which value an input must have for an output to give power, if that is known.
func (t *tracer) needs(box spot, input, output diagram.Pin) (value, known bool) {
	kind := box.what().Text
	switch {
	case output.Negated || output.Falling || input.Falling:
		return false, false
	case strings.EqualFold(input.Name, "EN"):
		return true, true
	case strings.EqualFold(output.Name, "ENO") || t.isOwn(box) || strings.EqualFold(kind, "F_TRIG"):
		return false, false
	case isAmong(flipFlops, kind) && isAmong(resets, input.Name):
		return false, !input.Rising
	}
	return true, isAmong(gates, kind) || strings.EqualFold(input.Name, "Activate") || isAmong(permits, input.Name) && isAmong(permitted, output.Name)
}

// explainBlock names a block after what feeds it, since that is the place to start.
func (t *tracer) explainBlock(s spot, output diagram.Pin) {
	e, before := s.what(), len(t.stops)
	for pin, input := range e.Inputs {
		value, known := t.needs(s, input, output)
		switch needsPower := value != input.Negated; {
		case !known:
		case needsPower && t.lacksPower(s, pin):
			t.back(s, pin)
		case !needsPower && input.Negated:
			t.explainPower(s, pin, "a negated pin")
		case !needsPower:
			t.explainPower(s, pin, input.Name)
		}
	}
	if !isAmong(gates, e.Text) || len(t.stops) == before {
		t.add(s, strings.TrimSuffix("gives no power at "+output.Name, " at ")).pin = output.Name
	}
}

// explainPower names what gives power to an input that must have none.
func (t *tracer) explainPower(box spot, pin int, called string) {
	for _, from := range t.sources(box, pin) {
		source := spot{box.unit, box.network, from.Element}
		if output := source.what().Outputs[from.Pin]; t.reading(box.unit, output.Value).On {
			t.add(source, "gives power to "+called+" of "+box.what().Text).wasTrue = !source.what().Negated && !output.Negated
		}
	}
}
