// Package drawing lays out a ladder or FBD network, and draws it as SVG, with its values or without.
package drawing

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic/diagram"
)

const (
	// MaxParts bounds the elements, pins and wires of a network that is drawn.
	MaxParts = 5000
	margin   = 10
	// textHeight is the room for a line of text, and maxLabel the characters that it shows.
	textHeight = 16
	maxLabel   = 48
	maxCode    = 12
)

type point = diagram.Point

// Figure is a network with a place for everything. It does not change, so any goroutine may draw it.
type Figure struct {
	body    *diagram.Body
	network *diagram.Network
	// shapes has one for each element.
	shapes    []shape
	wires     []wire
	junctions []point
	// rightRail is one that the file need not have.
	rightRail *shape
	// low and high are the corners of all that is drawn.
	low, high point
}

type shape struct {
	at            point
	width, height float64
	// inputs and outputs count from at.
	inputs, outputs []point
	// baselines has the height of the value at each output, from its wire.
	baselines []float64
}

func (s *shape) input(pin int) point  { return plus(s.at, s.inputs[pin]) }
func (s *shape) output(pin int) point { return plus(s.at, s.outputs[pin]) }

func plus(a, b point) point { return point{X: a.X + b.X, Y: a.Y + b.Y} }

type wire struct {
	from  diagram.End
	value diagram.ProbeID
	safe  bool
	route []point
}

// Lay keeps the places that the file gives, if they make a drawing, and otherwise finds its own. It returns nil past MaxParts.
func Lay(body *diagram.Body, network *diagram.Network) *Figure {
	parts := len(network.Wires)
	for _, e := range network.Elements {
		parts += 1 + len(e.Inputs) + len(e.Outputs)
	}
	if parts > MaxParts {
		return nil
	}
	f := &Figure{body: body, network: network, shapes: make([]shape, len(network.Elements))}
	if !body.Placed || !f.keepPlaces() {
		f.wires = nil
		f.arrange()
	}
	f.findJunctions()
	f.placeValues()
	f.measure()
	return f
}

func (f *Figure) probe(id diagram.ProbeID) diagram.Probe {
	if id == 0 {
		return diagram.Probe{}
	}
	return f.body.Probes[id-1]
}

// addWire gives a wire from the rail, which has no safety of its own, that of what it leads to.
func (f *Figure) addWire(w diagram.Wire, route ...point) {
	from, to := &f.network.Elements[w.From.Element], &f.network.Elements[w.To.Element]
	value := from.Outputs[w.From.Pin].Value
	safe := f.probe(value).Safe
	if from.Kind == diagram.LeftRail {
		safe = len(to.Outputs) > 0 && f.probe(to.Outputs[0].Value).Safe
	}
	f.wires = append(f.wires, wire{w.From, value, safe, slices.Compact(slices.Clone(route))})
}

// findJunctions tells a wire that branches from two that cross. The branches of contacts need no such mark.
func (f *Figure) findJunctions() {
	const mostCompared = 32
	branches := map[diagram.End][]wire{}
	for _, w := range f.wires {
		if e := &f.network.Elements[w.from.Element]; isRail(e) || isSwitch(e) || w.value == 0 {
			continue
		}
		for _, other := range branches[w.from][:min(len(branches[w.from]), mostCompared)] {
			if at := parting(w.route, other.route); at != w.route[0] && !slices.Contains(f.junctions, at) {
				f.junctions = append(f.junctions, at)
			}
		}
		branches[w.from] = append(branches[w.from], w)
	}
}

// parting returns the last point that two routes from one start have in common.
func parting(a, b []point) point {
	at := a[0]
	for a, b = a[1:], b[1:]; len(a) > 0 && len(b) > 0; {
		ax, ay, bx, by := a[0].X-at.X, a[0].Y-at.Y, b[0].X-at.X, b[0].Y-at.Y
		if ax*bx+ay*by <= 0 {
			break
		}
		if at = a[0]; math.Abs(bx+by) < math.Abs(ax+ay) {
			at = b[0]
		}
		if a[0] == at {
			a = a[1:]
		}
		if b[0] == at {
			b = b[1:]
		}
	}
	return at
}

func isRail(e *diagram.Element) bool {
	return e.Kind == diagram.LeftRail || e.Kind == diagram.RightRail
}

func isSwitch(e *diagram.Element) bool { return e.Kind == diagram.Contact || e.Kind == diagram.Coil }

