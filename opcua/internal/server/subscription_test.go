package server

import (
	"math"
	"sync"
	"testing"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/monitor"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/supervise"
)

func word() *ua.MonitoredItemCreateRequest { return plant.Item(plant.Value("main.word"), 1, 1) }

func statusChange(r *ua.PublishResponse) ua.StatusCode {
	return notification[ua.StatusChangeNotification](r.NotificationMessage).Status
}

func TestAnyPublishingIntervalIsRevisedToAUsableOne(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, _ *rig, c client) {
		for requested, want := range map[float64]float64{0: 10, -1: 10, math.NaN(): 10, 250: 250, math.Inf(1): 600_000} {
			for _, count := range []uint32{0, math.MaxUint32} {
				got := do[*ua.CreateSubscriptionResponse](c, &ua.CreateSubscriptionRequest{RequestedPublishingInterval: requested, RequestedMaxKeepAliveCount: count})
				assert.Equal(t, want, got.RevisedPublishingInterval)
				assert.Positive(t, got.RevisedMaxKeepAliveCount)
				assert.GreaterOrEqual(t, got.RevisedLifetimeCount, 3*got.RevisedMaxKeepAliveCount)
			}
		}
		c.publish()
	})
}

func TestSubscriptionIDsAreNotReusedAndAreLimited(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		other, seen := r.connect(), map[uint32]bool{}
		for range monitor.MaxSubscriptionsPerSession {
			kept, deleted := c.subscribe().id, other.subscribe().id
			seen[kept], seen[deleted] = true, true
			results := do[*ua.DeleteSubscriptionsResponse](other, &ua.DeleteSubscriptionsRequest{SubscriptionIDs: []uint32{deleted, deleted, kept}}).Results
			require.Equal(t, []ua.StatusCode{ua.StatusOK, ua.StatusBadSubscriptionIDInvalid, ua.StatusBadSubscriptionIDInvalid}, results)
		}
		assert.Len(t, seen, 2*monitor.MaxSubscriptionsPerSession)
		c.fails(ua.StatusBadTooManySubscriptions, &ua.CreateSubscriptionRequest{})
	})
}

func TestKeepAliveAndLifetime(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		c.fails(ua.StatusBadNoSubscription, &ua.PublishRequest{})
		s, start := c.subscribe(), time.Now()
		expect := func(at time.Duration, sequence uint32, notifications int) {
			t.Helper()
			message := c.publish().NotificationMessage
			assert.Equal(t, list(at, sequence, notifications), list(time.Since(start), message.SequenceNumber, len(message.NotificationData)))
		}
		expect(100*time.Millisecond, 1, 0)
		expect(1100*time.Millisecond, 1, 0)
		s.monitor(word())
		expect(1200*time.Millisecond, 1, 1)
		expect(2200*time.Millisecond, 2, 0)

		r.Set(r.Good("main.word", 1))
		time.Sleep(29950 * time.Millisecond)
		expect(32150*time.Millisecond, 2, 1) // It is late, so it answers at once.
		time.Sleep(30 * time.Second)
		assert.Equal(t, ua.StatusBadTimeout, statusChange(c.publish()))
		c.fails(ua.StatusBadNoSubscription, &ua.PublishRequest{})
	})
}

func TestModifyAndPublishingMode(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		s, start := c.subscribe(word()), time.Now()
		do[*ua.ModifySubscriptionResponse](c, &ua.ModifySubscriptionRequest{
			SubscriptionID: s.id, RequestedPublishingInterval: 500, RequestedMaxKeepAliveCount: 2, MaxNotificationsPerPublish: 2,
		})
		do[*ua.SetPublishingModeResponse](c, &ua.SetPublishingModeRequest{SubscriptionIDs: []uint32{s.id}})
		r.Set(r.Good("main.word", 1))
		r.Set(r.Good("main.word", 2))
		assert.Empty(t, c.nextValues())
		do[*ua.SetPublishingModeResponse](c, &ua.SetPublishingModeRequest{SubscriptionIDs: []uint32{s.id}, PublishingEnabled: true})
		first := c.publish()
		assert.Equal(t, list(uint16(0), uint16(1)), valuesIn(first.NotificationMessage))
		assert.True(t, first.MoreNotifications)
		assert.Equal(t, list(uint16(2)), c.nextValues())
		assert.Equal(t, time.Second, time.Since(start))
	})
}

func TestAcknowledgementsAndRepublish(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		s := c.subscribe(word())
		c.publish()
		r.Set(r.Good("main.word", 1))
		assert.Equal(t, []uint32{1, 2}, c.publish().AvailableSequenceNumbers)
		got := do[*ua.PublishResponse](c, &ua.PublishRequest{SubscriptionAcknowledgements: []*ua.SubscriptionAcknowledgement{
			{SubscriptionID: s.id, SequenceNumber: 1}, {SubscriptionID: s.id, SequenceNumber: 9}, {SubscriptionID: s.id + 1, SequenceNumber: 2},
		}})
		assert.Equal(t, []ua.StatusCode{ua.StatusOK, ua.StatusBadSequenceNumberUnknown, ua.StatusBadSubscriptionIDInvalid}, got.Results)
		assert.Equal(t, []uint32{2}, got.AvailableSequenceNumbers)
		c.fails(ua.StatusBadMessageNotAvailable, &ua.RepublishRequest{SubscriptionID: s.id, RetransmitSequenceNumber: 1})
		r.connect().fails(ua.StatusBadSubscriptionIDInvalid, &ua.RepublishRequest{SubscriptionID: s.id, RetransmitSequenceNumber: 2})
		for value := range supervise.Value(100) {
			r.Set(r.Good("main.word", value))
			got = c.publish()
		}
		assert.Len(t, got.AvailableSequenceNumbers, 40)
	})
}

