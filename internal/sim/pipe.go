package sim

import (
	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/project"
)

// queuedRecords is how many records wait in one direction of a pipe.
const queuedRecords = 32

// pipeEnd is one end of an in-memory channel whose two ends share a goroutine.
type pipeEnd struct {
	peer  *pipeEnd
	stats channel.Stats
	// inbox is the peer's last frame, and fresh says that it has not been taken.
	inbox channel.Frame
	fresh bool
	// sending says which slots this end's frames carry. Nil means all.
	sending []bool

	// initial are the host's start-up records that a device end has yet to get.
	initial      []channel.Record
	records      [queuedRecords]channel.Record
	first, count int
}

// NewPipe returns the two ends of an in-memory channel for the station.
func NewPipe(station *project.Station) (near, far channel.Channel) {
	a, b := newPipeEnd(station.Channel), newPipeEnd(station.FarEnd())
	a.peer, b.peer = b, a
	return a, b
}

func newPipeEnd(config channel.Config) *pipeEnd {
	p := &pipeEnd{inbox: channel.Frame{Image: make([]byte, config.ReceiveSize), Valid: make([]bool, len(config.Slots))}}
	for i, slot := range config.Slots {
		p.inbox.Valid[i] = true
		if config.Role == channel.Device {
			p.initial = append(p.initial, slot.Records...)
		}
	}
	return p
}

func (p *pipeEnd) Receive(f *channel.Frame) bool {
	p.stats.Connected = p.fresh
	if !p.fresh {
		return false
	}
	copy(f.Image, p.inbox.Image)
	copy(f.Valid, p.inbox.Valid)
	p.fresh = false
	p.stats.Received++
	return true
}

func (p *pipeEnd) Send(image []byte) {
	copy(p.peer.inbox.Image, image)
	copy(p.peer.inbox.Valid, p.sending)
	p.peer.fresh = true
	p.stats.Sent++
}

func (p *pipeEnd) Stats() channel.Stats { return p.stats }

func (p *pipeEnd) Close() error { return nil }

func (p *pipeEnd) SendRecord(r channel.Record) bool {
	to := p.peer
	if to.count == queuedRecords {
		return false
	}
	slot := &to.records[(to.first+to.count)%queuedRecords]
	r.Data = append(slot.Data[:0], r.Data...)
	*slot = r
	to.count++
	return true
}

func (p *pipeEnd) ReceiveRecord() (r channel.Record, ok bool) {
	switch {
	case len(p.initial) > 0:
		r, p.initial = p.initial[0], p.initial[1:]
	case p.count > 0:
		r = p.records[p.first]
		p.first, p.count = (p.first+1)%queuedRecords, p.count-1
	default:
		return r, false
	}
	return r, true
}
