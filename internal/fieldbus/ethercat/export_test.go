package ethercat

import "github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"

// Upload reads an object of the first station, whose own conversation it puts to sleep.
func (m *Master) Upload(object wire.Object, complete bool, done func([]byte, error)) {
	t := m.terminals[0]
	t.conversation.phase, t.conversation.wakeAt = sleeping, 1<<62
	m.Converse(func(c *Conversation) {
		c.atAddress(t.address)
		t.mailbox.Conversation = c
		done(t.mailbox.upload(object, complete), c.err)
	})
}

// Delays is findDelays for terminals that all have a clock.
func Delays(passed ...[]uint32) (delays []int64) {
	all := make([]timing, len(passed))
	for i := range all {
		all[i] = timing{timed: true, passed: passed[i]}
	}
	findDelays(all)
	for _, t := range all {
		delays = append(delays, t.delay)
	}
	return delays
}

// Holds returns the address of the terminal that a station has taken, or 0, and whether that runs.
func (m *Master) Holds(station int) (address uint16, runs bool) {
	return m.terminals[station].address, m.terminals[station].operating
}
