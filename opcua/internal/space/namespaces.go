package space

import (
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// edition is a version of a namespace.
type edition struct {
	uri, version string
	published    time.Time
}

var (
	// ownEdition is that of the way in which projects appear. It is fixed, so an export changes only with its project.
	ownEdition = edition{NamespaceURI, "1.1.0", time.Date(2026, 12, 20, 0, 0, 0, 0, time.UTC)}
	// servedEdition is the one that the standard nodes are tested against. An export needs only the older requiredEdition.
	servedEdition   = edition{standardURI, "1.05.02", time.Date(2022, 11, 1, 0, 0, 0, 0, time.UTC)}
	requiredEdition = edition{standardURI, "1.04", time.Date(2017, 11, 22, 0, 0, 0, 0, time.UTC)}
)

const standardURI = "http://opcfoundation.org/UA/"

func (s *Space) addNamespaces(server scope) {
	namespaces := server.object(id.Server_Namespaces, id.NamespacesType)
	standard := s.namedObject(id.OPCUANamespaceMetadata, standardURI, id.NamespaceMetadataType)
	own := (&Node{ID: Own("namespace:controller"), Class: ua.NodeClassObject, Name: ownName(NamespaceURI)}).typed(Standard(id.NamespaceMetadataType))
	property := func(number, dataType uint32, rank int32, ofStandard, ofOwn func() *ua.Variant) {
		declared := scope{s, standard}.property(number, dataType, ofStandard)
		declared.ValueRank = rank
		own.property(declared.Name, dataType, ofOwn).ValueRank = rank
	}
	property(id.OPCUANamespaceMetadata_NamespaceURI, id.String, scalar, constant(standardURI), constant(NamespaceURI))
	property(id.OPCUANamespaceMetadata_NamespaceVersion, id.String, scalar, constant(servedEdition.version), constant(ownEdition.version))
	property(id.OPCUANamespaceMetadata_NamespacePublicationDate, id.DateTime, scalar, constant(servedEdition.published), constant(ownEdition.published))
	property(id.OPCUANamespaceMetadata_IsNamespaceSubset, id.Boolean, scalar, constant(true), constant(false))
	// None of the controller's nodes is static: another project gives the same id another meaning.
	property(id.OPCUANamespaceMetadata_StaticNodeIDTypes, id.IDType, oneArray, constant([]int32{int32(ua.IDTypeNumeric)}), constant([]int32{}))
	property(id.OPCUANamespaceMetadata_StaticNumericNodeIDRange, id.NumericRange, oneArray, constant([]string{}), constant([]string{}))
	property(id.OPCUANamespaceMetadata_StaticStringNodeIDPattern, id.String, scalar, constant(""), constant(""))
	link(namespaces.Node, id.HasComponent, standard)
	link(namespaces.Node, id.HasComponent, s.add(own))
}
