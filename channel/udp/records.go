package udp

import (
	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/exchange"
)

// recordStream carries records in order. A batch of them rides in every datagram
// until the peer has confirmed it.
type recordStream struct {
	toScan, fromScan *exchange.Queue
	slots, budget    int

	// startup is what a host writes to a new device, and unsent is its rest.
	startup, unsent []channel.Record
	// held was taken from a queue but did not fit into the batch.
	held    channel.Record
	holding bool

	batch []byte
	count int
	first uint32
	// expected is the number of the peer's next record, or 0 until it is known.
	expected uint32
}

func newRecordStream(config channel.Config) *recordStream {
	s := &recordStream{
		toScan:   exchange.NewQueue(len(config.Slots)),
		fromScan: exchange.NewQueue(len(config.Slots)),
		slots:    len(config.Slots),
		budget:   recordBudget - headerSize - config.SendSize,
		batch:    make([]byte, 0, recordBudget),
		first:    1,
	}
	if s.budget < 0 { // the datagram is fragmented anyway
		s.budget = recordHeaderSize + channel.MaxRecordSize
	}
	for i, slot := range config.Slots {
		for _, r := range slot.Records {
			if r.Slot = i; config.Role == channel.Host {
				s.startup = append(s.startup, r)
			}
		}
	}
	return s
}

// restart begins afresh with a new peer. What was under way to the last one is dropped.
func (s *recordStream) restart() {
	s.first += uint32(s.count)
	s.batch, s.count, s.holding = s.batch[:0], 0, false
	s.unsent, s.expected = s.startup, 0
}

// fill adds to the batch what there is room for, and always at least one record.
func (s *recordStream) fill() {
	for s.holding || s.hold() {
		if s.count > 0 && len(s.batch)+recordHeaderSize+len(s.held.Data) > s.budget {
			return
		}
		s.batch, s.holding = appendRecord(s.batch, s.held), false
		s.count++
	}
}

func (s *recordStream) hold() bool {
	if len(s.unsent) > 0 {
		s.held, s.unsent, s.holding = s.unsent[0], s.unsent[1:], true
	} else {
		s.held, s.holding = s.fromScan.Pop()
	}
	return s.holding
}

// confirm drops the records before number next.
func (s *recordStream) confirm(next uint32) {
	done := next - s.first
	if done > uint32(s.count) {
		return
	}
	rest := s.batch
	for range done {
		_, rest, _ = cutRecord(rest)
	}
	s.batch = append(s.batch[:0], rest...)
	s.first, s.count = next, s.count-int(done)
}

// take queues a datagram's new records. Those that find no room stay
// unconfirmed, so the peer sends them again.
func (s *recordStream) take(d *datagram) {
	if s.expected == 0 || int32(d.firstRecord-s.expected) > 0 {
		s.expected = d.firstRecord
	}
	rest := d.records
	for i := range uint32(d.recordCount) {
		var r channel.Record
		r, rest, _ = cutRecord(rest)
		if d.firstRecord+i != s.expected {
			continue
		}
		if r.Slot < s.slots && !s.toScan.Push(r) {
			return
		}
		s.expected++
	}
}
