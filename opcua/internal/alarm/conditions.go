package alarm

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/live"
	"github.com/fplc-runtime/fplc/opcua/internal/space"
	"github.com/fplc-runtime/fplc/supervise"
)

// maxKnownIDs bounds the events of one condition by which it can be acknowledged.
const maxKnownIDs = 16

type condition struct {
	latest *Event
	// cause is the message with which it was raised.
	cause string
	// changed orders the conditions by their latest events.
	changed uint64
	// sequence is that of the controller's last event about it.
	sequence uint64
	// ids are those of its events since it was last raised.
	ids [][16]byte
}

// Conditions is the state of every alarm that has been raised. It is not safe for concurrent use.
type Conditions struct {
	report func(*Event)
	all    map[space.ID]*condition
	online bool
	// epoch keeps an event id of an earlier run from naming an event of this one.
	epoch [8]byte
	count uint64
}

// NewConditions returns a set that calls report for each event.
func NewConditions(report func(*Event)) *Conditions {
	c := &Conditions{report: report, all: map[space.ID]*condition{}}
	rand.Read(c.epoch[:])
	return c
}

func (c *Conditions) nextID() (id [16]byte) {
	c.count++
	copy(id[:], c.epoch[:])
	binary.BigEndian.PutUint64(id[len(c.epoch):], c.count)
	return id
}

