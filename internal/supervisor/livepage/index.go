package livepage

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/supervise"
)

// index is the model, sorted into the page's lists. It never changes.
type index struct {
	model *supervise.Model
	// pointsOf lists each object's points.
	pointsOf [][]int
	// outputs are points; the others are objects.
	outputs, stations, connections, blocks, holders, panels []int
	// settable has, by path in lower case, the points that controls may change.
	settable map[string]int
	// devicesOnly marks the model of `fplc simulate`, whose controller is elsewhere.
	devicesOnly bool
}

func newIndex(model *supervise.Model) index {
	x := index{model: model, pointsOf: make([][]int, len(model.Objects)), settable: map[string]int{}}
	hasControls := make([]bool, len(model.Objects))
	var deviceOutputs []int
	for i := range model.Points {
		point := &model.Points[i]
		x.pointsOf[point.Object] = append(x.pointsOf[point.Object], i)
		switch {
		case point.Spare && point.Access == supervise.ReadOnly && len(point.Upstream) == 0:
		case point.Role == supervise.OutputSignal:
			x.outputs = append(x.outputs, i)
		case point.Role == supervise.Output && model.Objects[point.Object].Kind == supervise.Device:
			deviceOutputs = append(deviceOutputs, i)
		case model.Simulated && (point.Access == supervise.Simulated || point.Access == supervise.Writable):
			x.settable[strings.ToLower(point.Path)] = i
			hasControls[point.Object] = true
		}
	}
	for i, object := range model.Objects {
		if x.isChannelFaults(i) {
			continue
		}
		if hasControls[i] {
			x.panels = append(x.panels, i)
		}
		switch object.Kind {
		case supervise.Station:
			x.stations = append(x.stations, i)
		case supervise.Connection:
			x.connections = append(x.connections, i)
		case supervise.Block:
			if !strings.HasPrefix(object.Name, diagram.EdgeTrigger) {
				x.blocks = append(x.blocks, i)
			}
		case supervise.Program, supervise.Group:
			if len(x.pointsOf[i]) > 0 {
				x.holders = append(x.holders, i)
			}
		}
	}
	isDevice := func(o supervise.Object) bool { return o.Kind == supervise.Device }
	if x.devicesOnly = len(x.connections) == 0 && slices.ContainsFunc(model.Objects, isDevice); x.devicesOnly {
		x.outputs, x.blocks = deviceOutputs, nil
	}
	return x
}

// isChannelFaults reports whether an object holds a simulated device's switches for broken channels.
func (x *index) isChannelFaults(object int) bool {
	parent := x.model.Objects[object].Parent
	return parent >= 0 && x.model.Objects[parent].Kind == supervise.Device
}

// pin finds an object's own point by name. A signal of the same name does not count.
func (x *index) pin(object int, name string) (point int, ok bool) {
	for _, point := range x.pointsOf[object] {
		if p := &x.model.Points[point]; p.Name == name && !isSignal(p) {
			return point, true
		}
	}
	return 0, false
}

func isSignal(p *supervise.Point) bool {
	return p.Role == supervise.InputSignal || p.Role == supervise.OutputSignal
}
