package rpc

import (
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// maxActivities bounds the clients that a server remembers. The oldest gives way.
const maxActivities = 8

// Server answers calls. It runs each once, however often the request is repeated.
type Server struct {
	Object, Interface wire.UUID
	// Handle calls Respond, at once or later. The call's Blocks last only until it returns.
	Handle func(now time.Duration, call *Call)

	calls []*Call
}

// Call is the latest call of one activity.
type Call struct {
	Operation wire.Operation
	wire.Arguments

	first    wire.Packet
	send     func(wire.Packet)
	request  Assembly
	started  bool
	response *transmission
}

// Respond ends the call.
func (c *Call) Respond(status wire.Status, blocks []byte) {
	p := c.first.Reply(wire.PacketResponse)
	p.Flags = wire.FlagIdempotent
	p.Body = wire.Arguments{Limit: c.Limit, Status: status, Blocks: blocks}.Marshal(p)
	c.response = &transmission{message: p}
	c.send(c.response.current())
}

// Receive takes a packet from a client, which send reaches.
func (s *Server) Receive(now time.Duration, p wire.Packet, send func(wire.Packet)) {
	i := slices.IndexFunc(s.calls, func(c *Call) bool { return c.first.Activity == p.Activity })
	switch {
	case i >= 0 && p.Sequence == s.calls[i].first.Sequence:
		s.carryOn(now, s.calls[i], p)
	case i >= 0 && p.Sequence < s.calls[i].first.Sequence: // a late copy
	case p.Type == wire.PacketPing:
		send(p.Reply(wire.PacketNoCall))
	case p.Type != wire.PacketRequest:
	case p.Interface != s.Interface || p.Object != s.Object:
		send(p.Reject(wire.RejectInterface))
	case p.Operation > wire.OpReadImplicit:
		send(p.Reject(wire.RejectOperation))
	default:
		if i >= 0 || len(s.calls) == maxActivities {
			s.calls = slices.Delete(s.calls, max(i, 0), max(i, 0)+1)
		}
		call := &Call{Operation: p.Operation, first: p.Reply(p.Type), send: send}
		s.calls = append(s.calls, call)
		s.carryOn(now, call, p)
	}
}

func (s *Server) carryOn(now time.Duration, call *Call, p wire.Packet) {
	asking := p.Type == wire.PacketRequest || p.Type == wire.PacketPing
	switch {
	case call.response != nil && p.Type == wire.PacketFack:
		if call.response.advance(p) || p.Fragment != call.response.fragment {
			call.send(call.response.current())
		}
	case !asking:
	case call.response != nil:
		call.send(call.response.current())
	case call.started:
		call.send(p.Reply(wire.PacketWorking))
	case p.Type == wire.PacketPing:
		call.send(p.Reply(wire.PacketNoCall))
	default:
		s.takeRequest(now, call, p)
	}
}

func (s *Server) takeRequest(now time.Duration, call *Call, p wire.Packet) {
	whole, complete := call.request.Add(p)
	call.request.acknowledge(p, call.send)
	if !complete {
		return
	}
	call.started = true
	var err error
	if call.Arguments, err = wire.ParseArguments(whole); err != nil {
		call.Respond(call.Operation.Failed()|wire.FaultyArguments, nil)
		return
	}
	s.Handle(now, call)
}