// IsLiteral reports whether an element's text is its own value.
func IsLiteral(text string) bool {
	text = strings.TrimLeft(text, "+- ")
	return text == "" || strings.EqualFold(text, "TRUE") || strings.EqualFold(text, "FALSE") ||
		!strings.ContainsAny(text, " +*/(") && (unicode.IsDigit(rune(text[0])) || strings.Contains(text, "#"))
}

// valueWidth is the room for the value at an output, or 0 if none is written there.
func (f *Figure) valueWidth(e *diagram.Element, pin int) float64 {
	switch p := f.probe(e.Outputs[pin].Value); {
	case !p.Stored || isRail(e) || isSwitch(e) || e.Kind == diagram.Input && IsLiteral(e.Text):
		return 0
	case p.Type.Kind == fblocks.KindBool:
		return 36
	}
	return 62
}

// placeValues puts each value above its wire, or lower where a name is in the way.
func (f *Figure) placeValues() {
	const valueHeight, nameTop, nameBottom = 8, 15, 2
	type area struct{ low, high point }
	var names []area
	for i, s := range f.shapes {
		if half := textWidth(caption(&f.network.Elements[i])) / 2; half > 0 {
			middle := s.at.X + s.width/2
			names = append(names, area{point{X: middle - half, Y: s.at.Y - nameTop}, point{X: middle + half, Y: s.at.Y - nameBottom}})
		}
	}
	choices := []float64{-6, -3, 4, 12}
	for i := range f.shapes {
		s := &f.shapes[i]
		for pin := range s.outputs {
			at, width := s.output(pin), f.valueWidth(&f.network.Elements[i], pin)
			free := slices.IndexFunc(choices, func(y float64) bool {
				return width == 0 || !slices.ContainsFunc(names, func(name area) bool {
					return name.low.X < at.X+width && at.X < name.high.X && name.low.Y < at.Y+y && at.Y+y-valueHeight < name.high.Y
				})
			})
			s.baselines = append(s.baselines, choices[max(free, 0)])
		}
	}
}

func label(text string) string {
	runes := []rune(strings.Join(strings.Fields(text), " "))
	if len(runes) > maxLabel {
		return string(runes[:maxLabel-1]) + "…"
	}
	return string(runes)
}

// textWidth is a little above that in the usual fonts without serifs.
func textWidth(text string) (width float64) {
	for _, r := range label(text) {
		switch {
		case r >= 0x2000 || strings.ContainsRune("MWm%", r):
			width += 11
		case unicode.IsUpper(r):
			width += 8
		case strings.ContainsRune("iljtfr.,:;()[] ", r):
			width += 4
		default:
			width += 6.6
		}
	}
	return math.Ceil(width)
}

func codeLines(e *diagram.Element) []string {
	if e.Code == "" {
		return nil
	}
	lines := strings.SplitN(strings.TrimSpace(e.Code), "\n", maxCode+1)
	if len(lines) > maxCode {
		lines[maxCode] = "…"
	}
	return lines
}

// caption is what stands above an element.
func caption(e *diagram.Element) string {
	if isSwitch(e) {
		return e.Text
	}
	return e.Instance
}

func (f *Figure) measure() {
	f.low, f.high = point{X: math.Inf(1), Y: math.Inf(1)}, point{X: math.Inf(-1), Y: math.Inf(-1)}
	include := func(x, y float64) {
		f.low, f.high = point{X: min(f.low.X, x-margin), Y: min(f.low.Y, y-margin)}, point{X: max(f.high.X, x+margin), Y: max(f.high.Y, y+margin)}
	}
	for i, s := range f.shapes {
		e := &f.network.Elements[i]
		middle, half := s.at.X+s.width/2, max(s.width, textWidth(caption(e)), textWidth(e.Text))/2
		include(middle-half, s.at.Y)
		include(middle+half, s.at.Y+s.height+4)
		if caption(e) != "" {
			include(middle, s.at.Y-textHeight)
		}
		for pin := range s.outputs {
			include(s.output(pin).X+f.valueWidth(e, pin), s.output(pin).Y)
		}
	}
	for _, w := range f.wires {
		for _, p := range w.route {
			include(p.X, p.Y)
		}
	}
	if len(f.shapes) == 0 {
		f.low, f.high = point{}, point{X: 1, Y: 1}
	}
}
