package profinet

import (
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

const (
	alarmTimeUnit = 100 * time.Millisecond
	// maxUnsent is the backlog at which a line stops taking the peer's packets.
	maxUnsent = 16
)

// alarms is one end of an alarm relation: a line for each priority. It lives as long as its cyclic.
type alarms struct{ low, high alarmLine }

// alarmLine delivers packets once and in order, each confirmed before the next.
type alarmLine struct {
	transmit func(wire.RTA)
	timeout  time.Duration
	retries  int

	unsent [][]byte
	// sequence numbers the packet being sent, and confirmed the one before.
	sequence, confirmed uint16
	tries               int
	repeatAt            time.Duration
	// expected numbers the peer's next packet, and taken its last.
	expected, taken uint16
}

func newAlarms(e *Endpoint, to wire.MAC, cr wire.AlarmCR, local, remote uint16) *alarms {
	line := func(high bool, tag wire.Tag) alarmLine {
		return alarmLine{
			transmit: func(p wire.RTA) {
				p.High, p.To, p.From = high, remote, local
				e.send(to, tag, wire.TypePROFINET, p.Marshal())
			},
			timeout: time.Duration(cr.Timeout) * alarmTimeUnit, retries: int(cr.Retries),
			sequence: 0xFFFF, confirmed: 0xFFFE, expected: 0xFFFF, taken: 0xFFFE,
		}
	}
	return &alarms{low: line(false, cr.Low), high: line(true, cr.High)}
}

func (a *alarms) line(high bool) *alarmLine {
	if high {
		return &a.high
	}
	return &a.low
}

// send queues a notification or an acknowledgement.
func (a *alarms) send(alarm wire.Alarm) {
	line := a.line(alarm.High)
	line.unsent = append(line.unsent, alarm.Marshal())
}

// tick reports false once the peer has failed to confirm a packet.
func (a *alarms) tick(now time.Duration) bool { return a.high.tick(now) && a.low.tick(now) }

// abort tells the peer that the relation is over.
func (a *alarms) abort(reason wire.Status) {
	a.low.transmit(wire.RTA{Type: wire.RTAError, Sequence: a.low.confirmed, Acknowledged: a.low.taken, Body: reason.Marshal()})
}

// receive returns the body of a packet that is new.
func (a *alarms) receive(p wire.RTA) (body []byte, isNew bool) {
	l := a.line(p.High)
	if p.Type != wire.RTAData && p.Type != wire.RTAAck {
		return nil, false
	}
	if l.tries > 0 && p.Acknowledged == l.sequence {
		l.unsent, l.tries = l.unsent[1:], 0
		l.confirmed, l.sequence = l.sequence, following(l.sequence)
	}
	if p.Type != wire.RTAData {
		return nil, false
	}
	if isNew = p.Sequence == l.expected && len(l.unsent) < maxUnsent; isNew {
		l.taken, l.expected = l.expected, following(l.expected)
	}
	if p.Sequence == l.taken {
		l.transmit(wire.RTA{Type: wire.RTAAck, Sequence: l.confirmed, Acknowledged: l.taken})
	}
	return p.Body, isNew
}

func following(sequence uint16) uint16 { return (sequence + 1) & 0x7FFF }

func (l *alarmLine) tick(now time.Duration) bool {
	if len(l.unsent) == 0 || l.tries > 0 && now < l.repeatAt {
		return true
	}
	if l.tries > l.retries {
		return false
	}
	l.tries++
	l.repeatAt = now + l.timeout
	l.transmit(wire.RTA{Type: wire.RTAData, Sequence: l.sequence, Acknowledged: l.taken, Body: l.unsent[0]})
	return true
}
