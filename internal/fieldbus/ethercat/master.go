package ethercat

import (
	"fmt"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

const (
	// answerTime is how long a conversation's frame may be away. A line needs microseconds, a busy host more.
	answerTime = 100 * time.Millisecond
	// acyclic is set in the index of conversations' datagrams, and clear in cyclic ones.
	acyclic = 0x80
	// farewellCycles is how often a leaving station's last outputs are sent.
	farewellCycles = 3
)

// Master runs the line on one interface.
type Master struct {
	send      func(frame []byte) error
	builder   wire.Builder
	datagrams []wire.Datagram
	now       time.Duration
	// sendFailure is why the latest frame could not be sent.
	sendFailure error

	conversations []*Conversation
	// away are those whose datagrams are in the one frame that is under way.
	away      []*Conversation
	awayIndex uint8
	awayUntil time.Duration
	turn      int

	terminals         []*terminal
	line              *line
	clock             clock
	period, nextCycle time.Duration
	cycle             uint64
	stopping          bool
}

// NewMaster returns a master without stations. send transmits a frame, and keeps no part of it.
func NewMaster(mac [6]byte, send func(frame []byte) error) *Master {
	m := &Master{send: send, datagrams: make([]wire.Datagram, 0, 128)}
	m.builder.From = mac
	// The first terminal sets this bit, by which tools tell a frame's return from its departure.
	m.builder.From[0] &^= 2
	return m
}

// Add starts a station.
func (m *Master) Add(station *Station, handover *Handover) error {
	t := &terminal{Station: station, master: m, handover: handover, logical: logicalSpan}
	t.patience = station.silentWatchdog()
	for _, other := range m.terminals {
		if other.Place == station.Place {
			return fmt.Errorf("the station %s is at %v too", other.Name, station.Place)
		}
		t.logical = max(t.logical, other.logical+logicalSpan)
	}
	if m.line == nil {
		m.line = &line{master: m, issued: map[uint16]bool{}}
		m.Converse(m.line.run)
	}
	t.conversation = m.Converse(t.run)
	m.terminals = append(m.terminals, t)
	if m.period == 0 || station.Update < m.period {
		m.period = station.Update
	}
	return nil
}

// Remove ends a station, once its last outputs are sent. Then it closes done.
func (m *Master) Remove(now time.Duration, station *Station, done chan<- struct{}) {
	t := m.terminals[slices.IndexFunc(m.terminals, func(t *terminal) bool { return t.Station == station })]
	t.left, t.leaveAt = done, now
	if t.exchanging {
		t.leaveAt += farewellCycles * m.period
	}
}

// Receive takes a frame that has come back.
func (m *Master) Receive(now time.Duration, frame []byte) {
	datagrams, err := wire.Parse(m.datagrams[:0], frame)
	if m.now = now; err != nil {
		return
	}
	if datagrams[0].Index()&acyclic == 0 {
		m.takeCyclic(datagrams)
		return
	}
	if datagrams[0].Index() != m.awayIndex || !slices.EqualFunc(m.away, datagrams, (*Conversation).answeredBy) {
		return
	}
	for i, c := range m.away {
		c.count, c.phase = datagrams[i].Count(), ready
		if c.command.Reads() {
			copy(c.data, datagrams[i].Data())
		}
	}
	m.away = m.away[:0]
}

// Tick does what is due, the cyclic exchange first, and returns when to call it again.
func (m *Master) Tick(now time.Duration) time.Duration {
	m.now = now
	next := now + answerTime
	if len(m.terminals) > 0 {
		if now >= m.nextCycle {
			m.sendCyclic()
			m.nextCycle += ((now-m.nextCycle)/m.period + 1) * m.period
		}
		next = m.nextCycle
	}
	m.terminals = slices.DeleteFunc(m.terminals, (*terminal).leaves)
	if len(m.away) > 0 && now >= m.awayUntil {
		for _, c := range m.away {
			c.count, c.phase = lost, ready
		}
		m.away = m.away[:0]
	}
	// A conversation may start no other, so the list stays as it is.
	for _, c := range m.conversations {
		c.step()
		if c.phase == sleeping {
			next = min(next, c.wakeAt)
		}
	}
	m.conversations = slices.DeleteFunc(m.conversations, (*Conversation).Over)
	m.sendQuestions()
	if len(m.away) > 0 {
		next = min(next, m.awayUntil)
	}
	return next
}

// sendQuestions sends one frame of the datagrams that wait. Those that do not fit go first next time.
func (m *Master) sendQuestions() {
	if len(m.away) > 0 {
		return
	}
	index, first := (m.awayIndex+1)|acyclic, m.turn
	for i := range m.conversations {
		at := (first + i) % len(m.conversations)
		c := m.conversations[at]
		if c.phase != asking {
			continue
		}
		data, fits := m.builder.Add(c.command, index, c.address, len(c.data))
		if !fits {
			m.turn = at
			break
		}
		copy(data, c.data)
		c.phase, m.away = waiting, append(m.away, c)
		m.awayIndex, m.awayUntil = index, m.now+answerTime
	}
	m.flush()
}

func (m *Master) flush() {
	if frame := m.builder.Take(); frame != nil {
		m.sendFailure = m.send(frame)
	}
}

// Stop ends every conversation at the next Tick. Remove the stations first.
func (m *Master) Stop(time.Duration) { m.stopping = true }

// Stopped reports whether Stop has had its effect.
func (m *Master) Stopped() bool { return m.stopping && len(m.conversations) == 0 }
