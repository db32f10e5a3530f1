package server

import (
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/live"
	"github.com/fplc-runtime/fplc/opcua/internal/monitor"
	"github.com/fplc-runtime/fplc/opcua/internal/space"
	"github.com/fplc-runtime/fplc/opcua/internal/wire"
)

// target looks up an attribute of a node.
func (c *call) target(r *ua.ReadValueID) (monitor.Target, ua.StatusCode) {
	node, attribute, role := c.nodes.Find(space.IDOf(r.NodeID)), r.AttributeID, c.role()
	if node == nil {
		return monitor.Target{}, ua.StatusBadNodeIDUnknown
	}
	part, status := space.ParseRange(r.IndexRange)
	if status == ua.StatusOK {
		status = c.nodes.CheckEncoding(node, attribute, r.DataEncoding)
	}
	isValue := attribute == ua.AttributeIDValue
	switch {
	case status != ua.StatusOK:
		return monitor.Target{}, status
	case isValue && node.View != nil && r.IndexRange != "":
		return monitor.Target{}, ua.StatusBadIndexRangeNoData
	case isValue && node.View != nil:
		return monitor.Target{View: node.View}, ua.StatusOK
	}
	value := node.Attribute(attribute, role)
	if value == nil {
		return monitor.Target{}, ua.StatusBadAttributeIDInvalid
	}
	varies, started := isValue && node.Varies, c.started
	return monitor.Target{Varies: varies, Read: func() (reading live.Reading) {
		switch {
		case varies:
			reading = live.Reading{Other: node.Value(), Time: time.Now().UnixNano()}
		case isValue:
			reading = live.Reading{Other: value, Time: started.UnixNano()}
		default:
			reading = live.Reading{Other: value}
		}
		if reading.Other = part.Select(reading.Other); reading.Other == nil {
			reading.Status = ua.StatusBadIndexRangeNoData
		}
		return reading
	}}, ua.StatusOK
}

func (c *call) read(r *ua.ReadRequest) (ua.Response, ua.StatusCode) {
	switch {
	case r.TimestampsToReturn > ua.TimestampsToReturnNeither:
		return nil, ua.StatusBadTimestampsToReturnInvalid
	case r.MaxAge < 0:
		return nil, ua.StatusBadMaxAgeInvalid
	}
	targets, status := wire.Each(r.NodesToRead, monitor.MaxOperations, func(id *ua.ReadValueID) monitor.Target {
		target, status := c.target(id)
		if status != ua.StatusOK {
			target.Read = func() live.Reading { return live.Reading{Status: status} }
		}
		return target
	})
	response, now := &ua.ReadResponse{Results: make([]*ua.DataValue, len(targets))}, time.Now()
	for i, reading := range c.engine.Read(targets) {
		response.Results[i] = reading.DataValue(r.TimestampsToReturn, now)
	}
	return response, status
}

func (c *call) createItems(r *ua.CreateMonitoredItemsRequest) (ua.Response, ua.StatusCode) {
	if r.TimestampsToReturn > ua.TimestampsToReturnNeither {
		return nil, ua.StatusBadTimestampsToReturnInvalid
	}
	items, status := wire.Each(r.ItemsToCreate, monitor.MaxOperations, c.newItem)
	if status != ua.StatusOK {
		return nil, status
	}
	return c.session.CreateItems(r.SubscriptionID, r.TimestampsToReturn, items)
}

func (c *call) newItem(r *ua.MonitoredItemCreateRequest) monitor.NewItem {
	item := monitor.NewItem{Mode: r.MonitoringMode, Parameters: monitor.NewParameters(c.nodes, r.RequestedParameters)}
	item.Target, item.Status = c.target(r.ItemToMonitor)
	_, filtersData := item.Filter.Value.(*ua.DataChangeFilter)
	switch attribute := r.ItemToMonitor.AttributeID; {
	case item.Status != ua.StatusOK:
	case attribute != ua.AttributeIDValue && filtersData:
		item.Status = ua.StatusBadFilterNotAllowed
	case attribute == ua.AttributeIDEventNotifier:
		node := c.nodes.Find(space.IDOf(r.ItemToMonitor.NodeID))
		if item.Target = (monitor.Target{Events: true, Path: node.ID.Text}); !node.Notifier {
			item.Status = ua.StatusBadNotReadable
		}
	}
	return item
}

func (c *call) modifyItems(r *ua.ModifyMonitoredItemsRequest) (ua.Response, ua.StatusCode) {
	if r.TimestampsToReturn > ua.TimestampsToReturnNeither {
		return nil, ua.StatusBadTimestampsToReturnInvalid
	}
	items, status := wire.Each(r.ItemsToModify, monitor.MaxOperations, func(m *ua.MonitoredItemModifyRequest) monitor.ChangedItem {
		return monitor.ChangedItem{ID: m.MonitoredItemID, Parameters: monitor.NewParameters(c.nodes, m.RequestedParameters)}
	})
	if status != ua.StatusOK {
		return nil, status
	}
	return c.session.ModifyItems(r.SubscriptionID, r.TimestampsToReturn, items)
}

func (c *call) publish(r *ua.PublishRequest) (ua.Response, ua.StatusCode) {
	c.session.Publish(r, c.maxSize, func(response *ua.PublishResponse, status ua.StatusCode) { c.reply(response, status) })
	return nil, ua.StatusOK
}
