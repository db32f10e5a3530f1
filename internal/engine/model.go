package engine

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/cell"
	"github.com/fplc-runtime/fplc/internal/link"
	"github.com/fplc-runtime/fplc/internal/st"
	"github.com/fplc-runtime/fplc/internal/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	// lineSize is the grain in which snapshots are compared.
	lineSize = 64
	// maxShownElements is how many of an array's plain values supervisors see, unless they are retained.
	maxShownElements = 10_000
	// An output names so many of its causes, from among so many of the values nearest to it.
	maxUpstream, maxVisited = 128, 2048
	// globalsPath is a keyword, so nothing else has this path.
	globalsPath = "VAR_GLOBAL"
)

// view is the model for supervisors, with what it takes to fill it from a snapshot.
type view struct {
	build *Build
	model supervise.Model
	// cells has the place of each point. Those of the logic come last.
	cells           []cell.Cell
	firstLogicPoint int
	// linePoints lists the points of each line of memory; lineStart says where each line's begin.
	linePoints, lineStart []int32
}

// Model returns the project as supervisors see it. It is made on first use. Any goroutine may call it.
func (b *Build) Model() *supervise.Model { return &b.view().model }

// ForgetModel empties the model and what it was made from, which are most of a large project's
// memory, once another process has it. Feeds go on working. Nothing else may be using the model.
func (b *Build) ForgetModel() {
	model := b.Model()
	model.Objects, model.Points = nil, nil
	b.Program.ForgetUpstream()
	b.Project.File.Root = yamlfile.Node{}
}

// Cells returns the place in memory of each of the model's points.
func (b *Build) Cells() []cell.Cell { return b.view().cells }

func (b *Build) newView() *view {
	v := &view{build: b, model: supervise.Model{
		Name: b.Project.Name, Signature: b.Signature, Cycle: b.Project.Cycle, Simulated: b.config.Simulate,
		FormerSignatures: b.formerSignatures(),
	}}
	points := b.likelyPoints()
	v.model.Points, v.cells = make([]supervise.Point, 0, points), make([]cell.Cell, 0, points)
	for _, g := range b.groups {
		object := v.addObject(g.Object)
		for _, variable := range g.variables() {
			v.addPoint(object, variable)
		}
	}
	v.firstLogicPoint = len(v.cells)

	globals := -1
	for _, root := range b.Program.Roots() {
		if root.Kind == st.ProgramInstance {
			v.addSymbol(-1, root)
			continue
		}
		if globals < 0 {
			globals = v.addObject(supervise.Object{Path: globalsPath, Name: "Globals", Parent: -1, Doc: "The global variables"})
		}
		v.addSymbol(globals, root)
	}
	v.model.Points = slices.Clip(v.model.Points)
	v.findInitialParameters()
	v.indexLines()
	v.findUpstream()
	return v
}

// likelyPoints saves a large model from being copied again and again as it grows.
func (b *Build) likelyPoints() (points int) {
	for _, n := range b.natives {
		points += len(n.block.Pins)
	}
	for _, c := range b.Connections {
		points += len(link.PinsType.Pins) + len(c.Place.Signals) + len(c.Device.Values) + len(c.Device.Broken)
	}
	return points + points/16
}

func (v *view) addObject(o supervise.Object) int {
	v.model.Objects = append(v.model.Objects, o)
	return len(v.model.Objects) - 1
}

func (v *view) addPoint(object int, variable Variable) {
	variable.Object = object
	v.model.Points = append(v.model.Points, variable.Point)
	v.cells = append(v.cells, variable.Cell())
}

var objectKinds = map[st.SymbolKind]supervise.ObjectKind{st.Instance: supervise.Block, st.ProgramInstance: supervise.Program}

func (v *view) addSymbol(parent int, s *st.Symbol) {
	if s.Kind == st.Scalar {
		v.addPoint(parent, v.build.variableOf(s))
		return
	}
	o := supervise.Object{Path: s.Path, Name: s.Name, Kind: objectKinds[s.Kind], Parent: parent, Type: s.TypeName}
	if s.Block != nil {
		o.Type, o.Doc = s.Block.Name, s.Block.Doc
	}
	object := v.addObject(o)
	for i, child := range s.Children() {
		if s.Kind == st.Array && child.Kind == st.Scalar && i >= maxShownElements && !child.Retain && !v.build.writable[child.Offset] {
			continue
		}
		v.addSymbol(object, child)
	}
}

func (v *view) findInitialParameters() {
	machine := v.build.Program.NewMachine()
	machine.Reset()
	copy(machine.Memory()[v.build.resource:], fblocks.ResourceType.Initial())
	for i := range v.model.Points {
		if p := &v.model.Points[i]; p.Role == supervise.Parameter {
			p.Initial = v.cells[i].Load(machine.Memory()).Value
		}
	}
}

func lines(c cell.Cell) (first, last int) {
	return c.Offset / lineSize, (c.Offset + c.Type.Size() - 1) / lineSize
}

func (v *view) indexLines() {
	v.lineStart = make([]int32, v.build.Program.Size()/lineSize+2)
	for _, c := range v.cells {
		for line, last := lines(c); line <= last; line++ {
			v.lineStart[line+1]++
		}
	}
	for line := 1; line < len(v.lineStart); line++ {
		v.lineStart[line] += v.lineStart[line-1]
	}
	v.linePoints = make([]int32, v.lineStart[len(v.lineStart)-1])
	next := slices.Clone(v.lineStart)
	for point, c := range v.cells {
		for line, last := lines(c); line <= last; line++ {
			v.linePoints[next[line]] = int32(point)
			next[line]++
		}
	}
}

func (v *view) pointsIn(line int) []int32 { return v.linePoints[v.lineStart[line]:v.lineStart[line+1]] }

// pointAt returns the point whose value starts at offset, or -1.
func (v *view) pointAt(offset int) int {
	for _, point := range v.pointsIn(offset / lineSize) {
		if v.cells[point].Offset == offset {
			return int(point)
		}
	}
	return -1
}

func (v *view) findUpstream() {
	flow := v.build.newFlow()
	for i := range v.model.Points[:v.firstLogicPoint] {
		output := &v.model.Points[i]
		if output.Role != supervise.OutputSignal {
			continue
		}
		visited := 0
		for offset := range flow.upstream(v.cells[i].Offset) {
			if point := v.pointAt(offset); point >= 0 && point != i && v.explains(point) && !slices.Contains(output.Upstream, point) {
				output.Upstream = append(output.Upstream, point)
			}
			if visited++; len(output.Upstream) == maxUpstream || visited == maxVisited {
				break
			}
		}
	}
}

// explains reports whether a point helps to say why an output is off.
func (v *view) explains(point int) bool {
	p := &v.model.Points[point]
	return p.Role == supervise.InputSignal || p.Role == supervise.Output && v.model.Objects[p.Object].Kind == supervise.Block
}
