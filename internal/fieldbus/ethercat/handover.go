package ethercat

import (
	"slices"
	"strings"
	"sync/atomic"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
	"github.com/fplc-runtime/fplc/internal/fieldbus/exchange"
)

// Handover joins one end of a terminal to the scan, whose side is a channel.Channel without Close.
type Handover struct {
	Counters       exchange.Counters
	toWire, toScan *channel.Mailbox
	notes          *exchange.Queue
	// unseen is the latest trouble since the scan's last Receive, and shown the one before it.
	unseen, shown atomic.Pointer[string]

	// These belong to the machine.
	ways               []way
	outgoing, incoming channel.Frame
}

// way is a connection as one end sees it.
type way struct {
	plain          bool
	sent, received []Run
}

// NewHandover returns the handover for the end that the configuration names.
func NewHandover(config channel.Config, station *Station) *Handover {
	slots := len(config.Slots)
	h := &Handover{
		toWire: channel.NewMailbox(config.SendSize, 0), toScan: channel.NewMailbox(config.ReceiveSize, slots), notes: exchange.NewQueue(1),
		outgoing: channel.Frame{Image: make([]byte, config.SendSize)},
		incoming: channel.Frame{Image: make([]byte, config.ReceiveSize), Valid: make([]bool, slots)},
	}
	for _, c := range station.Connections {
		if config.Role == channel.Device {
			c.Outputs, c.Inputs = c.Inputs, c.Outputs
		}
		h.ways = append(h.ways, way{c.Plain, c.Outputs, c.Inputs})
	}
	return h
}

// Receive is channel.Channel's.
func (h *Handover) Receive(f *channel.Frame) bool {
	h.shown.Store(h.unseen.Swap(nil))
	return h.toScan.Take(f)
}

// Send is channel.Channel's.
func (h *Handover) Send(image []byte) { h.toWire.Put(image, nil) }

// Stats is channel.Channel's. A trouble that came and went between two scans is the problem for one.
func (h *Handover) Stats() channel.Stats {
	stats := h.Counters.Stats()
	if shown := h.shown.Load(); shown != nil && stats.Problem == "" {
		stats.Problem = *shown
	}
	return stats
}

// down says that the terminal is out of OP, and why.
func (h *Handover) down(problem string) {
	h.Counters.Down(problem)
	h.mention(problem)
}

// mention makes sure that a scan learns of a trouble, however brief.
func (h *Handover) mention(problem string) { h.unseen.Store(&problem) }

func (h *Handover) sendsPlainData() bool {
	return slices.ContainsFunc(h.ways, func(w way) bool { return w.plain && len(w.sent) > 0 })
}

// SendRecord is channel.RecordCarrier's. FSoE has no records, so it loses them, as a channel may.
func (h *Handover) SendRecord(channel.Record) bool { return true }

// ReceiveRecord is channel.RecordCarrier's. Each record is a diagnosis of the station itself.
func (h *Handover) ReceiveRecord() (channel.Record, bool) {
	r, ok := h.notes.Pop()
	r.Slot = -1
	return r, ok
}

// note tells the journal of an event.
func (h *Handover) note(words string) {
	words = strings.ToValidUTF8(words[:min(len(words), channel.MaxRecordSize)], "")
	if !h.notes.Push(channel.Record{Kind: channel.RecordDiagnosis, Data: []byte(words)}) {
		h.Counters.Errors.Add(1)
	}
}

// Refresh takes the scan's latest image, and reports whether there is a new one.
func (h *Handover) Refresh() bool { return h.toWire.Take(&h.outgoing) }

// Fill puts the image into a terminal's data: the safety PDUs and, if asked, the plain data.
func (h *Handover) Fill(data []byte, plain bool) {
	for _, w := range h.ways {
		if w.plain && !plain {
			continue
		}
		for _, r := range w.sent {
			wire.CopyBits(data, r.Terminal, h.outgoing.Image, r.Image, r.Bits)
		}
	}
}

// Deliver hands a terminal's data to the scan.
func (h *Handover) Deliver(data []byte) {
	for i, w := range h.ways {
		h.incoming.Valid[i] = true
		for _, r := range w.received {
			wire.CopyBits(h.incoming.Image, r.Image, data, r.Terminal, r.Bits)
		}
	}
	h.toScan.Put(h.incoming.Image, h.incoming.Valid)
	h.Counters.Received.Add(1)
}

// SwitchOff hands the scan zeros as plain data, and no PDU, as a terminal does that leaves OP.
func (h *Handover) SwitchOff() {
	clear(h.incoming.Image)
	for i, w := range h.ways {
		h.incoming.Valid[i] = w.plain
	}
	h.toScan.Put(h.incoming.Image, h.incoming.Valid)
}
