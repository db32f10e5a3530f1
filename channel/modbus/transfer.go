package modbus

import (
	"bytes"
	"errors"
	"time"
)

var errChanging = errors.New("they changed while they were being read; the unit must hold a long PDU still from its first register to its last")

var errNoSingleWrites = errors.New("write=single needs a client with WriteSingleCoil and WriteSingleRegister")

// transfer is a host's move of neighbouring areas in one request, or of one
// long area in several. No other area is ever split.
type transfer struct {
	extent
	areas []area
	// parts are the requests. The short one is first, so that the last, which
	// completes a PDU, has all of its trailer.
	parts []extent
	data  []byte
	// scratch has room for the whole transfer too.
	scratch []byte

	lastError error
	problem   string
}

func planTransfers(areas []area, output bool) []*transfer {
	var transfers []*transfer
	var last *transfer
	for _, a := range areas {
		if a.output != output {
			continue
		}
		if last == nil || last.table != a.table || last.end() != a.start || last.count+a.count > a.limit() {
			last = &transfer{extent: extent{a.table, a.start, 0}}
			transfers = append(transfers, last)
		}
		last.count += a.count
		last.areas = append(last.areas, a)
	}
	for _, t := range transfers {
		t.data, t.scratch = make([]byte, t.table.octets(t.count)), make([]byte, t.table.octets(t.count))
		limit := t.areas[0].limit()
		for start, count := t.start, (t.count-1)%limit+1; start < t.end(); start, count = start+count, limit {
			t.parts = append(t.parts, extent{t.table, start, count})
		}
	}
	return transfers
}

func requestsInAPoll(areas []area) (requests int) {
	for _, t := range planTransfers(areas, true) {
		requests += len(t.parts)
	}
	for _, t := range planTransfers(areas, false) {
		requests += 2*len(t.parts) - 1 // all but the first are read twice
	}
	return requests
}

// insert puts an area's PDU into the data. An odd one is padded with zero.
func (t *transfer) insert(a area, pdu []byte) {
	clear(t.scratch[copy(t.scratch, pdu):])
	t.table.move(t.data, a.start-t.start, a.swaps.apply(t.scratch), 0, a.count)
}

// copyOf returns some of the data, valid until the next call.
func (t *transfer) copyOf(e extent) []byte {
	out := t.scratch[:t.table.octets(e.count)]
	clear(out)
	t.table.move(out, 0, t.data, e.start-t.start, e.count)
	return out
}

func (h *host) write(t *transfer) error {
	for _, part := range t.parts {
		if err := h.writePart(part, t.copyOf(part)); err != nil {
			return err
		}
	}
	return nil
}

func (h *host) writePart(e extent, data []byte) (err error) {
	h.turns.take(h.pause)
	defer h.turns.end()
	single, canSingle := h.client.(singleWriter)
	switch address, quantity := uint16(e.start), uint16(e.count); {
	case h.singleWrites && !canSingle:
		err = errNoSingleWrites
	case h.singleWrites && e.table == coils:
		_, err = single.WriteSingleCoil(address, coilOn*uint16(data[0]))
	case h.singleWrites:
		_, err = single.WriteSingleRegister(address, be.Uint16(data))
	case e.table == coils:
		_, err = h.client.WriteMultipleCoils(address, quantity, data)
	default:
		_, err = h.client.WriteMultipleRegisters(address, quantity, data)
	}
	return err
}

// read fills the transfer's data. A unit may change a long PDU between two
// requests, so all parts but the first are read both before and after it. If
// they have not changed, the whole is as it stood when the first was read.
func (h *host) read(t *transfer) error {
	steady := true
	for i := 1 - len(t.parts); i < len(t.parts); i++ {
		part := t.parts[(i+len(t.parts))%len(t.parts)]
		data, err := h.readPart(part)
		if err != nil {
			return err
		}
		if i > 0 && !bytes.Equal(data, t.copyOf(part)) {
			steady = false
		}
		t.table.move(t.data, part.start-t.start, data, 0, part.count)
	}
	if !steady {
		return errChanging
	}
	return nil
}

func (h *host) readPart(e extent) (data []byte, err error) {
	h.turns.take(h.pause)
	defer h.turns.end()
	asked := time.Now()
	switch address, quantity := uint16(e.start), uint16(e.count); e.table {
	case coils:
		data, err = h.client.ReadCoils(address, quantity)
	case discreteInputs:
		data, err = h.client.ReadDiscreteInputs(address, quantity)
	case holdingRegisters:
		data, err = h.client.ReadHoldingRegisters(address, quantity)
	default:
		data, err = h.client.ReadInputRegisters(address, quantity)
	}
	// The built-in clients keep time themselves, and allow for dialling and for a slow line.
	_, builtIn := h.client.(*client)
	switch {
	case err != nil:
		return nil, err
	case len(data) != e.table.octets(e.count):
		return nil, errMalformed
	case !builtIn && time.Since(asked) > h.timeout:
		return nil, errTimeout
	}
	return data, nil
}
