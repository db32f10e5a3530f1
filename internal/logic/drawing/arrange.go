package drawing

import (
	"cmp"
	"slices"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
)

const (
	// halfPitch is the room above and below a block's pin.
	halfPitch                 = 13
	switchWidth, switchHeight = 24, 18
	boxHeight                 = 20
	blockHeader               = 20
	// captionRoom and orderRoom are for the texts above and below an element.
	captionRoom, orderRoom = textHeight + 4, 10
	// clearance is the room above and below a wire.
	clearance = 9
)

// arranger lays a network out in columns, from its results back to what feeds them. Each
// way back is one straight row, which goes as high as what is already there allows.
type arranger struct {
	*Figure
	elements []diagram.Element
	// into has the wires that end at each element, in the order of its pins.
	into   [][]int
	column []int
	// results are the elements that feed no other, and columns counts those between the rails.
	results []int
	columns int
	// floor is how far down each column is taken.
	floor  []float64
	placed []bool
	// lanes has the height at which each wire crosses the columns between its ends.
	lanes map[int]float64
}

func (f *Figure) arrange() {
	a := &arranger{Figure: f, elements: f.network.Elements, lanes: map[int]float64{}}
	count := len(a.elements)
	a.into, a.column, a.placed = make([][]int, count), make([]int, count), make([]bool, count)
	for i, w := range f.network.Wires {
		if a.elements[w.To.Element].Kind != diagram.RightRail {
			a.into[w.To.Element] = append(a.into[w.To.Element], i)
		}
	}
	for _, wires := range a.into {
		slices.SortStableFunc(wires, func(x, y int) int { return cmp.Compare(a.wire(x).To.Pin, a.wire(y).To.Pin) })
	}
	for e := range a.elements {
		a.shapes[e] = a.naturalShape(e)
	}
	a.findColumns()
	a.floor = make([]float64, a.columns+2)
	for _, e := range a.results {
		a.placeRow(e, a.column[e], 0)
	}
	// What is left feeds only a loop.
	for e := range a.elements {
		if !a.placed[e] && !isRail(&a.elements[e]) {
			a.placeRow(e, a.column[e], 0)
		}
	}
	for i, w := range f.network.Wires {
		if a.leadsBack(i) {
			a.lanes[i] = a.takeLane(a.column[w.To.Element], a.column[w.From.Element], 0)
		}
	}
	a.route()
}

func (a *arranger) wire(i int) *diagram.Wire { return &a.network.Wires[i] }

func (a *arranger) leadsBack(i int) bool {
	w := a.wire(i)
	return a.elements[w.To.Element].Kind != diagram.RightRail && a.column[w.From.Element] >= a.column[w.To.Element]
}

func (a *arranger) naturalShape(element int) shape {
	e := &a.elements[element]
	s := shape{width: textWidth(e.Text) + 20, height: boxHeight}
	switch {
	case isRail(e):
		s.width = 0
	case isSwitch(e):
		s.width, s.height = switchWidth, switchHeight
	case e.Kind == diagram.Return:
		s.width = textWidth("RETURN") + 20
	}
	rows := slices.Repeat([]float64{s.height / 2}, max(len(e.Inputs), len(e.Outputs), 1))
	if e.Kind == diagram.Block {
		a.spacePins(element, rows)
		s.width, s.height = max(s.width+8, widestName(e.Inputs)+widestName(e.Outputs)+30), rows[len(rows)-1]+halfPitch
		for _, line := range codeLines(e) {
			s.width, s.height = max(s.width, textWidth(line)+16), s.height+textHeight
		}
	}
	for i := range e.Inputs {
		s.inputs = append(s.inputs, point{Y: rows[i]})
	}
	for i := range e.Outputs {
		s.outputs = append(s.outputs, point{X: s.width, Y: rows[i]})
	}
	return s
}

// spacePins leaves room for the contacts that feed a block, so that their wires stay straight.
func (a *arranger) spacePins(block int, rows []float64) {
	hasContact := make([]bool, len(rows))
	for _, i := range a.into[block] {
		w := a.wire(i)
		hasContact[w.To.Pin] = hasContact[w.To.Pin] || isSwitch(&a.elements[w.From.Element])
	}
	y := float64(blockHeader)
	for i := range rows {
		above, below := float64(halfPitch), float64(halfPitch)
		if hasContact[i] {
			above, below = switchHeight/2+captionRoom, switchHeight/2+orderRoom
		}
		if i == 0 {
			above = halfPitch
		}
		rows[i], y = y+above, y+above+below
	}
}

func widestName(pins []diagram.Pin) (width float64) {
	for _, pin := range pins {
		width = max(width, textWidth(pin.Name))
	}
	return width
}

