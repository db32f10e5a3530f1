package modbus

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// gateway is the one TCP connection of all the hosts that have its address,
// since many gateways take only one or two. It is dialled when it is needed.
type gateway struct {
	turns
	users atomic.Int32

	// The rest belongs to the host whose turn it is.
	stream      *stream
	transaction uint16
	// unanswered counts the timeouts since the last reply, and owed says that a late one may yet come.
	unanswered int32
	owed       bool
}

type gatewayTable struct {
	mu       sync.Mutex
	gateways map[string]*gateway
}

// join returns a host's gateway, and what the host calls after its last request.
func (t *gatewayTable) join(s settings) (g *gateway, leave func()) {
	key := strings.ToLower(s.address)
	t.mu.Lock()
	defer t.mu.Unlock()
	if g = t.gateways[key]; g == nil || s.ownConnection {
		g = &gateway{}
	}
	if !s.ownConnection {
		t.gateways[key] = g
	}
	g.users.Add(1)
	return g, func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		if g.users.Add(-1) > 0 {
			return
		}
		if g.hangUp(); t.gateways[key] == g {
			delete(t.gateways, key)
		}
	}
}

func (g *gateway) hangUp() {
	if g.stream != nil {
		_ = g.stream.Close()
	}
	g.stream, g.unanswered, g.owed = nil, 0, false
}

// tcpTransport is one unit behind a gateway.
type tcpTransport struct {
	gateway *gateway
	settings
	// ctx ends a dialling when the channel is closed.
	ctx   context.Context
	reply [maxPDU]byte
}

// Close leaves the connection to the other units.
func (t *tcpTransport) Close() error { return nil }

func (t *tcpTransport) exchange(request []byte) ([]byte, error) {
	g := t.gateway
	if g.stream == nil {
		dialer := net.Dialer{Timeout: max(t.timeout, time.Second)}
		conn, err := dialer.DialContext(t.ctx, "tcp", t.address)
		if err != nil {
			return nil, err
		}
		g.stream = newStream(conn)
	}
	reply, err := g.ask(t.unit, request, time.Now().Add(t.timeout))
	switch {
	case err == nil:
		g.unanswered = 0
	case errors.Is(err, errTimeout) && g.unanswered+1 < g.users.Load():
		g.unanswered, g.owed = g.unanswered+1, true // one silent unit is no reason to doubt the connection
	default:
		g.hangUp()
	}
	return append(t.reply[:0], reply...), err
}

func (g *gateway) ask(unit byte, request []byte, deadline time.Time) ([]byte, error) {
	g.transaction++
	asked := mbap{g.transaction, unit}
	_ = g.stream.SetDeadline(deadline) // if the connection is closed, send says so
	if err := g.stream.send(asked, request); err != nil {
		return nil, err
	}
	for {
		switch header, reply, err := g.stream.receive(); {
		case errors.Is(err, os.ErrDeadlineExceeded), time.Now().After(deadline):
			return nil, errTimeout
		case errors.Is(err, io.EOF):
			return nil, errHungUp
		case err != nil, header == asked:
			return reply, err
		case !g.owed || header.transaction == asked.transaction:
			return nil, errMalformed
		}
	}
}
