package monitor

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/alarm"
	"github.com/fplc-runtime/fplc/opcua/internal/live"
	"github.com/fplc-runtime/fplc/opcua/internal/space"
)

// Target is what a client reads or monitors: a View, or else events, or else what Read returns.
type Target struct {
	View *live.View
	// Events are those from the Scope.
	Events bool
	Scope  space.Scope
	// Read must not wait for a lock. Unless it Varies, it always gives the same.
	Read   func() live.Reading
	Varies bool
}

// sample is a reading, and when the server took it.
type sample struct {
	live.Reading
	taken int64
}

// item is a monitored item.
type item struct {
	Target
	settings
	id           uint32
	subscription *subscription
	mode         ua.MonitoringMode
	// place is its index among the watchers or listeners, while it is enabled.
	place int

	// last is what was last queued. No other value is sampled before due; the newest is held until then.
	last       live.Reading
	due        int64
	held       sample
	holding    bool
	isDeferred bool

	values []sample
	events []*alarm.Event
	// lostEvents says that an overflow event is to be sent, and refreshEnd is that of a refresh still queued.
	lostEvents bool
	refreshEnd *alarm.Event
	// needsRefresh says that a lost event was a condition's, which the client is yet to be told.
	needsRefresh bool

	// isReady says that it is on its subscription's list of items to report.
	isReady bool
	// triggers are the items that report when this one has something new.
	triggers map[uint32]struct{}
}

// offer shows the item a new reading of its target.
func (it *item) offer(r live.Reading, now int64) {
	it.release(now)
	switch {
	case !it.differs(r):
		it.holding = false
	case now >= it.due || r.Status != it.last.Status:
		// A change of status is never sampled away: it may be a passivation of one scan.
		it.take(sample{r, now})
	default:
		it.held, it.holding = sample{r, it.due}, true
		if !it.isDeferred {
			it.isDeferred = true
			it.subscription.deferred = append(it.subscription.deferred, it)
		}
	}
}

// release queues a held value whose sampling time has come.
func (it *item) release(now int64) {
	if it.holding && now >= it.due {
		it.take(it.held)
	}
}

func (it *item) differs(r live.Reading) bool {
	switch {
	case r.Status != it.last.Status:
		return true
	case it.trigger == ua.DataChangeTriggerStatus || live.IsBad(r.Status):
		return false
	case it.deadband > 0:
		return !r.Within(it.deadband, it.last)
	}
	return !r.SameValue(it.last) || it.trigger == ua.DataChangeTriggerStatusValueTimestamp && r.Time != it.last.Time
}

// take queues a sample.
func (it *item) take(s sample) {
	it.last, it.due, it.holding = s.Reading, s.taken+int64(it.interval), false
	if n := len(it.values); it.newestOnly && n > 0 && it.values[n-1].Status == s.Status {
		it.values = it.values[:n-1]
	}
	it.values = append(it.values, s)
	it.trim()
	it.queued()
}

// trim discards what the queue has no room for.
func (it *item) trim() {
	if excess := len(it.values) - it.queueSize; excess > 0 {
		next := 0
		if it.discardOldest {
			it.values = it.values[excess:]
		} else {
			next = it.queueSize - 1
			it.values = slices.Delete(it.values, next, next+excess)
		}
		if it.queueSize > 1 {
			it.values[next].Status |= live.Overflow
		}
	}
	// A refresh is queued whole, on top of the queue's size.
	if excess := len(it.events) - it.queueSize; excess > 0 {
		first := slices.Index(it.events, it.refreshEnd) + 1
		if excess -= first; excess <= 0 {
			return
		}
		if !it.discardOldest {
			first = len(it.events) - excess
		}
		it.needsRefresh = it.needsRefresh || slices.ContainsFunc(it.events[first:first+excess], (*alarm.Event).IsCondition)
		it.events, it.lostEvents = slices.Delete(it.events, first, first+excess), true
	}
}

func (it *item) wants(e *alarm.Event) bool { return it.Scope.Holds(e.Source) && it.filter.Passes(e) }

