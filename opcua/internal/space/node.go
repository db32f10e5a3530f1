// Package space is the server's address space: the part of the standard's nodes
// that the server uses, and the controller's. Types are built once. The nodes of
// objects and points are made when asked for, so a large model costs only an index.
package space

import (
	"fmt"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/live"
	"github.com/fplc-runtime/fplc/supervise"
)

// Namespace is the index of the controller's namespace. 1 is the server's own.
const Namespace = 2

// ID identifies a node: a standard one by its number, or one of the controller's
// by its text. The zero ID is the null node id.
type ID struct {
	Number uint32
	Text   string
}

// Standard returns the ID of a standard node.
func Standard(number uint32) ID { return ID{Number: number} }

// Own returns the ID of one of the controller's nodes.
func Own(text string) ID { return ID{Text: text} }

// IDOf converts a client's node id. All that cannot be this server's become one unknown ID.
func IDOf(n *ua.NodeID) ID {
	switch {
	case n.Namespace() == 0 && n.Type() <= ua.NodeIDTypeNumeric:
		return Standard(n.IntID())
	case n.Namespace() == 0 && n.StringID() == "":
		return ID{}
	case n.Namespace() == Namespace && n.Type() == ua.NodeIDTypeString && n.StringID() != "":
		return Own(n.StringID())
	}
	return ID{Number: 1, Text: "?"}
}

// NodeID returns the ID in gopcua's form.
func (i ID) NodeID() *ua.NodeID {
	if i.Text != "" {
		return ua.NewStringNodeID(Namespace, i.Text)
	}
	return ua.NewNumericNodeID(0, i.Number)
}

// Expanded returns the ID as an expanded node id.
func (i ID) Expanded() *ua.ExpandedNodeID { return &ua.ExpandedNodeID{NodeID: i.NodeID()} }

func (i ID) String() string {
	if i.Text != "" {
		return i.Text
	}
	return fmt.Sprintf("i=%d", i.Number)
}

// member returns the ID of a property or method. No path has a slash.
func (i ID) member(name string) ID { return Own(i.Text + "/" + name) }

// Reference leads from one node to another.
type Reference struct {
	Type    uint32
	Inverse bool
	Target  ID
}

// Node is one node. It must not be changed.
type Node struct {
	ID          ID
	Class       ua.NodeClass
	Name        ua.QualifiedName
	Description string
	// Definition is the type of an object or variable.
	Definition ID

	// Abstract, Symmetric and InverseName are for types.
	Abstract, Symmetric bool
	InverseName         string
	Enumeration         *ua.EnumDefinition
	Structure           *ua.StructureDefinition

	// Notifier says that an object reports events.
	Notifier bool

	// A variable shows View, or else what Value returns, or else nothing.
	DataType  ID
	ValueRank int32
	View      *live.View
	Value     func() *ua.Variant
	// Varies says that Value gives different results over time.
	Varies bool
	Point  *supervise.Point

	// Role is the least that may write a variable or call a method. If it is 0, nobody may.
	Role uauser.Role
	// Action and Arguments are what a method does and takes.
	Action    supervise.Action
	Arguments []*ua.Argument

	references []Reference
	// children follow the references, and may be very many. sources are those that raise events, and come last.
	children, sources []child
	// members are properties and methods that were made with the node.
	members []*Node
}

// The value ranks.
const (
	anyRank  = -2
	scalar   = -1
	oneArray = 1
)

func ownName(name string) ua.QualifiedName {
	return ua.QualifiedName{NamespaceIndex: Namespace, Name: name}
}

func constant[T any](value T) func() *ua.Variant { return constantly(ua.MustVariant(value)) }

// constantly lets all who read or monitor a value share it.
func constantly(value *ua.Variant) func() *ua.Variant { return func() *ua.Variant { return value } }

func text(s string) *ua.LocalizedText { return ua.NewLocalizedText(s) }

// link adds a reference and its inverse.
func link(from *Node, referenceType uint32, to *Node) {
	from.references = append(from.references, Reference{Type: referenceType, Target: to.ID})
	to.references = append(to.references, Reference{Type: referenceType, Inverse: true, Target: from.ID})
}

// typed gives a node its type definition. The type does not list its instances.
func (n *Node) typed(definition ID) *Node {
	n.Definition = definition
	n.references = append(n.references, Reference{Type: id.HasTypeDefinition, Target: definition})
	return n
}

// attach makes member a property or component of n.
func (n *Node) attach(member *Node) *Node {
	referenceType := uint32(id.HasComponent)
	if member.Definition == Standard(id.PropertyType) {
		referenceType = id.HasProperty
	}
	link(n, referenceType, member)
	n.members = append(n.members, member)
	return member
}

// property gives n a scalar property.
func (n *Node) property(name ua.QualifiedName, dataType uint32, value func() *ua.Variant) *Node {
	p := &Node{
		ID: n.ID.member(name.Name), Class: ua.NodeClassVariable, Name: name,
		DataType: Standard(dataType), ValueRank: scalar, Value: value,
	}
	return n.attach(p.typed(Standard(id.PropertyType)))
}

// mandatory makes n and its members declarations that every instance of their type has.
func (n *Node) mandatory() *Node {
	n.references = append(n.references, Reference{Type: id.HasModellingRule, Target: Standard(id.ModellingRule_Mandatory)})
	n.View, n.Point = nil, nil
	for _, member := range n.members {
		member.mandatory()
	}
	return n
}

func argument(name string, dataType uint32, description string) *ua.Argument {
	return &ua.Argument{Name: name, DataType: Standard(dataType).NodeID(), ValueRank: scalar, Description: text(description)}
}

func structures[T any](values []T) *ua.Variant {
	objects := make([]*ua.ExtensionObject, len(values))
	for i, value := range values {
		objects[i] = ua.NewExtensionObject(value)
	}
	return ua.MustVariant(objects)
}
