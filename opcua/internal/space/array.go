package space

import (
	"slices"
	"strings"

	"github.com/gopcua/opcua/id"

	"github.com/fplc-runtime/fplc/opcua/internal/live"
)

// findArrays gives a view to each object whose elements are points of one type, or arrays of one shape.
func (s *Space) findArrays() {
	for i, children := range slices.Backward(s.children) {
		if view := s.arrayOf(children); view != nil {
			s.arrays[i] = view
		}
	}
}

func (s *Space) arrayOf(children []child) *live.View {
	var first live.View
	for i, c := range children {
		var element live.View
		switch _, name := s.pathAndName(c); {
		case !strings.HasPrefix(name, "["):
			return nil
		case c >= 0:
			element = live.View{Slot: live.FirstPoint + int(c), Discrete: isDiscrete(&s.model.Points[c])}
		case s.arrays[int(^c)] != nil:
			element = *s.arrays[int(^c)]
		default:
			return nil
		}
		if i == 0 {
			first = element
		}
		if element.Slot != first.Slot+i*max(first.Elements(), 1) || !slices.Equal(element.Axes, first.Axes) || s.elementType(&element) != s.elementType(&first) {
			return nil
		}
	}
	if len(children) == 0 {
		return nil
	}
	first.Axes = append([]live.Axis{{Length: len(children), Stride: max(first.Elements(), 1)}}, first.Axes...)
	return &first
}

func (s *Space) elementType(v *live.View) ID {
	return s.dataType(s.model.Points[v.Slot-live.FirstPoint].Type)
}

// addArrayValue gives an array's object, whose components are its elements, a property with all of them.
func (s *Space) addArrayValue(n *Node, view *live.View) {
	value := n.property(ownName("Value"), id.BaseDataType, nil)
	value.Description = "All elements, as of one scan. An index range counts from 0."
	value.DataType, value.ValueRank, value.View = s.elementType(view), int32(len(view.Axes)), view
}
