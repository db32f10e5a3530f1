package profinet

import (
	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/exchange"
)

// maxBacklog bounds the records that wait for room in the scan's queue.
const maxBacklog = 1024

// Handover joins a machine to the scan, whose side is a channel.Channel without Close.
type Handover struct {
	slots            int
	toWire, toScan   *channel.Mailbox
	forWire, forScan *exchange.Queue
	counters         exchange.Counters

	// These belong to the machine.
	outgoing, incoming channel.Frame
	backlog            []channel.Record
}

// NewHandover returns the handover for a station's images and slots.
func NewHandover(config channel.Config) *Handover {
	slots := len(config.Slots)
	return &Handover{
		slots:    slots,
		toWire:   channel.NewMailbox(config.SendSize, 0),
		toScan:   channel.NewMailbox(config.ReceiveSize, slots),
		forWire:  exchange.NewQueue(slots),
		forScan:  exchange.NewQueue(slots + 1), // the last stands for NoConnection
		outgoing: channel.Frame{Image: make([]byte, config.SendSize)},
		incoming: channel.Frame{Image: make([]byte, config.ReceiveSize), Valid: make([]bool, slots)},
	}
}

// Receive is channel.Channel's.
func (h *Handover) Receive(f *channel.Frame) bool { return h.toScan.Take(f) }

// Send is channel.Channel's.
func (h *Handover) Send(image []byte) { h.toWire.Put(image, nil) }

// Stats is channel.Channel's.
func (h *Handover) Stats() channel.Stats { return h.counters.Stats() }

// SendRecord is channel.RecordCarrier's.
func (h *Handover) SendRecord(r channel.Record) bool { return h.forWire.Push(r) }

// ReceiveRecord is channel.RecordCarrier's.
func (h *Handover) ReceiveRecord() (channel.Record, bool) {
	r, ok := h.forScan.Pop()
	if r.Slot == h.slots {
		r.Slot = NoConnection
	}
	return r, ok
}

// deliver queues a record for the scan.
func (h *Handover) deliver(r channel.Record) {
	if r.Slot == NoConnection {
		r.Slot = h.slots
	}
	if len(h.backlog) == maxBacklog || len(r.Data) > channel.MaxRecordSize {
		h.counters.Errors.Add(1)
		return
	}
	r.Data = append([]byte(nil), r.Data...)
	h.backlog = append(h.backlog, r)
	h.flush()
}

func (h *Handover) flush() {
	for len(h.backlog) > 0 && h.forScan.Push(h.backlog[0]) {
		h.backlog = h.backlog[1:]
	}
}

// invalidate tells the scan that no slot has data any more.
func (h *Handover) invalidate() {
	clear(h.incoming.Image)
	clear(h.incoming.Valid)
	h.toScan.Put(h.incoming.Image, h.incoming.Valid)
}
