package engine

import (
	"bytes"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/supervisor/fanout"
	"github.com/fplc-runtime/fplc/supervise"
)

// Feed turns a controller's snapshots into updates, on a goroutine other than
// the scan's. While there are no events it allocates nothing.
type Feed struct {
	view      *plan.View
	snapshots *kernel.Snapshots
	events    eventReader
	alarms    fanout.Alarms
	blobs     kernel.BlobReader
	// memory, samples and status are as of the last update.
	memory  []byte
	samples []supervise.Sample
	probes  []supervise.Sample
	status  supervise.Status
	epoch   time.Time
}

// Observe makes the scan take snapshots, and returns their feed. Any goroutine may call it, once.
func (c *Controller) Observe() *Feed {
	f := &Feed{
		view:   c.Build.View(),
		events: c.newEventReader(),
		alarms: fanout.Alarms{},
		blobs:  c.NewBlobReader(),
		memory: make([]byte, len(c.Memory())),
	}
	f.samples, f.snapshots = make([]supervise.Sample, len(f.view.Cells)), c.TakeSnapshots()
	f.probes = make([]supervise.Sample, f.view.ProbeNumbers)
	c.snapshots.Store(f.snapshots)
	return f
}

// Next fills u with the next scan's update, reusing its slices. It reports false if none is waiting.
// The first update is a full one.
func (f *Feed) Next(u *supervise.Update) bool {
	next, ok := f.snapshots.Next()
	if !ok {
		return false
	}
	f.findEpoch(next)
	*u = supervise.Update{Status: next.Status, Full: !f.status.Online, Changes: u.Changes[:0], Probes: u.Probes[:0], Events: u.Events[:0]}
	u.Status.Time = f.epoch.Add(next.Now)
	u.Events = f.events.appendUpTo(u.Events, kernel.Entry{Scan: next.Status.Scan, Now: next.Now}, next.Mark, next.Alarms, f.epoch)
	f.alarms.Apply(u.Events)
	u.Blobs = f.blobs.Read(u.Full)
	everyPoint := u.Full || next.Status.State != f.status.State
	f.status = u.Status
	if everyPoint {
		f.compareAll(u, next.Memory)
	} else {
		f.compareChanged(u, next.Memory)
	}
	if u.Full {
		u.Alarms = f.alarms.List()
	}
	next.Release()
	return true
}

// Full fills u with a full update as of the last call of Next, for a supervisor that joins late.
func (f *Feed) Full(u *supervise.Update) {
	*u = supervise.Update{Status: f.status, Full: true, Changes: u.Changes[:0], Probes: u.Probes[:0], Events: u.Events[:0], Alarms: f.alarms.List()}
	u.Blobs = f.blobs.Read(true)
	for point, sample := range f.samples {
		u.Changes = append(u.Changes, supervise.Change{Point: point, Sample: sample})
	}
	for number, sample := range f.probes {
		u.Probes = append(u.Probes, supervise.Change{Point: number, Sample: sample})
	}
}

// Discard drops the waiting snapshots, as a benchmark of the scan alone needs.
func (f *Feed) Discard() {
	for next, ok := f.snapshots.Next(); ok; next, ok = f.snapshots.Next() {
		next.Release()
	}
}

// findEpoch relates the scan's clock to the wall clock. Without a scheduler's
// word for it, the snapshot that took the least time to get here is the best guide.
func (f *Feed) findEpoch(next *kernel.Snapshot) {
	if !next.Epoch.IsZero() {
		f.epoch = next.Epoch
		return
	}
	const clockStep = 5 * time.Second
	guess := time.Now().Round(0).Add(-next.Now)
	if f.epoch.IsZero() || guess.Before(f.epoch) || guess.Sub(f.epoch) > clockStep {
		f.epoch = guess
	}
}

func (f *Feed) compareAll(u *supervise.Update, memory []byte) {
	u.Changes = slices.Grow(u.Changes, len(f.samples)) // at once, and not through garbage several times as large
	for point := range f.samples {
		f.compare(u, memory, point)
	}
	f.compareProbes(u, memory, f.view.Probes)
	copy(f.memory, memory)
}

func (f *Feed) compareChanged(u *supervise.Update, memory []byte) {
	const stride = 16 * plan.LineSize
	for start := 0; start < len(memory); start += stride {
		end := min(start+stride, len(memory))
		if bytes.Equal(memory[start:end], f.memory[start:end]) {
			continue
		}
		for at := start; at < end; at += plan.LineSize {
			if line := memory[at:min(at+plan.LineSize, end)]; !bytes.Equal(line, f.memory[at:][:len(line)]) {
				for _, point := range f.view.PointsIn(at / plan.LineSize) {
					f.compare(u, memory, int(point))
				}
				f.compareProbes(u, memory, f.view.ProbesIn(at/plan.LineSize))
			}
		}
		copy(f.memory[start:end], memory[start:end])
	}
}

func (f *Feed) compare(u *supervise.Update, memory []byte, point int) {
	at := f.view.Cells[point]
	sample := at.Load(memory)
	// While the logic does not run, its variables can be read but are not current.
	if point >= f.view.FirstLogicPoint && f.status.State != supervise.Run {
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

func (f *Feed) compareProbes(u *supervise.Update, memory []byte, probes []plan.Probe) {
	for _, p := range probes {
		if sample := p.Load(memory); u.Full || sample != f.probes[p.Number] {
			f.probes[p.Number] = sample
			u.Probes = append(u.Probes, supervise.Change{Point: p.Number, Sample: sample})
		}
	}
}
