package drawing

import (
	"math"
	"slices"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
)

const (
	// zoom makes room between the editors' symbols for the values.
	zoom = 1.15
	// farthest is where a coordinate stops being a place on a sheet.
	farthest   = 100_000
	maxCorners = 32
	// railOverhang is how far a rail goes on past its first and last wire.
	railOverhang = 18
)

func zoomed(p point) point { return point{X: p.X * zoom, Y: p.Y * zoom} }

func isNear(p point) bool { return math.Abs(p.X) < farthest && math.Abs(p.Y) < farthest }

// keepPlaces reports whether the file's places make a drawing that can be read.
func (f *Figure) keepPlaces() bool {
	for i := range f.network.Elements {
		e := &f.network.Elements[i]
		if !isNear(e.At) || !isNear(point{X: e.Width, Y: e.Height}) || !isRail(e) && (e.Width <= 0 || e.Height <= 0) {
			return false
		}
		s := shape{at: zoomed(e.At), width: e.Width * zoom, height: e.Height * zoom}
		s.inputs, s.outputs = placePins(e, e.Inputs, 0), placePins(e, e.Outputs, s.width)
		if isRail(e) {
			s.at.X, s.width = s.at.X+s.width/2, 0
		} else if e.Kind != diagram.Block {
			s.flatten()
		}
		f.shapes[i] = s
	}
	// A rail may be shared with other networks, so it is cut to the wires of this one.
	joints := make([][]float64, len(f.shapes))
	for _, w := range f.network.Wires {
		route := f.placedRoute(w)
		f.addWire(w, route...)
		joints[w.From.Element] = append(joints[w.From.Element], route[0].Y)
		joints[w.To.Element] = append(joints[w.To.Element], route[len(route)-1].Y)
	}
	for i, heights := range joints {
		if s := &f.shapes[i]; isRail(&f.network.Elements[i]) && heights != nil {
			s.at.Y, s.height = slices.Min(heights)-railOverhang, slices.Max(heights)-slices.Min(heights)+2*railOverhang
			s.inputs, s.outputs = nil, nil
		} else if isRail(&f.network.Elements[i]) {
			s.height = min(s.height, 2*railOverhang)
		}
	}
	if f.elementsOverlap() || !f.body.Ladder && f.wiresOverlap() {
		return false
	}
	f.tighten()
	return true
}

// flatten makes a shape one line high, around its pins, if they are level.
func (s *shape) flatten() {
	pins := slices.Concat(s.inputs, s.outputs)
	if len(pins) == 0 || pins[0].Y != pins[len(pins)-1].Y {
		return
	}
	s.at.Y, s.height = s.at.Y+pins[0].Y-boxHeight/2, boxHeight
	for _, side := range [][]point{s.inputs, s.outputs} {
		for i := range side {
			side[i].Y = boxHeight / 2
		}
	}
}

func (f *Figure) elementsOverlap() bool {
	const touch = 3
	for i, a := range f.shapes {
		for _, b := range f.shapes[:i] {
			if min(a.at.X+a.width, b.at.X+b.width)-max(a.at.X, b.at.X) > touch && min(a.at.Y+a.height, b.at.Y+b.height)-max(a.at.Y, b.at.Y) > touch {
				return true
			}
		}
	}
	return false
}

// wiresOverlap reports whether two wires that have no end in common run down one line, and so look joined.
func (f *Figure) wiresOverlap() bool {
	type drop struct {
		diagram.Wire
		top, bottom float64
	}
	drops := map[float64][]drop{}
	for i, w := range f.wires {
		for j, b := range w.route[1:] {
			a := w.route[j]
			if a.X != b.X {
				continue
			}
			d := drop{f.network.Wires[i], min(a.Y, b.Y), max(a.Y, b.Y)}
			if slices.ContainsFunc(drops[a.X], func(o drop) bool {
				return o.From != d.From && o.To != d.To && min(o.bottom, d.bottom) > max(o.top, d.top)
			}) {
				return true
			}
			drops[a.X] = append(drops[a.X], d)
		}
	}
	return false
}

// placePins puts pins on one side of their element. Those without a place share it evenly.
func placePins(e *diagram.Element, pins []diagram.Pin, x float64) []point {
	places, top := make([]point, len(pins)), 0.0
	if e.Kind == diagram.Block {
		top = min(textHeight, e.Height/3)
	}
	for i, pin := range pins {
		y := pin.At.Y
		if !(y > 0 && y <= e.Height) {
			y = top + (e.Height-top)*(float64(i)+0.5)/float64(len(pins))
		}
		places[i] = point{X: x, Y: y * zoom}
	}
	return places
}

// placedRoute follows the file's corners, and always starts and ends at the pins.
func (f *Figure) placedRoute(w diagram.Wire) []point {
	source, target := &f.shapes[w.From.Element], &f.shapes[w.To.Element]
	from, to := source.output(w.From.Pin), target.input(w.To.Pin)
	var given []point
	if len(w.Route) <= maxCorners && !slices.ContainsFunc(w.Route, func(p point) bool { return !isNear(p) }) {
		for _, p := range w.Route {
			given = append(given, zoomed(p))
		}
	}
	if f.network.Elements[w.From.Element].Kind == diagram.LeftRail {
		if from = (point{X: source.at.X, Y: to.Y}); len(given) > 2 {
			from.Y = given[0].Y
		}
	}
	if f.network.Elements[w.To.Element].Kind == diagram.RightRail {
		if to = (point{X: target.at.X, Y: from.Y}); len(given) > 2 {
			to.Y = given[len(given)-1].Y
		}
	}
	const slack, stub = 12, 12
	if last := len(given) - 1; last >= 3 && math.Abs(given[0].Y-from.Y) < slack && math.Abs(given[last].Y-to.Y) < slack {
		given[0], given[1].Y, given[last-1].Y, given[last] = from, from.Y, to.Y, to
		return squared(given)
	}
	if middle := (from.X + to.X) / 2; from.X <= to.X {
		return []point{from, {X: middle, Y: from.Y}, {X: middle, Y: to.Y}, to}
	}
	below := max(source.at.Y+source.height, target.at.Y+target.height) + stub
	return squared([]point{from, {X: from.X + stub, Y: below}, {X: to.X - stub, Y: to.Y}, to})
}

// squared adds a corner wherever two points are neither beside nor above each other.
func squared(route []point) []point {
	result := route[:1:1]
	for i, p := range route[1:] {
		if before := route[i]; before.X != p.X && before.Y != p.Y {
			result = append(result, point{X: p.X, Y: before.Y})
		}
		result = append(result, p)
	}
	return result
}
