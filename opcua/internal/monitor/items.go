package monitor

import (
	"maps"
	"slices"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/wire"
)

// NewItem is a request for a monitored item, with its node looked up.
type NewItem struct {
	// Status says why there is no Target.
	Status ua.StatusCode
	Target Target
	Mode   ua.MonitoringMode
	Parameters
}

// CreateItems is the service CreateMonitoredItems.
func (c *Session) CreateItems(subscriptionID uint32, stamps ua.TimestampsToReturn, items []NewItem) (ua.Response, ua.StatusCode) {
	return c.with(subscriptionID, func(s *subscription) (ua.Response, ua.StatusCode) {
		now := time.Now()
		results, status := wire.Each(items, MaxOperations, func(n NewItem) *ua.MonitoredItemCreateResult {
			it := &item{Target: n.Target, subscription: s}
			status := s.addItem(it, n, stamps, now)
			return &ua.MonitoredItemCreateResult{
				StatusCode: status, FilterResult: n.filterResult(),
				MonitoredItemID: it.id, RevisedSamplingInterval: milliseconds(it.interval), RevisedQueueSize: uint32(it.queueSize),
			}
		})
		return &ua.CreateMonitoredItemsResponse{Results: results}, status
	})
}

func (s *subscription) addItem(it *item, n NewItem, stamps ua.TimestampsToReturn, now time.Time) ua.StatusCode {
	e := s.engine
	switch {
	case n.Status != ua.StatusOK:
		return n.Status
	case n.Mode > ua.MonitoringModeReporting:
		return ua.StatusBadMonitoringModeInvalid
	}
	for e.items == MaxItems || it.Events && e.eventItems == maxEventItems {
		if !e.dropAbandoned() {
			return ua.StatusBadTooManyMonitoredItems
		}
	}
	if status := it.configure(n.Parameters, stamps); status != ua.StatusOK {
		return status
	}
	for e.lastItem++; e.lastItem == 0 || s.items[e.lastItem] != nil; {
		e.lastItem++
	}
	it.id, s.items[e.lastItem] = e.lastItem, it
	if e.items++; it.Events {
		e.eventItems++
	}
	it.setMode(n.Mode, now)
	return ua.StatusOK
}

// ChangedItem is a request to modify a monitored item.
type ChangedItem struct {
	ID uint32
	Parameters
}

// ModifyItems is the service ModifyMonitoredItems.
func (c *Session) ModifyItems(subscriptionID uint32, stamps ua.TimestampsToReturn, items []ChangedItem) (ua.Response, ua.StatusCode) {
	return c.with(subscriptionID, func(s *subscription) (ua.Response, ua.StatusCode) {
		results, status := wire.Each(items, MaxOperations, func(change ChangedItem) *ua.MonitoredItemModifyResult {
			it := s.items[change.ID]
			if it == nil {
				return &ua.MonitoredItemModifyResult{StatusCode: ua.StatusBadMonitoredItemIDInvalid}
			}
			result := &ua.MonitoredItemModifyResult{StatusCode: it.configure(change.Parameters, stamps), FilterResult: change.filterResult()}
			result.RevisedSamplingInterval, result.RevisedQueueSize = milliseconds(it.interval), uint32(it.queueSize)
			// What the old filter held back, the new one may let through.
			if it.View != nil && it.mode != ua.MonitoringModeDisabled {
				it.offer(s.engine.table.Read(it.View), time.Now().UnixNano())
			}
			return result
		})
		return &ua.ModifyMonitoredItemsResponse{Results: results}, status
	})
}

func (s *subscription) eachItem(ids []uint32, do func(*item)) ([]ua.StatusCode, ua.StatusCode) {
	defer s.prune()
	return wire.Each(ids, MaxOperations, func(itemID uint32) ua.StatusCode {
		it := s.items[itemID]
		if it == nil {
			return ua.StatusBadMonitoredItemIDInvalid
		}
		do(it)
		return ua.StatusOK
	})
}

// SetMonitoringMode is the service of that name.
func (c *Session) SetMonitoringMode(r *ua.SetMonitoringModeRequest) (ua.Response, ua.StatusCode) {
	return c.with(r.SubscriptionID, func(s *subscription) (ua.Response, ua.StatusCode) {
		if r.MonitoringMode > ua.MonitoringModeReporting {
			return nil, ua.StatusBadMonitoringModeInvalid
		}
		now := time.Now()
		results, status := s.eachItem(r.MonitoredItemIDs, func(it *item) { it.setMode(r.MonitoringMode, now) })
		return &ua.SetMonitoringModeResponse{Results: results}, status
	})
}

