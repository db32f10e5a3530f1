package space

import (
	"math"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/wire"
)

// Server is what the Server object tells of the server.
type Server struct {
	URI     string
	Build   ua.BuildInfo
	Started time.Time
	// Online reports whether the controller is scanning. It must not wait for a lock.
	Online func() bool
	Limits Limits
}

// Limits are those that a client can read.
type Limits struct {
	Sessions, Subscriptions, SubscriptionsPerSession, MonitoredItems, QueueSize uint32
	SelectClauses, WhereElements                                                uint32
	// The operations in one request: for reading and monitoring, for browsing, and for commands.
	Operations, BrowseOperations, Commands uint32
	// HistoryNodes are the nodes of one HistoryRead, and HistoryEvents the events that each gets at a time.
	HistoryNodes, HistoryEvents uint32
	ContinuationPoints          uint16
}

func (s *Space) addServer(info Server) {
	server := scope{s, s.add(newStandard(id.Server, ua.NodeClassObject).typed(Standard(id.ServerType)))}
	server.Notifier = true
	link(s.standard(id.ObjectsFolder), id.Organizes, server.Node)
	server.property(id.Server_ServerArray, id.String, constant([]string{info.URI})).array()
	server.property(id.Server_NamespaceArray, id.String, constant([]string{standardURI, info.URI, NamespaceURI})).array()
	server.property(id.Server_Auditing, id.Boolean, constant(false))
	server.property(id.Server_ServiceLevel, id.Byte, func() *ua.Variant {
		const healthy, noData = byte(255), byte(1)
		if info.Online() {
			return ua.MustVariant(healthy)
		}
		return ua.MustVariant(noData)
	}).varying()
	s.addServerStatus(server, info)
	s.addNamespaces(server)
	addCapabilities(server.object(id.Server_ServerCapabilities, id.ServerCapabilitiesType), info.Limits)
	server.object(id.Server_ServerDiagnostics, id.ServerDiagnosticsType).
		property(id.Server_ServerDiagnostics_EnabledFlag, id.Boolean, constant(false))
	server.object(id.Server_VendorServerInfo, id.VendorServerInfoType)
	server.object(id.Server_ServerRedundancy, id.ServerRedundancyType).
		property(id.Server_ServerRedundancy_RedundancySupport, id.RedundancySupport, constant(int32(ua.RedundancySupportNone)))

	subscription := argument("SubscriptionId", id.UInt32, "One of this session's subscriptions.")
	serverHandles, clientHandles := argument("ServerHandles", id.UInt32, ""), argument("ClientHandles", id.UInt32, "")
	serverHandles.ValueRank, clientHandles.ValueRank = oneArray, oneArray
	server.method(id.Server_ResendData, uauser.Observer, id.Server_ResendData_InputArguments, subscription)
	server.method(id.Server_GetMonitoredItems, uauser.Observer, id.Server_GetMonitoredItems_InputArguments, subscription).
		arguments(id.Server_GetMonitoredItems_OutputArguments, serverHandles, clientHandles)
}

type shutdown struct {
	reason string
	at     time.Time
}

// AnnounceShutdown has ServerStatus say when the server ends, and why.
func (s *Space) AnnounceShutdown(reason string, at time.Time) {
	s.shutdown.Store(&shutdown{reason, at})
}

func (s *Space) addServerStatus(server scope, info Server) {
	present := func() *ua.ServerStatusDataType {
		status := &ua.ServerStatusDataType{StartTime: info.Started, CurrentTime: time.Now(), BuildInfo: &info.Build, ShutdownReason: text("")}
		if end := s.shutdown.Load(); end != nil {
			status.State, status.ShutdownReason = ua.ServerStateShutdown, text(end.reason)
			status.SecondsTillShutdown = uint32(math.Ceil(max(time.Until(end.at), 0).Seconds()))
		}
		return status
	}
	status := server.variable(id.Server_ServerStatus, id.ServerStatusType, id.ServerStatusDataType, func() *ua.Variant {
		return ua.MustVariant(ua.NewExtensionObject(present()))
	}).varying()
	status.data(id.Server_ServerStatus_StartTime, id.UtcTime, constant(info.Started))
	status.data(id.Server_ServerStatus_CurrentTime, id.UtcTime, func() *ua.Variant { return ua.MustVariant(time.Now()) }).varying()
	status.data(id.Server_ServerStatus_State, id.ServerState, func() *ua.Variant { return ua.MustVariant(int32(present().State)) }).varying()
	status.data(id.Server_ServerStatus_SecondsTillShutdown, id.UInt32, func() *ua.Variant { return ua.MustVariant(present().SecondsTillShutdown) }).varying()
	status.data(id.Server_ServerStatus_ShutdownReason, id.LocalizedText, func() *ua.Variant { return ua.MustVariant(present().ShutdownReason) }).varying()
	build := status.variable(id.Server_ServerStatus_BuildInfo, id.BuildInfoType, id.BuildInfo, constant(ua.NewExtensionObject(&info.Build)))
	build.data(id.Server_ServerStatus_BuildInfo_ProductURI, id.String, constant(info.Build.ProductURI))
	build.data(id.Server_ServerStatus_BuildInfo_ManufacturerName, id.String, constant(info.Build.ManufacturerName))
	build.data(id.Server_ServerStatus_BuildInfo_ProductName, id.String, constant(info.Build.ProductName))
	build.data(id.Server_ServerStatus_BuildInfo_SoftwareVersion, id.String, constant(info.Build.SoftwareVersion))
	build.data(id.Server_ServerStatus_BuildInfo_BuildNumber, id.String, constant(info.Build.BuildNumber))
	build.data(id.Server_ServerStatus_BuildInfo_BuildDate, id.UtcTime, constant(info.Build.BuildDate))
}

