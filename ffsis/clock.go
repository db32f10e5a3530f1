package ffsis

import "time"

// Clock is a device's view of its [TimeMaster]'s time, with a [Monitor] on it.
//
// A distribution was stamped at some moment between the request that it answers
// and its own arrival. So each gives an interval that holds the offset between the
// two clocks, whatever the channel did. Delay and jitter only widen it, and so
// cannot move the clock; they make data stale instead. Only an interval that
// contradicts the earlier ones corrects the time, and the monitor judges that.
type Clock struct {
	config  TimeConfig
	monitor *Monitor
	frame   [TimeRequestSize]byte

	// bounds held at the last distribution, and widens with the allowable drift.
	// agreed does not widen, so that the monitor sees all the drift.
	bounds, agreed interval
	// corrected is the sum of the corrections to agreed.
	corrected time.Duration
	// suspect says that the last distribution contradicted the earlier ones.
	suspect bool
	// last is the last distribution's time.
	last time.Duration

	// since is the request that it answered, or the first after start-up or Reset.
	// Answers to earlier ones get no hearing.
	since time.Duration
	asked bool
	// reporting keeps a failure in the requests until the master must have seen it.
	reporting bool
}

type interval struct{ low, high time.Duration }

func (a interval) widened(by time.Duration) interval { return interval{a.low - by, a.high + by} }
func (a interval) within(b interval) interval {
	return interval{max(a.low, b.low), min(a.high, b.high)}
}

// gap is how far a must move to touch b.
func (a interval) gap(b interval) time.Duration { return max(b.low-a.high, 0) + min(b.high-a.low, 0) }

// NewClock returns a clock that does not know the time.
func NewClock(c TimeConfig) (*Clock, error) {
	if err := c.validate(); err != nil {
		return nil, err
	}
	monitor, err := NewMonitor(c.Monitor)
	if err != nil {
		return nil, err
	}
	return &Clock{config: c, monitor: monitor}, nil
}

// Send returns the request for the master. Call it at least once a period.
func (c *Clock) Send(now time.Duration) []byte {
	if !c.asked {
		c.since, c.asked = now, true
	}
	c.frame[1] = 0
	if c.reporting || c.Failed(now) {
		c.frame[1] = flagFailed
	}
	be.PutUint64(c.frame[2:], uint64(now+c.config.Origin))
	return c.config.seal(c.frame[:])
}

// Receive takes the master's latest distribution, or nil.
func (c *Clock) Receive(now time.Duration, distribution []byte) Discard {
	if good, why := c.config.check(distribution, TimeDistributionSize); !good {
		return why
	}
	asked := time.Duration(be.Uint64(distribution[2:])) - c.config.Origin
	stamped := time.Duration(be.Uint64(distribution[10:]))
	if !c.asked || asked < c.since || asked > now || now-asked > missedLimit*c.config.Monitor.Period {
		return WrongSequence
	}
	if !c.monitor.started || asked > c.since || stamped > c.last {
		c.since, c.last = asked, stamped
		c.take(now, interval{stamped - now, stamped - asked})
	}
	return NotDiscarded
}

func (c *Clock) take(now time.Duration, sample interval) {
	if !c.monitor.started {
		c.agreed, c.corrected, c.reporting = sample, 0, false
	}
	// A process that stalls between reading its clock and its channel gives one false sample.
	gap := c.agreed.gap(sample)
	if c.suspect = gap != 0 && !c.suspect; c.suspect {
		return
	}
	c.corrected += gap
	c.agreed = interval{c.agreed.low + gap, c.agreed.high + gap}.within(sample)
	if bounds := c.boundsAt(now); c.monitor.started && bounds.gap(sample) == 0 {
		sample = bounds.within(sample)
	}
	c.bounds = sample
	c.monitor.Distributed(now, now+c.corrected)
}

func (c *Clock) boundsAt(now time.Duration) interval {
	return c.bounds.widened(c.monitor.allowableDrift(now - c.monitor.local))
}

// Cycle returns the macro cycle. It is not Synchronised before the first round trip (7.2.5), nor while Failed.
func (c *Clock) Cycle(now time.Duration) Cycle {
	if !c.monitor.started {
		return Cycle{}
	}
	bounds := c.boundsAt(now)
	earliest, latest := c.config.number(now+bounds.low), c.config.number(now+bounds.high)
	return Cycle{Number: earliest, Slack: latest - earliest, Synchronised: !c.Failed(now)}
}

// Failed is the monitor's verdict. A jump of the master's time wears off only at
// the rate of the allowable drift, so it takes a Reset in practice.
func (c *Clock) Failed(now time.Duration) bool { return c.monitor.Failed(now) }

// Reset starts the synchronisation again if it has failed, as an operator's
// clear-fault-state does in 7.2.4 e).
func (c *Clock) Reset(now time.Duration) {
	if c.Failed(now) {
		c.monitor.Reset()
		c.asked, c.reporting = false, true
	}
}
