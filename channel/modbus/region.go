package modbus

import (
	"sort"
	"time"
)

// region is a device's area, with its data as on the wire.
type region struct {
	area
	data []byte
	// whole says that the data only make sense together, however many requests carry them.
	whole bool
	// unread says that no host has read the latest inputs.
	unread bool
}

// visitor is what a device remembers of one client between its requests.
type visitor struct {
	copies map[*region]*privateCopy
	// unsent is room for the answer to a broadcast.
	unsent [5]byte
}

// privateCopy is a PDU that a client reads or writes in parts.
type privateCopy struct {
	data []byte
	// written counts what has been written, in order from the start.
	written int
	// taken is when the copy was made for reading, or zero; begun says that its start has been read.
	taken time.Time
	begun bool
}

func (v *visitor) copyOf(r *region) *privateCopy {
	if v.copies == nil {
		v.copies = map[*region]*privateCopy{}
	}
	if v.copies[r] == nil {
		v.copies[r] = &privateCopy{data: make([]byte, len(r.data))}
	}
	return v.copies[r]
}

// request is a read, or a write if it has data.
type request struct {
	extent
	data []byte
}

func parseRequest(pdu []byte) (q request, refusal Exception) {
	switch pdu[0] {
	case readCoils, writeCoil, writeCoils:
		q.table = coils
	case readDiscrete:
		q.table = discreteInputs
	case readHolding, writeRegister, writeRegisters:
		q.table = holdingRegisters
	case readInput:
		q.table = inputRegisters
	default:
		return q, illegalFunction
	}
	if len(pdu) != requestSize(pdu) {
		return q, illegalValue
	}
	q.start, q.count = int(be.Uint16(pdu[1:])), int(be.Uint16(pdu[3:]))
	var ok bool
	switch pdu[0] {
	case writeCoil, writeRegister:
		ok = pdu[0] == writeRegister || q.count == 0 || q.count == coilOn
		q.count, q.data = 1, pdu[3:]
	case writeCoils, writeRegisters:
		q.data = pdu[6:]
		ok = q.count <= tables[q.table].maxWrite && len(q.data) == q.table.octets(q.count)
	default:
		ok = q.count <= tables[q.table].maxRead
	}
	if !ok || q.count == 0 {
		return q, illegalValue
	}
	return q, 0
}

// requestSize returns the size of the request that pdu begins, or 0 if it cannot tell.
func requestSize(pdu []byte) int {
	switch {
	case pdu[0] >= readCoils && pdu[0] <= writeRegister:
		return 5
	case (pdu[0] == writeCoils || pdu[0] == writeRegisters) && len(pdu) >= 6:
		return 6 + int(pdu[5])
	}
	return 0
}

// find returns the regions that cover a request with no gap. Only outputs may be written.
func (d *device) find(q request) ([]*region, Exception) {
	first := sort.Search(len(d.regions), func(i int) bool {
		r := d.regions[i]
		return r.table > q.table || (r.table == q.table && r.end() > q.start)
	})
	last := first
	for next := q.start; next < q.end(); last++ {
		if last == len(d.regions) {
			return nil, illegalAddress
		}
		r := d.regions[last]
		if r.table != q.table || r.start > next || (q.data != nil && !r.output) {
			return nil, illegalAddress
		}
		next = r.end()
	}
	return d.regions[first:last], 0
}

// write passes a PDU to the scan once it has been written from start to end.
func (d *device) write(v *visitor, q request, regions []*region) {
	d.counters.Received.Add(1)
	for _, r := range regions {
		part := r.shared(q.extent)
		offset := part.start - r.start
		if !r.whole || part.count == r.count {
			r.table.move(r.data, offset, q.data, part.start-q.start, part.count)
			d.deliver(r)
			continue
		}
		c := v.copyOf(r)
		if offset != 0 && offset != c.written {
			c.written = 0
			continue
		}
		r.table.move(c.data, offset, q.data, part.start-q.start, part.count)
		if c.written = offset + part.count; c.written == r.count {
			copy(r.data, c.data)
			d.deliver(r)
		}
	}
}

// deliver passes a region to the scan, in the order of the connection's data.
func (d *device) deliver(r *region) {
	d.put(r.slot, r.swaps.apply(r.data))
	r.swaps.apply(r.data)
}

func (d *device) read(reply []byte, v *visitor, q request, regions []*region, now time.Time) []byte {
	d.counters.Sent.Add(1)
	start := len(reply)
	for range q.table.octets(q.count) {
		reply = append(reply, 0)
	}
	for _, r := range regions {
		part, source := r.shared(q.extent), r.data
		if r.whole && !r.output && part.count < r.count {
			source = d.heldStill(v.copyOf(r), r, part, now)
		} else {
			r.unread = false
		}
		r.table.move(reply[start:], part.start-q.start, source, part.start-r.start, part.count)
		if d.slots[r.slot].Receive.Size == 0 {
			d.put(r.slot, nil) // says that the inputs were read
		}
	}
	return reply
}

// heldStill returns the same PDU to a client from its first request for a part
// until it has read the start and then the end, or for the timeout at most.
func (d *device) heldStill(c *privateCopy, r *region, part extent, now time.Time) []byte {
	if now.Sub(c.taken) > d.timeout {
		copy(c.data, r.data)
		c.taken, c.begun = now, false
	}
	if c.begun = c.begun || part.start == r.start; c.begun && part.end() == r.end() {
		r.unread = r.unread && c.taken.Before(d.scanned)
		c.taken = time.Time{}
	}
	return c.data
}
