package engine

import (
	"bytes"
	"slices"
	"sync/atomic"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/cell"
	"github.com/fplc-runtime/fplc/internal/hub"
	"github.com/fplc-runtime/fplc/internal/ring"
	"github.com/fplc-runtime/fplc/supervise"
)

// A feed may fall this far behind before snapshots are skipped.
const (
	frameBudget  = 4 << 20
	fewestFrames = 4
	mostFrames   = 256
)

// frame is a snapshot: a copy of the memory after one scan.
type frame struct {
	busy   atomic.Bool
	memory []byte
	alarms []bool
	status supervise.Status
	now    time.Duration
	epoch  time.Time
	mark   journalMark
}

// frames passes snapshots from the scan to a feed. The scan takes the first free
// frame, so a feed that keeps up leaves all but a few of them out of the cache.
type frames struct {
	pool  []frame
	ready *ring.Ring[*frame]
}

func (c *Controller) publish() {
	frames := c.frames.Load()
	if frames == nil {
		return
	}
	for i := range frames.pool {
		if f := &frames.pool[i]; !f.busy.Load() {
			f.busy.Store(true)
			copy(f.memory, c.memory)
			copy(f.alarms, c.journal.alarms)
			f.status, f.now, f.epoch, f.mark = c.status, c.cycle.Now, c.epoch, c.journal.journalMark
			frames.ready.Push(f)
			return
		}
	}
}

// Feed turns a controller's snapshots into updates, on a goroutine other than
// the scan's. While there are no events it allocates nothing.
type Feed struct {
	view   *view
	frames *frames
	events eventReader
	alarms hub.Alarms
	blobs  blobReader
	// memory, samples and status are as of the last update.
	memory  []byte
	samples []supervise.Sample
	status  supervise.Status
	epoch   time.Time
}

// Observe makes the scan take snapshots, and returns their feed. Any goroutine may call it, once.
func (c *Controller) Observe() *Feed {
	count := min(max(frameBudget/len(c.memory), fewestFrames), mostFrames)
	f := &Feed{
		view:   c.Build.view(),
		frames: &frames{pool: make([]frame, count), ready: ring.New[*frame](count)},
		events: c.newEventReader(),
		alarms: hub.Alarms{},
		blobs:  c.blobs.newReader(),
		memory: make([]byte, len(c.memory)),
	}
	f.samples = make([]supervise.Sample, len(f.view.cells))
	for i := range f.frames.pool {
		f.frames.pool[i].memory, f.frames.pool[i].alarms = cell.NewMemory(len(c.memory)), make([]bool, len(c.journal.alarms))
	}
	c.frames.Store(f.frames)
	return f
}

// Next fills u with the next scan's update, reusing its slices. It reports false if none is waiting.
// The first update is a full one.
func (f *Feed) Next(u *supervise.Update) bool {
	next, ok := f.frames.ready.Pop()
	if !ok {
		return false
	}
	f.findEpoch(next)
	*u = supervise.Update{Status: next.status, Full: !f.status.Online, Changes: u.Changes[:0], Events: u.Events[:0]}
	u.Status.Time = f.epoch.Add(next.now)
	u.Events = f.events.appendUpTo(u.Events, entry{scan: next.status.Scan, now: next.now}, next.mark, next.alarms, f.epoch)
	f.alarms.Apply(u.Events)
	u.Blobs = f.blobs.read(u.Full)
	everyPoint := u.Full || next.status.State != f.status.State
	f.status = u.Status
	if everyPoint {
		f.compareAll(u, next.memory)
	} else {
		f.compareChanged(u, next.memory)
	}
	if u.Full {
		u.Alarms = f.alarms.List()
	}
	next.busy.Store(false)
	return true
}

// Full fills u with a full update as of the last call of Next, for a supervisor that joins late.
func (f *Feed) Full(u *supervise.Update) {
	*u = supervise.Update{Status: f.status, Full: true, Changes: u.Changes[:0], Events: u.Events[:0], Alarms: f.alarms.List()}
	u.Blobs = f.blobs.read(true)
	for point, sample := range f.samples {
		u.Changes = append(u.Changes, supervise.Change{Point: point, Sample: sample})
	}
}

// Discard drops the waiting snapshots, as a benchmark of the scan alone needs.
func (f *Feed) Discard() {
	for next, ok := f.frames.ready.Pop(); ok; next, ok = f.frames.ready.Pop() {
		next.busy.Store(false)
	}
}

// findEpoch relates the scan's clock to the wall clock. Without a scheduler's
// word for it, the snapshot that took the least time to get here is the best guide.
func (f *Feed) findEpoch(next *frame) {
	if !next.epoch.IsZero() {
		f.epoch = next.epoch
		return
	}
	const clockStep = 5 * time.Second
	guess := time.Now().Round(0).Add(-next.now)
	if f.epoch.IsZero() || guess.Before(f.epoch) || guess.Sub(f.epoch) > clockStep {
		f.epoch = guess
	}
}

func (f *Feed) compareAll(u *supervise.Update, memory []byte) {
	u.Changes = slices.Grow(u.Changes, len(f.samples)) // at once, and not through garbage several times as large
	for point := range f.samples {
		f.compare(u, memory, point)
	}
	copy(f.memory, memory)
}

func (f *Feed) compareChanged(u *supervise.Update, memory []byte) {
	const stride = 16 * lineSize
	for start := 0; start < len(memory); start += stride {
		end := min(start+stride, len(memory))
		if bytes.Equal(memory[start:end], f.memory[start:end]) {
			continue
		}
		for at := start; at < end; at += lineSize {
			if line := memory[at:min(at+lineSize, end)]; !bytes.Equal(line, f.memory[at:][:len(line)]) {
				for _, point := range f.view.pointsIn(at / lineSize) {
					f.compare(u, memory, int(point))
				}
			}
		}
		copy(f.memory[start:end], memory[start:end])
	}
}

func (f *Feed) compare(u *supervise.Update, memory []byte, point int) {
	at := f.view.cells[point]
	sample := at.Load(memory)
	// While the logic does not run, its variables can be read but are not current.
	if point >= f.view.firstLogicPoint && f.status.State != supervise.Run {
		sample.Status = fblocks.Uncertain
		if at.Type.Signal || at.Type.Safe {
			sample.Status = fblocks.BadOutOfService
		}
	}
	if u.Full || sample != f.samples[point] {
		f.samples[point] = sample
		u.Changes = append(u.Changes, supervise.Change{Point: point, Sample: sample})
	}
}
