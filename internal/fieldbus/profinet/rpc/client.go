package rpc

import (
	"errors"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

const (
	repeatAfter = time.Second
	maxTries    = 5
	// longestCall ends a call that the server keeps saying it is working on.
	longestCall = time.Minute
	// responseLimit is the most that a client offers to take in a response.
	responseLimit = 16 << 10
)

// ErrNoAnswer ends a call that was repeated in vain.
var ErrNoAnswer = errors.New("no answer")

// Done takes a call's outcome. A refusal by the peer's application is a wire.Status.
type Done func(now time.Duration, blocks []byte, err error)

type call struct {
	operation wire.Operation
	blocks    []byte
	done      Done
}

// Client makes calls to one server, one after another.
type Client struct {
	Object, Interface, Activity wire.UUID
	Send                        func(wire.Packet)

	waiting        []call
	sequence, boot uint32

	// The rest belongs to waiting[0], once it is under way.
	request           *transmission
	response          Assembly
	tries             int
	repeatAt, abandon time.Duration
}

// Call queues a call. The next Tick starts it, if it is the first.
func (c *Client) Call(operation wire.Operation, blocks []byte, done Done) {
	c.waiting = append(c.waiting, call{operation, blocks, done})
}

// Pending returns the number of calls that have not ended.
func (c *Client) Pending() int { return len(c.waiting) }

// Cancel forgets every call, without ending it.
func (c *Client) Cancel() {
	if c.request != nil {
		c.sequence++
	}
	c.waiting, c.request = nil, nil
}

// Tick starts, repeats or abandons a call.
func (c *Client) Tick(now time.Duration) {
	switch {
	case len(c.waiting) == 0:
	case c.request == nil:
		c.start(now)
	case now < c.repeatAt:
	case c.tries >= maxTries || now >= c.abandon:
		c.finish(now, nil, ErrNoAnswer)
	default:
		c.transmit(now)
	}
}

func (c *Client) start(now time.Duration) {
	p := wire.Packet{
		Type: wire.PacketRequest, Flags: wire.FlagIdempotent, Object: c.Object, Interface: c.Interface,
		Activity: c.Activity, Boot: c.boot, Sequence: c.sequence, Operation: c.waiting[0].operation,
	}
	p.Body = wire.Arguments{Limit: responseLimit, Blocks: c.waiting[0].blocks}.Marshal(p)
	c.request, c.response = &transmission{message: p}, Assembly{}
	c.tries, c.abandon = 0, now+longestCall
	c.transmit(now)
}

func (c *Client) transmit(now time.Duration) {
	c.tries++
	c.repeatAt = now + repeatAfter
	if c.response.next > 0 {
		c.Send(c.request.message.Fack(c.response.next - 1))
		return
	}
	c.Send(c.request.current())
}

// Expects says whether p belongs to the call under way.
func (c *Client) Expects(p wire.Packet) bool {
	return c.request != nil && p.Activity == c.Activity && p.Sequence == c.sequence
}

// Receive takes a packet from the server.
func (c *Client) Receive(now time.Duration, p wire.Packet) {
	if !c.Expects(p) {
		return
	}
	switch p.Type {
	case wire.PacketFack:
		if c.request.advance(p) {
			c.tries = 0
			c.transmit(now)
		}
	case wire.PacketWorking:
		c.tries = 0
	case wire.PacketReject, wire.PacketFault:
		c.finish(now, nil, p.Rejection())
	case wire.PacketResponse:
		c.takeResponse(now, p)
	}
}

func (c *Client) takeResponse(now time.Duration, p wire.Packet) {
	c.boot, c.tries, c.repeatAt = p.Boot, 0, now+repeatAfter
	whole, complete := c.response.Add(p)
	c.response.acknowledge(p, c.Send)
	if !complete {
		return
	}
	arguments, err := wire.ParseArguments(whole)
	if arguments.Status != 0 {
		err = arguments.Status
	}
	c.finish(now, arguments.Blocks, err)
}

func (c *Client) finish(now time.Duration, blocks []byte, err error) {
	done := c.waiting[0].done
	c.waiting, c.request = c.waiting[1:], nil
	c.sequence++
	done(now, blocks, err)
}
