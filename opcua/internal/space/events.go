package space

import (
	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/supervise"
)

// EventType is how one kind of event appears.
type EventType struct {
	Kind supervise.EventKind
	// Name is that of the type, less "Type", and of its conditions.
	Name     string
	Severity uint16
	// Class is the class of an alarm's conditions, and 0 for a plain event.
	Class       uint32
	super       uint32
	description string
}

// Offline is the kind of the alarm that the server raises itself, when the controller stops answering.
const Offline supervise.EventKind = "offline"

// EventTypes lists the types. The last also serves for any kind that is not listed.
var EventTypes = []*EventType{
	{supervise.Trip, "SafetyTrip", 800, id.SafetyConditionClassType, id.TripAlarmType, "A block has taken its safe action."},
	{supervise.Passivation, "Passivation", 700, id.SafetyConditionClassType, id.OffNormalAlarmType, "A channel is held at its fail-safe value."},
	{supervise.CommunicationFault, "CommunicationFault", 850, id.SafetyConditionClassType, id.OffNormalAlarmType, "A whole connection is passivated."},
	{supervise.RuntimeFault, "RuntimeFault", 1000, id.SafetyConditionClassType, id.SystemOffNormalAlarmType, "The runtime is in its fault state."},
	{supervise.SystemFault, "SystemFault", 600, id.SystemConditionClassType, id.SystemOffNormalAlarmType, "There is trouble beside the scan."},
	{Offline, "ControllerOffline", 1000, id.SystemConditionClassType, id.SystemOffNormalAlarmType, "The controller has ended or hangs."},
	{supervise.StateChange, "StateChangeEvent", 300, 0, id.BaseEventType, "The runtime has started or stopped."},
	{supervise.Operation, "CommandEvent", 200, 0, id.BaseEventType, "A command was carried out or refused."},
	{supervise.Overflow, "LostEventsEvent", 600, 0, id.BaseEventType, "The controller has lost events."},
	{supervise.Notice, "NoticeEvent", 100, 0, id.BaseEventType, "Anything else, such as a device's diagnosis."},
}

// TypeOf returns the type of a kind of event.
func TypeOf(kind supervise.EventKind) *EventType {
	for _, t := range EventTypes {
		if t.Kind == kind {
			return t
		}
	}
	return EventTypes[len(EventTypes)-1]
}

// ID returns the ID of the type's node.
func (t *EventType) ID() ID { return typeID(t.Name + "Type") }

func (s *Space) addEventTypes() {
	for _, t := range EventTypes {
		n := s.objectType(Standard(t.super), t.ID(), t.Name+"Type", t.description)
		n.property(ownName("Scan"), id.UInt64, nil).mandatory().Description = "The scan in which it happened."
		if t.Kind == supervise.Operation {
			n.property(ua.QualifiedName{Name: "ClientUserId"}, id.String, nil).mandatory().Description = "Who gave the command."
		}
		s.add(n)
	}
}

// addStandardEvents declares the fields that the server's events have, for clients to choose from.
func (s *Space) addStandardEvents() {
	s.subtypes(id.BaseObjectType, id.BaseEventType)
	s.folder(id.TypesFolder, id.EventTypesFolder)
	link(s.standard(id.EventTypesFolder), id.Organizes, s.standard(id.BaseEventType))
	s.subtypes(id.BaseEventType, id.SystemEventType, id.EventQueueOverflowEventType, id.ConditionType)
	s.subtypes(id.SystemEventType, id.RefreshStartEventType, id.RefreshEndEventType, id.RefreshRequiredEventType)
	s.subtypes(id.ConditionType, id.AcknowledgeableConditionType)
	s.subtypes(id.AcknowledgeableConditionType, id.AlarmConditionType)
	s.subtypes(id.AlarmConditionType, id.DiscreteAlarmType)
	s.subtypes(id.DiscreteAlarmType, id.OffNormalAlarmType)
	s.subtypes(id.OffNormalAlarmType, id.TripAlarmType, id.SystemOffNormalAlarmType)
	s.abstract(id.BaseEventType, id.SystemEventType, id.EventQueueOverflowEventType, id.ConditionType,
		id.RefreshStartEventType, id.RefreshEndEventType, id.RefreshRequiredEventType)

	event := s.in(id.BaseEventType)
	event.property(id.BaseEventType_EventID, id.ByteString, nil)
	event.property(id.BaseEventType_EventType, id.NodeID, nil)
	event.property(id.BaseEventType_SourceNode, id.NodeID, nil)
	event.property(id.BaseEventType_SourceName, id.String, nil)
	event.property(id.BaseEventType_Time, id.UtcTime, nil)
	event.property(id.BaseEventType_ReceiveTime, id.UtcTime, nil)
	event.property(id.BaseEventType_Message, id.LocalizedText, nil)
	event.property(id.BaseEventType_Severity, id.UInt16, nil)
	s.addConditionFields()
	s.addConditionMethods()
	for _, number := range []uint32{id.BaseEventType, id.ConditionType, id.AcknowledgeableConditionType, id.AlarmConditionType, id.OffNormalAlarmType} {
		for _, member := range s.standard(number).members {
			// A refresh is called on the type itself.
			if n := member.ID.Number; n != id.ConditionType_ConditionRefresh && n != id.ConditionType_ConditionRefresh2 {
				member.mandatory()
			}
		}
	}
}

