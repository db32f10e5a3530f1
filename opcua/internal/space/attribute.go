package space

import (
	"strconv"
	"strings"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
)

// Allows reports whether a role may write the variable or call the method.
func (n *Node) Allows(role uauser.Role) bool { return n.Role != 0 && role >= n.Role }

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
			return ua.MustVariant(byte(ua.EventNotifierTypeSubscribeToEvents))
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
		if n.ValueRank == oneArray {
			return ua.MustVariant([]uint32{0})
		}
		return ua.MustVariant([]uint32(nil))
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

// Range selects a part of an array or string. The zero Range selects all of any value.
type Range struct {
	dimensions  int
	first, last uint64
}

// ParseRange reads a NumericRange, such as "2" or "1:3".
func ParseRange(s string) (Range, ua.StatusCode) {
	var r Range
	if s == "" {
		return r, ua.StatusOK
	}
	for dimension := range strings.SplitSeq(s, ",") {
		from, to, isSpan := strings.Cut(dimension, ":")
		first, err := strconv.ParseUint(from, 10, 32)
		last := first
		if err == nil && isSpan {
			last, err = strconv.ParseUint(to, 10, 32)
		}
		if err != nil || isSpan && last <= first {
			return r, ua.StatusBadIndexRangeInvalid
		}
		r = Range{r.dimensions + 1, first, last}
	}
	return r, ua.StatusOK
}

// Select returns the part of a value that the range covers, or nil if there is none.
func (r Range) Select(v *ua.Variant) *ua.Variant {
	switch {
	case r.dimensions == 0:
		return v
	case r.dimensions > 1 || v == nil:
		return nil
	}
	switch value := v.Value().(type) {
	case string:
		runes := part(r, []rune(value))
		return onlyIf(runes != nil, string(runes))
	case []string:
		return arrayPart(r, value)
	case []uint32:
		return arrayPart(r, value)
	case []*ua.LocalizedText:
		return arrayPart(r, value)
	case []*ua.ExtensionObject:
		return arrayPart(r, value)
	}
	return nil
}

func part[T any](r Range, whole []T) []T {
	if r.first >= uint64(len(whole)) {
		return nil
	}
	return whole[r.first:min(r.last+1, uint64(len(whole)))]
}

func arrayPart[T any](r Range, whole []T) *ua.Variant {
	elements := part(r, whole)
	return onlyIf(elements != nil, elements)
}
