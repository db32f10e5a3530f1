package sim

import (
	"math/rand/v2"
	"slices"
	"time"
)

const (
	switchMemory = 64
	// longestMemory bounds a delay, in cycles.
	longestMemory = 1 << 16
	// SlowestGrowth is the most cycles that a growing latency takes to grow by one.
	SlowestGrowth = 6
)

// tap records both directions of a connection, and disturbs one.
type tap struct {
	device *Device
	// past has a ring of the PDUs in each direction, with an entry for each of the cycles counted.
	past   [2][][]byte
	cycles int

	Disturbance
	active bool
	random *rand.Rand
	// began is the first cycle of the disturbance, and amount its delay, rate or shift.
	began, amount int
	twin          *twin
	// memory is what is repeated or replayed.
	memory [][]byte
	forged []byte
}

// Listen makes the device record its PDUs, as errors that bring back old ones need.
func (d *Device) Listen() {
	if d.tap == nil {
		length := min(4*d.watchdogCycles(), longestMemory) + switchMemory + 1
		d.tap = &tap{device: d, past: [2][][]byte{make([][]byte, length), make([][]byte, length)}}
	}
}

func (d *Device) watchdogCycles() int { return int(d.config.Spec.Watchdog / d.config.Spec.Cycle) }

// Disturb begins an error, in place of any earlier one.
func (d *Device) Disturb(with Disturbance) {
	d.Listen()
	t := d.tap
	t.Disturbance, t.active, t.began, t.twin = with, true, t.cycles, nil
	t.random = rand.New(rand.NewPCG(with.Seed, uint64(with.Error)))
	switch with.Error {
	case Delay:
		t.amount = 1 + t.random.IntN(min(3*d.watchdogCycles()/2, longestMemory))
	case GrowingLatency:
		t.amount = 2 + t.random.IntN(SlowestGrowth-1)
	case Slip:
		t.amount = 1 + t.random.IntN(8)
	case Repetition:
		t.remember(1)
	case Replay:
		t.remember(2 + t.random.IntN(switchMemory-1))
	}
}

func (t *tap) remember(count int) {
	t.memory = nil
	for cycle := max(t.cycles-count, 0); cycle < t.cycles; cycle++ {
		t.memory = append(t.memory, slices.Clone(t.sentAt(t.Direction, cycle)))
	}
}

// Calm ends the error.
func (d *Device) Calm() {
	if d.tap != nil {
		d.tap.active = false
	}
}

// sentAt returns the PDU of a cycle, or nil if there was none or it is forgotten.
func (t *tap) sentAt(direction Direction, cycle int) []byte {
	ring := t.past[direction]
	if cycle < 0 || t.cycles-cycle >= len(ring) || len(ring[cycle%len(ring)]) == 0 {
		return nil
	}
	return ring[cycle%len(ring)]
}

// pass returns what arrives in place of a PDU, either of which may be nil. Each cycle
// passes the outgoing PDU first. A nil tap changes nothing.
func (t *tap) pass(now time.Duration, direction Direction, pdu []byte) []byte {
	if t == nil {
		return pdu
	}
	slot := &t.past[direction][t.cycles%len(t.past[direction])]
	if *slot = append((*slot)[:0], pdu...); t.active && t.Direction == direction && pdu != nil {
		pdu = t.disturb(now, pdu)
	}
	if direction == Incoming {
		t.cycles++
	}
	return pdu
}

func (t *tap) disturb(now time.Duration, pdu []byte) []byte {
	age := t.cycles - t.began
	switch t.Error {
	case Loss:
		return nil
	case Repetition, Replay:
		if len(t.memory) == 0 {
			return nil
		}
		return t.memory[age%len(t.memory)]
	case WrongSequence:
		return t.sentAt(t.Direction, t.cycles-t.random.IntN(4))
	case Delay:
		if age < t.amount {
			return nil
		}
		return t.sentAt(t.Direction, t.cycles-t.amount)
	case GrowingLatency:
		return t.sentAt(t.Direction, t.cycles-age/t.amount)
	case Insertion, Addressing:
		if t.twin == nil {
			t.twin = newTwin(t.device, t.Error == Insertion, now, t.cycles)
		}
		if foreign := t.twin.step(now, t.Direction); t.Error == Addressing || age%2 == 0 {
			return foreign
		}
		return pdu
	}
	t.forged = append(t.forged[:0], pdu...)
	t.forge(t.forged)
	return t.forged
}

func (t *tap) forge(pdu []byte) {
	bits := 8 * len(pdu)
	flip := func(bit int) { pdu[bit/8] ^= 0x80 >> (bit % 8) }
	switch t.Error {
	case Corruption:
		for _, bit := range t.random.Perm(bits)[:1+t.random.IntN(3)] {
			flip(bit)
		}
	case Burst:
		length := 2 + t.random.IntN(min(32, bits)-1)
		first := t.random.IntN(bits - length + 1)
		for i := range length {
			if i == 0 || i == length-1 || t.random.IntN(2) == 0 {
				flip(first + i)
			}
		}
	case Slip:
		for i := len(pdu) - 1; i > 0; i-- {
			pdu[i] = byte((uint(pdu[i-1])<<8 | uint(pdu[i])) >> t.amount)
		}
		pdu[0] >>= t.amount
	case LoopBack:
		clear(pdu)
		copy(pdu, t.sentAt(1-t.Direction, t.cycles-int(t.Direction)))
	case Masquerade:
		for i := range pdu {
			pdu[i] = byte(t.random.Uint32())
		}
		copy(pdu, t.device.otherData(t.Direction))
	case Inverted:
		for i := range pdu {
			pdu[i] = ^pdu[i]
		}
	case AllZero:
		clear(pdu)
	case AllOne:
		for i := range pdu {
			pdu[i] = 0xFF
		}
	}
}
