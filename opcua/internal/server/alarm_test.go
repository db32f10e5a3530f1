package server

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/supervise"
)

func eventsOf(notifier *ua.NodeID, where ...*ua.ContentFilterElement) *ua.MonitoredItemCreateRequest {
	item := plant.Item(plant.Attribute(notifier, ua.AttributeIDEventNotifier), 1, 0)
	item.RequestedParameters.Filter = ua.NewExtensionObject(&ua.EventFilter{
		SelectClauses: []*ua.SimpleAttributeOperand{
			plant.Field("EventId"), plant.Field("Message"), plant.Field("ActiveState"), plant.Field("AckedState"), plant.Field("Retain"),
		},
		WhereClause: &ua.ContentFilter{Elements: where},
	})
	return item
}

func allEvents() *ua.MonitoredItemCreateRequest { return eventsOf(plant.Standard(id.Server)) }

// nextEvents returns the next message's events in words, and the id of the last.
func (c client) nextEvents() (events []string, lastID []byte) {
	c.t.Helper()
	for _, e := range notification[ua.EventNotificationList](c.publish().NotificationMessage).Events {
		f, words := e.EventFields, e.EventFields[1].String()
		if f[2].Value() != nil {
			words = fmt.Sprintf("%s: %s, %s, retain %t", words, f[2], f[3], f[4].Bool())
		}
		events, lastID = append(events, words), f[0].ByteString()
	}
	return events, lastID
}

func (c client) expectEvents(want ...string) (lastID []byte) {
	c.t.Helper()
	got, lastID := c.nextEvents()
	assert.Equal(c.t, want, got)
	return lastID
}

func trip(source string, active bool, message string) supervise.Event {
	return supervise.Event{Kind: supervise.Trip, Source: source, Active: active, Message: message}
}

func (s subscription) refresh() ua.StatusCode {
	return s.call(plant.Standard(id.ConditionType), plant.Standard(id.ConditionType_ConditionRefresh), s.id)
}

func TestLifeOfAnAlarm(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		respond := func(method uint32, event []byte) ua.StatusCode {
			return c.call(plant.Node("main.valve/SafetyTrip"), plant.Standard(method), event, ua.NewLocalizedText("seen\nit"))
		}
		const acknowledge = id.AcknowledgeableConditionType_Acknowledge
		c.subscribe(allEvents())
		r.Raise(trip("main.valve", true, "demand"))
		first := c.expectEvents("demand: Active, Unacknowledged, retain true")
		r.Raise(trip("main.valve", false, "gone"), trip("main.brake", false, "was never raised"))
		c.expectEvents("cleared: demand: Inactive, Unacknowledged, retain true")
		assert.Equal(t, ua.StatusBadUserAccessDenied, respond(acknowledge, first))
		r.promote(c, uauser.Operator)
		assert.Equal(t, ua.StatusOK, respond(acknowledge, first))
		c.expectEvents("cleared: demand: Inactive, Acknowledged, retain false")

		r.Raise(trip("main.valve", true, "again"))
		second := c.expectEvents("again: Active, Unacknowledged, retain true")
		assert.Equal(t, ua.StatusBadEventIDUnknown, respond(acknowledge, first), "an earlier trip's event")
		assert.Equal(t, ua.StatusOK, respond(id.ConditionType_AddComment, second))
		assert.Equal(t, ua.StatusOK, respond(acknowledge, second))
		r.Raise(trip("main.valve", true, "latched"))
		c.expectEvents("again: Active, Unacknowledged, retain true", "again: Active, Acknowledged, retain true", "again; now: latched: Active, Acknowledged, retain true")
		assert.Equal(t, ua.StatusBadNotExecutable, c.call(plant.Node("main.valve/SafetyTrip"), plant.Standard(id.ConditionType_Disable)))

		assert.Empty(t, r.Commands())
		assert.Contains(t, r.Records(), supervise.Command{
			Action: supervise.Record, Target: "main.valve", User: "operator", Text: `OPC UA: acknowledged the alarm "again": seen it`,
		})
	})
}

