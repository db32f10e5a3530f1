package uatest

import (
	"encoding/json"
	"slices"
	"time"
)

// Session is one of a peer's sessions. Its methods fail the test if the request as a whole fails.
type Session struct {
	peer   *Peer
	number int
}

// Value is a value as the client saw it.
type Value struct {
	Node string
	// Value is as JSON gives it: a bool, a float64, a string, or nil if the status is bad.
	Value any
	// Type is the built-in type, such as Boolean or UInt16.
	Type       string
	Status     string
	SourceTime time.Time
}

// Typed is a value to send, with the name of its built-in type.
type Typed struct {
	Type  string `json:"type"`
	Value any    `json:"value"`
}

// Event is an event as the client saw it. Type and Condition are node ids, such as "ns=2;s=type:SafetyTripType".
type Event struct {
	ID, Type, Source, Message, User, Comment, Condition string
	Severity                                            int
	Scan                                                uint64
	Time                                                time.Time
	Active, Acked, Retain                               bool
}

func ask[Result any](s *Session, r request) Result {
	s.peer.t.Helper()
	r.Session = s.number
	return must[Result](s.peer, r)
}

// Close closes the session and its connection.
func (s *Session) Close() { ask[json.RawMessage](s, request{Command: "close"}) }

// Read reads values, in one request.
func (s *Session) Read(nodes ...string) []Value { return s.ReadAttribute("Value", nodes...) }

// ReadAttribute reads an attribute, such as DataType.
func (s *Session) ReadAttribute(attribute string, nodes ...string) []Value {
	return ask[[]Value](s, request{Command: "read", Attribute: attribute, Nodes: nodes})
}

// ReadRange reads a part of an array, such as "1:3".
func (s *Session) ReadRange(node, indexRange string) Value {
	return ask[[]Value](s, request{Command: "read", Nodes: []string{node}, Range: indexRange})[0]
}

// History reads all of a notifier's events of a type, two at a time.
func (s *Session) History(node, eventType string) []Event {
	return ask[[]Event](s, request{Command: "history", Node: node, Event: eventType})
}

// Write writes a value, and returns the status.
func (s *Session) Write(node string, value Typed) string {
	return ask[string](s, request{Command: "write", Node: node, Value: value})
}

// Call calls an object's method, such as Acknowledge of "io" or Restart of "runtime", and returns the status.
func (s *Session) Call(object, method string, arguments ...Typed) string {
	return ask[string](s, request{Command: "call", Node: object, Method: method, Values: arguments})
}

// Subscribe monitors values, for AwaitValue. The first of each is its present value.
func (s *Session) Subscribe(nodes ...string) {
	ask[json.RawMessage](s, request{Command: "subscribe", Nodes: nodes})
}

// SubscribeEvents monitors the events of a type, or all if it is empty, for AwaitEvent.
func (s *Session) SubscribeEvents(eventType string) {
	ask[json.RawMessage](s, request{Command: "events", Node: eventType})
}

// Refresh calls ConditionRefresh, and returns the status.
func (s *Session) Refresh() string { return ask[string](s, request{Command: "refresh"}) }

// AcknowledgeAlarm acknowledges the alarm of an event, and returns the status.
func (s *Session) AcknowledgeAlarm(e Event, comment string) string {
	return ask[string](s, request{Command: "acknowledge", Node: e.Condition, Event: e.ID, Comment: comment})
}

// Crawl browses the whole address space, reads every attribute, and returns the node ids.
func (s *Session) Crawl() []string { return ask[[]string](s, request{Command: "crawl"}) }

// AwaitValue returns the node's next notification that is wanted, and drops those before it.
// If wanted is nil, any is.
func (s *Session) AwaitValue(node string, wanted func(Value) bool) Value {
	s.peer.t.Helper()
	return *s.await("value of "+node,
		func(l line) bool { return l.Value != nil && l.Value.Node == node },
		func(l line) bool { return wanted == nil || wanted(*l.Value) }).Value
}

// AwaitEvent returns the next event that is wanted, and drops those before it. If wanted is nil, any is.
func (s *Session) AwaitEvent(wanted func(Event) bool) Event {
	s.peer.t.Helper()
	return *s.await("event", func(l line) bool { return l.Event != nil }, func(l line) bool { return wanted == nil || wanted(*l.Event) }).Event
}

// AwaitNotice waits for security_token_renewed, connection_lost or connection_reestablished.
func (s *Session) AwaitNotice(notice string) {
	s.peer.t.Helper()
	s.await(notice, func(l line) bool { return l.Notice == notice }, func(line) bool { return true })
}

func (s *Session) await(what string, inStream, wanted func(line) bool) line {
	p := s.peer
	p.t.Helper()
	var dropped []line
	for deadline := time.After(patience); ; {
		if l, ok := s.take(inStream); ok {
			if wanted(l) {
				return l
			}
			dropped = append(dropped, l)
			continue
		}
		select {
		case <-p.heard:
			continue
		case <-p.gone:
		case <-deadline:
		}
		instead, _ := json.Marshal(dropped[max(0, len(dropped)-10):])
		p.t.Fatalf("the awaited %s did not come; the last that came were %s", what, instead)
	}
}

func (s *Session) take(inStream func(line) bool) (l line, ok bool) {
	p := s.peer
	p.mu.Lock()
	defer p.mu.Unlock()
	i := slices.IndexFunc(p.inbox, func(l line) bool { return *l.Session == s.number && inStream(l) })
	if i >= 0 {
		l = p.inbox[i]
		p.inbox = slices.Delete(p.inbox, i, i+1)
	}
	return l, i >= 0
}
