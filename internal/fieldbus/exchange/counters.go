package exchange

import (
	"sync/atomic"

	"github.com/fplc-runtime/fplc/channel"
)

// Counters is a channel.Stats that any goroutine may update. Its zero value is ready.
type Counters struct {
	Sent, Received, Errors atomic.Uint64

	connected   atomic.Bool
	connections atomic.Uint64
	problem     atomic.Pointer[string]
}

// Up says that the peer is there. It leaves the problem alone.
func (c *Counters) Up() {
	if !c.connected.Load() && !c.connected.Swap(true) {
		c.connections.Add(1)
	}
}

// Down says that the peer is gone, and why.
func (c *Counters) Down(problem string) {
	c.SetProblem(problem)
	c.connected.Store(false)
}

// Fail counts an error, and makes it the problem.
func (c *Counters) Fail(problem string) {
	c.SetProblem(problem)
	c.Errors.Add(1)
}

// SetProblem states the latest trouble, or with "" that it is over. It
// allocates only when the trouble changes.
func (c *Counters) SetProblem(problem string) {
	switch old := c.problem.Load(); {
	case old == nil && problem == "", old != nil && *old == problem:
	case problem == "":
		c.problem.Store(nil)
	default:
		c.problem.Store(new(problem))
	}
}

// Stats returns the counters. It does not allocate.
func (c *Counters) Stats() channel.Stats {
	s := channel.Stats{
		Connected:  c.connected.Load(),
		Sent:       c.Sent.Load(),
		Received:   c.Received.Load(),
		Errors:     c.Errors.Load(),
		Reconnects: max(c.connections.Load(), 1) - 1,
	}
	if problem := c.problem.Load(); problem != nil {
		s.Problem = *problem
	}
	return s
}