func TestWaitingPublishRequestsAreAlwaysAnswered(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, _ *rig, c client) {
		s := c.subscribe()
		c.publish()
		c.TimeoutHint = 500
		c.fails(ua.StatusBadTimeout, &ua.PublishRequest{})
		c.TimeoutHint = 0
		c.publish()

		waiting := new(ua.PublishRequest)
		for range 20 {
			require.NoError(t, c.Send(waiting))
		}
		c.fails(ua.StatusBadTooManyPublishRequests, waiting)
		c.fails(ua.StatusBadRequestCancelledByClient, &ua.CancelRequest{RequestHandle: waiting.RequestHeader.RequestHandle})
		response, err := c.Receive()
		require.NoError(t, err)
		assert.Equal(t, uint32(1), response.(*ua.CancelResponse).CancelCount)

		require.NoError(t, c.Send(&ua.DeleteSubscriptionsRequest{SubscriptionIDs: []uint32{s.id}}))
		for range 19 {
			c.receivesFault(ua.StatusBadNoSubscription)
		}
	})
}

func TestMorePublishRequestsMayWaitThanThereAreSubscriptions(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, _ *rig, c client) {
		for range monitor.MaxSubscriptionsPerSession {
			c.subscribe()
		}
		for range monitor.MaxSubscriptionsPerSession + 1 {
			require.NoError(t, c.Send(new(ua.PublishRequest)))
		}
		c.works()
		c.fails(ua.StatusBadTooManyPublishRequests, new(ua.PublishRequest))
	})
}

func TestHigherPriorityIsServedFirst(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, _ *rig, c client) {
		low := c.subscribe().id
		high := do[*ua.CreateSubscriptionResponse](c, &ua.CreateSubscriptionRequest{RequestedPublishingInterval: 100, Priority: 9}).SubscriptionID
		time.Sleep(150 * time.Millisecond)
		assert.Equal(t, []uint32{high, low}, []uint32{c.publish().SubscriptionID, c.publish().SubscriptionID})
	})
}

func TestTransfer(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		transfer := func(to client, s subscription) *ua.TransferResult {
			return do[*ua.TransferSubscriptionsResponse](to, &ua.TransferSubscriptionsRequest{SubscriptionIDs: []uint32{s.id}, SendInitialValues: true}).Results[0]
		}
		s, other := c.subscribe(word()), r.connect()
		c.publish()
		assert.Equal(t, ua.StatusBadUserAccessDenied, transfer(other, s).StatusCode, "anonymous, without a certificate")
		r.promote(c, uauser.Observer)
		r.promote(other, uauser.Engineer)
		assert.Equal(t, ua.StatusBadUserAccessDenied, transfer(other, s).StatusCode, "another user")
		r.promote(other, uauser.Observer)
		assert.Equal(t, &ua.TransferResult{AvailableSequenceNumbers: []uint32{1}}, transfer(other, s))
		assert.Equal(t, ua.StatusBadNothingToDo, transfer(other, s).StatusCode, "it is already there")
		assert.Equal(t, ua.StatusGoodSubscriptionTransferred, statusChange(c.publish()))
		assert.Equal(t, list(uint16(0)), other.nextValues())

		do[*ua.CloseSessionResponse](other, &ua.CloseSessionRequest{})
		r.Set(r.Good("main.word", 5))
		assert.Equal(t, ua.StatusBadUserAccessDenied, transfer(r.connect(), s).StatusCode, "it still has its owner")
		assert.Equal(t, ua.StatusOK, transfer(c, s).StatusCode)
		assert.Equal(t, list(uint16(5)), c.nextValues())

		assert.Equal(t, ua.StatusOK, c.call(plant.Standard(id.Server), plant.Standard(id.Server_ResendData), s.id))
		assert.Equal(t, list(uint16(5)), c.nextValues())
		handles := do[*ua.CallResponse](c, method(plant.Standard(id.Server), plant.Standard(id.Server_GetMonitoredItems), s.id)).Results[0]
		assert.Equal(t, []uint32{1}, handles.OutputArguments[1].Value())
	})
}

func TestDeletingABusySubscription(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		var scans sync.WaitGroup
		defer scans.Wait()
		scans.Go(func() {
			for value := range supervise.Value(3000) {
				r.Set(r.Good("main.word", value))
				time.Sleep(time.Millisecond)
			}
		})
		for range 25 {
			s := c.subscribe(word(), word(), word())
			require.NotEmpty(t, c.nextValues())
			require.Equal(t, []ua.StatusCode{ua.StatusOK}, do[*ua.DeleteSubscriptionsResponse](c, &ua.DeleteSubscriptionsRequest{SubscriptionIDs: []uint32{s.id}}).Results)
		}
	})
}
