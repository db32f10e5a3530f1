package server

import (
	"math"
	"testing"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/opcua/internal/live"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/supervise"
)

func sampled(path string, interval float64, queueSize uint32) *ua.MonitoredItemCreateRequest {
	item := plant.Item(plant.Value(path), 1, queueSize)
	item.RequestedParameters.SamplingInterval = interval
	return item
}

func filtered(path string, filter *ua.DataChangeFilter) *ua.MonitoredItemCreateRequest {
	item := sampled(path, 0, 100)
	item.RequestedParameters.Filter = ua.NewExtensionObject(filter)
	return item
}

func deadband(kind ua.DeadbandType, value float64) *ua.DataChangeFilter {
	return &ua.DataChangeFilter{Trigger: ua.DataChangeTriggerStatusValue, DeadbandType: uint32(kind), DeadbandValue: value}
}

func TestOneScanReachesAClientWithDefaultParameters(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		s := c.subscribe()
		state, measurement := s.monitor(sampled("io.estop", 1000, 1)), s.monitor(sampled("io.pressure", 1000, 1))
		assert.Equal(t, list(0.0, uint32(16)), list(state.RevisedSamplingInterval, state.RevisedQueueSize))
		assert.Equal(t, list(1000.0, uint32(16)), list(measurement.RevisedSamplingInterval, measurement.RevisedQueueSize))
		c.publish()
		r.Set(r.Good("io.estop", 1), r.Change("io.pressure", 0, fblocks.BadSensorFailure))
		r.Set(r.Good("io.estop", 0), r.Good("io.pressure", 0))
		assert.Equal(t, list(true, false, ua.StatusBadSensorFailure, float32(0)), c.nextValues())
	})
}

func TestMeasurementsAreSampled(t *testing.T) {
	ramp := func(r *rig, steps supervise.Value) {
		time.Sleep(time.Millisecond)
		for value := range steps {
			r.Set(r.Good("main.dint", value+1))
			time.Sleep(10 * time.Millisecond)
		}
	}
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		c.subscribe(sampled("main.dint", 250, 10))
		ramp(r, 60)
		assert.Equal(t, list(int32(0), int32(25), int32(50)), c.nextValues())
		assert.Equal(t, list(int32(60)), c.nextValues(), "the last value comes, though nothing changes after it")
	})
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		c.subscribe(sampled("main.dint", 0, 1))
		ramp(r, 60)
		assert.Equal(t, list(int32(60)), c.nextValues(), "a client that wants no queue")
	})
}

func TestQueueOverflow(t *testing.T) {
	for _, discardOldest := range []bool{true, false} {
		inVirtualTime(t, func(t *testing.T, r *rig, c client) {
			item := sampled("main.word", 0, 20)
			item.RequestedParameters.DiscardOldest = discardOldest
			c.subscribe(item)
			for value := range supervise.Value(31) {
				r.Set(r.Good("main.word", value))
			}
			got := notification[ua.DataChangeNotification](c.publish().NotificationMessage).MonitoredItems
			require.Len(t, got, 20)
			ends := list(got[0].Value.Value.Value(), got[0].Value.Status, got[19].Value.Value.Value(), got[19].Value.Status)
			if discardOldest {
				assert.Equal(t, list(uint16(11), live.Overflow, uint16(30), ua.StatusOK), ends)
			} else {
				assert.Equal(t, list(uint16(0), ua.StatusOK, uint16(30), live.Overflow), ends)
			}
		})
	}
}

