// Package alarm turns the controller's events into OPC UA events and conditions
// (OPC 10000-9), and filters them. Conditions are not in the address space: a
// client learns of them from events, and names them by their ConditionId.
package alarm

import (
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/space"
)

// Event is one notification. It does not change once it has been reported.
type Event struct {
	ID   [16]byte
	Type space.ID
	// Source is a path, or empty for the server's own events.
	Source         string
	Time, Received time.Time
	Message        string
	Severity       uint16
	Scan           uint64
	User           string
	// sequence is the controller's number for it, or 0.
	sequence uint64

	// The rest is for conditions only.
	Condition     space.ID
	kind          *space.EventType
	Active, Acked bool
	Comment       string
	quality       ua.StatusCode
	// recalled says that it is from the journal, which does not have the operators' part of the state.
	recalled                             bool
	switched, acked, remarked, qualified time.Time
}

// IsCondition reports whether the event gives the state of a condition.
func (e *Event) IsCondition() bool { return e.Condition != space.ID{} }

// Retained reports whether a condition is still of interest to an operator.
func (e *Event) Retained() bool { return e.Active || !e.Acked }

type field func(*Event) *ua.Variant

func of[T any](get func(*Event) T) field {
	return func(e *Event) *ua.Variant { return ua.MustVariant(get(e)) }
}

func fixed[T any](value T) field { return of(func(*Event) T { return value }) }

// ofOperators is for a field that depends on what operators did.
func ofOperators[T any](get func(*Event) T) field {
	return func(e *Event) *ua.Variant {
		if e.recalled {
			return ua.MustVariant(ua.StatusBadNoData)
		}
		return ua.MustVariant(get(e))
	}
}

func twoState(state bool, yes, no string) *ua.LocalizedText {
	if state {
		return ua.NewLocalizedText(yes)
	}
	return ua.NewLocalizedText(no)
}

func (e *Event) sourceNode() *ua.NodeID {
	if e.Source == "" {
		return space.Standard(id.Server).NodeID()
	}
	return space.Own(e.Source).NodeID()
}

func (e *Event) sourceName() string {
	switch {
	case e.Type == space.Standard(id.EventQueueOverflowEventType):
		return "Internal/EventQueueOverflow"
	case e.Source == "":
		return "Server"
	}
	return e.Source
}

// eventFields and conditionFields go by browse path. A name of the controller's namespace has its index.
var eventFields = map[string]field{
	"EventId":      of(func(e *Event) []byte { return e.ID[:] }),
	"EventType":    of(func(e *Event) *ua.NodeID { return e.Type.NodeID() }),
	"SourceNode":   of((*Event).sourceNode),
	"SourceName":   of((*Event).sourceName),
	"Time":         of(func(e *Event) time.Time { return e.Time }),
	"ReceiveTime":  of(func(e *Event) time.Time { return e.Received }),
	"Message":      of(func(e *Event) *ua.LocalizedText { return ua.NewLocalizedText(e.Message) }),
	"Severity":     of(func(e *Event) uint16 { return e.Severity }),
	"ClientUserId": of(func(e *Event) string { return e.User }),
	"2:Scan":       of(func(e *Event) uint64 { return e.Scan }),
}

var conditionFields = map[string]field{
	"ConditionClassId":             of(func(e *Event) *ua.NodeID { return space.Standard(e.kind.Class).NodeID() }),
	"ConditionClassName":           of(func(e *Event) *ua.LocalizedText { return ua.NewLocalizedText(id.Name(e.kind.Class)) }),
	"ConditionName":                of(func(e *Event) string { return e.kind.Name }),
	"BranchId":                     fixed(space.ID{}.NodeID()),
	"Retain":                       ofOperators((*Event).Retained),
	"EnabledState":                 fixed(ua.NewLocalizedText("Enabled")),
	"EnabledState/Id":              fixed(true),
	"Quality":                      of(func(e *Event) ua.StatusCode { return e.quality }),
	"Quality/SourceTimestamp":      of(func(e *Event) time.Time { return e.qualified }),
	"LastSeverity":                 fixed(uint16(0)), // A condition's severity never changes.
	"LastSeverity/SourceTimestamp": of(func(e *Event) time.Time { return e.switched }),
	"Comment":                      ofOperators(func(e *Event) *ua.LocalizedText { return ua.NewLocalizedText(e.Comment) }),
	"Comment/SourceTimestamp":      ofOperators(func(e *Event) time.Time { return e.remarked }),
	"AckedState":                   ofOperators(func(e *Event) *ua.LocalizedText { return twoState(e.Acked, "Acknowledged", "Unacknowledged") }),
	"AckedState/Id":                ofOperators(func(e *Event) bool { return e.Acked }),
	"AckedState/TransitionTime":    ofOperators(func(e *Event) time.Time { return e.acked }),
	"ActiveState":                  of(func(e *Event) *ua.LocalizedText { return twoState(e.Active, "Active", "Inactive") }),
	"ActiveState/Id":               of(func(e *Event) bool { return e.Active }),
	"ActiveState/TransitionTime":   of(func(e *Event) time.Time { return e.switched }),
	"InputNode":                    fixed(space.ID{}.NodeID()),
	"NormalState":                  fixed(space.ID{}.NodeID()),
	"SuppressedOrShelved":          fixed(false),
}

var conditionID = of(func(e *Event) *ua.NodeID { return e.Condition.NodeID() })
