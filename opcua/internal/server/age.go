package server

import (
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/transport"
)

const (
	// longestTransit is how long a command may take to arrive, however patient its client.
	longestTransit = 5 * time.Second
	// defaultTimeout stands in for a TimeoutHint of 0.
	defaultTimeout = 10 * time.Second
	// driftDivisor lets a client's clock run slow by a thousandth, which is twice what NTP slews.
	driftDivisor = 1000
	// longestLateness is how long a connection may deliver nothing in time, before a command ends it.
	longestLateness = 10 * time.Second
)

// errClockLost makes the client connect again, and so show its clock afresh. Within one
// connection, a clock that was set back cannot be told from a link that stays slow.
var errClockLost = &transport.Error{
	Status: ua.StatusBadInvalidTimestamp,
	Reason: "the requests keep arriving late: the link is slow, or the client's clock was set back",
}

// clientClock relates a client's timestamps to our clock, with which they need not agree.
// It takes the quickest request so far to have taken no time. The first ones are
// those of the session's handshake, which a client finishes only if they are answered in time.
type clientClock struct {
	// stamped and arrived are the quickest request's times, on the client's clock and on ours.
	stamped, arrived time.Time
	// lateSince is when the first of an unbroken series of late requests arrived.
	lateSince time.Time
}

// deadline returns when a request that has just arrived is too old to be a command.
// One with no timestamp counts from its arrival.
func (c *clientClock) deadline(header *ua.RequestHeader, now time.Time) time.Time {
	timeout := defaultTimeout
	if header.TimeoutHint != 0 {
		timeout = time.Duration(header.TimeoutHint) * time.Millisecond
	}
	transit := c.transit(header.Timestamp, now)
	if transit < min(timeout, longestTransit) {
		c.lateSince = time.Time{}
		return now.Add(timeout - transit)
	}
	if c.lateSince.IsZero() {
		c.lateSince = now
	}
	return now
}

func (c *clientClock) transit(stamped, now time.Time) time.Duration {
	if stamped.IsZero() {
		return 0
	}
	elapsed := now.Sub(c.arrived)
	elapsed -= elapsed / driftDivisor
	if sent := stamped.Sub(c.stamped); !c.stamped.IsZero() && sent < elapsed {
		return elapsed - max(sent, -time.Hour) // the bound keeps a wild timestamp from overflowing
	}
	c.stamped, c.arrived = stamped, now
	return 0
}

// isLost reports whether every request has been late for a long time.
func (c *clientClock) isLost(now time.Time) bool {
	return !c.lateSince.IsZero() && now.Sub(c.lateSince) > longestLateness
}
