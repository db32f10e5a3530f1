package profinet

import (
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// firstFrameGrace is added to the data hold time while a running relation has had no frame yet.
const firstFrameGrace = time.Second

// cyclic is one end's provider and consumer of process data. It lives from a
// successful Connect to the end of the relation, and never allocates.
type cyclic struct {
	station  *Station
	handover *Handover
	endpoint *Endpoint
	// own and theirs place each of the station's submodules in the two frames.
	own, theirs []wire.Half
	// usable is false for a submodule that is missing, wrong or without its parameters.
	usable []bool
	// running is false during start-up, when all data are marked bad.
	running bool
	// problem is a device's sign that it has a diagnosis.
	problem bool

	provided     wire.CR
	header       wire.Ethernet
	data, frame  []byte
	counter      uint16
	due, staleAt time.Duration

	consumed    wire.CR
	heard       bool
	lastCounter uint16
	deadline    time.Duration
	// disowned says that the peer's latest frame came, but was marked as not to be used.
	disowned bool
}

func newCyclic(now time.Duration, s *Station, h *Handover, e *Endpoint, to wire.MAC, provided, consumed wire.CR) *cyclic {
	h.toWire.Take(&h.outgoing) // an image that has waited for the relation may be from a scan that hangs since
	n := len(s.Submodules)
	return &cyclic{
		station: s, handover: h, endpoint: e, provided: provided, consumed: consumed, due: now,
		own: make([]wire.Half, n), theirs: make([]wire.Half, n), usable: make([]bool, n),
		header: wire.Ethernet{To: to, From: e.MAC, Tag: provided.Tag, Type: wire.TypePROFINET},
		data:   make([]byte, provided.Size), frame: make([]byte, 0, wire.MaxFrame),
	}
}

// run ends the start-up.
func (c *cyclic) run(now time.Duration) {
	c.running = true
	if !c.heard {
		c.deadline = now + c.consumed.HoldTime() + firstFrameGrace
	}
}

// expired says that the peer has been silent for the data hold time.
func (c *cyclic) expired(now time.Duration) bool { return (c.heard || c.running) && now >= c.deadline }

// whyExpired is the controller's account of it.
func (c *cyclic) whyExpired() error {
	if c.disowned {
		return fmt.Errorf("the device marked its frames as invalid or as a backup's for the data hold time of %v", c.consumed.HoldTime())
	}
	return fmt.Errorf("the device sent nothing for the data hold time of %v", c.consumed.HoldTime())
}

// provide sends a frame if one is due, and returns when there is next something to do.
func (c *cyclic) provide(now time.Duration) time.Duration {
	if now >= c.due {
		interval := c.provided.Interval()
		cycles := 1 + (now-c.due)/interval // those that were missed are not made up for
		c.due += cycles * interval
		c.counter += uint16(cycles) * c.provided.SendClock * c.provided.Reduction
		c.transmit(now)
	}
	if c.heard {
		return min(c.due, c.deadline)
	}
	return c.due
}

func (c *cyclic) transmit(now time.Duration) {
	// A scan that hangs must not leave standard outputs frozen in frames that keep coming.
	if c.handover.toWire.Take(&c.handover.outgoing) {
		c.staleAt = now + max(c.provided.HoldTime(), 3*c.station.Cycle)
	}
	fresh := now < c.staleAt
	c.fill(fresh)
	f := wire.Cyclic{ID: c.provided.FrameID, Data: c.data, Counter: c.counter, DataStatus: wire.StatusPrimary | wire.StatusValid}
	if fresh {
		f.DataStatus |= wire.StatusRun
	}
	if !c.problem {
		f.DataStatus |= wire.StatusNoProblem
	}
	if c.endpoint.Send(f.Append(c.header.Append(c.frame))) != nil {
		c.handover.counters.Errors.Add(1)
		return
	}
	c.handover.counters.Sent.Add(1)
}

func (c *cyclic) fill(fresh bool) {
	clear(c.data)
	if !c.running {
		return
	}
	for i := range c.station.Submodules {
		m, own, theirs := &c.station.Submodules[i], c.own[i], c.theirs[i]
		if !c.usable[i] {
			continue
		}
		if theirs.Present && theirs.Consumer >= 0 {
			c.data[theirs.Consumer] = wire.Good
		}
		if own.Present && (fresh || own.Size == 0) {
			copy(own.Data(c.data), m.Send.Of(c.handover.outgoing.Image))
			c.data[own.Provider()] = wire.Good
		}
	}
}

// consume takes a cyclic payload from the peer.
func (c *cyclic) consume(now time.Duration, payload []byte) {
	f, err := wire.ParseCyclic(payload, int(c.consumed.Size))
	switch {
	case f.ID != c.consumed.FrameID:
		return
	case err != nil, c.heard && !wire.Newer(f.Counter, c.lastCounter):
		c.handover.counters.Errors.Add(1)
		return
	case !f.Usable():
		c.disowned = true
		if c.running { // during start-up, devices do mark their frames so
			c.handover.counters.Errors.Add(1)
		}
		return
	}
	c.heard, c.disowned, c.lastCounter, c.deadline = true, false, f.Counter, now+c.consumed.HoldTime()
	c.handover.counters.Received.Add(1)
	if c.running {
		c.publish(f)
	}
}

func (c *cyclic) publish(f wire.Cyclic) {
	in := &c.handover.incoming
	clear(in.Image)
	for i := range c.station.Submodules {
		m, theirs := &c.station.Submodules[i], c.theirs[i]
		if m.Connection == NoConnection {
			continue
		}
		good := c.usable[i] && f.DataStatus&wire.StatusRun != 0 && c.vouchedFor(i, f.Data)
		in.Valid[m.Connection] = good
		if good && theirs.Present {
			copy(m.Receive.Of(in.Image), theirs.Data(f.Data))
		}
	}
	c.handover.toScan.Put(in.Image, in.Valid)
}

// vouchedFor reads the peer's provider status for a submodule or, if the peer
// provides nothing for it, the consumer status.
func (c *cyclic) vouchedFor(i int, data []byte) bool {
	if theirs := c.theirs[i]; theirs.Present {
		return data[theirs.Provider()]&wire.Good != 0
	}
	own := c.own[i]
	return own.Present && (own.Consumer < 0 || data[own.Consumer]&wire.Good != 0)
}

// lingerTime is how long a stopping end keeps sending its last image.
func (c *cyclic) lingerTime() time.Duration {
	return min(3*c.provided.Interval(), 600*time.Millisecond)
}
