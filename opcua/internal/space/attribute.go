package space

import (
	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
)

// Allows reports whether a role may write the variable or call the method.
func (n *Node) Allows(role uauser.Role) bool { return n.Role != 0 && role >= n.Role }

const notifies = byte(ua.EventNotifierTypeSubscribeToEvents | ua.EventNotifierTypeHistoryRead)

func accessLevel(writable bool) byte {
	if writable {
		return byte(ua.AccessLevelTypeCurrentRead | ua.AccessLevelTypeCurrentWrite)
	}
	return byte(ua.AccessLevelTypeCurrentRead)
}

// Attribute returns an attribute as a user with the given role sees it, or nil if
// the node does not have it. A value that comes from a View is null here.
func (n *Node) Attribute(attribute ua.AttributeID, role uauser.Role) *ua.Variant {
	const types = ua.NodeClassObjectType | ua.NodeClassVariableType | ua.NodeClassReferenceType | ua.NodeClassDataType
	switch attribute {
	case ua.AttributeIDNodeID:
		return ua.MustVariant(n.ID.NodeID())
	case ua.AttributeIDNodeClass:
		return ua.MustVariant(int32(n.Class))
	case ua.AttributeIDBrowseName:
		return ua.MustVariant(&n.Name)
	case ua.AttributeIDDisplayName:
		return ua.MustVariant(text(n.Name.Name))
	case ua.AttributeIDDescription:
		return ua.MustVariant(text(n.Description))
	case ua.AttributeIDWriteMask, ua.AttributeIDUserWriteMask:
		return ua.MustVariant(uint32(0))
	case ua.AttributeIDIsAbstract:
		return onlyIf(n.Class&types != 0, n.Abstract)
	case ua.AttributeIDSymmetric:
		return onlyIf(n.Class == ua.NodeClassReferenceType, n.Symmetric)
	case ua.AttributeIDInverseName:
		return onlyIf(n.Class == ua.NodeClassReferenceType, text(n.InverseName))
	case ua.AttributeIDEventNotifier:
		if n.Notifier {
			return ua.MustVariant(notifies)
		}
		return onlyIf(n.Class == ua.NodeClassObject, byte(0))
	case ua.AttributeIDExecutable:
		return onlyIf(n.Class == ua.NodeClassMethod, n.Role != 0)
	case ua.AttributeIDUserExecutable:
		return onlyIf(n.Class == ua.NodeClassMethod, n.Allows(role))
	case ua.AttributeIDDataTypeDefinition:
		if n.Enumeration != nil {
			return ua.MustVariant(ua.NewExtensionObject(n.Enumeration))
		}
		if n.Structure != nil {
			return ua.MustVariant(ua.NewExtensionObject(n.Structure))
		}
	}
	if n.Class&(ua.NodeClassVariable|ua.NodeClassVariableType) == 0 {
		return nil
	}
	return n.variableAttribute(attribute, role)
}

func (n *Node) variableAttribute(attribute ua.AttributeID, role uauser.Role) *ua.Variant {
	isVariable := n.Class == ua.NodeClassVariable
	switch attribute {
	case ua.AttributeIDValue:
		if n.Value != nil {
			return n.Value()
		}
		return new(ua.Variant)
	case ua.AttributeIDDataType:
		return ua.MustVariant(n.DataType.NodeID())
	case ua.AttributeIDValueRank:
		return ua.MustVariant(n.ValueRank)
	case ua.AttributeIDArrayDimensions:
		return ua.MustVariant(n.dimensions())
	case ua.AttributeIDAccessLevel:
		return onlyIf(isVariable, accessLevel(n.Role != 0))
	case ua.AttributeIDAccessLevelEx:
		return onlyIf(isVariable, uint32(accessLevel(n.Role != 0)))
	case ua.AttributeIDUserAccessLevel:
		return onlyIf(isVariable, accessLevel(n.Allows(role)))
	case ua.AttributeIDMinimumSamplingInterval:
		return onlyIf(isVariable, 0.0)
	case ua.AttributeIDHistorizing:
		return onlyIf(isVariable, false)
	}
	return nil
}

// dimensions returns an array's lengths, of which 0 is an unknown one.
func (n *Node) dimensions() (lengths []uint32) {
	if n.View.Elements() == 0 && n.ValueRank == oneArray {
		return []uint32{0}
	}
	for i := range n.ValueRank {
		lengths = append(lengths, uint32(n.View.Axes[i].Length))
	}
	return lengths
}

func onlyIf[T any](has bool, value T) *ua.Variant {
	if !has {
		return nil
	}
	return ua.MustVariant(value)
}

// CheckEncoding says whether an attribute can be had in the encoding that a client names.
func (s *Space) CheckEncoding(n *Node, attribute ua.AttributeID, encoding *ua.QualifiedName) ua.StatusCode {
	switch {
	case encoding.Name == "":
		return ua.StatusOK
	case attribute != ua.AttributeIDValue || !s.IsSubtype(n.DataType, Standard(id.Structure)):
		return ua.StatusBadDataEncodingInvalid
	case *encoding != ua.QualifiedName{Name: "Default Binary"}:
		return ua.StatusBadDataEncodingUnsupported
	}
	return ua.StatusOK
}