func (it *item) offerEvent(e *alarm.Event) {
	if it.wants(e) {
		it.events = append(it.events, e)
		it.trim()
		it.queued()
	}
}

// queued has the item reported, if its mode allows, and those that it triggers.
func (it *item) queued() {
	if it.mode == ua.MonitoringModeReporting {
		it.makeReady()
	}
	for linked := range it.triggers {
		if other := it.subscription.items[linked]; other != nil {
			other.makeReady()
		}
	}
}

func (it *item) hasQueued() bool {
	return len(it.values) > 0 || len(it.events) > 0 || it.lostEvents || it.needsRefresh
}

func (it *item) makeReady() {
	if !it.isReady && it.hasQueued() {
		it.isReady = true
		it.subscription.ready = append(it.subscription.ready, it)
	}
}

// current queues the target's present value, whether or not it has changed.
func (it *item) current(now time.Time) {
	switch {
	case it.View != nil:
		it.take(sample{it.subscription.engine.table.Read(it.View), now.UnixNano()})
	case !it.Events:
		it.take(sample{it.Read(), now.UnixNano()})
	}
}

// list returns the list that the item is on while it is enabled, if any.
func (it *item) list() *[]*item {
	switch e := it.subscription.engine; {
	case it.View.Elements() > 0:
		return &e.arrays
	case it.View != nil:
		return &e.watchers[it.View.Slot]
	case it.Events:
		return &e.listeners
	case it.Varies:
		return &it.subscription.polled
	}
	return nil
}

// setMode changes the monitoring mode. The caller then prunes the subscription's lists.
func (it *item) setMode(mode ua.MonitoringMode, now time.Time) {
	was, list := it.mode, it.list()
	it.mode = mode
	switch {
	case mode == was:
	case was == ua.MonitoringModeDisabled:
		if list != nil {
			it.place, *list = len(*list), append(*list, it)
		}
		it.current(now)
	case mode == ua.MonitoringModeDisabled:
		if list != nil {
			end := len(*list) - 1
			(*list)[it.place], (*list)[end].place = (*list)[end], it.place
			*list = slices.Delete(*list, end, end+1)
		}
		it.values, it.events, it.refreshEnd = nil, nil, nil
		it.holding, it.isDeferred, it.lostEvents, it.needsRefresh, it.isReady = false, false, false, false, false
	case mode == ua.MonitoringModeSampling:
		it.isReady = false
	default:
		it.makeReady()
	}
}

// drain moves notifications from the queue into a batch, until that is full.
func (it *item) drain(b *batch, now time.Time) {
	taken := 0
	for ; taken < len(it.values) && !b.full(); taken++ {
		s, before := it.values[taken], binary.LittleEndian.AppendUint32(b.values.body, it.handle)
		after := s.Append(before, it.stamps, s.taken)
		if len(after)-len(before) > b.maxOne {
			s.Status = ua.StatusBadEncodingLimitsExceeded
			after = s.Append(before, it.stamps, s.taken)
		}
		b.values.add(after)
	}
	it.values = slices.Delete(it.values, 0, taken)

	addEvent := func(e *alarm.Event) {
		b.events.add(it.filter.AppendFields(binary.LittleEndian.AppendUint32(b.events.body, it.handle), e, b.maxOne))
	}
	// The overflow event stands where the lost ones stood.
	for !b.full() && (len(it.events) > 0 || it.lostEvents) {
		if it.lostEvents && (it.discardOldest && it.refreshEnd == nil || len(it.events) == 0) {
			it.lostEvents = false
			addEvent(it.subscription.engine.conditions.ServerEvent(id.EventQueueOverflowEventType, "the queue overflowed, and events were lost", now))
			continue
		}
		if it.events[0] == it.refreshEnd {
			it.refreshEnd = nil
		}
		addEvent(it.events[0])
		it.events = it.events[1:]
	}
	if it.needsRefresh && !b.full() {
		it.needsRefresh = false
		addEvent(it.subscription.engine.conditions.ServerEvent(id.RefreshRequiredEventType, "alarms were lost: refresh them", now))
	}
}
