//go:build linux

package compat

import (
	"fmt"
	"testing"
	"time"

	"github.com/gopcua/opcua"
	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/require"
)

// conditions has the ids of the alarms that stand. They cannot be browsed, so a refresh tells them.
func conditions(t *testing.T, client *opcua.Client) facts {
	standard := func(number uint32) *ua.NodeID { return ua.NewNumericNodeID(0, number) }
	notifications := make(chan *opcua.PublishNotificationData, 100)
	subscription, err := client.Subscribe(t.Context(), &opcua.SubscriptionParameters{Interval: 50 * time.Millisecond}, notifications)
	require.NoError(t, err)
	_, err = subscription.Monitor(t.Context(), ua.TimestampsToReturnBoth, &ua.MonitoredItemCreateRequest{
		ItemToMonitor:  &ua.ReadValueID{NodeID: standard(id.Server), AttributeID: ua.AttributeIDEventNotifier, DataEncoding: &ua.QualifiedName{}},
		MonitoringMode: ua.MonitoringModeReporting,
		RequestedParameters: &ua.MonitoringParameters{ClientHandle: 1, QueueSize: 100, Filter: ua.NewExtensionObject(&ua.EventFilter{
			WhereClause: &ua.ContentFilter{},
			SelectClauses: []*ua.SimpleAttributeOperand{
				{TypeDefinitionID: standard(id.BaseEventType), AttributeID: ua.AttributeIDValue, BrowsePath: []*ua.QualifiedName{{Name: "EventType"}}},
				{TypeDefinitionID: standard(id.ConditionType), AttributeID: ua.AttributeIDNodeID},
			},
		})},
	})
	require.NoError(t, err)
	_, err = client.Call(t.Context(), &ua.CallMethodRequest{
		ObjectID: standard(id.ConditionType), MethodID: standard(id.ConditionType_ConditionRefresh),
		InputArguments: []*ua.Variant{ua.MustVariant(subscription.SubscriptionID)},
	})
	require.NoError(t, err)
	found := facts{}
	for giveUp := time.After(patience); ; {
		select {
		case <-giveUp:
			require.FailNow(t, "the refresh does not end")
		case notification := <-notifications:
			require.NoError(t, notification.Error)
			for _, event := range notification.Value.(*ua.EventNotificationList).Events {
				eventType, condition := event.EventFields[0].NodeID(), event.EventFields[1].NodeID()
				if eventType.String() == standard(id.RefreshEndEventType).String() {
					require.NoError(t, subscription.Cancel(t.Context()))
					return found
				}
				if condition != nil {
					found[fmt.Sprint("the condition ", condition)] = eventType.String()
				}
			}
		}
	}
}
