package server

import (
	"testing"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
)

func levelRange(indexRange string) *ua.ReadValueID {
	attribute := plant.Value("main.level/Value")
	attribute.IndexRange = indexRange
	return attribute
}

func TestArrayIsReadWholeOrByRange(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		r.Set(r.Good(level(1), 11), r.Good(level(3), 33))
		for indexRange, want := range map[string][]int32{"": {0, 11, 0, 33}, "1": {11}, "1:2": {11, 0}, "3:9": {33}} {
			assert.Equal(t, want, c.read(levelRange(indexRange)).Value.Value(), indexRange)
		}
		assert.Equal(t, ua.StatusBadIndexRangeNoData, c.read(levelRange("4:5")).Status)
		assert.Equal(t, ua.StatusBadIndexRangeNoData, c.read(levelRange("0,0")).Status)
		assert.Equal(t, []uint32{4}, c.read(plant.Attribute(plant.Node("main.level/Value"), ua.AttributeIDArrayDimensions)).Value.Value())

		r.Set(r.Change(level(3), 0, fblocks.BadSensorFailure))
		assert.Equal(t, ua.StatusBadSensorFailure, c.read(levelRange("")).Status)
		assert.Equal(t, ua.StatusOK, c.read(levelRange("0:2")).Status)
		r.promote(c, uauser.Engineer)
		assert.Equal(t, ua.StatusBadNotWritable, c.write(plant.Written("main.level/Value", []int32{1, 2, 3, 4})))
		r.SetOffline("it hangs")
		assert.Equal(t, ua.StatusBadNoCommunication, c.read(levelRange("0:2")).Status)

		substrings := plant.Attribute(plant.Standard(id.Server_NamespaceArray), ua.AttributeIDValue)
		substrings.IndexRange = "1:2,9:12"
		assert.Equal(t, []string{"", "cont"}, c.read(substrings).Value.Value())
	})
}

func TestMonitoredArrayShowsWholeScans(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		item := plant.Item(levelRange("1:2"), 1, 10)
		item.RequestedParameters.Filter = ua.NewExtensionObject(deadband(ua.DeadbandTypeAbsolute, 2))
		c.subscribe(item)
		r.Set(r.Good(level(2), 7), r.Good(level(1), 5))
		r.Set(r.Good(level(0), 99), r.Good(level(3), 99))
		r.Set(r.Good(level(1), 6))
		r.Set(r.Good(level(2), 10))
		assert.Equal(t, list([]int32{0, 0}, []int32{5, 7}, []int32{6, 10}), c.nextValues())
	})
}

func TestQueuesOfArraysShareOneBound(t *testing.T) {
	withLevels(t, levels, func(t *testing.T, _ *rig, c client) {
		s, greedy := c.subscribe(), plant.Item(levelRange(""), 1, 1000)
		assert.EqualValues(t, 8_000_000/levels-2, s.monitor(greedy).RevisedQueueSize)
		assert.Equal(t, ua.StatusBadTooManyMonitoredItems, s.monitor(greedy).StatusCode)
		do[*ua.DeleteSubscriptionsResponse](c, &ua.DeleteSubscriptionsRequest{SubscriptionIDs: []uint32{s.id}})
		c.subscribe(greedy)
	})
}
