package space

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/live"
	"github.com/fplc-runtime/fplc/supervise"
)

func (s *Space) objectNode(index int) *Node {
	object := &s.model.Objects[index]
	n := &Node{
		ID: Own(object.Path), Class: ua.NodeClassObject, Name: ownName(object.Name), Description: object.Doc,
		Notifier: true, children: s.children[index], sources: s.sources[index],
	}
	n.typed(s.definitions[index])
	if object.Parent >= 0 {
		n.references = append(n.references, Reference{id.HasComponent, true, Own(s.model.Objects[object.Parent].Path)})
	} else {
		n.references = append(n.references,
			Reference{id.Organizes, true, Standard(id.ObjectsFolder)}, Reference{id.HasNotifier, true, Standard(id.Server)})
	}
	s.addSourceReferences(n, ^child(index), object.Parent)
	if view := s.arrays[index]; view != nil {
		s.addArrayValue(n, view)
	}
	if object.Kind == supervise.Connection {
		addConnectionMethod(n)
	}
	for _, p := range object.Properties {
		if !slices.ContainsFunc(n.members, func(m *Node) bool { return m.Name.Name == p.Name }) {
			n.property(ownName(p.Name), id.String, constant(p.Value))
		}
	}
	return n
}

func addConnectionMethod(n *Node) *Node {
	return n.method("Acknowledge", supervise.Acknowledge, uauser.Operator, "Reintegrates the connection and its channels, if their faults are gone.")
}

func (s *Space) pointNode(index int) *Node {
	point := &s.model.Points[index]
	n := s.variable(Own(point.Path), index)
	n.references = append(n.references, Reference{id.HasComponent, true, Own(s.model.Objects[point.Object].Path)})
	s.addSourceReferences(n, child(index), point.Object)
	switch {
	case point.Type.Safe && point.Type.Signal:
		// Whatever the model says, nothing writes a safe signal.
	case point.Access == supervise.Writable:
		n.Role = uauser.Operator
	case point.Access == supervise.WritableUnlocked:
		n.Role = uauser.Engineer
	}
	return n
}

// variable returns a point's variable, with the properties that put it into words.
func (s *Space) variable(i ID, index int) *Node {
	point := &s.model.Points[index]
	slot := live.FirstPoint + index
	n := &Node{
		ID: i, Class: ua.NodeClassVariable, Name: ownName(point.Name), Description: point.Doc,
		DataType: s.dataType(point.Type), ValueRank: scalar, Point: point,
		View: &live.View{Slot: slot, Discrete: isDiscrete(point)},
	}
	words := func(name ua.QualifiedName, derive func(live.Reading) live.Reading) {
		n.property(name, id.LocalizedText, nil).View = &live.View{Slot: slot, Discrete: true, Derive: derive}
	}
	codes := point.Codes
	switch {
	case point.Type.Enum != nil:
		n.typed(Standard(id.BaseDataVariableType))
		codes = point.Type.Enum.Values
	case len(codes) > 0 && point.Type.Kind != fblocks.KindBool:
		n.typed(Standard(id.MultiStateValueDiscreteType))
		n.enumValues(func() *ua.Variant { return s.codeValues(codes) })
	default:
		n.typed(Standard(id.BaseDataVariableType))
	}
	if len(codes) > 0 {
		words(ua.QualifiedName{Name: "ValueAsText"}, explaining(codes, func(c fblocks.Code) string { return cmp.Or(c.Meaning, c.Name) }))
		words(ownName("Advice"), explaining(codes, func(c fblocks.Code) string { return c.Advice }))
	}
	if point.Type.Signal {
		words(ownName("StatusText"), statusText)
	}
	return n
}

func isDiscrete(point *supervise.Point) bool {
	switch point.Type.Kind {
	case fblocks.KindBool, fblocks.KindByte, fblocks.KindWord, fblocks.KindDWord, fblocks.KindLWord:
		return true
	}
	return point.Type.Enum != nil || len(point.Codes) > 0
}

func explaining(codes []fblocks.Code, words func(fblocks.Code) string) func(live.Reading) live.Reading {
	return func(r live.Reading) live.Reading {
		code := live.Explain(codes, r.Value.Int())
		if code == nil {
			code = &fblocks.Code{Meaning: fmt.Sprintf("code 16#%04X", uint64(r.Value))}
		}
		return live.Reading{Other: ua.MustVariant(text(words(*code))), Status: r.Status, Time: r.Time}
	}
}

func statusText(r live.Reading) live.Reading {
	return live.Reading{Other: ua.MustVariant(text(r.Quality.String())), Time: r.Time}
}

func (n *Node) enumValues(value func() *ua.Variant) {
	n.property(ua.QualifiedName{Name: "EnumValues"}, id.EnumValueType, value).ValueRank = oneArray
}

type codeList struct {
	first  *fblocks.Code
	length int
}

// codeValues makes each list once, or every item that monitors it would hold a copy.
func (s *Space) codeValues(codes []fblocks.Code) *ua.Variant {
	s.mu.Lock()
	defer s.mu.Unlock()
	list := codeList{&codes[0], len(codes)}
	if s.codes[list] == nil {
		s.codes[list] = enumValues(codes, func(c fblocks.Code) (string, string) { return c.Meaning, c.Advice })
	}
	return s.codes[list]
}

func enumValues(codes []fblocks.Code, words func(fblocks.Code) (name, description string)) *ua.Variant {
	values := make([]*ua.EnumValueType, len(codes))
	for i, code := range codes {
		name, description := words(code)
		values[i] = &ua.EnumValueType{Value: code.Value, DisplayName: text(name), Description: text(description)}
	}
	return structures(values)
}

func (s *Space) dataType(t fblocks.DataType) ID {
	switch {
	case t.Enum != nil:
		return s.enums[t.Enum]
	case t.Kind == fblocks.KindTime:
		return Standard(id.Duration)
	}
	return Standard(uint32(live.Builtin(t.Kind)))
}
