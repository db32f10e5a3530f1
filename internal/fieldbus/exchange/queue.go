// Package exchange holds what channels use, beside channel.Mailbox, to meet a
// scan without making it wait or allocate.
package exchange

import (
	"encoding/binary"
	"math/bits"
	"sync/atomic"

	"github.com/fplc-runtime/fplc/channel"
)

// entryHeader is kind, slot, index, status, the data's length and the alarm.
const entryHeader = 1 + 4 + 2 + 4 + 2 + 10

// Queue is a bounded queue of records. One goroutine at a time may call Push,
// and one at a time Pop.
type Queue struct {
	ring           []byte
	slots          int
	pushed, popped atomic.Uint64 // octets
	data           [channel.MaxRecordSize]byte
}

// NewQueue returns a queue for a station with so many slots. It has room for
// eight records of the greatest size, and for a few small ones for each slot.
func NewQueue(slots int) *Queue {
	size := 8*(entryHeader+channel.MaxRecordSize) + 192*slots
	return &Queue{ring: make([]byte, 1<<bits.Len(uint(size-1))), slots: slots}
}

// Carries reports whether a station with so many slots can carry r at all.
func Carries(r channel.Record, slots int) bool {
	return r.Kind != 0 && r.Slot >= 0 && r.Slot < slots && len(r.Data) <= channel.MaxRecordSize
}

// Push copies r into the queue. It reports false if there is no room, or if r is
// not one that [Carries] accepts.
func (q *Queue) Push(r channel.Record) bool {
	at := q.pushed.Load()
	if !Carries(r, q.slots) || int(at-q.popped.Load())+entryHeader+len(r.Data) > len(q.ring) {
		return false
	}
	var header [entryHeader]byte
	header[0] = byte(r.Kind)
	binary.BigEndian.PutUint32(header[1:], uint32(r.Slot))
	binary.BigEndian.PutUint16(header[5:], r.Index)
	binary.BigEndian.PutUint32(header[7:], r.Status)
	binary.BigEndian.PutUint16(header[11:], uint16(len(r.Data)))
	if header[13] = byte(r.Alarm.Kind); r.Alarm.Maintenance {
		header[14] = 1
	}
	for i, n := range [...]uint16{r.Alarm.Slot, r.Alarm.Subslot, r.Alarm.Channel, r.Alarm.Extended} {
		binary.BigEndian.PutUint16(header[15+2*i:], n)
	}
	q.pushed.Store(q.write(q.write(at, header[:]), r.Data))
	return true
}

// Pop removes the oldest record. Its Data stays valid until the next Pop.
func (q *Queue) Pop() (channel.Record, bool) {
	at := q.popped.Load()
	if at == q.pushed.Load() {
		return channel.Record{}, false
	}
	var header [entryHeader]byte
	at = q.read(at, header[:])
	r := channel.Record{
		Kind:   channel.RecordKind(header[0]),
		Slot:   int(binary.BigEndian.Uint32(header[1:])),
		Index:  binary.BigEndian.Uint16(header[5:]),
		Status: binary.BigEndian.Uint32(header[7:]),
		Data:   q.data[:binary.BigEndian.Uint16(header[11:])],
		Alarm: channel.Alarm{
			Kind: channel.AlarmKind(header[13]), Maintenance: header[14] != 0,
			Slot: binary.BigEndian.Uint16(header[15:]), Subslot: binary.BigEndian.Uint16(header[17:]),
			Channel: binary.BigEndian.Uint16(header[19:]), Extended: binary.BigEndian.Uint16(header[21:]),
		},
	}
	q.popped.Store(q.read(at, r.Data))
	return r, true
}

func (q *Queue) write(at uint64, from []byte) (next uint64) {
	n := copy(q.ring[at&uint64(len(q.ring)-1):], from)
	copy(q.ring, from[n:])
	return at + uint64(len(from))
}

func (q *Queue) read(at uint64, into []byte) (next uint64) {
	n := copy(into, q.ring[at&uint64(len(q.ring)-1):])
	copy(into[n:], q.ring)
	return at + uint64(len(into))
}
