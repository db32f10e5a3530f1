package space

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/supervise"
)

// typeID returns the ID of one of the controller's types. No path has a colon.
func typeID(name string) ID { return Own("type:" + name) }

func (s *Space) objectType(super, i ID, name, description string) *Node {
	n := &Node{ID: i, Class: ua.NodeClassObjectType, Name: ownName(name), Description: description}
	link(s.built[super], id.HasSubtype, n)
	return n
}

// addEnum gives an enumeration its data type. Equal ones share it, and different
// ones of the same name are numbered.
func (s *Space) addEnum(enum *fblocks.Enum) {
	if _, ok := s.enums[enum]; ok {
		return
	}
	definition := new(ua.EnumDefinition)
	for _, code := range enum.Values {
		definition.Fields = append(definition.Fields, enumField(code.Value, code.Name, code.Meaning))
	}
	name := enum.Name
	for number := 2; ; number++ {
		s.enums[enum] = Own("enum:" + name)
		existing := s.built[s.enums[enum]]
		if existing == nil {
			break
		}
		if reflect.DeepEqual(existing.Enumeration, definition) {
			return
		}
		name = fmt.Sprintf("%s_%d", enum.Name, number)
	}
	n := &Node{ID: s.enums[enum], Class: ua.NodeClassDataType, Name: ownName(name), Enumeration: definition}
	link(s.standard(id.Enumeration), id.HasSubtype, n)
	n.enumValues(constantly(enumValues(enum.Values, func(c fblocks.Code) (string, string) { return c.Name, c.Meaning })))
	s.add(n)
}

var objectKinds = []struct {
	kind              supervise.ObjectKind
	name, description string
}{
	{supervise.Program, "Program", "An instance of a PROGRAM."},
	{supervise.Block, "Block", "An instance of a function block."},
	{supervise.Station, "Station", "A black channel, with its counters."},
	{supervise.Connection, "Connection", "A safety connection, with its signals."},
	{supervise.Device, "Device", "The simulated far end of a connection."},
}

// addModelTypes adds a type for each kind of object, and below it one for each
// block, program and profile.
func (s *Space) addModelTypes() {
	for i := range s.definitions {
		s.definitions[i] = Standard(id.BaseObjectType)
	}
	for _, k := range objectKinds {
		base := s.objectType(Standard(id.BaseObjectType), typeID(k.name+"Type"), k.name+"Type", k.description)
		if k.kind == supervise.Connection {
			addConnectionMethod(base).mandatory()
		}
		s.add(base)
		var names []string
		instances := map[string][]int{}
		for i, object := range s.model.Objects {
			switch {
			case object.Kind != k.kind:
			case object.Type == "":
				s.definitions[i] = base.ID
			default:
				if instances[object.Type] = append(instances[object.Type], i); len(instances[object.Type]) == 1 {
					names = append(names, object.Type)
				}
			}
		}
		for _, name := range names {
			s.declare(s.objectType(base.ID, typeID(k.name+":"+name), name, ""), instances[name])
		}
	}
}

// declare gives a type the points that all its instances have. A connection's
// signals belong to the one connection.
func (s *Space) declare(objectType *Node, instances []int) {
	type member struct {
		name     string
		dataType ID
	}
	memberOf := func(c child) member { return member{s.model.Points[c].Name, s.dataType(s.model.Points[c].Type)} }
	isOwn := func(c child) bool {
		return c < 0 || s.model.Points[c].Role == supervise.InputSignal || s.model.Points[c].Role == supervise.OutputSignal
	}
	count := map[member]int{}
	for _, instance := range instances {
		s.definitions[instance] = objectType.ID
		for _, c := range s.children[instance] {
			if !isOwn(c) {
				count[memberOf(c)]++
			}
		}
	}
	// A program's variables are left out: they would be built twice for its one instance.
	if s.model.Objects[instances[0]].Kind != supervise.Program {
		for _, c := range slices.DeleteFunc(slices.Clone(s.children[instances[0]]), isOwn) {
			if m := memberOf(c); count[m] == len(instances) {
				objectType.attach(s.variable(Own(objectType.ID.Text+"."+m.name), int(c)).mandatory())
			}
		}
	}
	s.add(objectType)
}
