package space

import (
	"slices"
	"strings"

	"github.com/gopcua/opcua/id"

	"github.com/fplc-runtime/fplc/supervise"
)

// findSources lays the hierarchy of event sources (OPC 10000-9, 6.2) over that of the
// components. It leaves out structures and arrays that hold only variables.
func (s *Space) findSources() {
	for i, children := range slices.Backward(s.children) {
		for _, c := range children {
			if s.isSource(c) {
				s.sources[i] = append(s.sources[i], c)
			}
		}
	}
	for i := range s.model.Objects {
		s.listConditions(^child(i))
	}
	for i := range s.model.Points {
		s.listConditions(child(i))
	}
}

func (s *Space) isSource(c child) bool {
	if c < 0 {
		return s.model.Objects[^c].Kind != supervise.Group || len(s.sources[^c]) > 0
	}
	return s.alarmOf(c) != nil
}

// sourceReference returns the type of the reference that leads to a source.
func sourceReference(c child) uint32 {
	if c < 0 {
		return id.HasNotifier
	}
	return id.HasEventSource
}

// repeatsComponent reports whether a reference joins an event source and its parent, as HasComponent does too.
// Clients that import tags follow every hierarchical reference, and would find each twice on each level.
func repeatsComponent(from *Node, r Reference) bool {
	server := Standard(id.Server)
	return (r.Type == id.HasNotifier || r.Type == id.HasEventSource) && from.ID != server && r.Target != server
}

// alarmOf returns the type of the alarm that an object or point can raise, or nil.
func (s *Space) alarmOf(c child) *EventType {
	// No block declares that it can trip. One that can has a safe pin, or says why in a code.
	suggestsTrips := func(pin child) bool {
		return pin >= 0 && (s.model.Points[pin].Type.Safe || len(s.model.Points[pin].Codes) > 0)
	}
	switch {
	case c >= 0 && (s.model.Points[c].Role == supervise.InputSignal || s.model.Points[c].Role == supervise.OutputSignal):
		return TypeOf(supervise.Passivation)
	case c >= 0:
	case s.model.Objects[^c].Kind == supervise.Connection:
		return TypeOf(supervise.CommunicationFault)
	case s.model.Objects[^c].Kind == supervise.Block && slices.ContainsFunc(s.children[^c], suggestsTrips):
		return TypeOf(supervise.Trip)
	}
	return nil
}

// listConditions gives an alarm's type the inverse of a source's HasCondition.
func (s *Space) listConditions(c child) {
	if alarm := s.alarmOf(c); alarm != nil {
		path, _ := s.pathAndName(c)
		n := s.built[alarm.ID()]
		n.references = append(n.references, Reference{id.HasCondition, true, Own(path)})
	}
}

// addSourceReferences links a node to the notifier above it, and to its alarm's type, which stands for the condition.
func (s *Space) addSourceReferences(n *Node, c child, parent int) {
	if parent >= 0 && s.isSource(c) {
		n.references = append(n.references, Reference{sourceReference(c), true, Own(s.model.Objects[parent].Path)})
	}
	if alarm := s.alarmOf(c); alarm != nil {
		n.references = append(n.references, Reference{Type: id.HasCondition, Target: alarm.ID()})
	}
}

// Scope is the paths of the objects whose events a notifier reports, with those of all inside them.
type Scope []string

// Holds reports whether a path is in the scope. Everything is inside the empty path.
func (scope Scope) Holds(path string) bool {
	return slices.ContainsFunc(scope, func(outer string) bool {
		rest, ok := strings.CutPrefix(path, outer)
		return outer == "" || ok && (rest == "" || rest[0] == '.' || rest[0] == '[')
	})
}

// ScopeOf returns a notifier's scope. A station's has its connections, whose paths do not begin with its own.
func (s *Space) ScopeOf(n *Node) Scope {
	own := Scope{n.ID.Text}
	scope := own
	for _, c := range n.sources {
		if path, _ := s.pathAndName(c); !own.Holds(path) {
			scope = append(scope, s.ScopeOf(s.childNode(c))...)
		}
	}
	return scope
}
