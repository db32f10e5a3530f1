package space

import (
	"strings"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
)

// respell undoes gopcua's Go spelling of the standard's names.
var respell = strings.NewReplacer("GUID", "Guid", "ID", "Id", "URI", "Uri", "XML", "Xml")

// newStandard returns a standard node. Its symbol, such as Server_ServerStatus, ends with its name.
func newStandard(number uint32, class ua.NodeClass) *Node {
	symbol := respell.Replace(id.Name(number))
	return &Node{ID: Standard(number), Class: class, Name: ua.QualifiedName{Name: symbol[strings.LastIndex(symbol, "_")+1:]}}
}

func (s *Space) folder(parent, number uint32) {
	n := s.add(newStandard(number, ua.NodeClassObject).typed(Standard(id.FolderType)))
	n.Name.Name = strings.TrimSuffix(n.Name.Name, "Folder")
	if parent != 0 {
		link(s.standard(parent), id.Organizes, n)
	}
}

// root adds the top of a hierarchy of types, in its folder.
func (s *Space) root(folder, number uint32, class ua.NodeClass) {
	s.folder(id.TypesFolder, folder)
	n := s.add(newStandard(number, class))
	n.DataType, n.ValueRank = Standard(id.BaseDataType), anyRank
	link(s.standard(folder), id.Organizes, n)
}

func (s *Space) subtypes(super uint32, numbers ...uint32) {
	parent := s.standard(super)
	for _, number := range numbers {
		n := s.add(newStandard(number, parent.Class))
		n.DataType, n.ValueRank = parent.DataType, parent.ValueRank
		link(parent, id.HasSubtype, n)
	}
}

func (s *Space) abstract(numbers ...uint32) {
	for _, number := range numbers {
		s.standard(number).Abstract = true
	}
}

// scope adds standard members to a standard node.
type scope struct {
	space *Space
	*Node
}

func (s *Space) in(number uint32) scope { return scope{s, s.standard(number)} }

func (in scope) add(n *Node) scope { return scope{in.space, in.space.add(in.attach(n))} }

func (in scope) object(number, definition uint32) scope {
	return in.add(newStandard(number, ua.NodeClassObject).typed(Standard(definition)))
}

func (in scope) variable(number, definition, dataType uint32, value func() *ua.Variant) scope {
	n := newStandard(number, ua.NodeClassVariable).typed(Standard(definition))
	n.DataType, n.ValueRank, n.Value = Standard(dataType), scalar, value
	return in.add(n)
}

func (in scope) property(number, dataType uint32, value func() *ua.Variant) scope {
	return in.variable(number, id.PropertyType, dataType, value)
}

func (in scope) data(number, dataType uint32, value func() *ua.Variant) scope {
	return in.variable(number, id.BaseDataVariableType, dataType, value)
}

func (in scope) array() scope {
	in.ValueRank = oneArray
	return in
}

func (in scope) varying() scope {
	in.Varies = true
	return in
}

func (in scope) method(number uint32, role uauser.Role, inputs uint32, arguments ...*ua.Argument) scope {
	method := in.add(newStandard(number, ua.NodeClassMethod))
	method.Role, method.Arguments = role, arguments
	if len(arguments) > 0 {
		method.arguments(inputs, arguments...)
	}
	return method
}

func (in scope) arguments(number uint32, arguments ...*ua.Argument) {
	in.property(number, id.Argument, constantly(structures(arguments))).array()
}

func (s *Space) addStandardTypes() {
	s.folder(0, id.RootFolder)
	for _, folder := range []uint32{id.ObjectsFolder, id.TypesFolder, id.ViewsFolder} {
		s.folder(id.RootFolder, folder)
	}
	s.addReferenceTypes()
	s.addDataTypes()
	s.addVariableTypes()
	s.root(id.ObjectTypesFolder, id.BaseObjectType, ua.NodeClassObjectType)
	s.subtypes(id.BaseObjectType, id.FolderType, id.ModellingRuleType, id.ServerType, id.ServerCapabilitiesType,
		id.ServerDiagnosticsType, id.VendorServerInfoType, id.ServerRedundancyType, id.BaseConditionClassType,
		id.DataTypeSystemType, id.DataTypeEncodingType, id.NamespacesType, id.NamespaceMetadataType, id.HistoryServerCapabilitiesType)
	s.subtypes(id.FolderType, id.OperationLimitsType)
	s.subtypes(id.BaseConditionClassType, id.SafetyConditionClassType, id.SystemConditionClassType)
	s.abstract(id.BaseConditionClassType, id.SafetyConditionClassType, id.SystemConditionClassType)
}

