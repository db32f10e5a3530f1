// Package monitor keeps subscriptions and their monitored items (OPC 10000-4,
// the MonitoredItem and Subscription service sets). One lock guards them all,
// with the latest values and the conditions. Nothing waits while holding it.
package monitor

import (
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/alarm"
	"github.com/fplc-runtime/fplc/opcua/internal/live"
	"github.com/fplc-runtime/fplc/opcua/internal/space"
	"github.com/fplc-runtime/fplc/supervise"
)

// The limits, for the whole server unless they say otherwise.
const (
	MaxSubscriptions           = 1000
	MaxSubscriptionsPerSession = 100
	MaxItems                   = 200_000
	MaxQueueSize               = 1000
	// MaxOperations is for one request.
	MaxOperations = 10_000

	maxEventItems = 500
	// maxSpare bounds the triggering links, and the queue places beyond each item's least.
	maxSpare = 2_000_000
	// maxQueuedElements bounds the elements of arrays that all queues together have room for.
	maxQueuedElements = 8_000_000
	// maxRetainedSize bounds the messages that are kept for Republish.
	maxRetainedSize = 64 << 20
)

// Engine passes the controller's updates on to subscriptions.
type Engine struct {
	online atomic.Bool

	mu         sync.Mutex
	table      *live.Table
	conditions *alarm.Conditions
	// watchers lists the items that are enabled on each slot, and listeners those on events.
	watchers  [][]*item
	listeners []*item
	// arrays lists the items that are enabled on many slots, and changed the slots of one update.
	arrays  []*item
	changed []int
	// history keeps every event that is reported.
	history *alarm.History

	subscriptions    map[uint32]*subscription
	lastSubscription uint32
	lastItem         uint32

	items, eventItems, spare, queuedElements, retainedSize int
}

// New returns an engine that is offline until its first update.
func New(model *supervise.Model) *Engine {
	e := &Engine{
		history:       new(alarm.History),
		table:         live.NewTable(model),
		subscriptions: map[uint32]*subscription{},
		// A client from before a restart must not find its id given to another.
		lastSubscription: rand.Uint32N(1 << 30),
	}
	e.watchers = make([][]*item, e.table.Len())
	e.conditions = alarm.NewConditions(e.report)
	return e
}

// Update takes in what a scan changed.
func (e *Engine) Update(u *supervise.Update) {
	e.mu.Lock()
	defer e.mu.Unlock()
	now := time.Now()
	e.online.Store(u.Status.Online)
	e.table.Apply(u, now, func(slot int) {
		for _, it := range e.watchers[slot] {
			it.offer(e.table.Read(it.View), now.UnixNano())
		}
		if len(e.arrays) > 0 {
			e.changed = append(e.changed, slot)
		}
	})
	e.offerArrays(now)
	e.conditions.Apply(u, now)
}

// offerArrays comes after the whole update, so that no array shows a part of a scan.
func (e *Engine) offerArrays(now time.Time) {
	slices.Sort(e.changed)
	for _, it := range e.arrays {
		if i, _ := slices.BinarySearch(e.changed, it.View.Slot); i < len(e.changed) && e.changed[i] <= it.View.LastSlot() {
			it.offer(e.table.Read(it.View), now.UnixNano())
		}
	}
	e.changed = e.changed[:0]
}

// Flush has every subscription publish what it has, without waiting for its interval.
func (e *Engine) Flush() {
	e.mu.Lock()
	defer e.mu.Unlock()
	now := time.Now()
	for _, s := range e.subscriptions {
		for _, it := range s.polled {
			it.due = 0
			it.offer(it.Read(), now.UnixNano())
		}
		s.late = s.late || s.hasNotifications()
		s.session.serve(now)
	}
}

// History returns the events so far.
func (e *Engine) History() *alarm.History { return e.history }

func (e *Engine) report(event *alarm.Event) {
	e.history.Add(event)
	for _, it := range e.listeners {
		it.offerEvent(event)
	}
}

// Online reports whether the controller is scanning. It takes no lock.
func (e *Engine) Online() bool { return e.online.Load() }

// Read reads targets, all as of the same scan.
func (e *Engine) Read(targets []Target) []live.Reading {
	readings := make([]live.Reading, len(targets))
	e.mu.Lock()
	for i, target := range targets {
		if target.View != nil {
			readings[i] = e.table.Read(target.View)
		}
	}
	e.mu.Unlock()
	for i, target := range targets {
		if target.View == nil {
			readings[i] = target.Read()
		}
	}
	return readings
}

// HasCondition reports whether there is such a condition.
func (e *Engine) HasCondition(i space.ID) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.conditions.Has(i)
}

// Respond acknowledges or comments on a condition, and returns its new state.
func (e *Engine) Respond(r alarm.Response) (*alarm.Event, ua.StatusCode) {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.conditions.Respond(r, time.Now())
}

// Close deletes every subscription.
func (e *Engine) Close() {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, s := range e.subscriptions {
		s.delete()
	}
}
