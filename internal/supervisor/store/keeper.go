package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/fplc-runtime/fplc/supervise"
)

const (
	// flushInterval is how soon an event, with the values of its time, is on the disk.
	flushInterval = 100 * time.Millisecond
	// quietInterval spares the disk where only values change, as a RETAIN counter's does.
	quietInterval = 2 * time.Second
	// maxPending bounds the events that wait for a disk that fails.
	maxPending = 65_536
	// recentEvents is how much of the journal History has at hand.
	recentEvents = 1000
)

// Keeper is the supervisor that writes a controller's events and retained state to a store.
type Keeper struct {
	file    File
	source  supervise.Source
	run     uint64
	written atomic.Uint64

	unsubscribe func()
	stop        context.CancelFunc
	stopped     chan struct{}

	mu sync.Mutex
	// kept says which points are stored, and values holds theirs by point.
	kept   []bool
	values map[int]supervise.Value
	blobs  map[string][]byte
	status supervise.Status
	// seen says that the values are the controller's, and changed that the store is behind them.
	seen, changed bool
	// released says that the run has been out of the fault state.
	released bool
	// newBlobs says that the store is behind the blobs.
	newBlobs bool
	pending  []Entry
	lost     int
	sequence uint64
	recent   []supervise.Event
}

// Keep starts keeping the source's events and state, for the run that Recall numbered.
func (f File) Keep(source supervise.Source, run uint64) *Keeper {
	points := source.Model().Points
	k := &Keeper{
		file: f, source: source, run: run, stopped: make(chan struct{}),
		kept: make([]bool, len(points)), values: map[int]supervise.Value{}, blobs: map[string][]byte{},
	}
	for i := range points {
		k.kept[i] = isKept(&points[i])
	}
	// If the journal cannot be read, the first write fails too, and raises the alarm.
	entries, _ := f.Journal(recentEvents, nil)
	for _, e := range entries {
		k.recent = append(k.recent, e.Event())
		if e.Run == run {
			k.sequence = e.Sequence
		}
	}
	k.written.Store(k.sequence)
	k.unsubscribe = source.Subscribe(k.receive)
	ctx, stop := context.WithCancel(context.Background())
	k.stop = stop
	go k.loop(ctx)
	return k
}

func (k *Keeper) receive(u *supervise.Update) {
	k.mu.Lock()
	defer k.mu.Unlock()
	for _, e := range u.Events {
		// After a supervisor's restart, the controller repeats what it has not heard to be written.
		if e.Sequence <= k.sequence {
			continue
		}
		k.sequence, k.released = e.Sequence, k.released || e.Kind == supervise.StateChange
		k.recent = append(k.recent[max(len(k.recent)-recentEvents+1, 0):], e)
		if len(k.pending) < maxPending && k.lost == 0 {
			k.pending = append(k.pending, newEntry(k.run, e))
		} else {
			k.lost++
		}
	}
	if !u.Status.Online {
		return
	}
	k.changed = k.changed || u.Full || len(u.Blobs) > 0 || u.Status.State != k.status.State
	k.status, k.seen = u.Status, k.seen || u.Full
	k.released = k.released || u.Status.State != supervise.Fault
	for _, change := range u.Changes {
		if k.kept[change.Point] && (u.Full || k.values[change.Point] != change.Sample.Value) {
			k.values[change.Point], k.changed = change.Sample.Value, true
		}
	}
	for _, blob := range u.Blobs {
		k.blobs[strings.ToLower(blob.Connection)], k.newBlobs = blob.Data, true
	}
}

// History returns the latest events, also of earlier runs, with the newest last.
func (k *Keeper) History(limit int) []supervise.Event {
	k.mu.Lock()
	defer k.mu.Unlock()
	return slices.Clone(k.recent[max(len(k.recent)-limit, 0):])
}

// Written returns the Sequence of the last event that is on the disk.
func (k *Keeper) Written() uint64 { return k.written.Load() }

