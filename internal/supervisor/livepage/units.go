package livepage

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/drawing"
	"github.com/fplc-runtime/fplc/internal/logic/monitor"
	"github.com/fplc-runtime/fplc/supervise"
)

// unit is one instance of a POU, or a function. It has a drawing or a listing.
type unit struct {
	path, pou  string
	drawing    *drawn
	firstProbe int
	listing    *monitor.Listing
	program    bool
}

// drawn is a drawing whose networks are laid out when they are first shown.
type drawn struct {
	*monitor.Drawing
	figures []func() *drawing.Figure
}

// spot is an element of a drawing.
type spot struct {
	unit             *unit
	network, element int
}

func (s spot) net() *diagram.Network  { return &s.unit.drawing.Networks[s.network] }
func (s spot) what() *diagram.Element { return &s.net().Elements[s.element] }

func (u *unit) find(matches func(*diagram.Element) bool) (spots []spot) {
	for n, network := range u.drawing.Networks {
		for e := range network.Elements {
			if matches(&network.Elements[e]) {
				spots = append(spots, spot{u, n, e})
			}
		}
	}
	return spots
}

// line is a line of a listing, counted as in its file.
type line struct {
	unit   *unit
	number int
}

// logicIndex is the logic, sorted for the page. It never changes.
type logicIndex struct {
	*monitor.Logic
	model *supervise.Model
	units []*unit
	// pous has the units' POUs, in upper case.
	pous map[string]bool
	// points has each point under the hash of its path, and of its address.
	points map[uint64]int32
	// writers has the elements that write each point, in the order in which they run, and assignments the lines that write each output.
	writers     map[int][]spot
	assignments map[int][]line
}

func newLogicIndex(model *supervise.Model, logic *monitor.Logic) *logicIndex {
	x := &logicIndex{Logic: logic, model: model, pous: map[string]bool{}, points: map[uint64]int32{}, writers: map[int][]spot{}, assignments: map[int][]line{}}
	for i := range slices.Backward(model.Points) {
		x.points[foldedHash(model.Points[i].Path)] = int32(i)
		if address, located := strings.CutPrefix(model.Points[i].Doc, "AT "); located {
			x.points[foldedHash(address)] = int32(i)
		}
	}
	for i := range logic.Drawings {
		x.addDrawing(&logic.Drawings[i])
	}
	x.addListings()
	// Programs come first, as their paths are the shortest, and functions last.
	programs := map[string]bool{}
	for _, o := range model.Objects {
		if o.Kind == supervise.Program {
			programs[o.Path] = true
		}
	}
	for _, u := range x.units {
		u.program, x.pous[strings.ToUpper(u.pou)] = programs[u.path], true
	}
	rank := func(u *unit) int {
		if u.program {
			return 0
		} else if u.path == u.pou {
			return 2
		}
		return 1
	}
	slices.SortStableFunc(x.units, func(a, b *unit) int { return cmp.Compare(rank(a), rank(b)) })
	return x
}

// foldedHash is FNV-1a in one letter case. It saves a copy of every path.
func foldedHash(text string) uint64 {
	hash := uint64(14695981039346656037)
	for _, r := range text {
		hash = (hash ^ uint64(unicode.ToUpper(r))) * 1099511628211
	}
	return hash
}

func (x *logicIndex) point(path string) (int, bool) {
	point, ok := x.points[foldedHash(path)]
	return int(point), ok && (strings.EqualFold(x.model.Points[point].Path, path) || strings.EqualFold(x.model.Points[point].Doc, "AT "+path))
}

// first returns the point that stands for all that have the same value.
func (x *logicIndex) first(point int) int {
	if other, ok := x.Same[point]; ok {
		return other
	}
	return point
}

// variable finds what an element's text names, if that is one variable.
func (x *logicIndex) variable(s spot) (point int, ok bool) {
	name := strings.ReplaceAll(s.what().Text, " ", "")
	paths := []string{s.unit.path + "." + name, name}
	if list, global, listed := strings.Cut(name, "."); listed && strings.HasPrefix(strings.ToUpper(list), "GVL") {
		paths = append(paths, global)
	}
	for _, path := range paths {
		if point, ok = x.point(path); ok {
			return x.first(point), true
		}
	}
	return 0, false
}

func (x *logicIndex) used(u *unit, use monitor.Use) (int, bool) {
	if strings.HasPrefix(use.Path, ".") {
		return x.point(u.path + use.Path)
	}
	return x.point(use.Path)
}

func writes(e *diagram.Element) bool {
	return (e.Kind == diagram.Coil || e.Kind == diagram.Output || e.Kind == diagram.InOut) && len(e.Inputs) > 0 && e.Inputs[0].Value != 0
}

