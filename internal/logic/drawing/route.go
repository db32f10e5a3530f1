package drawing

import (
	"fmt"
	"slices"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
)

const (
	trackWidth = 12
	// rungWidth is the least distance between the rails, so that the rungs of most ladders line up.
	rungWidth = 800
)

// tracks numbers the vertical lines in the gap after one column. Wires that carry the same share one.
type tracks map[string]int

func (t tracks) take(key string) int {
	if _, known := t[key]; !known {
		t[key] = len(t)
	}
	return t[key]
}

// bend is a wire's way from its lane to one of its ends.
type bend struct{ gap, track int }

// route gives the columns their widths, and the wires their corners.
func (a *arranger) route() {
	gaps := make([]tracks, a.columns+1)
	for i := range gaps {
		gaps[i] = tracks{}
	}
	var wires []int
	for _, into := range a.into {
		wires = append(wires, into...)
	}
	// The wires that leave a column turn before those that join in front of the next.
	leaving, joining := map[int]bend{}, map[int]bend{}
	for _, i := range wires {
		w := a.wire(i)
		if gap := a.column[w.From.Element]; gap > 0 && !a.isShort(i) && a.start(i) != a.lanes[i] {
			leaving[i] = bend{gap, gaps[gap].take(fmt.Sprint([]diagram.End{w.From}))}
		}
	}
	for _, i := range wires {
		w := a.wire(i)
		if gap, y := a.column[w.To.Element]-1, a.shapes[w.To.Element].input(w.To.Pin).Y; y != a.lanes[i] || a.isShort(i) && y != a.start(i) {
			joining[i] = bend{gap, gaps[gap].take(fmt.Sprint(a.sources(w.To)))}
		}
	}
	gapStart, right := a.spread(gaps)
	x := func(b bend) float64 { return gapStart[b.gap] + trackWidth*float64(b.track+1) }
	for _, i := range wires {
		w := a.wire(i)
		to := a.shapes[w.To.Element].input(w.To.Pin)
		route := []point{{X: a.shapes[w.From.Element].output(w.From.Pin).X, Y: a.start(i)}}
		if b, ok := leaving[i]; ok {
			route = append(route, point{X: x(b), Y: a.lanes[i]})
		}
		if b, ok := joining[i]; ok {
			route = append(route, point{X: x(b), Y: to.Y})
		}
		a.addWire(*w, squared(append(route, to))...)
	}
	a.placeRails(right)
}

// isShort reports whether a wire joins neighbouring columns, and so needs one bend at most.
func (a *arranger) isShort(i int) bool {
	return a.column[a.wire(i).From.Element]+1 == a.column[a.wire(i).To.Element]
}

// start is the height at which a wire begins. A rail can be left anywhere.
func (a *arranger) start(i int) float64 {
	from := a.wire(i).From
	if isRail(&a.elements[from.Element]) {
		return a.lanes[i]
	}
	return a.shapes[from.Element].output(from.Pin).Y
}

func (a *arranger) sources(pin diagram.End) (sources []diagram.End) {
	for _, i := range a.into[pin.Element] {
		if a.wire(i).To == pin {
			sources = append(sources, a.wire(i).From)
		}
	}
	slices.SortFunc(sources, func(x, y diagram.End) int { return (x.Element-y.Element)*MaxParts + x.Pin - y.Pin })
	return sources
}

// spread gives each element its X. It returns where each gap starts, and where the last ends.
func (a *arranger) spread(gaps []tracks) (gapStart []float64, right float64) {
	widths, values := make([]float64, a.columns+1), make([]float64, a.columns+1)
	for e := range a.elements {
		element, c := &a.elements[e], a.column[e]
		if widths[c] = max(widths[c], a.shapes[e].width, textWidth(caption(element))); isSwitch(element) {
			widths[c] = max(widths[c], 64)
		}
		for pin := range element.Outputs {
			values[c] = max(values[c], a.valueWidth(element, pin))
		}
	}
	starts := make([]float64, a.columns+1)
	gapStart = make([]float64, a.columns+1)
	for c := range starts {
		if c == a.columns && a.hasCoil() {
			right = max(right, rungWidth-widths[c]-values[c]-trackWidth)
		}
		starts[c], gapStart[c] = right, right+widths[c]+values[c]
		right = gapStart[c] + trackWidth*float64(max(len(gaps[c]), 1)+1)
	}
	for e := range a.elements {
		s, c := &a.shapes[e], a.column[e]
		switch a.elements[e].Kind {
		case diagram.Input, diagram.Continuation:
			s.at.X = starts[c] + widths[c] - s.width
		case diagram.Output, diagram.Connector, diagram.Jump, diagram.Return:
			s.at.X = starts[c]
		default:
			s.at.X = starts[c] + (widths[c]-s.width)/2
		}
	}
	return gapStart, right
}

func (a *arranger) hasCoil() bool {
	return slices.ContainsFunc(a.elements, func(e diagram.Element) bool { return e.Kind == diagram.Coil })
}

// placeRails ends each last coil at a right rail, whether the file joins them or not.
func (a *arranger) placeRails(right float64) {
	bottom := slices.Max(a.floor)
	rail := shape{at: point{X: right, Y: 6}, height: max(bottom-6, 0)}
	for e := range a.elements {
		switch a.elements[e].Kind {
		case diagram.LeftRail:
			a.shapes[e] = shape{at: point{Y: rail.at.Y}, height: rail.height}
		case diagram.RightRail:
			a.shapes[e] = rail
		}
	}
	for _, e := range a.results {
		if s := &a.shapes[e]; a.elements[e].Kind == diagram.Coil {
			y := s.at.Y + s.height/2
			a.wires, a.rightRail = append(a.wires, wire{route: []point{{X: s.at.X + s.width, Y: y}, {X: right, Y: y}}}), &rail
		}
	}
}