func (in scope) twoState(number, boolean uint32) {
	in.variable(number, id.TwoStateVariableType, id.LocalizedText, nil).property(boolean, id.Boolean, nil)
}

func (in scope) conditionVariable(number, dataType, timestamp uint32) {
	in.variable(number, id.ConditionVariableType, dataType, nil).property(timestamp, id.UtcTime, nil)
}

func (s *Space) addConditionFields() {
	condition := s.in(id.ConditionType)
	condition.property(id.ConditionType_ConditionClassID, id.NodeID, nil)
	condition.property(id.ConditionType_ConditionClassName, id.LocalizedText, nil)
	condition.property(id.ConditionType_ConditionName, id.String, nil)
	condition.property(id.ConditionType_BranchID, id.NodeID, nil)
	condition.property(id.ConditionType_Retain, id.Boolean, nil)
	condition.property(id.ConditionType_ClientUserID, id.String, nil)
	condition.twoState(id.ConditionType_EnabledState, id.ConditionType_EnabledState_ID)
	condition.conditionVariable(id.ConditionType_Quality, id.StatusCode, id.ConditionType_Quality_SourceTimestamp)
	condition.conditionVariable(id.ConditionType_LastSeverity, id.UInt16, id.ConditionType_LastSeverity_SourceTimestamp)
	condition.conditionVariable(id.ConditionType_Comment, id.LocalizedText, id.ConditionType_Comment_SourceTimestamp)
	s.in(id.AcknowledgeableConditionType).twoState(id.AcknowledgeableConditionType_AckedState, id.AcknowledgeableConditionType_AckedState_ID)
	alarm := s.in(id.AlarmConditionType)
	alarm.twoState(id.AlarmConditionType_ActiveState, id.AlarmConditionType_ActiveState_ID)
	alarm.property(id.AlarmConditionType_InputNode, id.NodeID, nil)
	alarm.property(id.AlarmConditionType_SuppressedOrShelved, id.Boolean, nil)
	s.in(id.OffNormalAlarmType).property(id.OffNormalAlarmType_NormalState, id.NodeID, nil)
}

func (s *Space) addConditionMethods() {
	event := argument("EventId", id.ByteString, "The event that the user saw.")
	comment := argument("Comment", id.LocalizedText, "What the user has to say.")
	subscription := argument("SubscriptionId", id.IntegerID, "The subscription to send the conditions to.")
	item := argument("MonitoredItemId", id.IntegerID, "The one item to send them to.")
	condition := s.in(id.ConditionType)
	condition.method(id.ConditionType_Enable, 0, 0)
	condition.method(id.ConditionType_Disable, 0, 0)
	condition.method(id.ConditionType_AddComment, uauser.Operator, id.ConditionType_AddComment_InputArguments, event, comment)
	condition.method(id.ConditionType_ConditionRefresh, uauser.Observer, id.ConditionType_ConditionRefresh_InputArguments, subscription)
	condition.method(id.ConditionType_ConditionRefresh2, uauser.Observer, id.ConditionType_ConditionRefresh2_InputArguments, subscription, item)
	s.in(id.AcknowledgeableConditionType).method(id.AcknowledgeableConditionType_Acknowledge, uauser.Operator,
		id.AcknowledgeableConditionType_Acknowledge_InputArguments, event, comment)
}