func TestDataChangeFilters(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		s := c.subscribe()
		item := s.monitor(filtered("main.lreal", deadband(ua.DeadbandTypeAbsolute, 1))).MonitoredItemID
		for _, value := range []float64{0.6, 1, 1.2, 0.3, 0.1, 0.5} {
			r.Set(r.Good("main.lreal", supervise.Float(value)))
		}
		assert.Equal(t, list(0.0, 1.2, 0.1), c.nextValues())

		modify := func(filter *ua.DataChangeFilter) {
			results := do[*ua.ModifyMonitoredItemsResponse](c, &ua.ModifyMonitoredItemsRequest{SubscriptionID: s.id, ItemsToModify: []*ua.MonitoredItemModifyRequest{
				{MonitoredItemID: item, RequestedParameters: filtered("", filter).RequestedParameters},
				{MonitoredItemID: item + 1, RequestedParameters: word().RequestedParameters},
			}}).Results
			require.Equal(t, list(ua.StatusOK, ua.StatusBadMonitoredItemIDInvalid), list(results[0].StatusCode, results[1].StatusCode))
		}
		modify(deadband(ua.DeadbandTypeNone, 0))
		assert.Equal(t, list(0.5), c.nextValues())
		modify(&ua.DataChangeFilter{Trigger: ua.DataChangeTriggerStatus})
		r.Set(r.Good("main.lreal", supervise.Float(99)))
		r.Set(r.Change("main.lreal", 0, fblocks.BadDeviceFailure))
		assert.Equal(t, list(ua.StatusBadDeviceFailure), c.nextValues())

		for item, want := range map[*ua.MonitoredItemCreateRequest]ua.StatusCode{
			filtered("main.bool", deadband(ua.DeadbandTypeAbsolute, 1)):          ua.StatusBadFilterNotAllowed,
			filtered("main.real", deadband(ua.DeadbandTypeAbsolute, math.NaN())): ua.StatusBadDeadbandFilterInvalid,
			filtered("main.real", deadband(ua.DeadbandTypePercent, 1)):           ua.StatusBadMonitoredItemFilterUnsupported,
			sampled("nothing", 0, 1): ua.StatusBadNodeIDUnknown,
		} {
			assert.Equal(t, want, s.monitor(item).StatusCode)
		}
	})
}

func TestMonitoringModesAndTriggering(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		s := c.subscribe()
		trigger, item := s.monitor(sampled("main.bool", 0, 1)).MonitoredItemID, s.monitor(word()).MonitoredItemID
		setMode := func(mode ua.MonitoringMode) {
			do[*ua.SetMonitoringModeResponse](c, &ua.SetMonitoringModeRequest{SubscriptionID: s.id, MonitoringMode: mode, MonitoredItemIDs: []uint32{item}})
		}
		setMode(ua.MonitoringModeDisabled)
		r.Set(r.Good("main.word", 1))
		assert.Equal(t, list(false), c.nextValues())
		setMode(ua.MonitoringModeSampling)
		r.Set(r.Good("main.word", 2))
		assert.Empty(t, c.nextValues())

		links := do[*ua.SetTriggeringResponse](c, &ua.SetTriggeringRequest{SubscriptionID: s.id, TriggeringItemID: trigger, LinksToAdd: []uint32{item, 0}})
		assert.Equal(t, []ua.StatusCode{ua.StatusOK, ua.StatusBadMonitoredItemIDInvalid}, links.AddResults)
		r.Set(r.Good("main.bool", 1))
		assert.Equal(t, list(true, uint16(1), uint16(2)), c.nextValues())
		do[*ua.SetTriggeringResponse](c, &ua.SetTriggeringRequest{SubscriptionID: s.id, TriggeringItemID: trigger, LinksToRemove: []uint32{item}})
		r.Set(r.Good("main.word", 3), r.Good("main.bool", 0))
		assert.Equal(t, list(false), c.nextValues())
		setMode(ua.MonitoringModeReporting)
		assert.Equal(t, list(uint16(3)), c.nextValues())
	})
}

func TestDeletingItems(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		s := c.subscribe()
		first := s.monitor(word(), word()).MonitoredItemID
		results := do[*ua.DeleteMonitoredItemsResponse](c, &ua.DeleteMonitoredItemsRequest{SubscriptionID: s.id, MonitoredItemIDs: []uint32{first, first, 4711}}).Results
		assert.Equal(t, []ua.StatusCode{ua.StatusOK, ua.StatusBadMonitoredItemIDInvalid, ua.StatusBadMonitoredItemIDInvalid}, results)
		r.Set(r.Good("main.word", 1))
		assert.Equal(t, list(uint16(0), uint16(1)), c.nextValues())
	})
}

func TestTheServersClockCanBeMonitored(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, _ *rig, c client) {
		item := plant.Item(plant.Attribute(plant.Standard(id.Server_ServerStatus_CurrentTime), ua.AttributeIDValue), 1, 1)
		item.RequestedParameters.SamplingInterval = 500
		start := time.Now().UTC()
		c.subscribe(item)
		for i := range time.Duration(3) {
			assert.Equal(t, list(start.Add(i*500*time.Millisecond)), c.nextValues())
		}
	})
}
