package monitor

import (
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/wire"
)

// CreateSubscription is the service of that name.
func (c *Session) CreateSubscription(r *ua.CreateSubscriptionRequest) (ua.Response, ua.StatusCode) {
	defer c.lock()()
	e := c.engine
	switch {
	case c.closed:
		return nil, ua.StatusBadSessionClosed
	case len(c.subscriptions) == MaxSubscriptionsPerSession, len(e.subscriptions) == MaxSubscriptions && !e.dropAbandoned():
		return nil, ua.StatusBadTooManySubscriptions
	}
	for e.lastSubscription++; e.lastSubscription == 0 || e.subscriptions[e.lastSubscription] != nil; {
		e.lastSubscription++
	}
	s := &subscription{engine: e, id: e.lastSubscription, session: c, enabled: r.PublishingEnabled, items: map[uint32]*item{}}
	s.revise(r.RequestedPublishingInterval, r.RequestedLifetimeCount, r.RequestedMaxKeepAliveCount, r.MaxNotificationsPerPublish, r.Priority)
	e.subscriptions[s.id] = s
	c.subscriptions = append(c.subscriptions, s)
	return &ua.CreateSubscriptionResponse{
		SubscriptionID: s.id, RevisedPublishingInterval: milliseconds(s.interval),
		RevisedLifetimeCount: s.lifetime, RevisedMaxKeepAliveCount: s.keepAlive,
	}, ua.StatusOK
}

// dropAbandoned makes room by deleting a subscription whose session has ended, if there is one.
func (e *Engine) dropAbandoned() bool {
	for _, s := range e.subscriptions {
		if s.session.closed {
			s.delete()
			return true
		}
	}
	return false
}

// ModifySubscription is the service of that name.
func (c *Session) ModifySubscription(r *ua.ModifySubscriptionRequest) (ua.Response, ua.StatusCode) {
	return c.with(r.SubscriptionID, func(s *subscription) (ua.Response, ua.StatusCode) {
		s.revise(r.RequestedPublishingInterval, r.RequestedLifetimeCount, r.RequestedMaxKeepAliveCount, r.MaxNotificationsPerPublish, r.Priority)
		return &ua.ModifySubscriptionResponse{
			RevisedPublishingInterval: milliseconds(s.interval), RevisedLifetimeCount: s.lifetime, RevisedMaxKeepAliveCount: s.keepAlive,
		}, ua.StatusOK
	})
}

// with runs a service on one of the session's subscriptions, under the lock.
func (c *Session) with(id uint32, service func(*subscription) (ua.Response, ua.StatusCode)) (ua.Response, ua.StatusCode) {
	defer c.lock()()
	s := c.find(id)
	if s == nil {
		return nil, ua.StatusBadSubscriptionIDInvalid
	}
	return service(s)
}

func (c *Session) withEach(ids []uint32, do func(*subscription)) ([]ua.StatusCode, ua.StatusCode) {
	defer c.lock()()
	return wire.Each(ids, MaxOperations, func(id uint32) ua.StatusCode {
		s := c.find(id)
		if s == nil {
			return ua.StatusBadSubscriptionIDInvalid
		}
		do(s)
		return ua.StatusOK
	})
}

// SetPublishingMode is the service of that name.
func (c *Session) SetPublishingMode(r *ua.SetPublishingModeRequest) (ua.Response, ua.StatusCode) {
	results, status := c.withEach(r.SubscriptionIDs, func(s *subscription) { s.enabled = r.PublishingEnabled })
	return &ua.SetPublishingModeResponse{Results: results}, status
}

// DeleteSubscriptions is the service of that name.
func (c *Session) DeleteSubscriptions(r *ua.DeleteSubscriptionsRequest) (ua.Response, ua.StatusCode) {
	results, status := c.withEach(r.SubscriptionIDs, (*subscription).delete)
	return &ua.DeleteSubscriptionsResponse{Results: results}, status
}

// Republish is the service of that name.
func (c *Session) Republish(r *ua.RepublishRequest) (ua.Response, ua.StatusCode) {
	return c.with(r.SubscriptionID, func(s *subscription) (ua.Response, ua.StatusCode) {
		i := s.findRetained(r.RetransmitSequenceNumber)
		if i < 0 {
			return nil, ua.StatusBadMessageNotAvailable
		}
		return &ua.RepublishResponse{NotificationMessage: s.retained[i].NotificationMessage}, ua.StatusOK
	})
}

// TransferSubscriptions is the service of that name.
func (c *Session) TransferSubscriptions(r *ua.TransferSubscriptionsRequest) (ua.Response, ua.StatusCode) {
	defer c.lock()()
	results, status := wire.Each(r.SubscriptionIDs, MaxOperations, func(id uint32) *ua.TransferResult {
		s := c.engine.subscriptions[id]
		if status := c.takeOver(s); status != ua.StatusOK {
			return &ua.TransferResult{StatusCode: status}
		}
		if r.SendInitialValues {
			s.resend(time.Now())
		}
		return &ua.TransferResult{AvailableSequenceNumbers: s.available()}
	})
	return &ua.TransferSubscriptionsResponse{Results: results}, status
}

func (c *Session) takeOver(s *subscription) ua.StatusCode {
	switch {
	case s == nil:
		return ua.StatusBadSubscriptionIDInvalid
	case s.session == c:
		return ua.StatusBadNothingToDo
	case c.closed || c.owner == "" || c.owner != s.session.owner:
		return ua.StatusBadUserAccessDenied
	case len(c.subscriptions) == MaxSubscriptionsPerSession:
		return ua.StatusBadTooManySubscriptions
	default:
		s.session.notify(s, ua.StatusGoodSubscriptionTransferred)
		s.session.release(s)
		s.session, c.subscriptions = c, append(c.subscriptions, s)
	}
	s.unattended = 0
	return ua.StatusOK
}
