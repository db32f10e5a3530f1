package ethercat

import (
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

// Each terminal has its own logical addresses, one LWR and one LRD. So a working counter names
// its terminal, no PDU is split between frames, and devices that forbid LRW need nothing special.
const (
	logicalSpan  = 0x1000
	inputsOffset = 0x0800
)

// cyclic is a terminal's part in the exchange.
type cyclic struct {
	// freshAt is when the scan last handed over outputs, and 0 before the first.
	freshAt time.Duration
	// written is the latest cycle whose outputs were taken, and answered the latest that was complete.
	written, answered uint64
	// misses counts the cycles since then.
	misses int
	// fresh says that the latest frame had the scan's plain outputs.
	fresh bool
	// answeredAt is when the latest cycle was complete, and patience is the station's silentWatchdog.
	answeredAt, patience time.Duration
}

// outputsAreFresh reports whether the scan's plain outputs may go out, and tells when they are first withheld.
func (t *terminal) outputsAreFresh() bool {
	was := t.fresh
	t.fresh = t.operating && t.freshAt > 0 && t.master.now-t.freshAt <= t.Hold
	if was && !t.fresh && t.operating && t.handover.sendsPlainData() {
		t.handover.mention(t.describe(fmt.Errorf("its plain outputs were set to zero, as the scan gave none for %v", t.Hold)))
	}
	return t.fresh
}

// noteAnswer tells of a pause in which the terminal may have switched off unasked.
func (t *terminal) noteAnswer() {
	now := t.master.now
	if t.operating && t.patience > 0 && now-t.answeredAt > t.patience {
		t.handover.mention(t.describe(fmt.Errorf("it exchanged no data for more than %v, so its watchdog may have switched its outputs off", t.patience)))
	}
	t.answeredAt = now
}

func (m *Master) sendCyclic() {
	m.cycle++
	if m.clock.reference != 0 {
		// The reference overwrites our estimate. While it is missing, zeros would pull the other clocks away.
		le.PutUint64(m.addCyclic(wire.FRMW, wire.Physical(m.clock.reference, wire.RegSystemTime), 8), m.clock.at(m.now))
	}
	for _, t := range m.terminals {
		if t.handover.Refresh() {
			t.freshAt = m.now
		}
		if !t.exchanging {
			continue
		}
		t.misses++
		t.handover.Counters.Sent.Add(1)
		if t.OutputSize > 0 {
			// A PDU that is repeated is not new to FSoE, whose watchdog runs on. Plain data cannot show their age.
			t.handover.Fill(m.addCyclic(wire.LWR, t.logical, t.OutputSize), t.outputsAreFresh())
		}
		if t.InputSize > 0 {
			m.addCyclic(wire.LRD, t.logical+inputsOffset, t.InputSize)
		}
	}
	m.flush()
}

func (m *Master) addCyclic(command wire.Command, address uint32, size int) []byte {
	index := uint8(m.cycle) &^ acyclic
	data, fits := m.builder.Add(command, index, address, size)
	if !fits {
		m.flush()
		data, _ = m.builder.Add(command, index, address, size) // a station's data fit an empty frame
	}
	return data
}

func (m *Master) takeCyclic(datagrams []wire.Datagram) {
	age := uint64((uint8(m.cycle) - datagrams[0].Index()) &^ acyclic)
	if age >= m.cycle {
		return
	}
	// Datagrams and terminals are both in the order of their logical addresses.
	terminals := m.terminals
	for _, d := range datagrams {
		if d.Command() == wire.FRMW && len(d.Data()) == 8 && d.Count() > 0 && age == 0 {
			m.followClock(le.Uint32(d.Data()))
		}
		if !d.Command().Logical() {
			continue
		}
		for len(terminals) > 0 && terminals[0].logical+logicalSpan <= d.Address() {
			terminals = terminals[1:]
		}
		if len(terminals) > 0 && terminals[0].exchanging {
			terminals[0].take(d, m.cycle-age)
		}
	}
}

func (t *terminal) take(d wire.Datagram, cycle uint64) {
	wrote := d.Command() == wire.LWR && d.Address() == t.logical && len(d.Data()) == t.OutputSize
	read := d.Command() == wire.LRD && d.Address() == t.logical+inputsOffset && len(d.Data()) == t.InputSize
	switch {
	case !wrote && !read, cycle <= t.answered:
	case d.Count() != 1:
		if t.operating {
			t.handover.Counters.Errors.Add(1)
		}
	case wrote && t.InputSize > 0:
		t.written = cycle
	case wrote || t.OutputSize == 0 || t.written == cycle:
		t.answered, t.misses = cycle, 0
		t.noteAnswer()
		if t.operating {
			t.handover.Deliver(d.Data())
		}
	}
}
