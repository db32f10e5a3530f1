package monitor

import (
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/wire"
)

const (
	// maxPublishRequests is how many a session can have waiting, unless it has as many subscriptions.
	maxPublishRequests = 20
	// maxMessageSize is where a message is cut, and the rest left for the next.
	maxMessageSize = 128 << 10
)

// Session is a session's subscriptions and Publish requests.
type Session struct {
	engine *Engine
	// owner is the same for sessions that may take over each other's subscriptions, and empty if none may.
	owner  string
	closed bool
	// subscriptions are in the order in which they are next to be served.
	subscriptions []*subscription
	requests      []waiting
	// notices tell of subscriptions that the session has lost.
	notices []*ua.PublishResponse
}

// Reply answers a Publish request: with a response, or else a fault. It must not block.
type Reply func(*ua.PublishResponse, ua.StatusCode)

type waiting struct {
	reply   Reply
	handle  uint32
	expires time.Time
	maxSize int
	results []ua.StatusCode
}

// NewSession returns a session without subscriptions.
func (e *Engine) NewSession() *Session { return &Session{engine: e} }

func (c *Session) lock() (unlock func()) {
	c.engine.mu.Lock()
	return c.engine.mu.Unlock
}

// SetOwner says for whom the session acts.
func (c *Session) SetOwner(owner string) {
	defer c.lock()()
	c.owner = owner
}

// Refuse answers every waiting Publish request with a fault.
func (c *Session) Refuse(status ua.StatusCode) {
	defer c.lock()()
	c.refuse(status)
}

func (c *Session) refuse(status ua.StatusCode) {
	for _, request := range c.requests {
		request.reply(nil, status)
	}
	c.requests = nil
}

// Waiting reports whether a Publish request is waiting.
func (c *Session) Waiting() bool {
	defer c.lock()()
	return len(c.requests) > 0
}

// Cancel cancels the waiting requests that have a handle, and counts them.
func (c *Session) Cancel(handle uint32) (count uint32) {
	defer c.lock()()
	c.requests = slices.DeleteFunc(c.requests, func(request waiting) bool {
		if request.handle == handle {
			request.reply(nil, ua.StatusBadRequestCancelledByClient)
			count++
		}
		return request.handle == handle
	})
	return count
}

// Close ends the session. Subscriptions that are kept, and that another session
// could take over, live out their lifetime.
func (c *Session) Close(deleteSubscriptions bool) {
	defer c.lock()()
	c.closed = true
	c.refuse(ua.StatusBadSessionClosed)
	for (deleteSubscriptions || c.owner == "") && len(c.subscriptions) > 0 {
		c.subscriptions[0].delete()
	}
}

// find returns one of the session's subscriptions, or nil. Any use of it restarts its lifetime.
func (c *Session) find(id uint32) *subscription {
	s := c.engine.subscriptions[id]
	if s == nil || s.session != c {
		return nil
	}
	s.unattended = 0
	return s
}

// release lets go of a subscription that is deleted or transferred.
func (c *Session) release(s *subscription) {
	c.subscriptions = slices.DeleteFunc(c.subscriptions, func(other *subscription) bool { return other == s })
	c.serve(time.Now())
}

// notify queues the news that a subscription has been lost.
func (c *Session) notify(s *subscription, status ua.StatusCode) {
	change := ua.NewExtensionObject(&ua.StatusChangeNotification{Status: status, DiagnosticInfo: new(ua.DiagnosticInfo)})
	c.notices = append(c.notices[max(0, len(c.notices)-MaxSubscriptionsPerSession):], &ua.PublishResponse{
		SubscriptionID: s.id,
		NotificationMessage: &ua.NotificationMessage{
			SequenceNumber: s.nextSequence(), PublishTime: time.Now(), NotificationData: []*ua.ExtensionObject{change},
		},
	})
}

// Publish takes a request's acknowledgements, and keeps it until there is something
// to answer with. maxSize is that of the largest response that the client takes.
func (c *Session) Publish(request *ua.PublishRequest, maxSize int, reply Reply) {
	defer c.lock()()
	if len(request.SubscriptionAcknowledgements) > MaxSubscriptionsPerSession*maxRetained {
		reply(nil, ua.StatusBadTooManyOperations)
		return
	}
	now := time.Now()
	w := waiting{reply: reply, handle: request.RequestHeader.RequestHandle, maxSize: maxSize}
	if hint := request.RequestHeader.TimeoutHint; hint != 0 {
		w.expires = now.Add(time.Duration(hint) * time.Millisecond)
	}
	w.results, _ = wire.Each(request.SubscriptionAcknowledgements, MaxOperations, c.acknowledge)
	if len(c.requests) >= max(maxPublishRequests, len(c.subscriptions)+1) {
		c.nextRequest().reply(nil, ua.StatusBadTooManyPublishRequests)
	}
	c.requests = append(c.requests, w)
	for _, s := range c.subscriptions {
		s.unattended = 0
	}
	c.serve(now)
}

func (c *Session) acknowledge(ack *ua.SubscriptionAcknowledgement) ua.StatusCode {
	s := c.find(ack.SubscriptionID)
	if s == nil {
		return ua.StatusBadSubscriptionIDInvalid
	}
	i := s.findRetained(ack.SequenceNumber)
	if i < 0 {
		return ua.StatusBadSequenceNumberUnknown
	}
	s.forget(i)
	return ua.StatusOK
}

func (c *Session) nextRequest() waiting {
	request := c.requests[0]
	c.requests = slices.Delete(c.requests, 0, 1)
	return request
}

// serve answers waiting requests for as long as a message is due.
func (c *Session) serve(now time.Time) {
	for len(c.requests) > 0 {
		var response *ua.PublishResponse
		switch request := c.requests[0]; {
		case !request.expires.IsZero() && now.After(request.expires):
			c.nextRequest().reply(nil, ua.StatusBadTimeout)
			continue
		case len(c.notices) > 0:
			response, c.notices = c.notices[0], c.notices[1:]
		case len(c.subscriptions) == 0:
			c.refuse(ua.StatusBadNoSubscription)
			return
		default:
			s := c.nextLate()
			if s == nil {
				return
			}
			response = s.publish(request.maxSize, now)
		}
		request := c.nextRequest()
		response.Results = request.results
		request.reply(response, ua.StatusOK)
	}
}

// nextLate returns the late subscription of the highest priority, or nil. Equals take turns.
func (c *Session) nextLate() *subscription {
	best := -1
	for i, s := range c.subscriptions {
		if s.late && (best < 0 || s.priority > c.subscriptions[best].priority) {
			best = i
		}
	}
	if best < 0 {
		return nil
	}
	s := c.subscriptions[best]
	c.subscriptions = append(slices.Delete(c.subscriptions, best, best+1), s)
	return s
}
