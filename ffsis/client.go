package ffsis

import (
	"bytes"
	"errors"
	"fmt"
)

// The errors that a client finds by itself.
var (
	// ErrNotConnected asks for a Connect. It also follows an abort by either end.
	ErrNotConnected = errors.New("ffsis: the connection is not established, or was aborted")
	// ErrUnexpected is a message that does not answer the outstanding request. That request still waits.
	ErrUnexpected = errors.New("ffsis: the message answers no outstanding request")
	// ErrUntrusted is a value that failed the safety layer's checks, or came without them.
	ErrUntrusted = errors.New("ffsis: the value that was read cannot be trusted")
)

// Client reads and writes a device's objects, one request at a time (7.2.3). It
// is not for the shutdown path. Carry each request to the [Server], and its
// response to Receive. If none comes, Connect again.
//
// The standard does not protect the response to a write: read the value back.
type Client struct {
	key       uint32
	connected bool
	sequence  uint32
	invoke    uint8
	// waiting is the outstanding request, if its kind is not 0.
	waiting message
	// rekeyed says that it writes a link object with this client's key.
	rekeyed bool
}

// NewClient returns a client with the connection key of its Access link.
func NewClient(key uint32) *Client { return &Client{key: key} }

func (c *Client) request(k kind, a Address, payload []byte) []byte {
	c.invoke++
	c.waiting = message{k, c.invoke, a, payload}
	return c.waiting.encode()
}

// Connect returns the request that opens a new connection, and forgets any other.
func (c *Client) Connect() []byte {
	c.connected = false
	return c.request(initiate, Address{}, []byte{1})
}

// Abort returns the message that closes the connection. It has no response.
func (c *Client) Abort() []byte {
	c.connected, c.waiting = false, message{}
	return message{kind: abort}.encode()
}

func (c *Client) mayAsk() error {
	switch {
	case !c.connected:
		return ErrNotConnected
	case c.waiting.kind != 0:
		return ErrBusy
	}
	return nil
}

// Read returns the request for an object's value.
func (c *Client) Read(a Address) ([]byte, error) {
	if err := c.mayAsk(); err != nil {
		return nil, err
	}
	return c.request(read, a, nil), nil
}

// Write returns the request that changes an object. Numbers are big-endian.
func (c *Client) Write(a Address, value []byte) ([]byte, error) {
	switch err := c.mayAsk(); {
	case err != nil:
		return nil, err
	case len(value) < 1 || len(value) > MaxValueSize:
		return nil, fmt.Errorf("ffsis: the value has %d octets, but must have from 1 to %d", len(value), MaxValueSize)
	case isLinkIndex(a.Index):
		return nil, errors.New("ffsis: a link object is written whole, by WriteLink")
	}
	return c.request(write, a, virtualHeader{c.key, a}.seal(nil, nextSequence(c.sequence), value)), nil
}

// WriteLink returns the request that replaces one of the device's link objects
// (7.2.3.4). The zero Link empties it.
func (c *Client) WriteLink(slot uint8, l Link) ([]byte, error) {
	if err := errors.Join(c.mayAsk(), l.validate()); err != nil {
		return nil, err
	}
	record := l.record(linkIndex(slot))
	c.rekeyed = l.Key == c.key
	return c.request(write, Address{Index: linkIndex(slot)}, bytes.Repeat(record[:], 2)), nil
}

// Receive takes the server's response, and returns the value if it answers a
// Read. A negative response is returned as a [Refusal].
func (c *Client) Receive(response []byte) ([]byte, error) {
	m, ok := parseMessage(response)
	asked := c.waiting
	if !ok || asked.kind == 0 || m.invoke != asked.invoke || m.Address != asked.Address || m.kind < abort || m.kind > refused {
		return nil, ErrUnexpected
	}
	c.waiting = message{}
	numbered := asked.kind == write && !isLinkIndex(asked.Index)
	switch {
	case m.kind == refused && len(m.payload) == 1:
		refusal := Refusal(m.payload[0])
		if numbered && refusal > ErrNoObject {
			c.sequence = nextSequence(c.sequence)
		}
		return nil, refusal
	case m.kind == plainValue && asked.kind == read:
		return nil, fmt.Errorf("%w: %w", ErrUntrusted, ErrNoLink)
	case m.kind != done:
		c.connected = false
		return nil, ErrNotConnected
	case asked.kind == read:
		return c.verify(m)
	case numbered:
		c.sequence = nextSequence(c.sequence)
	case asked.kind == initiate || c.rekeyed:
		c.connected, c.sequence = true, 0
	}
	return nil, nil
}

// verify gives up the connection on any error, since the two counts may now differ.
func (c *Client) verify(m message) ([]byte, error) {
	sequence, value, problem := virtualHeader{c.key, m.Address}.open(m.payload)
	if problem != NotDiscarded {
		c.connected = false
		return nil, fmt.Errorf("%w: %v", ErrUntrusted, problem)
	}
	if c.sequence = nextSequence(c.sequence); sequence != c.sequence {
		c.connected = false
		return nil, fmt.Errorf("%w: its sequence number is %d, not %d", ErrUntrusted, sequence, c.sequence)
	}
	return bytes.Clone(value), nil
}