func (k *Keeper) loop(ctx context.Context) {
	defer close(k.stopped)
	tick := time.NewTicker(flushInterval)
	defer tick.Stop()
	var flushed time.Time
	// An earlier keeper may have left its alarm raised.
	trouble, reported := "", "unknown"
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		}
		urgent, behind := k.due()
		if now := urgent && trouble == "" || behind && time.Since(flushed) >= quietInterval; !now {
			continue
		}
		flushed, trouble = time.Now(), ""
		if err := k.flush(false); err != nil {
			trouble = fmt.Sprintf("the journal and the retained state cannot be written to %s: %v", k.file, err)
		}
		if trouble != reported && k.source.Do(ctx, supervise.Command{Action: supervise.ReportTrouble, Text: trouble}) == nil {
			reported = trouble
		}
	}
}

func (k *Keeper) due() (urgent, behind bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	urgent = len(k.pending) > 0 || k.newBlobs || k.lost > 0
	return urgent, urgent || k.changed
}

// batch is what one transaction writes.
type batch struct {
	state   *progress
	blobs   map[string][]byte
	entries []Entry
	// pending and lost are how many of the keeper's the entries stand for.
	pending, lost int
}

func (k *Keeper) take(last bool) batch {
	k.mu.Lock()
	defer k.mu.Unlock()
	b := batch{entries: slices.Clone(k.pending), pending: len(k.pending), lost: k.lost}
	if k.lost > 0 {
		after := newEntry(k.run, k.recent[len(k.recent)-1])
		b.entries = append(b.entries, overflowAfter(after, fmt.Sprintf("%d events were lost while the journal could not be written", k.lost)))
	}
	if k.seen && (k.changed || last) {
		b.state = k.progress(last)
	}
	if k.newBlobs {
		b.blobs = maps.Clone(k.blobs)
	}
	k.newBlobs, k.changed = false, false
	return b
}

func (k *Keeper) progress(last bool) *progress {
	p := &progress{model: k.source.Model(), run: k.run, values: maps.Clone(k.values), released: k.released, ended: last && k.status.Ending}
	if k.status.State == supervise.Fault {
		p.fault = k.status.Cause
	}
	return p
}

func (k *Keeper) flush(last bool) error {
	b := k.take(last)
	err := k.file.transact(false, b.write)
	if err == nil && b.state != nil {
		k.file.markBehind(false)
	}
	if errors.Is(err, errDamaged) {
		_, _ = k.file.setAside() // if it fails, so does the next attempt, and the alarm stays
	}
	if errors.Is(err, errDamaged) || errors.Is(err, fs.ErrNotExist) {
		// The next attempt fills the new file. Until then it counts as an unclean end.
		err = errors.Join(err, k.file.create(replacement(k.source.Model(), k.run, "")))
	}

	k.mu.Lock()
	defer k.mu.Unlock()
	if err != nil {
		k.newBlobs, k.changed = true, true
		return err
	}
	k.pending, k.lost = slices.Delete(k.pending, 0, b.pending), k.lost-b.lost
	if len(b.entries) > 0 {
		k.written.Store(b.entries[len(b.entries)-1].Sequence)
	}
	return nil
}

func (b batch) write(tx *bolt.Tx) error {
	stored, err := readState(tx)
	if err != nil {
		return err
	}
	// The keeper of a controller that was killed can outlive the start of the next.
	if b.state != nil && b.state.run >= stored.Run {
		stored = stored.after(*b.state)
		if err := stored.write(tx); err != nil {
			return err
		}
	}
	if stored.Real != nil {
		b.blobs = nil // a simulated device's must not replace a real one's
	}
	for name, data := range b.blobs {
		if err := put(tx.Bucket(blobBucket), []byte(name), data); err != nil {
			return err
		}
	}
	return appendEntries(tx, b.entries, maxEntries)
}

// Close writes what is left. The run counts as ended cleanly only if the controller had said that it was ending.
func (k *Keeper) Close() error {
	k.unsubscribe()
	k.stop()
	<-k.stopped
	if err := k.flush(true); err != nil {
		return fmt.Errorf("%s: %w", k.file, err)
	}
	return nil
}
