package server

import (
	"encoding/binary"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/live"
	"github.com/fplc-runtime/fplc/opcua/internal/monitor"
	"github.com/fplc-runtime/fplc/opcua/internal/space"
	"github.com/fplc-runtime/fplc/opcua/internal/wire"
)

// maxReadElements bounds the elements of the arrays in one Read, which are copied while updates wait.
const maxReadElements = 1_000_000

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
	case isValue && node.View != nil:
		if view := part.Narrow(node.View); view != nil {
			return monitor.Target{View: view}, ua.StatusOK
		}
		return monitor.Target{}, ua.StatusBadIndexRangeNoData
	}
	value := node.Attribute(attribute, role)
	switch {
	case value == nil:
		return monitor.Target{}, ua.StatusBadAttributeIDInvalid
	case isValue && node.Varies:
		return monitor.Target{Varies: true, Read: func() live.Reading { return partOf(node.Value(), part, time.Now().UnixNano()) }}, ua.StatusOK
	}
	var since int64
	if isValue {
		since = c.started.UnixNano()
	}
	// An item keeps its target, which therefore does not hold on to the node.
	reading := partOf(value, part, since)
	return monitor.Target{Read: func() live.Reading { return reading }}, ua.StatusOK
}

func partOf(value *ua.Variant, part space.Range, since int64) live.Reading {
	if value = part.Select(value); value == nil {
		return live.Reading{Status: ua.StatusBadIndexRangeNoData}
	}
	return live.Reading{Other: value, Time: since}
}

func (c *call) read(r *ua.ReadRequest) (ua.Response, ua.StatusCode) {
	switch {
	case r.TimestampsToReturn > ua.TimestampsToReturnNeither:
		return nil, ua.StatusBadTimestampsToReturnInvalid
	case r.MaxAge < 0:
		return nil, ua.StatusBadMaxAgeInvalid
	}
	targets, status := wire.Each(r.NodesToRead, monitor.MaxOperations, func(attribute *ua.ReadValueID) monitor.Target {
		target, status := c.target(attribute)
		if status != ua.StatusOK {
			target.Read = func() live.Reading { return live.Reading{Status: status} }
		}
		return target
	})
	if status != ua.StatusOK {
		return nil, status
	}
	var elements int64
	for _, target := range targets {
		elements += int64(target.View.Elements())
	}
	if elements > maxReadElements {
		return nil, ua.StatusBadResponseTooLarge
	}
	body, now := binary.LittleEndian.AppendUint32(nil, uint32(len(targets))), time.Now().UnixNano()
	for _, reading := range c.engine.Read(targets) {
		if body = reading.Append(body, r.TimestampsToReturn, now); len(body) > c.maxSize {
			return nil, ua.StatusBadResponseTooLarge
		}
	}
	return &wire.Prepared{Encoding: id.ReadResponse_Encoding_DefaultBinary, Body: append(body, wire.NoDiagnostics...)}, ua.StatusOK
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
		if item.Target = (monitor.Target{Events: true, Scope: c.nodes.ScopeOf(node)}); !node.Notifier {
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
	c.session.Publish(r, c.maxSize, func(response *ua.PublishResponse, status ua.StatusCode) {
		// This runs under the engine's lock, and the message is already kept for Republish, so it is encoded later.
		o := c.outgoing
		o.response, o.status = response, status
		c.connection.send(o)
	})
	return nil, ua.StatusOK
}
