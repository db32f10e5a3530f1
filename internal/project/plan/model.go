package plan

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/logic/check"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	// LineSize is the grain in which snapshots are compared.
	LineSize = 64
	// An output names so many of its causes, from among so many of the values nearest to it.
	maxUpstream, maxVisited = 128, 2048
	// globalsPath is a keyword, so nothing else has this path.
	globalsPath = "VAR_GLOBAL"
)

// View is the model for supervisors, with what it takes to fill it from a snapshot.
type View struct {
	build *Build
	model supervise.Model
	// Cells has the place of each point. Those of the logic come last.
	Cells           []flatmem.Cell
	FirstLogicPoint int
	// Probes are in the order of their offsets, and have numbers below ProbeNumbers.
	Probes       []Probe
	ProbeNumbers int
	// linePoints lists the points of each line of memory; lineStart says where each line's begin.
	linePoints, lineStart []int32
}

// Model returns the project as supervisors see it. It is made on first use. Any goroutine may call it.
func (b *Build) Model() *supervise.Model { return &b.view().model }

// ForgetModel empties the model and what it was made from, which are most of a large project's
// memory, once another process has it. Feeds go on working. Nothing else may be using the model.
func (b *Build) ForgetModel() {
	model := b.Model()
	model.Objects, model.Points, model.Logic = nil, nil, nil
	b.Program.ForgetUpstream()
	b.Project.File.Root = yamlfile.Node{}
}

// View returns the places of the model's points.
func (b *Build) View() *View { return b.view() }

func (b *Build) newView() *View {
	v := &View{build: b, model: supervise.Model{Name: b.Project.Name, Signature: b.Signature, Cycle: b.Project.Cycle, Simulated: b.config.Simulate}}
	points := b.likelyPoints()
	v.model.Points, v.Cells = make([]supervise.Point, 0, points), make([]flatmem.Cell, 0, points)
	for _, g := range b.groups {
		object := v.addObject(g.Object)
		for _, variable := range g.variables() {
			v.addPoint(object, variable)
		}
	}
	v.FirstLogicPoint = len(v.Cells)

	globals := -1
	for _, root := range b.Program.Roots() {
		if root.Kind == logic.ProgramInstance {
			v.addSymbol(-1, root)
			continue
		}
		if globals < 0 {
			globals = v.addObject(supervise.Object{Path: globalsPath, Name: "Globals", Parent: -1, Doc: "The global variables"})
		}
		v.addSymbol(globals, root)
	}
	v.model.Points = slices.Clip(v.model.Points)
	v.model.FormerSignatures = v.formerSignatures()
	v.findInitialParameters()
	v.indexLines()
	v.findUpstream()
	v.describeLogic()
	return v
}

// likelyPoints saves a large model from being copied again and again as it grows.
func (b *Build) likelyPoints() (points int) {
	for _, n := range b.Kernel.Blocks {
		points += len(n.Type.Pins)
	}
	for _, c := range b.Connections {
		points += len(connections.PinsType.Pins) + len(c.Place.Signals) + len(c.Device.Values) + len(c.Device.Broken)
	}
	return points + points/16
}

func (v *View) addObject(o supervise.Object) int {
	v.model.Objects = append(v.model.Objects, o)
	return len(v.model.Objects) - 1
}

func (v *View) addPoint(object int, variable Variable) {
	variable.Object = object
	v.model.Points = append(v.model.Points, variable.Point)
	v.Cells = append(v.Cells, variable.Cell())
}

var objectKinds = map[logic.SymbolKind]supervise.ObjectKind{logic.Instance: supervise.Block, logic.ProgramInstance: supervise.Program}

func (v *View) addSymbol(parent int, s *logic.Symbol) {
	if s.Kind == logic.Scalar {
		v.addPoint(parent, v.build.variableOf(s))
		return
	}
	o := supervise.Object{Path: s.Path, Name: s.Name, Kind: objectKinds[s.Kind], Parent: parent, Type: s.TypeName}
	if s.Block != nil {
		o.Type, o.Doc = s.Block.Name, s.Block.Doc
	}
	object := v.addObject(o)
	for i, child := range s.Children() {
		if s.Kind == logic.Array && child.Kind == logic.Scalar && i >= check.MaxWatchedElements && !child.Retain && !v.build.writable[child.Offset] {
			continue
		}
		v.addSymbol(object, child)
	}
}

func (v *View) findInitialParameters() {
	initial := slices.Clone(v.build.Kernel.Code.Image[:v.build.Kernel.Code.Values])
	copy(initial[v.build.resource:], fblocks.ResourceType.Initial())
	for i := range v.model.Points {
		if p := &v.model.Points[i]; p.Role == supervise.Parameter {
			p.Initial = v.Cells[i].Load(initial).Value
		}
	}
}

func lines(c flatmem.Cell) (first, last int) {
	return c.Offset / LineSize, (c.Offset + c.Type.Size() - 1) / LineSize
}

func (v *View) indexLines() {
	v.lineStart = make([]int32, v.build.Kernel.Code.Values/LineSize+2)
	for _, c := range v.Cells {
		for line, last := lines(c); line <= last; line++ {
			v.lineStart[line+1]++
		}
	}
	for line := 1; line < len(v.lineStart); line++ {
		v.lineStart[line] += v.lineStart[line-1]
	}
	v.linePoints = make([]int32, v.lineStart[len(v.lineStart)-1])
	next := slices.Clone(v.lineStart)
	for point, c := range v.Cells {
		for line, last := lines(c); line <= last; line++ {
			v.linePoints[next[line]] = int32(point)
			next[line]++
		}
	}
}

// PointsIn returns the points that lie in a line of memory.
func (v *View) PointsIn(line int) []int32 { return v.linePoints[v.lineStart[line]:v.lineStart[line+1]] }

// pointAt returns the point whose value starts at offset, or -1.
func (v *View) pointAt(offset int) int {
	for _, point := range v.PointsIn(offset / LineSize) {
		if v.Cells[point].Offset == offset {
			return int(point)
		}
	}
	return -1
}

func (v *View) findUpstream() {
	flow := v.build.newFlow()
	for i := range v.model.Points[:v.FirstLogicPoint] {
		output := &v.model.Points[i]
		if output.Role != supervise.OutputSignal {
			continue
		}
		visited := 0
		for offset := range flow.upstream(v.Cells[i].Offset) {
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
func (v *View) explains(point int) bool {
	p := &v.model.Points[point]
	return p.Role == supervise.InputSignal || p.Role == supervise.Output && v.model.Objects[p.Object].Kind == supervise.Block
}
