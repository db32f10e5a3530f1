package monitor

import (
	"slices"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/opcua/internal/live"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/supervise"
)

// Whatever a client does to its items, each that reports ends up having reported
// the present value, and once they are deleted nothing is left counted.
func TestItemsConvergeAndLeaveNothingBehind(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { rapid.SyncTest(t, exerciseItems) })
}

func exerciseItems(t *rapid.T) {
	source := plant.New(0)
	engine := New(source.Model())
	defer engine.Close()
	defer source.Subscribe(engine.Update)()
	session := engine.NewSession()
	created, _ := session.CreateSubscription(&ua.CreateSubscriptionRequest{
		RequestedPublishingInterval: 100, RequestedLifetimeCount: 9999, PublishingEnabled: true, MaxNotificationsPerPublish: rapid.Uint32Range(0, 3).Draw(t, "most"),
	})
	subscription := created.(*ua.CreateSubscriptionResponse).SubscriptionID
	slot := live.FirstPoint + source.Good("main.dint", 0).Point
	parameters := func(t *rapid.T, handle uint32) Parameters {
		return Parameters{MonitoringParameters: &ua.MonitoringParameters{
			ClientHandle: handle, Filter: new(ua.ExtensionObject), DiscardOldest: rapid.Bool().Draw(t, "discardOldest"),
			SamplingInterval: float64(rapid.IntRange(-1, 300).Draw(t, "interval")), QueueSize: rapid.Uint32Range(0, 40).Draw(t, "queue"),
		}}
	}
	anyItem, anyMode := rapid.Uint32Range(1, 6), rapid.Map(rapid.Uint32Range(0, 2), func(m uint32) ua.MonitoringMode { return ua.MonitoringMode(m) })
	reported := map[uint32]*ua.DataValue{}
	publish := func() { publishInto(t, session, reported) }
	served := func(_ ua.Response, status ua.StatusCode) {
		require.Contains(t, []ua.StatusCode{ua.StatusOK, ua.StatusBadMonitoredItemIDInvalid}, status)
	}
	t.Repeat(map[string]func(*rapid.T){
		"create": func(t *rapid.T) {
			target := Target{View: &live.View{Slot: slot, Discrete: rapid.Bool().Draw(t, "discrete")}}
			served(session.CreateItems(subscription, 0, []NewItem{{Target: target, Mode: anyMode.Draw(t, "mode"), Parameters: parameters(t, engine.lastItem+1)}}))
		},
		"modify": func(t *rapid.T) {
			item := anyItem.Draw(t, "item")
			served(session.ModifyItems(subscription, 0, []ChangedItem{{item, parameters(t, item)}}))
		},
		"mode": func(t *rapid.T) {
			served(session.SetMonitoringMode(&ua.SetMonitoringModeRequest{SubscriptionID: subscription, MonitoringMode: anyMode.Draw(t, "mode"), MonitoredItemIDs: []uint32{anyItem.Draw(t, "item")}}))
		},
		"link": func(t *rapid.T) {
			served(session.SetTriggering(&ua.SetTriggeringRequest{SubscriptionID: subscription, TriggeringItemID: anyItem.Draw(t, "item"), LinksToAdd: []uint32{anyItem.Draw(t, "to")}}))
		},
		"delete": func(t *rapid.T) {
			served(session.DeleteItems(&ua.DeleteMonitoredItemsRequest{SubscriptionID: subscription, MonitoredItemIDs: []uint32{anyItem.Draw(t, "item")}}))
		},
		"scans": func(t *rapid.T) {
			for _, n := range rapid.SliceOfN(rapid.IntRange(0, 4), 1, 30).Draw(t, "values") {
				source.Set(source.Change("main.dint", supervise.Value(n), []fblocks.Status{fblocks.Bad, fblocks.Good}[min(n, 1)]))
				time.Sleep(7 * time.Millisecond)
			}
		},
		"publish": func(*rapid.T) { publish() },
	})
	time.Sleep(time.Second)
	publish()
	present := new(ua.DataValue)
	_, err := present.Decode(engine.Read([]Target{{View: &live.View{Slot: slot}}})[0].Append(nil, 0, 0))
	require.NoError(t, err)
	for _, it := range engine.subscriptions[subscription].items {
		if it.mode == ua.MonitoringModeReporting {
			require.Equal(t, present.Value.Value(), reported[it.handle].Value.Value())
		}
	}
	session.Close(true)
	require.Equal(t, []int{0, 0, 0}, []int{engine.items, engine.spare, engine.retainedSize})
	require.Empty(t, slices.Concat(engine.watchers...))
}

// publishInto publishes until there is no more, and keeps each item's last value.
func publishInto(t *rapid.T, session *Session, reported map[uint32]*ua.DataValue) {
	responses := make(chan *ua.PublishResponse, 1)
	for more := true; more; {
		session.Publish(&ua.PublishRequest{RequestHeader: new(ua.RequestHeader)}, 1<<20, func(r *ua.PublishResponse, _ ua.StatusCode) { responses <- r })
		response := <-responses
		more = response.MoreNotifications
		for _, data := range response.NotificationMessage.NotificationData {
			body, err := data.Encode()
			require.NoError(t, err)
			_, err = data.Decode(body)
			require.NoError(t, err)
			for _, n := range data.Value.(*ua.DataChangeNotification).MonitoredItems {
				reported[n.ClientHandle] = n.Value
			}
		}
	}
}