func (s *Space) addReferenceTypes() {
	s.root(id.ReferenceTypesFolder, id.References, ua.NodeClassReferenceType)
	s.standard(id.References).Symmetric = true
	for _, t := range []struct {
		super, number uint32
		inverse       string
	}{
		{id.References, id.HierarchicalReferences, "InverseHierarchicalReferences"},
		{id.References, id.NonHierarchicalReferences, ""},
		{id.HierarchicalReferences, id.HasChild, "ChildOf"},
		{id.HierarchicalReferences, id.Organizes, "OrganizedBy"},
		{id.HierarchicalReferences, id.HasEventSource, "EventSourceOf"},
		{id.HasEventSource, id.HasNotifier, "NotifierOf"},
		{id.HasChild, id.Aggregates, "AggregatedBy"},
		{id.HasChild, id.HasSubtype, "SubtypeOf"},
		{id.Aggregates, id.HasProperty, "PropertyOf"},
		{id.Aggregates, id.HasComponent, "ComponentOf"},
		{id.HasComponent, id.HasOrderedComponent, "OrderedComponentOf"},
		{id.NonHierarchicalReferences, id.HasTypeDefinition, "TypeDefinitionOf"},
		{id.NonHierarchicalReferences, id.HasModellingRule, "ModellingRuleOf"},
		{id.NonHierarchicalReferences, id.HasEncoding, "EncodingOf"},
		{id.NonHierarchicalReferences, id.HasDescription, "DescriptionOf"},
		{id.NonHierarchicalReferences, id.GeneratesEvent, "GeneratedBy"},
		{id.NonHierarchicalReferences, id.HasCondition, "IsConditionOf"},
	} {
		s.subtypes(t.super, t.number)
		n := s.standard(t.number)
		n.InverseName, n.Symmetric = t.inverse, t.inverse == ""
	}
	s.abstract(id.References, id.HierarchicalReferences, id.NonHierarchicalReferences, id.HasChild, id.Aggregates)
}

func (s *Space) addDataTypes() {
	s.root(id.DataTypesFolder, id.BaseDataType, ua.NodeClassDataType)
	s.subtypes(id.BaseDataType, id.Boolean, id.Number, id.String, id.DateTime, id.GUID, id.ByteString, id.XMLElement,
		id.NodeID, id.ExpandedNodeID, id.StatusCode, id.QualifiedName, id.LocalizedText, id.Structure, id.DataValue,
		id.DiagnosticInfo, id.Enumeration)
	s.subtypes(id.Number, id.Integer, id.UInteger, id.Float, id.Double)
	s.subtypes(id.Integer, id.SByte, id.Int16, id.Int32, id.Int64)
	s.subtypes(id.UInteger, id.Byte, id.UInt16, id.UInt32, id.UInt64)
	s.subtypes(id.UInt32, id.IntegerID)
	s.subtypes(id.Double, id.Duration)
	s.subtypes(id.DateTime, id.UtcTime)
	s.subtypes(id.String, id.LocaleID, id.NumericRange)
	s.addStructures()
	s.abstract(id.BaseDataType, id.Number, id.Integer, id.UInteger, id.Structure, id.Enumeration)
	s.standardEnum(id.ServerState, id.ServerState_EnumStrings,
		"Running", "Failed", "NoConfiguration", "Suspended", "Shutdown", "Test", "CommunicationFault", "Unknown")
	s.standardEnum(id.IDType, id.IDType_EnumStrings, "Numeric", "String", "Guid", "Opaque")
	s.standardEnum(id.RedundancySupport, id.RedundancySupport_EnumStrings,
		"None", "Cold", "Warm", "Hot", "Transparent", "HotAndMirrored")
}

func (s *Space) standardEnum(number, property uint32, names ...string) {
	s.subtypes(id.Enumeration, number)
	enum := s.in(number)
	enum.Enumeration = new(ua.EnumDefinition)
	var texts []*ua.LocalizedText
	for value, name := range names {
		texts = append(texts, text(name))
		enum.Enumeration.Fields = append(enum.Enumeration.Fields, enumField(int64(value), name, ""))
	}
	enum.property(property, id.LocalizedText, constant(texts)).array()
}

func enumField(value int64, name, meaning string) *ua.EnumField {
	return &ua.EnumField{Value: value, Name: name, DisplayName: text(name), Description: text(meaning)}
}

func (s *Space) addVariableTypes() {
	s.root(id.VariableTypesFolder, id.BaseVariableType, ua.NodeClassVariableType)
	s.subtypes(id.BaseVariableType, id.BaseDataVariableType, id.PropertyType)
	s.subtypes(id.BaseDataVariableType, id.ServerStatusType, id.BuildInfoType, id.DataItemType,
		id.StateVariableType, id.ConditionVariableType)
	s.subtypes(id.DataItemType, id.DiscreteItemType)
	s.subtypes(id.DiscreteItemType, id.MultiStateValueDiscreteType)
	s.subtypes(id.StateVariableType, id.TwoStateVariableType)
	s.abstract(id.BaseVariableType, id.DiscreteItemType)
	s.standard(id.MultiStateValueDiscreteType).DataType = Standard(id.Number)
	for number, dataType := range map[uint32]uint32{
		id.ServerStatusType: id.ServerStatusDataType, id.BuildInfoType: id.BuildInfo,
		id.StateVariableType: id.LocalizedText, id.TwoStateVariableType: id.LocalizedText,
	} {
		n := s.standard(number)
		n.DataType, n.ValueRank = Standard(dataType), scalar
	}
}
