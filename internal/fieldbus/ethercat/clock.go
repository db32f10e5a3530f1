package ethercat

import (
	"errors"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

const (
	// syncLead is how far ahead the first SYNC pulse is set.
	syncLead = 100 * time.Millisecond
	// settleTime is how long a clock gets to come within inStep of the reference.
	settleTime = 5 * time.Second
	inStep     = 10 * time.Microsecond
)

// clock is the distributed clock, which the first terminal that has one keeps for all.
type clock struct {
	// reference is that terminal's address, or 0.
	reference uint16
	// time is its latest reading, and readAt our own time then.
	time   uint64
	readAt time.Duration
}

func (k *clock) at(now time.Duration) uint64 { return k.time + uint64(now-k.readAt) }

// followClock shifts the cycle, so that frames pass midway between two SYNC pulses.
// It takes only 32 bits, as some clocks have no more.
func (m *Master) followClock(reading uint32) {
	expected := m.clock.at(m.now)
	m.clock.time, m.clock.readAt = expected+uint64(int32(reading-uint32(expected))), m.now
	late := time.Duration(m.clock.time%uint64(m.period)) - m.period/2
	m.nextCycle -= min(max(late/8, -m.period/20), m.period/20)
}

// timing is what a terminal noted of one frame.
type timing struct {
	// Some terminals note when a frame passes, but have no clock to distribute.
	timed, hasClock bool
	// passed are the times at which the frame came in, and then came back from each branch.
	passed  []uint32
	latched uint64
	delay   int64
}

// findDelays works out how long a frame takes to each terminal. They are in the order in which it passes them.
func findDelays(all []timing) {
	next := 0
	var follow func(departure, roundTrip int64)
	follow = func(departure, roundTrip int64) {
		t := &all[next]
		next++
		since := func(i int) int64 { return int64(t.passed[i] - t.passed[0]) }
		if t.timed {
			t.delay = departure + max(roundTrip-since(len(t.passed)-1), 0)/2
		}
		for branch := 1; branch < len(t.passed) && next < len(all); branch++ {
			if t.timed {
				departure, roundTrip = t.delay+since(branch-1), since(branch)-since(branch-1)
			}
			follow(departure, roundTrip)
		}
	}
	for next < len(all) {
		follow(0, 0)
	}
}

func measure(c *Conversation, count int) []timing {
	c.terminal = 0
	c.ask(wire.BWR, wire.RegPortTimes, 4, nil)
	all := make([]timing, count)
	for position := range all {
		c.atPosition(position)
		t := &all[position]
		t.timed = c.read(wire.RegFeatures, 2)[0]&wire.FeatureClock != 0
		_, answers := c.ask(wire.APRD, wire.RegSystemTime, 4, nil)
		t.hasClock = t.timed && answers == 1
		links := le.Uint16(c.read(wire.RegLinks, 2))
		times, _ := c.ask(wire.APRD, wire.RegPortTimes, wire.RegTimeOffset-wire.RegPortTimes, nil)
		t.latched = le.Uint64(times[wire.RegLatchedTime-wire.RegPortTimes:])
		for _, port := range []int{0, 3, 1, 2} {
			if port == 0 || wire.PortOpen(links, port) {
				t.passed = append(t.passed, le.Uint32(times[4*port:]))
			}
		}
	}
	findDelays(all)
	return all
}

// setClocks gives the clocks of the terminals that are about to start the reference's time.
func (m *Master) setClocks(c *Conversation, seats []seat) {
	latchedAt := m.now
	all := measure(c, len(seats))
	first := slices.IndexFunc(all, func(t timing) bool { return t.hasClock })
	for position, s := range seats {
		if s.claimant != nil && s.claimant.Sync != nil && !all[position].hasClock && c.err == nil {
			s.claimant.answerSearch(errors.New("the terminal there has no distributed clock"))
		}
	}
	if first < 0 {
		return
	}
	// While others follow the reference, its time must not jump. A new one, as after a power cut, gets it from them.
	keeper := slices.IndexFunc(seats, seat.followsClock)
	goesOn := keeper >= 0 && seats[first].address == m.clock.reference
	if goesOn {
		keeper = first
	}
	systemTime := uint64(latchedAt)
	if keeper >= 0 {
		c.atPosition(keeper)
		systemTime = all[keeper].latched + le.Uint64(c.read(wire.RegTimeOffset, 8)) - uint64(max(all[keeper].delay-all[first].delay, 0))
	} else {
		m.clock = clock{time: systemTime, readAt: latchedAt}
	}
	for position, s := range seats {
		joins := s.claimant != nil && s.claimant.Sync != nil && all[position].hasClock
		if position == first && goesOn || position != first && !joins {
			continue
		}
		delay := max(all[position].delay-all[first].delay, 0)
		c.atPosition(position)
		c.write(wire.RegTimeOffset, le.AppendUint64(nil, systemTime+uint64(delay)-all[position].latched)...)
		c.write(wire.RegTimeDelay, le.AppendUint32(nil, uint32(delay))...)
		c.write(wire.RegSpeedStart, 0x00, 0x10)
		c.write(wire.RegTimeFilter, 0x00, 0x0C)
	}
	if c.err == nil {
		m.clock.reference = seats[first].address
	}
}

func (s seat) followsClock() bool { return s.user != nil && s.user.Sync != nil }

// lacksReference reports whether running terminals follow a clock that is no longer at its address.
func (k *clock) lacksReference(seats []seat) bool {
	return slices.ContainsFunc(seats, seat.followsClock) && !slices.ContainsFunc(seats, func(s seat) bool { return s.address == k.reference })
}

// periods returns what the registers of SYNC0 and SYNC1 hold for a cycle.
func (s *Sync) periods(cycle time.Duration) (sync0, sync1 time.Duration) {
	sync0, sync1 = s.Sync0.Period, s.Sync1.Period
	switch factor := time.Duration(s.Sync0.Factor); {
	case factor > 0:
		sync0 = cycle * factor
	case factor < 0:
		sync0 = cycle / -factor
	case sync0 == 0:
		sync0 = cycle
	}
	if factor := time.Duration(s.Sync1.Factor); factor > 0 {
		sync1 = sync0 * factor
	} else if factor < 0 {
		sync1 = cycle * -factor
	}
	// SYNC1's register holds its distance from a pulse of SYNC0.
	return sync0, max(sync1-sync0, 0) + s.Sync1.Shift
}

func (t *terminal) startSync(c *Conversation) {
	if t.Sync == nil {
		return
	}
	m := t.master
	c.sleep(2 * m.period)
	if t.address != m.clock.reference && !c.await(settleTime, func() bool {
		const sign = 1 << 31
		return time.Duration(le.Uint32(c.read(wire.RegTimeDifference, 4))&^sign) <= inStep
	}) {
		c.failf("its clock does not come within %v of the line's", inStep)
	}
	t.period = m.period
	sync0, sync1 := t.Sync.periods(t.period)
	start := m.clock.at(m.now + syncLead)
	start += uint64(t.Sync.Sync0.Shift) - start%uint64(t.period)
	c.write(wire.RegSyncPeriods, le.AppendUint32(le.AppendUint32(nil, uint32(sync0)), uint32(sync1))...)
	c.write(wire.RegSyncStart, le.AppendUint64(nil, start)...)
	c.write(wire.RegSyncActivation, le.AppendUint16(nil, t.Sync.Activation)...)
}
