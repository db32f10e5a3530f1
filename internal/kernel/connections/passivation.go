package connections

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// latch is the state of one channel's passivation.
//
// Devices are of two kinds. One reports a good qualifier as soon as the fault is
// gone: failed, repaired, acknowledged, healthy. The other keeps it bad and asks
// for the acknowledgement itself: failed, released, healthy. One press must do for both.
type latch uint8

const (
	healthy latch = iota
	failed
	// repaired has a good qualifier again, and waits for an acknowledgement.
	repaired
	// acknowledged comes back in the next scan, if its qualifier is still good.
	acknowledged
	// released was acknowledged at the device's request, and comes back if the device answers in time.
	released
)

func (l latch) status() fblocks.Status {
	if l == repaired {
		return fblocks.BadUnacknowledged
	}
	return fblocks.BadSensorFailure
}

// channelLatches sums up the latches of a connection's fields.
type channelLatches struct {
	passivated, waiting int32
	deviceAsks          bool
}

// readSignals sets each signal's status from its qualifier, and each received
// signal's value. It reports false if a bad qualifier passivates the whole connection.
//
// Some devices call an output bad for as long as they drive its fail-safe value.
// While the layer is resuming, such an output stays off, but has not failed.
func (c *Connection) readSignals(s *Scan, resuming bool) bool {
	if c.control.ChannelAck {
		c.deadline = s.Now + c.window
	}
	c.channels.waiting = 0
	memory, in := c.memory, c.in
	for i := range c.fields {
		f := &c.fields[i]
		status := fblocks.Good
		if !c.isDevice {
			status = f.health(in)
		}
		f.resuming = f.resuming && resuming && !status.IsGood() && f.latch == healthy
		if !status.IsGood() || f.latch != healthy {
			if !c.granular && f.form == layer.QualifierBit {
				if !f.resuming {
					c.trip(layer.DeviceFault, "a channel's qualifier is bad, and the module has no channel-granular passivation")
				}
				return false
			}
			if status = c.stepLatch(s, i, status); !status.IsGood() {
				f.passivate(memory, status)
				continue
			}
		}
		if i < c.inputs {
			s.SignalBack = s.SignalBack || !fblocks.Status(*f.status(memory)).IsGood()
			f.Decode(memory, in)
		}
		*f.status(memory) = byte(status)
	}
	return true
}

// stepLatch follows one channel's qualifier, and returns the status that the logic sees.
func (c *Connection) stepLatch(s *Scan, signal int, health fblocks.Status) fblocks.Status {
	f := &c.fields[signal]
	switch good := health.IsGood(); {
	case c.plain:
		return health
	case f.resuming:
		return fblocks.BadNoCommunication
	case !good && f.latch == released && s.Now <= c.deadline:
		return health
	case !good:
		if f.latch == healthy {
			c.channels.passivated++
		}
		if f.latch == healthy || f.latch == repaired {
			c.alarm(signal, true, "passivated: the device reports a fault in this channel", "")
		}
		f.latch = failed
		return health
	case f.latch == acknowledged, f.latch == released && s.Now <= c.deadline:
		f.latch = healthy
		c.channels.passivated--
		c.alarm(signal, false, "acknowledged", "")
		return health
	case f.latch != repaired:
		f.latch = repaired
		c.alarm(signal, true, "the channel's fault is gone; waiting for acknowledgement", "")
	}
	c.channels.waiting++
	return repaired.status()
}

// acknowledgeChannels acknowledges the signals from first up to end.
func (c *Connection) acknowledgeChannels(first, end int) (accepted, remains bool) {
	flowing := c.shown == fblocks.Good
	for i := first; i < end; i++ {
		switch f := &c.fields[i]; {
		case f.latch == healthy:
		case flowing && (f.latch == repaired || f.latch == acknowledged):
			f.latch, accepted = acknowledged, true
		case flowing && c.channels.deviceAsks:
			f.latch, accepted = released, true
		default:
			remains = true
		}
	}
	// A device may ask on behalf of a channel that has no qualifier.
	if flowing && (accepted || c.channels.deviceAsks && end-first == len(c.fields)) {
		c.askedChannels, accepted = true, true
	}
	return accepted, remains
}

// forgetAcknowledgements keeps an acknowledgement from outliving the scan that it was meant for.
func (c *Connection) forgetAcknowledgements() {
	for i := range c.fields {
		if f := &c.fields[i]; f.latch == acknowledged || f.latch == released {
			f.latch = failed
		}
	}
}