func (in scope) limit(number, value uint32) { in.property(number, id.UInt32, constant(value)) }

func addCapabilities(c scope, limits Limits) {
	// No profile is claimed, since none has been certified.
	c.property(id.Server_ServerCapabilities_ServerProfileArray, id.String, constant([]string{})).array()
	c.property(id.Server_ServerCapabilities_LocaleIDArray, id.LocaleID, constant([]string{"en"})).array()
	c.property(id.Server_ServerCapabilities_SoftwareCertificates, id.SignedSoftwareCertificate, constant([]*ua.ExtensionObject{})).array()
	c.property(id.Server_ServerCapabilities_MinSupportedSampleRate, id.Duration, constant(0.0))
	c.property(id.Server_ServerCapabilities_MaxBrowseContinuationPoints, id.UInt16, constant(limits.ContinuationPoints))
	c.property(id.Server_ServerCapabilities_MaxQueryContinuationPoints, id.UInt16, constant(uint16(0)))
	c.property(id.Server_ServerCapabilities_MaxHistoryContinuationPoints, id.UInt16, constant(limits.ContinuationPoints))
	c.limit(id.Server_ServerCapabilities_MaxArrayLength, wire.MaxArrayLength)
	c.limit(id.Server_ServerCapabilities_MaxStringLength, wire.MaxStringLength)
	c.limit(id.Server_ServerCapabilities_MaxByteStringLength, wire.MaxStringLength)
	c.limit(id.Server_ServerCapabilities_MaxSessions, limits.Sessions)
	c.limit(id.Server_ServerCapabilities_MaxSubscriptions, limits.Subscriptions)
	c.limit(id.Server_ServerCapabilities_MaxSubscriptionsPerSession, limits.SubscriptionsPerSession)
	c.limit(id.Server_ServerCapabilities_MaxMonitoredItems, limits.MonitoredItems)
	c.limit(id.Server_ServerCapabilities_MaxMonitoredItemsQueueSize, limits.QueueSize)
	c.limit(id.Server_ServerCapabilities_MaxSelectClauseParameters, limits.SelectClauses)
	c.limit(id.Server_ServerCapabilities_MaxWhereClauseParameters, limits.WhereElements)
	c.object(id.Server_ServerCapabilities_AggregateFunctions, id.FolderType)
	rules := c.object(id.Server_ServerCapabilities_ModellingRules, id.FolderType)
	link(rules.Node, id.Organizes, c.space.add(newStandard(id.ModellingRule_Mandatory, ua.NodeClassObject).typed(Standard(id.ModellingRuleType))))
	addHistoryCapabilities(c.object(id.HistoryServerCapabilities, id.HistoryServerCapabilitiesType), limits)

	o := c.object(id.Server_ServerCapabilities_OperationLimits, id.OperationLimitsType)
	o.limit(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead, limits.Operations)
	o.limit(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerRegisterNodes, limits.Operations)
	o.limit(id.Server_ServerCapabilities_OperationLimits_MaxMonitoredItemsPerCall, limits.Operations)
	o.limit(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerBrowse, limits.BrowseOperations)
	o.limit(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerTranslateBrowsePathsToNodeIDs, limits.BrowseOperations)
	o.limit(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerHistoryReadEvents, limits.HistoryNodes)
	o.limit(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite, limits.Commands)
	o.limit(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerMethodCall, limits.Commands)
}

func addHistoryCapabilities(h scope, limits Limits) {
	h.property(id.HistoryServerCapabilities_AccessHistoryEventsCapability, id.Boolean, constant(true))
	h.limit(id.HistoryServerCapabilities_MaxReturnEventValues, limits.HistoryEvents)
	h.limit(id.HistoryServerCapabilities_MaxReturnDataValues, 0)
	h.object(id.HistoryServerCapabilities_AggregateFunctions, id.FolderType)
	for _, lacking := range []uint32{
		id.HistoryServerCapabilities_AccessHistoryDataCapability, id.HistoryServerCapabilities_InsertAnnotationCapability,
		id.HistoryServerCapabilities_InsertDataCapability, id.HistoryServerCapabilities_InsertEventCapability,
		id.HistoryServerCapabilities_ReplaceDataCapability, id.HistoryServerCapabilities_ReplaceEventCapability,
		id.HistoryServerCapabilities_UpdateDataCapability, id.HistoryServerCapabilities_UpdateEventCapability,
		id.HistoryServerCapabilities_DeleteRawCapability, id.HistoryServerCapabilities_DeleteAtTimeCapability,
		id.HistoryServerCapabilities_DeleteEventCapability,
	} {
		h.property(lacking, id.Boolean, constant(false))
	}
}