func TestFullUpdateMakesUpForLostEvents(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		stays, comesAgain := trip("main.valve", true, "stays"), trip("main", true, "comes again")
		r.Raise(stays, comesAgain, trip("main.brake", true, "goes"))
		c.subscribe(allEvents())
		comesAgain.Sequence = 9
		r.Scan(supervise.Update{Full: true, Alarms: []supervise.Event{stays, comesAgain, {Kind: supervise.RuntimeFault, Active: true, Message: "new"}}})
		c.expectEvents("comes again: Active, Unacknowledged, retain true", "new: Active, Unacknowledged, retain true",
			"cleared: goes: Inactive, Unacknowledged, retain true")
	})
}

func TestAlarmsAreBadWhileTheControllerIsOffline(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		r.Raise(trip("main.valve", true, "stays"), trip("main.brake", true, "goes"))
		s := c.subscribe(eventFields("Message", "Quality"))
		next := func() (events []string) {
			for _, e := range c.nextEventFields() {
				events = append(events, fmt.Sprintf("%s %#x", e.EventFields[0], uint32(e.EventFields[1].StatusCode())))
			}
			return events
		}
		const noCommunication = " 0x80310000"
		r.SetOffline("it hangs")
		offline := []string{"the controller is offline: it hangs 0x0", "stays" + noCommunication, "goes" + noCommunication}
		assert.Equal(t, offline, next())
		require.Equal(t, ua.StatusOK, s.refresh())
		assert.Equal(t, offline, next()[1:4])
		r.Raise(trip("main.brake", false, "permitted again"))
		assert.Equal(t, []string{"cleared: the controller is offline: it hangs 0x0", "cleared: goes 0x0", "stays 0x0"}, next())
	})
}

func TestObjectsReportTheirOwnEvents(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		s := c.subscribe(eventsOf(plant.Node("io")))
		for _, source := range []string{"io", "io2", "io.estop", "main", ""} {
			r.Raise(supervise.Event{Kind: supervise.Notice, Source: source, Message: source})
		}
		c.expectEvents("io", "io.estop")
		assert.Equal(t, ua.StatusBadNotReadable, s.monitor(eventsOf(plant.Standard(id.ObjectsFolder))).StatusCode)
		assert.Equal(t, ua.StatusBadAttributeIDInvalid, s.monitor(eventsOf(plant.Node("io.estop"))).StatusCode)
		invalid := s.monitor(eventsOf(plant.Node("io"), &ua.ContentFilterElement{FilterOperator: ua.FilterOperatorNot}))
		assert.Equal(t, ua.StatusBadEventFilterInvalid, invalid.StatusCode)
		assert.Equal(t, ua.StatusBadFilterOperandCountMismatch, invalid.FilterResult.Value.(*ua.EventFilterResult).WhereClauseResult.ElementResults[0].StatusCode)
	})
}

func TestEventQueueOverflowsButARefreshIsWhole(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		all := func(count int) (events []string) {
			for len(events) < count {
				more, _ := c.nextEvents()
				require.NotEmpty(t, more)
				events = append(events, more...)
			}
			require.Len(t, events, count)
			return events
		}
		s := c.subscribe(allEvents())
		for i := range 1500 {
			r.Raise(trip(level(i), true, level(i)))
		}
		events := all(1002)
		assert.Contains(t, events[0], "overflowed")
		assert.Contains(t, events[1], level(500))
		assert.Equal(t, "alarms were lost: refresh them", events[1001])

		require.Equal(t, ua.StatusOK, s.refresh())
		assert.Equal(t, ua.StatusBadRefreshInProgress, s.refresh())
		assert.Equal(t, ua.StatusBadUserAccessDenied, subscription{r.connect(), s.id}.refresh())
		r.Raise(supervise.Event{Kind: supervise.Notice, Message: "meanwhile"})
		events = all(1503)
		assert.Equal(t, []string{"a refresh begins", "the refresh has ended", "meanwhile"}, []string{events[0], events[1501], events[1502]})

		refreshItem := func(item uint32) ua.StatusCode {
			return c.call(plant.Standard(id.ConditionType), plant.Standard(id.ConditionType_ConditionRefresh2), s.id, item)
		}
		assert.Equal(t, ua.StatusBadMonitoredItemIDInvalid, refreshItem(0))
		require.Equal(t, ua.StatusOK, refreshItem(s.monitor(eventsOf(plant.Node("io"))).MonitoredItemID))
		c.expectEvents("a refresh begins", "the refresh has ended")
	})
}