func (x *logicIndex) addDrawing(body *monitor.Drawing) {
	d := &drawn{Drawing: body}
	for n := range body.Networks {
		d.figures = append(d.figures, sync.OnceValue(func() *drawing.Figure { return drawing.Lay(&body.Body, &body.Networks[n]) }))
	}
	writers := (&unit{drawing: d}).find(writes)
	inOuts := inOutsOf(d)
	for i, instance := range body.Instances {
		u := &unit{path: instance.Path, pou: body.POU, drawing: d, firstProbe: body.FirstProbe[i]}
		x.units = append(x.units, u)
		type write struct{ variable, by spot }
		var all []write
		for _, s := range writers {
			s.unit = u
			all = append(all, write{s, s})
		}
		for _, w := range inOuts {
			all = append(all, write{spot{u, w.network, w.From.Element}, spot{u, w.network, w.To.Element}})
		}
		slices.SortStableFunc(all, func(a, b write) int { return cmp.Compare(a.by.what().Order, b.by.what().Order) })
		for _, w := range all {
			if point, ok := x.variable(w.variable); ok {
				x.writers[point] = append(x.writers[point], w.by)
			}
		}
	}
}

// inOut is the wire by which a block gets a variable to write, such as the CHANNEL of an SR_DO.
type inOut struct {
	diagram.Wire
	network int
}

func inOutsOf(d *drawn) (wires []inOut) {
	for n, network := range d.Networks {
		for _, w := range network.Wires {
			block := &network.Elements[w.To.Element]
			isThePin := func(pin diagram.Pin) bool { return strings.EqualFold(pin.Name, block.Inputs[w.To.Pin].Name) }
			if block.Kind == diagram.Block && reads(&network.Elements[w.From.Element]) && block.Inputs[w.To.Pin].Name != "" && slices.ContainsFunc(block.Outputs, isThePin) {
				wires = append(wires, inOut{w, n})
			}
		}
	}
	return wires
}

func (x *logicIndex) addListings() {
	instances := map[string][]string{}
	for _, o := range x.model.Objects {
		if o.Kind == supervise.Program || o.Kind == supervise.Block {
			instances[o.Type] = append(instances[o.Type], o.Path)
		}
	}
	for i := range x.Listings {
		l := &x.Listings[i]
		if l.Function {
			instances[l.POU] = []string{l.POU}
		}
		for n, path := range instances[l.POU] {
			u := &unit{path: path, pou: l.POU, listing: l}
			// Bindings name few variables, and all instances write the same signals.
			if x.units = append(x.units, u); n < maxNames {
				x.findAssignments(u)
			}
		}
	}
}

func (x *logicIndex) findAssignments(u *unit) {
	number, counted := u.listing.FirstLine, 0
	for _, use := range u.listing.Uses {
		number, counted = number+strings.Count(u.listing.Text[counted:use.End], "\n"), use.End
		if !use.Written {
			continue
		}
		if point, ok := x.used(u, use); ok && x.model.Points[x.first(point)].Role == supervise.OutputSignal {
			x.assignments[x.first(point)] = append(x.assignments[x.first(point)], line{u, number})
		}
	}
}

// address leads to the unit, with further keys and values, and there to the element with an id.
func (u *unit) address(id string, more ...string) string {
	values := url.Values{"pou": {u.path}}
	for i := 0; i < len(more); i += 2 {
		values.Set(more[i], more[i+1])
	}
	return "?" + values.Encode() + "#" + id
}

func (l line) address() string {
	number := strconv.Itoa(l.number)
	return l.unit.address("line-"+number, "line", number, "lines", strconv.Itoa((l.number-l.unit.listing.FirstLine)/linesPerPage+1))
}

func (s spot) where() string { return s.unit.path + ", network " + strconv.Itoa(s.net().Number) }

// key names the spot within its unit.
func (s spot) key() string { return strconv.Itoa(s.network) + "." + strconv.Itoa(s.element) }

// address leads to the spot's network, and there shows what holds another spot off.
func (s spot) address(off spot) string {
	return s.unit.address("network-"+strconv.Itoa(s.net().Number),
		"networks", strconv.Itoa(s.network/networksPerPage+1), "why", off.unit.path+"@"+off.key())
}

func (x *logicIndex) unitAt(path string) *unit {
	if i := slices.IndexFunc(x.units, func(u *unit) bool { return strings.EqualFold(u.path, path) }); i >= 0 {
		return x.units[i]
	}
	return nil
}

// spotAt reads the "why" of an address.
func (x *logicIndex) spotAt(text string) (spot, bool) {
	path, key, _ := strings.Cut(text, "@")
	network, element, _ := strings.Cut(key, ".")
	n, errNetwork := strconv.Atoi(network)
	e, errElement := strconv.Atoi(element)
	if errNetwork != nil || errElement != nil {
		return spot{}, false
	}
	s := spot{x.unitAt(path), n, e}
	exists := s.unit != nil && s.unit.drawing != nil && n >= 0 && n < len(s.unit.drawing.Networks) && e >= 0 && e < len(s.net().Elements)
	return s, exists && (writes(s.what()) || s.what().Kind == diagram.Block)
}
