package space

import (
	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// addStructures describes the structures that values have, for clients that decode by the description.
func (s *Space) addStructures() {
	// No dictionary lies below these: DataTypeDefinition has taken their place. Clients look all the same.
	link(s.standard(id.DataTypesFolder), id.Organizes, s.namedObject(id.OPCBinarySchema_TypeSystem, "OPC Binary", id.DataTypeSystemType))
	link(s.standard(id.DataTypesFolder), id.Organizes, s.namedObject(id.XMLSchema_TypeSystem, "XML Schema", id.DataTypeSystemType))

	dimensions := structureField("ArrayDimensions", id.UInt32)
	dimensions.ValueRank, dimensions.ArrayDimensions = oneArray, []uint32{0}
	s.structure(id.Argument, id.Argument_Encoding_DefaultBinary, id.Argument_Encoding_DefaultXML,
		structureField("Name", id.String), structureField("DataType", id.NodeID), structureField("ValueRank", id.Int32),
		dimensions, structureField("Description", id.LocalizedText))
	s.structure(id.EnumValueType, id.EnumValueType_Encoding_DefaultBinary, id.EnumValueType_Encoding_DefaultXML,
		structureField("Value", id.Int64), structureField("DisplayName", id.LocalizedText), structureField("Description", id.LocalizedText))
	s.structure(id.BuildInfo, id.BuildInfo_Encoding_DefaultBinary, id.BuildInfo_Encoding_DefaultXML,
		structureField("ProductUri", id.String), structureField("ManufacturerName", id.String), structureField("ProductName", id.String),
		structureField("SoftwareVersion", id.String), structureField("BuildNumber", id.String), structureField("BuildDate", id.UtcTime))
	s.structure(id.ServerStatusDataType, id.ServerStatusDataType_Encoding_DefaultBinary, id.ServerStatusDataType_Encoding_DefaultXML,
		structureField("StartTime", id.UtcTime), structureField("CurrentTime", id.UtcTime), structureField("State", id.ServerState),
		structureField("BuildInfo", id.BuildInfo), structureField("SecondsTillShutdown", id.UInt32), structureField("ShutdownReason", id.LocalizedText))
	s.structure(id.SignedSoftwareCertificate, id.SignedSoftwareCertificate_Encoding_DefaultBinary, id.SignedSoftwareCertificate_Encoding_DefaultXML,
		structureField("CertificateData", id.ByteString), structureField("Signature", id.ByteString))
}

// namedObject adds a standard object whose name is not its symbol's.
func (s *Space) namedObject(number uint32, name string, definition uint32) *Node {
	n := newStandard(number, ua.NodeClassObject).typed(Standard(definition))
	n.Name.Name = name
	return s.add(n)
}

func structureField(name string, dataType uint32) *ua.StructureField {
	return &ua.StructureField{Name: name, Description: text(""), DataType: Standard(dataType).NodeID(), ValueRank: scalar}
}

func (s *Space) structure(number, binary, xml uint32, fields ...*ua.StructureField) {
	s.subtypes(id.Structure, number)
	n := s.standard(number)
	n.Structure = &ua.StructureDefinition{DefaultEncodingID: Standard(binary).NodeID(), BaseDataType: Standard(id.Structure).NodeID(), Fields: fields}
	link(n, id.HasEncoding, s.namedObject(binary, "Default Binary", id.DataTypeEncodingType))
	link(n, id.HasEncoding, s.namedObject(xml, "Default XML", id.DataTypeEncodingType))
}
