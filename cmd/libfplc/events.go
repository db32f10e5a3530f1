//go:build linux && cgo

package main

// #include "bridge.h"
import "C"

import (
	"fmt"
	"sync"
	"time"

	"github.com/fplc-runtime/fplc/cmd/libfplc/internal/handle"
	"github.com/fplc-runtime/fplc/supervise"
)

const eventCapacity = 8192

// eventQueue keeps the oldest events when it is full, since the first is the cause.
type eventQueue struct {
	waiting chan supervise.Event
	closed  chan struct{}

	mu sync.Mutex
	// lost counts the events that were dropped, and the last of them is lastLost.
	lost     int
	lastLost supervise.Event
}

func newEventQueue(source supervise.Source) *eventQueue {
	q := &eventQueue{waiting: make(chan supervise.Event, eventCapacity), closed: make(chan struct{})}
	source.Subscribe(func(u *supervise.Update) { q.put(u.Events) })
	return q
}

func (q *eventQueue) put(events []supervise.Event) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, event := range events {
		if q.lost > 0 || len(q.waiting) == eventCapacity {
			q.lost, q.lastLost = q.lost+1, event
		} else {
			q.waiting <- event
		}
	}
}

// reportLoss puts the overflow event into the place that a reader has just freed.
func (q *eventQueue) reportLoss() {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.lost > 0 && len(q.waiting) < eventCapacity {
		q.waiting <- supervise.Event{
			Kind: supervise.Overflow, Scan: q.lastLost.Scan, Time: q.lastLost.Time,
			Message: fmt.Sprintf("%d events were lost because fplc_next_event was not called in time", q.lost),
		}
		q.lost = 0
	}
}

func (q *eventQueue) next(wait time.Duration) (supervise.Event, error) {
	defer q.reportLoss()
	select {
	case event := <-q.waiting:
		return event, nil
	default:
	}
	if wait == 0 {
		return supervise.Event{}, errNone
	}
	select {
	case event := <-q.waiting:
		return event, nil
	case <-time.After(wait):
		return supervise.Event{}, errNone
	case <-q.closed:
		return supervise.Event{}, handle.ErrInvalid
	}
}

func (q *eventQueue) close() { close(q.closed) }

//export fplc_next_event
func fplc_next_event(rt C.fplc_runtime, waitMillis C.uint32_t, out *C.fplc_event) C.fplc_result {
	return with(rt.id, func(p *plc) error {
		if err := blank(out, "event"); err != nil {
			return err
		}
		event, err := p.events.next(time.Duration(waitMillis) * time.Millisecond)
		if err != nil {
			return err
		}
		out.active, out.unix_ns = flag(event.Active, 1), C.int64_t(event.Time.UnixNano())
		out.sequence, out.scan = C.uint64_t(event.Sequence), C.uint64_t(event.Scan)
		putText(out.kind[:], string(event.Kind))
		putText(out.source[:], event.Source)
		putText(out.message[:], event.Message)
		putText(out.user[:], event.User)
		return nil
	})
}