// eventFields selects some fields of all events.
func eventFields(names ...string) *ua.MonitoredItemCreateRequest {
	item, filter := allEvents(), &ua.EventFilter{WhereClause: new(ua.ContentFilter)}
	for _, name := range names {
		filter.SelectClauses = append(filter.SelectClauses, plant.Field(name))
	}
	item.RequestedParameters.Filter = ua.NewExtensionObject(filter)
	return item
}

func (c client) nextEventFields() []*ua.EventFieldList {
	c.t.Helper()
	return notification[ua.EventNotificationList](c.publish().NotificationMessage).Events
}

func TestOnlyLostAlarmsCallForARefresh(t *testing.T) {
	for _, discardOldest := range []bool{true, false} {
		for kind, want := range map[supervise.EventKind]bool{supervise.Trip: true, supervise.Notice: false} {
			inVirtualTime(t, func(t *testing.T, r *rig, c client) {
				item := eventFields("EventType", "SourceName")
				item.RequestedParameters.DiscardOldest = discardOldest
				c.subscribe(item)
				for i := range 1001 {
					r.Raise(supervise.Event{Kind: kind, Source: level(i), Active: true})
				}
				sources := map[uint32]string{}
				for _, e := range c.nextEventFields() {
					sources[e.EventFields[0].NodeID().IntID()] = e.EventFields[1].String()
				}
				assert.Equal(t, "Internal/EventQueueOverflow", sources[id.EventQueueOverflowEventType])
				assert.Equal(t, want, sources[id.RefreshRequiredEventType] != "", kind)
				c.expectEvents()
			})
		}
	}
}

func TestRefreshTakesAnEventItem(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, _ *rig, c client) {
		s, disabled := c.subscribe(word()), allEvents()
		assert.Equal(t, ua.StatusBadNothingToDo, s.refresh())
		disabled.MonitoringMode = ua.MonitoringModeDisabled
		s.monitor(disabled)
		assert.Equal(t, ua.StatusOK, s.refresh())
	})
}

func TestCommentsAreKeptUntilCleared(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		r.promote(c, uauser.Operator)
		c.subscribe(eventFields("EventId", "Comment", "LastSeverity"))
		r.Raise(trip("main.valve", true, "demand"))
		raised := c.nextEventFields()[0].EventFields
		assert.Equal(t, uint16(0), raised[2].Value(), "it has had no other severity")
		respond := func(method uint32, text, locale string) ua.StatusCode {
			return c.call(plant.Node("main.valve/SafetyTrip"), plant.Standard(method), raised[0].ByteString(), ua.NewLocalizedTextWithLocale(text, locale))
		}
		assert.Equal(t, ua.StatusOK, respond(id.ConditionType_AddComment, "seen", ""))
		assert.Equal(t, ua.StatusBadInvalidArgument, respond(id.ConditionType_AddComment, strings.Repeat("x", maxTextLength+1), ""))
		assert.Equal(t, ua.StatusBadInvalidArgument, respond(id.ConditionType_AddComment, "", ""))
		assert.Equal(t, ua.StatusOK, respond(id.AcknowledgeableConditionType_Acknowledge, "", ""))
		assert.Equal(t, ua.StatusOK, respond(id.ConditionType_AddComment, "", "en"))
		var comments []string
		for _, e := range c.nextEventFields() {
			comments = append(comments, e.EventFields[1].String())
		}
		assert.Equal(t, []string{"seen", "seen", ""}, comments)
	})
}
