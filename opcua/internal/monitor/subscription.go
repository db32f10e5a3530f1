package monitor

import (
	"encoding/binary"
	"math"
	"slices"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/wire"
)

const (
	minInterval = 10 * time.Millisecond
	maxInterval = 10 * time.Minute
	// A subscription without a client lasts from minLifetime to three times maxKeepAlive.
	minLifetime  = 10 * time.Second
	maxKeepAlive = 20 * time.Minute
	// maxRetained is for one subscription: twice what a session with few of them can have outstanding.
	maxRetained = 2 * maxPublishRequests
)

// subscription is the state machine that publishes its items' notifications.
type subscription struct {
	engine *Engine
	id     uint32
	// session may have been closed. The subscription then waits to be transferred.
	session *Session

	interval            time.Duration
	lifetime, keepAlive uint32
	maxNotifications    uint32
	priority            uint8
	enabled             bool

	items map[uint32]*item
	// ready items have something to report, deferred ones hold a value, and polled ones are read in each cycle.
	ready, deferred, polled []*item

	timer     *time.Timer
	nextCycle time.Time
	// unattended counts the cycles without a Publish request, and quiet those without a message.
	unattended, quiet uint32
	// late says that a message is due, and waits for a request.
	late     bool
	started  bool
	sequence uint32
	retained []retained
}

// retained is a message that has not been acknowledged.
type retained struct {
	*ua.NotificationMessage
	size int
}

func (s *subscription) revise(interval float64, lifetime, keepAlive, maxNotifications uint32, priority uint8) {
	s.interval = duration(interval, minInterval, maxInterval)
	cycles := func(d time.Duration) uint32 { return uint32(d / s.interval) }
	s.keepAlive = min(max(keepAlive, 1), cycles(maxKeepAlive))
	s.lifetime = min(max(lifetime, 3*s.keepAlive, cycles(minLifetime)), cycles(3*maxKeepAlive))
	s.maxNotifications, s.priority = maxNotifications, priority
	s.nextCycle = time.Now().Add(s.interval)
	if s.timer == nil {
		s.timer = time.AfterFunc(s.interval, s.cycle)
	} else {
		s.timer.Reset(s.interval)
	}
}

// cycle runs at the end of each publishing interval.
func (s *subscription) cycle() {
	s.engine.mu.Lock()
	defer s.engine.mu.Unlock()
	now := time.Now()
	if s.engine.subscriptions[s.id] != s || now.Before(s.nextCycle) {
		return
	}
	began := s.nextCycle.Add(now.Sub(s.nextCycle).Truncate(s.interval))
	s.nextCycle = began.Add(s.interval)
	s.timer.Reset(s.nextCycle.Sub(now))

	if s.unattended++; len(s.session.requests) > 0 {
		s.unattended = 0
	}
	if s.unattended >= s.lifetime {
		s.session.notify(s, ua.StatusBadTimeout)
		s.delete()
		return
	}
	for _, it := range s.polled {
		if began.UnixNano() >= it.due {
			it.offer(it.Read(), began.UnixNano())
		}
	}
	s.deferred = slices.DeleteFunc(s.deferred, func(it *item) bool {
		it.release(now.UnixNano())
		it.isDeferred = it.holding
		return !it.holding
	})
	s.quiet++
	s.late = s.late || s.hasNotifications() || !s.started || s.quiet >= s.keepAlive
	s.session.serve(now)
}

func (s *subscription) hasNotifications() bool { return s.enabled && len(s.ready) > 0 }

// prune takes off its lists the items that no longer belong there.
func (s *subscription) prune() {
	s.ready = slices.DeleteFunc(s.ready, func(it *item) bool { return !it.isReady })
	s.deferred = slices.DeleteFunc(s.deferred, func(it *item) bool { return !it.isDeferred })
}

// list is an array of encoded notifications, after room for its length.
type list struct {
	body  []byte
	count uint32
}

func (l *list) add(extended []byte) { l.body, l.count = extended, l.count+1 }

func (l *list) encoded() []byte {
	binary.LittleEndian.PutUint32(l.body, l.count)
	return l.body
}

