// Package monitor keeps subscriptions and their monitored items (OPC 10000-4,
// the MonitoredItem and Subscription service sets). One lock guards them all,
// with the latest values and the conditions. Nothing waits while holding it.
package monitor

import (
	"math/rand/v2"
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

	subscriptions    map[uint32]*subscription
	lastSubscription uint32
	lastItem         uint32

	items, eventItems, spare, retainedSize int
}

// New returns an engine that is offline until its first update.
func New(model *supervise.Model) *Engine {
	e := &Engine{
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
	})
	e.conditions.Apply(u, now)
}

func (e *Engine) report(event *alarm.Event) {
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
