package server

import (
	"context"
	"errors"
	"fmt"
	"net"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/transport"
	"github.com/fplc-runtime/fplc/opcua/internal/wire"
)

const (
	// maxUnsent is how many responses may wait before no more requests are read.
	// Those to Publish requests and commands, which are bounded too, come on top.
	maxUnsent = 2
	// maxQueuedCommands is how many Write and Call requests may wait for their turn.
	maxQueuedCommands = 32
	// maxWorking is how many requests, of all clients, are decoded and answered at a time.
	// As many small ones come on top, so that commands and keep-alives do not queue behind large reads.
	maxWorking   = 4
	smallRequest = 2048
	// maxUnsentSize bounds the large responses that wait for their clients, all together.
	// Small ones do not count, so that clients which do not read cannot silence the others.
	maxUnsentSize = 64 << 20
	smallResponse = 64 << 10
)

// connection is one client's connection.
type connection struct {
	server  *Server
	conn    net.Conn
	channel *transport.Channel
	// host is the client's address, without its port.
	host string
	ctx  context.Context
	stop context.CancelFunc

	// clock belongs to the goroutine that reads.
	clock    clientClock
	commands chan func()
	// waitingSize is the size of the requests in commands.
	waitingSize atomic.Int64

	mu      sync.Mutex
	changed sync.Cond
	outbox  []outgoing
}

// outgoing is a response, or a fault if status is bad.
type outgoing struct {
	requestID, handle uint32
	maxSize           int
	response          ua.Response
	status            ua.StatusCode
	// message is the response once it is encoded, and reserved its part of maxUnsentSize.
	message  []byte
	reserved int64
}

// reserve encodes a response, and makes it a fault if there is no room for it to wait.
func (s *Server) reserve(o outgoing) outgoing {
	o.message, o.response = o.encode(), nil
	if size := int64(len(o.message)); size > smallResponse {
		if o.reserved = size; s.unsentSize.Add(size) > maxUnsentSize {
			s.unsentSize.Add(-size)
			o.reserved, o.status = 0, ua.StatusBadResourceUnavailable
			o.message = o.encode()
		}
	}
	return o
}

func (s *Server) newConnection(conn net.Conn, id uint32) *connection {
	c := &connection{server: s, conn: conn, channel: transport.New(conn, id, &s.identity), commands: make(chan func(), maxQueuedCommands)}
	c.host, _, _ = net.SplitHostPort(conn.RemoteAddr().String())
	c.ctx, c.stop = context.WithCancel(s.ctx)
	c.changed.L = &c.mu
	return c
}

// run serves the client until either side ends the connection.
func (c *connection) run() {
	defer c.dropUnsent()
	var helpers sync.WaitGroup
	defer helpers.Wait()
	defer c.stop()
	helpers.Go(func() {
		<-c.ctx.Done()
		c.conn.Close()
		c.mu.Lock()
		defer c.mu.Unlock()
		c.changed.Broadcast()
	})
	helpers.Go(func() { c.guard(c.write) })
	helpers.Go(func() { c.guard(c.command) })
	c.guard(c.read)
}

// dropUnsent comes after the connection's goroutines, which alone reserve room.
func (c *connection) dropUnsent() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, o := range c.outbox {
		c.server.unsentSize.Add(-o.reserved)
	}
	c.outbox = nil
}

// guard runs one of the connection's loops, and ends the connection with it. A
// bug that one client meets must not take the server from the others.
func (c *connection) guard(loop func() error) {
	defer c.stop()
	defer func() {
		if cause := recover(); cause != nil {
			c.server.Logger.Error("internal error in the OPC UA server", "client", c.host, "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
		}
	}()
	err := loop()
	if breach, ok := errors.AsType[*transport.Error](err); ok {
		c.server.audit.warn("turned away an OPC UA client", "client", c.host, "cause", breach.Error())
		c.channel.Abort(err)
	}
}

func (c *connection) read() error {
	if err := c.channel.Open(); err != nil {
		return err
	}
	for c.await(func() bool { return len(c.outbox) < maxUnsent }) {
		requestID, message, err := c.channel.Receive()
		if err != nil {
			return err
		}
		if err := c.dispatch(requestID, message); err != nil {
			return err
		}
	}
	return nil
}

func (c *connection) command() error {
	for {
		select {
		case carryOut := <-c.commands:
			carryOut()
		case <-c.ctx.Done():
			return nil
		}
	}
}

// await waits for a condition on the outbox, and reports whether the connection is still open.
func (c *connection) await(condition func() bool) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	for c.ctx.Err() == nil && !condition() {
		c.changed.Wait()
	}
	return c.ctx.Err() == nil
}

// send queues a response. It never blocks.
func (c *connection) send(o outgoing) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.outbox = append(c.outbox, o)
	c.changed.Broadcast()
}

func (c *connection) write() error {
	for c.await(func() bool { return len(c.outbox) > 0 }) {
		c.mu.Lock()
		o := c.outbox[0]
		c.outbox = slices.Delete(c.outbox, 0, 1)
		c.changed.Broadcast()
		c.mu.Unlock()
		if o.message == nil {
			o.message = o.encode()
		}
		err := c.channel.Send(o.requestID, o.message)
		if c.server.unsentSize.Add(-o.reserved); err != nil {
			return err
		}
	}
	return nil
}

func (o outgoing) encode() []byte {
	if o.status == ua.StatusOK {
		message, err := wire.EncodeResponse(o.response, o.handle, ua.StatusOK)
		switch {
		case err != nil:
			o.status = ua.StatusBadEncodingError
		case len(message) > o.maxSize:
			o.status = ua.StatusBadResponseTooLarge
		default:
			return message
		}
	}
	fault, _ := wire.EncodeResponse(new(ua.ServiceFault), o.handle, o.status) // a header alone cannot fail
	return fault
}