// idFor gives an event of the controller's the same id live and from the journal, so
// that a client can tell which it already has.
func (c *Conditions) idFor(e *supervise.Event) [16]byte {
	if e.Sequence == 0 {
		return c.nextID()
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %d %s %s %s", e.Time.UnixNano(), e.Sequence, e.Kind, e.Source, e.Message))
	return [16]byte(sum[:])
}

// ServerEvent returns an event of the server's own, which is not reported to everyone.
func (c *Conditions) ServerEvent(eventType uint32, message string, now time.Time) *Event {
	return &Event{ID: c.nextID(), Type: space.Standard(eventType), Time: now, Received: now, Message: message, Severity: 1}
}

func idOf(e *supervise.Event) space.ID {
	return space.Own(cmp.Or(e.Source, space.Runtime) + "/" + space.TypeOf(e.Kind).Name)
}

// Apply takes in an update.
func (c *Conditions) Apply(u *supervise.Update, now time.Time) {
	if u.Status.Online != c.online {
		// This comes last, so that no state from before is shown as good.
		defer c.requalify(now)
		c.online = u.Status.Online
		message := "the controller is offline: " + u.Status.Cause
		c.happen(&supervise.Event{Kind: space.Offline, Active: !c.online, Scan: u.Status.Scan, Message: message}, now)
	}
	for i := range u.Events {
		c.happen(&u.Events[i], now)
	}
	if u.Full {
		c.reconcile(u, now)
	}
}

func (c *Conditions) qualityOf(kind *space.EventType) ua.StatusCode {
	if c.online || kind.Kind == space.Offline {
		return ua.StatusOK
	}
	return live.Offline
}

// requalify tells which alarms cannot be relied on, or can be again.
func (c *Conditions) requalify(now time.Time) {
	for _, was := range c.Retained() {
		if quality := c.qualityOf(was.kind); quality != was.quality {
			e := *was
			e.ID, e.Time, e.Received, e.quality, e.qualified = c.nextID(), now, now, quality, now
			c.change(c.all[e.Condition], &e)
		}
	}
}

// reconcile makes up for the events that were lost before a full update.
func (c *Conditions) reconcile(u *supervise.Update, now time.Time) {
	active := make(map[space.ID]bool, len(u.Alarms))
	for i := range u.Alarms {
		raised := &u.Alarms[i]
		active[idOf(raised)] = true
		if known := c.all[idOf(raised)]; known == nil || !known.latest.Active || known.sequence != raised.Sequence {
			// It may have cleared and come again unseen, so it needs a new acknowledgement.
			delete(c.all, idOf(raised))
			c.happen(raised, now)
		}
	}
	for _, e := range c.Retained() {
		if e.Active && !active[e.Condition] && e.kind.Kind != space.Offline {
			c.happen(&supervise.Event{Kind: e.kind.Kind, Source: e.Source, Scan: u.Status.Scan}, now)
		}
	}
}

// endRun closes the alarms that a run left active, just before the next run's first event.
// That run raises anew only those that still hold, and would never clear the others.
func (c *Conditions) endRun(next *supervise.Event) {
	for _, was := range c.Retained() {
		if was.Active {
			e := *was
			e.Active, e.Message = false, "ended by a restart: "+c.all[e.Condition].cause
			e.Time, e.Received, e.switched, e.Scan = next.Time, next.Time, next.Time, next.Scan
			e.ID = c.idFor(&supervise.Event{Sequence: next.Sequence, Time: e.Time, Kind: e.kind.Kind, Source: e.Source, Message: e.Message})
			c.report(&e)
		}
	}
	clear(c.all)
}

func (c *Conditions) happen(from *supervise.Event, now time.Time) {
	kind := space.TypeOf(from.Kind)
	e := &Event{
		ID: c.idFor(from), Type: kind.ID(), Source: cmp.Or(from.Source, space.Runtime), Time: cmp.Or(from.Time, now), Received: now,
		Message: from.Message, Severity: kind.Severity, Scan: from.Scan, User: from.User, kind: kind, sequence: from.Sequence,
	}
	if kind.Class == 0 {
		c.report(e)
		return
	}
	e.Condition, e.Active, e.switched, e.acked = idOf(from), from.Active, e.Time, e.Time
	e.quality, e.qualified = c.qualityOf(kind), e.Time
	known := c.all[e.Condition]
	switch {
	case known != nil && known.latest.Active:
		was := known.latest
		e.Acked, e.acked, e.Comment, e.remarked, e.User = was.Acked, was.acked, was.Comment, was.remarked, was.User
		e.Message = known.message(from)
		if e.quality == was.quality {
			e.qualified = was.qualified
		}
		if e.Active {
			e.switched = was.switched
		}
	case e.Active:
		known = &condition{cause: from.Message}
		c.all[e.Condition] = known
	default:
		return
	}
	known.sequence = from.Sequence
	c.change(known, e)
}

// message keeps the cause in sight: an alarm list shows only a condition's latest event.
func (known *condition) message(e *supervise.Event) string {
	switch {
	case !e.Active:
		return "cleared: " + known.cause
	case e.Message == "" || e.Message == known.cause:
		return known.cause
	}
	return known.cause + "; now: " + e.Message
}

func (c *Conditions) change(known *condition, e *Event) {
	c.count++
	known.latest, known.changed = e, c.count
	known.ids = append(known.ids[max(0, len(known.ids)-maxKnownIDs+1):], e.ID)
	c.report(e)
}

// Retained returns the latest event of each condition that is active or unacknowledged, oldest first.
func (c *Conditions) Retained() (events []*Event) {
	for _, known := range slices.SortedFunc(maps.Values(c.all), func(a, b *condition) int { return cmp.Compare(a.changed, b.changed) }) {
		if known.latest.Retained() {
			events = append(events, known.latest)
		}
	}
	return events
}

// Has reports whether there is such a condition.
func (c *Conditions) Has(i space.ID) bool { return c.all[i] != nil }

// Response is what an operator says to a condition.
type Response struct {
	Condition space.ID
	// EventID is that of an event since the condition was last raised. So nobody
	// acknowledges an alarm that they have not seen.
	EventID       []byte
	Acknowledge   bool
	User, Comment string
	// HasComment tells an empty comment, which clears the last, from none.
	HasComment bool
}

// Respond acknowledges or comments on a condition, and returns its new state.
func (c *Conditions) Respond(r Response, now time.Time) (*Event, ua.StatusCode) {
	known := c.all[r.Condition]
	switch {
	case known == nil:
		return nil, ua.StatusBadNodeIDUnknown
	case !slices.ContainsFunc(known.ids, func(id [16]byte) bool { return bytes.Equal(id[:], r.EventID) }):
		return nil, ua.StatusBadEventIDUnknown
	case r.Acknowledge && known.latest.Acked:
		return nil, ua.StatusBadConditionBranchAlreadyAcked
	case !r.Acknowledge && !r.HasComment:
		return nil, ua.StatusBadInvalidArgument
	}
	e := *known.latest
	e.ID, e.Time, e.Received, e.User = c.nextID(), now, now, r.User
	e.quality = c.qualityOf(e.kind)
	if r.Acknowledge {
		e.Acked, e.acked = true, now
	}
	if r.HasComment {
		e.Comment, e.remarked = r.Comment, now
	}
	c.change(known, &e)
	return &e, ua.StatusOK
}
