package drawing

import (
	"cmp"
	"slices"
	"sort"
)

// band is a range of one coordinate. In a list of them, shift is how far it moves.
type band struct{ from, to, shift float64 }

// tighten takes out the empty bands that a network has where its sheet holds others.
func (f *Figure) tighten() {
	var rows, columns []band
	for i, s := range f.shapes {
		e := &f.network.Elements[i]
		overhang := max(textWidth(caption(e))-s.width, 0) / 2
		if columns = append(columns, band{from: s.at.X - overhang, to: s.at.X + s.width + overhang}); isRail(e) {
			rows = append(rows, band{from: s.at.Y, to: s.at.Y}, band{from: s.at.Y + s.height, to: s.at.Y + s.height})
		} else {
			rows = append(rows, band{from: s.at.Y - captionRoom, to: s.at.Y + s.height + orderRoom})
		}
	}
	for _, w := range f.wires {
		for _, p := range w.route {
			rows, columns = append(rows, band{from: p.Y, to: p.Y}), append(columns, band{from: p.X, to: p.X})
		}
	}
	// Columns move only in a network that needs it, so that the coils of the others stay in line.
	const rowGap, columnGap, fitting = 12, 50, 1000
	y, x := closer(rows, rowGap), func(x float64) float64 { return x }
	if f.measure(); f.high.X-f.low.X > fitting {
		x = closer(columns, columnGap)
	}
	for i := range f.shapes {
		s := &f.shapes[i]
		if isRail(&f.network.Elements[i]) {
			s.height = y(s.at.Y+s.height) - y(s.at.Y)
		}
		s.at = point{X: x(s.at.X), Y: y(s.at.Y)}
	}
	for _, w := range f.wires {
		for i, p := range w.route {
			w.route[i] = point{X: x(p.X), Y: y(p.Y)}
		}
	}
}

// closer returns where each coordinate within the bands goes, if no gap between them may be wider than widest.
func closer(bands []band, widest float64) func(float64) float64 {
	slices.SortFunc(bands, func(a, b band) int { return cmp.Compare(a.from, b.from) })
	for i := 1; i < len(bands); i++ {
		before := bands[i-1]
		bands[i].shift, bands[i].to = before.shift+max(bands[i].from-before.to-widest, 0), max(bands[i].to, before.to)
	}
	return func(at float64) float64 {
		return at - bands[sort.Search(len(bands), func(i int) bool { return bands[i].from > at })-1].shift
	}
}
