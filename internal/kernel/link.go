package kernel

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/supervise"
)

// link is a station's channel. It is read once in a scan, for all cores, and written once they agree.
type link struct {
	channel channel.Channel
	carrier channel.RecordCarrier
	config  *channel.Config

	frame   channel.Frame
	fresh   bool
	stats   channel.Stats
	records records
	// source is the first core's tap.
	source *tap
	// startUp has the parameters that a host wrote when it connected, which a renewed
	// device end needs again, and the last toReplay of them it has yet to get.
	startUp  records
	toReplay int
}

func (l *link) open(ch channel.Channel, config *channel.Config, room *layer.Room) {
	l.channel, l.config = ch, config
	l.carrier, _ = ch.(channel.RecordCarrier)
	l.frame = channel.Frame{Image: layer.Take[byte](room, config.ReceiveSize), Valid: layer.Take[bool](room, len(config.Slots))}
}

func (l *link) fetch() {
	l.fresh = false // it stays so if the channel panics
	l.records.clear()
	l.fresh = l.channel.Receive(&l.frame)
	for ; l.toReplay > 0 && len(l.records) < connections.MaxRecordsPerScan; l.toReplay-- {
		l.records.add(l.startUp[len(l.startUp)-l.toReplay])
	}
	for l.carrier != nil && len(l.records) < connections.MaxRecordsPerScan {
		r, ok := l.carrier.ReceiveRecord()
		if !ok {
			break
		}
		l.records.add(r)
		l.keepIfStartUp(r)
	}
	l.stats = l.channel.Stats()
}

// dropFrame discards what has come since the last fetch. After a silence it may be of any age, which plain inputs cannot tell.
func (l *link) dropFrame() { l.channel.Receive(&l.frame) }

func (l *link) keepIfStartUp(r channel.Record) {
	if r.Kind != channel.RecordWrite || r.Slot < 0 || r.Slot >= len(l.config.Slots) ||
		!slices.ContainsFunc(l.config.Slots[r.Slot].Records, func(planned channel.Record) bool { return planned.Index == r.Index }) {
		return
	}
	if i := slices.IndexFunc(l.startUp, func(kept channel.Record) bool { return kept.Slot == r.Slot && kept.Index == r.Index }); i >= 0 {
		l.startUp.set(i, r)
	} else {
		l.startUp.add(r)
	}
}

// send loses the records that find the queue full, as a channel may lose any.
func (l *link) send() {
	l.channel.Send(l.source.image)
	for _, r := range l.source.records {
		l.carrier.SendRecord(r)
	}
}

// sendZeros replaces an image that cannot be trusted. To send nothing would not do, as a channel repeats
// its last. No safety layer takes zeros for process values, and they switch plain outputs off.
func (l *link) sendZeros() {
	clear(l.source.image)
	l.channel.Send(l.source.image)
}

// eachLink keeps a panic in one station's channel from stopping the other stations' fail-safe values.
func (k *Kernel) eachLink(step func(*link)) {
	for next := 0; next < len(k.links); next++ {
		k.linksFrom(&next, step)
	}
}

func (k *Kernel) linksFrom(next *int, step func(*link)) {
	defer func() {
		if cause := recover(); cause != nil && k.first.status.State != supervise.Fault {
			k.Fail(fmt.Sprintf("the channel of %s panicked: %v", k.plan.Stations[*next].Name, cause))
		}
	}()
	for ; *next < len(k.links); *next++ {
		step(&k.links[*next])
	}
}

// records is a list that keeps the room of its data, so that it allocates only while it grows.
type records []channel.Record

func (list *records) clear() { *list = (*list)[:0] }

func (list *records) add(r channel.Record) {
	*list = slices.Grow(*list, 1)[:len(*list)+1]
	list.set(len(*list)-1, r)
}

func (list *records) set(i int, r channel.Record) {
	r.Data = append((*list)[i].Data[:0], r.Data...)
	(*list)[i] = r
}

func sameRecord(a, b channel.Record) bool {
	return a.Kind == b.Kind && a.Slot == b.Slot && a.Index == b.Index && a.Status == b.Status && bytes.Equal(a.Data, b.Data)
}

// tap is the channel that a core sees: it copies what the link has fetched, and holds what is to be sent.
type tap struct {
	link    *link
	taken   int
	image   []byte
	records records
}

// attach gives the core its taps, and returns them as channels.
func (k *core) attach(links []link) []channel.Channel {
	size := 0
	for i := range links {
		size += links[i].config.SendSize
	}
	k.taps, k.outgoing = make([]tap, len(links)), make([]byte, size)
	channels, rest := make([]channel.Channel, len(links)), k.outgoing
	for i := range links {
		t, size := &k.taps[i], links[i].config.SendSize
		t.link, t.image, rest = &links[i], rest[:size:size], rest[size:]
		if channels[i] = t; links[i].carrier != nil {
			channels[i] = recordTap{t}
		}
	}
	return channels
}

func (t *tap) Receive(f *channel.Frame) bool {
	if t.taken = 0; t.link.fresh {
		copy(f.Image, t.link.frame.Image)
		copy(f.Valid, t.link.frame.Valid)
	}
	return t.link.fresh
}

func (t *tap) Send(image []byte)    { copy(t.image, image) }
func (t *tap) Stats() channel.Stats { return t.link.stats }
func (t *tap) Close() error         { return nil }

// recordTap is the tap of a channel that carries records.
type recordTap struct{ *tap }

func (t recordTap) SendRecord(r channel.Record) bool {
	t.records.add(r)
	return true
}

func (t recordTap) ReceiveRecord() (channel.Record, bool) {
	if t.taken == len(t.link.records) {
		return channel.Record{}, false
	}
	t.taken++
	return t.link.records[t.taken-1], true
}
