package modbus

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// memoryTime is how long a unit counts as slow, and a gateway as unable to serve a further connection.
const memoryTime = 10 * time.Second

// gateway is what all the hosts with one TCP address share. They use one connection, since many
// gateways take only one or two, and leave it only to a unit that endangers their watchdogs.
type gateway struct {
	users atomic.Int32

	mu     sync.Mutex
	shared *lane
	// queue has the hosts that want the shared lane. The first one has been told that it is its turn.
	queue []chan struct{}
	// began is when the request under way did, or zero.
	began time.Time
	// fullUntil is when a gateway that refused a further connection is tried again.
	fullUntil time.Time
}

func (g *gateway) current() *lane {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.shared
}

func (g *gateway) enqueue(turn chan struct{}) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.queue = append(g.queue, turn); len(g.queue) == 1 {
		turn <- struct{}{}
	}
}

// dequeue needs the mutex. If it is the host's turn, the next one gets it.
func (g *gateway) dequeue(turn chan struct{}) {
	at := slices.Index(g.queue, turn)
	g.queue = slices.Delete(g.queue, at, at+1)
	if at > 0 {
		return
	}
	select {
	case <-turn:
	default:
	}
	if g.began = (time.Time{}); len(g.queue) > 0 {
		g.queue[0] <- struct{}{}
	}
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
		g = &gateway{shared: &lane{}}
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
		if g.current().hangUp(); t.gateways[key] == g {
			delete(t.gateways, key)
		}
	}
}