// DeleteItems is the service DeleteMonitoredItems.
func (c *Session) DeleteItems(r *ua.DeleteMonitoredItemsRequest) (ua.Response, ua.StatusCode) {
	return c.with(r.SubscriptionID, func(s *subscription) (ua.Response, ua.StatusCode) {
		results, status := s.eachItem(r.MonitoredItemIDs, s.deleteItem)
		return &ua.DeleteMonitoredItemsResponse{Results: results}, status
	})
}

// SetTriggering is the service of that name.
func (c *Session) SetTriggering(r *ua.SetTriggeringRequest) (ua.Response, ua.StatusCode) {
	return c.with(r.SubscriptionID, func(s *subscription) (ua.Response, ua.StatusCode) {
		it := s.items[r.TriggeringItemID]
		switch links := len(r.LinksToAdd) + len(r.LinksToRemove); {
		case it == nil:
			return nil, ua.StatusBadMonitoredItemIDInvalid
		case links == 0:
			return nil, ua.StatusBadNothingToDo
		case links > MaxOperations || s.engine.spare+len(r.LinksToAdd) > maxSpare:
			return nil, ua.StatusBadTooManyOperations
		case it.triggers == nil:
			it.triggers = map[uint32]struct{}{}
		}
		before := len(it.triggers)
		response := new(ua.SetTriggeringResponse)
		response.RemoveResults, _ = wire.Each(r.LinksToRemove, MaxOperations, func(linked uint32) ua.StatusCode {
			_, ok := it.triggers[linked]
			if delete(it.triggers, linked); !ok || s.items[linked] == nil {
				return ua.StatusBadMonitoredItemIDInvalid
			}
			return ua.StatusOK
		})
		response.AddResults, _ = s.eachItem(r.LinksToAdd, func(linked *item) { it.triggers[linked.id] = struct{}{} })
		s.engine.spare += len(it.triggers) - before
		return response, ua.StatusOK
	})
}

// method runs a method on one of the session's subscriptions, under the lock.
func (c *Session) method(subscriptionID uint32, run func(*subscription) ua.StatusCode) ua.StatusCode {
	defer c.lock()()
	switch s := c.find(subscriptionID); {
	case s != nil:
		return run(s)
	case c.engine.subscriptions[subscriptionID] != nil:
		return ua.StatusBadUserAccessDenied
	}
	return ua.StatusBadSubscriptionIDInvalid
}

// ResendData is the Server object's method of that name.
func (c *Session) ResendData(subscriptionID uint32) ua.StatusCode {
	return c.method(subscriptionID, func(s *subscription) ua.StatusCode {
		s.resend(time.Now())
		return ua.StatusOK
	})
}

// Handles is the Server object's method GetMonitoredItems.
func (c *Session) Handles(subscriptionID uint32) (server, client []uint32, status ua.StatusCode) {
	status = c.method(subscriptionID, func(s *subscription) ua.StatusCode {
		server = slices.AppendSeq([]uint32{}, maps.Keys(s.items))
		client = make([]uint32, len(server))
		for i, itemID := range server {
			client[i] = s.items[itemID].handle
		}
		return ua.StatusOK
	})
	return server, client, status
}

// Refresh sends the retained conditions to one event item of a subscription, or to all if itemID is nil.
func (c *Session) Refresh(subscriptionID uint32, itemID *uint32) ua.StatusCode {
	return c.method(subscriptionID, func(s *subscription) ua.StatusCode {
		if itemID != nil && (s.items[*itemID] == nil || !s.items[*itemID].Events) {
			return ua.StatusBadMonitoredItemIDInvalid
		}
		items := slices.DeleteFunc(slices.Clone(s.engine.listeners), func(it *item) bool {
			return it.subscription != s || itemID != nil && it.id != *itemID
		})
		if len(items) == 0 && !s.hasEventItem() {
			return ua.StatusBadNothingToDo
		}
		if slices.ContainsFunc(items, func(it *item) bool { return it.refreshEnd != nil }) {
			return ua.StatusBadRefreshInProgress
		}
		conditions, now := s.engine.conditions, time.Now()
		start := conditions.ServerEvent(id.RefreshStartEventType, "a refresh begins", now)
		end := conditions.ServerEvent(id.RefreshEndEventType, "the refresh has ended", now)
		retained := conditions.Retained()
		for _, it := range items {
			it.events = append(it.events, start)
			for _, e := range retained {
				if it.wants(e) {
					it.events = append(it.events, e)
				}
			}
			it.events, it.refreshEnd, it.needsRefresh = append(it.events, end), end, false
			it.queued()
		}
		return ua.StatusOK
	})
}

func (s *subscription) hasEventItem() bool {
	for _, it := range s.items {
		if it.Events {
			return true
		}
	}
	return false
}
