package connections

import (
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/diagnosis"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// MaxRecordsPerScan bounds the work that a talkative channel can cause.
const MaxRecordsPerScan = 16

// Port is one end of a station's channel, with its two images.
type Port struct {
	Channel channel.Channel
	slots   []slotSpans
	frame   channel.Frame
	fresh   bool
	image   []byte
	carrier channel.RecordCarrier
	// ends has an entry for each slot, which is nil if its layer exchanges no records.
	ends []layer.RecordEnd
	// turn is the slot that is asked for a record first.
	turn int
	// log is nil where no logic runs.
	log *diagnosis.Station
}

// slotSpans is the port's own copy of a slot's places. It is small, since a scan walks one for every connection.
type slotSpans struct{ receive, send span }

type span struct{ start, end int32 }

func newSpan(s channel.Span) span { return span{int32(s.Offset), int32(s.Offset + s.Size)} }

func (s span) of(image []byte) []byte { return image[s.start:s.end:s.end] }

// NewPort wraps an open channel.
func NewPort(ch channel.Channel, config channel.Config) *Port { return NewPortIn(nil, ch, config) }

// NewPortIn is NewPort in a room.
func NewPortIn(room *layer.Room, ch channel.Channel, config channel.Config) *Port {
	carrier, _ := ch.(channel.RecordCarrier)
	slots := layer.Take[slotSpans](room, len(config.Slots))
	for i, slot := range config.Slots {
		slots[i] = slotSpans{newSpan(slot.Receive), newSpan(slot.Send)}
	}
	return layer.Put(room, Port{
		Channel: ch,
		slots:   slots,
		frame:   channel.Frame{Image: layer.Take[byte](room, config.ReceiveSize), Valid: layer.Take[bool](room, len(config.Slots))},
		image:   layer.Take[byte](room, config.SendSize),
		carrier: carrier,
		ends:    layer.Take[layer.RecordEnd](room, len(config.Slots)),
	})
}

// Attach makes end the one that exchanges the slot's records.
func (p *Port) Attach(slot int, end layer.End) { p.ends[slot], _ = end.(layer.RecordEnd) }

// Receive takes the latest frame and the waiting records. It passes the diagnoses
// that no safety layer takes to diagnose.
func (p *Port) Receive(now time.Duration, diagnose func(channel.Record)) {
	p.fresh = false // it stays so if the channel panics
	p.fresh = p.Channel.Receive(&p.frame)
	if p.carrier == nil {
		return
	}
	for range MaxRecordsPerScan {
		r, ok := p.carrier.ReceiveRecord()
		if ok && p.log != nil {
			p.log.Take(r)
		}
		hasEnd := r.Slot >= 0 && r.Slot < len(p.ends) && p.ends[r.Slot] != nil
		switch {
		case !ok:
			return
		case r.Kind == channel.RecordDiagnosis && (!hasEnd || r.Index == 0):
			diagnose(r)
		case hasEnd:
			p.ends[r.Slot].TakeRecord(now, r)
		}
	}
}

// Incoming returns the slot's PDU, or nil if the channel has brought nothing new.
func (p *Port) Incoming(slot int) []byte {
	if !p.fresh || !p.frame.Valid[slot] {
		return nil
	}
	return p.slots[slot].receive.of(p.frame.Image)
}

// Outgoing returns the place of the slot's PDU in the image that Send sends.
func (p *Port) Outgoing(slot int) []byte { return p.slots[slot].send.of(p.image) }

// Send hands over the image, and the records of a few ends in turn.
func (p *Port) Send(now time.Duration) {
	p.Channel.Send(p.image)
	if p.carrier == nil {
		return
	}
	for range min(len(p.ends), MaxRecordsPerScan) {
		p.sendRecords(now, p.turn)
		if p.turn++; p.turn == len(p.ends) {
			p.turn = 0
		}
	}
}

// sendRecords loses a record that finds the queue full, as a channel may lose any.
func (p *Port) sendRecords(now time.Duration, slot int) {
	const atOnce = 4
	for i := 0; i < atOnce && p.ends[slot] != nil; i++ {
		r, ok := p.ends[slot].NextRecord(now)
		if r.Slot = slot; !ok || !p.carrier.SendRecord(r) {
			return
		}
	}
}