// batch gathers the notifications of one message.
type batch struct {
	values, events list
	maxCount       uint32
	// No notification is begun past maxSize, and none is larger than maxOne.
	maxSize, maxOne int
}

func (b *batch) size() int { return len(b.values.body) + len(b.events.body) }

func (b *batch) full() bool {
	count := b.values.count + b.events.count
	return count > 0 && (count == b.maxCount || b.size() >= b.maxSize)
}

// publish returns the message that is due, which is a keep-alive if there is nothing to report.
func (s *subscription) publish(maxSize int, now time.Time) *ua.PublishResponse {
	message := &ua.NotificationMessage{SequenceNumber: s.nextSequence(), PublishTime: now, NotificationData: []*ua.ExtensionObject{}}
	if s.hasNotifications() {
		b := s.gather(maxSize, now)
		if b.values.count > 0 {
			body := append(b.values.encoded(), wire.NoDiagnostics...)
			message.NotificationData = append(message.NotificationData, wire.Encoded(id.DataChangeNotification_Encoding_DefaultBinary, body))
		}
		if b.events.count > 0 {
			message.NotificationData = append(message.NotificationData, wire.Encoded(id.EventNotificationList_Encoding_DefaultBinary, b.events.encoded()))
		}
		s.sequence = message.SequenceNumber
		s.retain(retained{message, b.size()})
	}
	s.started, s.quiet, s.unattended, s.late = true, 0, 0, s.hasNotifications()
	return &ua.PublishResponse{
		SubscriptionID: s.id, AvailableSequenceNumbers: s.available(), MoreNotifications: s.late, NotificationMessage: message,
	}
}

func (s *subscription) gather(maxSize int, now time.Time) *batch {
	const lengthSize, usualSize, restOfResponse = 4, 32, 512
	b := &batch{maxCount: s.maxNotifications, maxSize: min(maxSize/2, maxMessageSize), maxOne: max(maxSize/2-restOfResponse, restOfResponse)}
	b.values.body = make([]byte, lengthSize, 2*lengthSize+min(len(s.ready)*usualSize, b.maxSize))
	b.events.body = make([]byte, lengthSize)
	done := 0
	for _, it := range s.ready {
		if it.drain(b, now); it.hasQueued() {
			break
		}
		it.isReady = false
		done++
	}
	s.ready = slices.Delete(s.ready, 0, done)
	return b
}

func (s *subscription) nextSequence() uint32 {
	if s.sequence == math.MaxUint32 {
		return 1
	}
	return s.sequence + 1
}

func (s *subscription) retain(message retained) {
	s.retained = append(s.retained, message)
	s.engine.retainedSize += message.size
	for len(s.retained) > maxRetained || len(s.retained) > 1 && s.engine.retainedSize > maxRetainedSize {
		s.forget(0)
	}
}

func (s *subscription) forget(i int) {
	s.engine.retainedSize -= s.retained[i].size
	s.retained = slices.Delete(s.retained, i, i+1)
}

func (s *subscription) findRetained(sequence uint32) int {
	return slices.IndexFunc(s.retained, func(m retained) bool { return m.SequenceNumber == sequence })
}

func (s *subscription) available() []uint32 {
	numbers := make([]uint32, len(s.retained))
	for i, message := range s.retained {
		numbers[i] = message.SequenceNumber
	}
	return numbers
}

// resend queues the present value of each reporting item that has none queued.
func (s *subscription) resend(now time.Time) {
	for _, it := range s.items {
		if it.mode == ua.MonitoringModeReporting && !it.hasQueued() {
			it.current(now)
		}
	}
}

func (s *subscription) deleteItem(it *item) {
	it.setMode(ua.MonitoringModeDisabled, time.Time{})
	delete(s.items, it.id)
	s.engine.items--
	s.engine.spare -= it.spare + len(it.triggers)
	s.engine.queuedElements -= it.elements
	if it.Events {
		s.engine.eventItems--
	}
}

func (s *subscription) delete() {
	s.timer.Stop()
	for _, it := range s.items {
		s.deleteItem(it)
	}
	for len(s.retained) > 0 {
		s.forget(0)
	}
	delete(s.engine.subscriptions, s.id)
	s.session.release(s)
}