// findColumns puts contacts as far left as they can go, and all else next to what it feeds. The left rail is column 0.
func (a *arranger) findColumns() {
	feeds := make([]bool, len(a.elements))
	for _, wires := range a.into {
		for _, i := range wires {
			feeds[a.wire(i).From.Element] = true
		}
	}
	var order []int
	seen := make([]bool, len(a.elements))
	var visit func(e int)
	visit = func(e int) {
		if seen[e] || isRail(&a.elements[e]) {
			return
		}
		seen[e] = true
		column := 1
		for _, i := range a.into[e] {
			visit(a.wire(i).From.Element)
			column = max(column, a.column[a.wire(i).From.Element]+1)
		}
		a.column[e], a.columns, order = column, max(a.columns, column), append(order, e)
	}
	for e := range a.elements {
		if !feeds[e] && !isRail(&a.elements[e]) {
			a.results = append(a.results, e)
			visit(e)
		}
	}
	for e := range a.elements {
		visit(e)
	}
	latest := slices.Repeat([]int{a.columns}, len(a.elements))
	for _, e := range slices.Backward(order) {
		if kind := a.elements[e].Kind; kind != diagram.Contact && feeds[e] || kind == diagram.Coil {
			a.column[e] = max(a.column[e], latest[e])
		}
		for _, i := range a.into[e] {
			from := a.wire(i).From.Element
			latest[from] = min(latest[from], a.column[e]-1)
		}
	}
}

// reach is how far an element and its texts go above and below its corner.
func (a *arranger) reach(e int) (above, below float64) {
	if above = 3; caption(&a.elements[e]) != "" {
		above = captionRoom
	}
	if below = a.shapes[e].height + 3; a.elements[e].Kind == diagram.Block || isSwitch(&a.elements[e]) {
		below = a.shapes[e].height + orderRoom
	}
	return above, below
}

// stretch is a part of a row: columns, and how far it goes above and below the row's own height.
type stretch struct {
	first, last int
	top, bottom float64
}

// fit takes the room for a row, at the least height or below it, and returns the height.
func (a *arranger) fit(row []stretch, least float64) float64 {
	for _, s := range row {
		for c := s.first; c <= s.last; c++ {
			least = max(least, a.floor[c]-s.top)
		}
	}
	for _, s := range row {
		for c := s.first; c <= s.last; c++ {
			a.floor[c] = max(a.floor[c], least+s.bottom)
		}
	}
	return least
}

func (a *arranger) takeLane(first, last int, least float64) float64 {
	return a.fit([]stretch{{first, last, -clearance, clearance}}, least)
}

// placeRow places an element with all that feeds it. Its wire goes on to the column last, and its corner is no higher than least.
func (a *arranger) placeRow(head, last int, least float64) {
	var row []stretch
	var members, straight []int
	for e, y := head, 0.0; ; {
		above, below := a.reach(e)
		a.placed[e], a.shapes[e].at.Y, members = true, y, append(members, e)
		row = append(row, stretch{a.column[e], a.column[e], y - above, y + below})
		if e == head {
			row = append(row, stretch{a.column[e] + 1, last, y, y + a.shapes[e].height})
		}
		if len(a.into[e]) == 0 || a.leadsBack(a.into[e][0]) {
			break
		}
		w := a.wire(a.into[e][0])
		from, lane := w.From.Element, a.shapes[e].input(w.To.Pin).Y
		row, straight = append(row, stretch{a.column[from] + 1, a.column[e] - 1, lane - clearance, lane + clearance}), append(straight, a.into[e][0])
		if a.placed[from] || isRail(&a.elements[from]) {
			break
		}
		e, y = from, lane-a.shapes[from].outputs[w.From.Pin].Y
	}
	shift := a.fit(row, least)
	for _, e := range members {
		a.shapes[e].at.Y += shift
	}
	for _, i := range straight {
		a.lanes[i] = a.shapes[a.wire(i).To.Element].input(a.wire(i).To.Pin).Y
	}
	for _, e := range slices.Backward(members) {
		for _, i := range a.into[e] {
			a.placeBranch(i)
		}
	}
}

func (a *arranger) placeBranch(i int) {
	if _, done := a.lanes[i]; done || a.leadsBack(i) {
		return
	}
	w := a.wire(i)
	from, pin, last := w.From.Element, a.shapes[w.To.Element].input(w.To.Pin).Y, a.column[w.To.Element]-1
	if a.placed[from] || isRail(&a.elements[from]) {
		a.lanes[i] = a.takeLane(a.column[from]+1, last, pin)
		return
	}
	a.placeRow(from, last, pin-a.shapes[from].outputs[w.From.Pin].Y)
	a.lanes[i] = a.shapes[from].output(w.From.Pin).Y
}
