package kernel

import (
	"sync/atomic"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/supervise"
)

// A reader may fall this far behind before snapshots are skipped.
const (
	snapshotBudget  = 4 << 20
	fewestSnapshots = 4
	MostSnapshots   = 256
)

// usualSnapshots are those that a reader uses who keeps up.
const usualSnapshots = 2

// Snapshot is a copy of the memory after one scan.
type Snapshot struct {
	busy   atomic.Bool
	Memory []byte
	Alarms []bool
	Status supervise.Status
	Now    time.Duration
	// Epoch is the wall-clock time at which the scan's clock was zero, if it is known.
	Epoch time.Time
	Mark  Mark
}

// Release lets the scan use the snapshot again.
func (s *Snapshot) Release() { s.busy.Store(false) }

// Snapshots passes them from the scan to one other goroutine. The scan takes the first free
// one, so a reader that keeps up leaves all but a few of them out of the cache.
type Snapshots struct {
	pool  []Snapshot
	ready *ring[*Snapshot]
}

// Next returns the oldest snapshot that waits, if one does.
func (s *Snapshots) Next() (*Snapshot, bool) { return s.ready.Pop() }

// Waiting returns how many do.
func (s *Snapshots) Waiting() int { return s.ready.Len() }

// TakeSnapshots makes each scan leave a snapshot. Any goroutine may call it, once.
func (k *Kernel) TakeSnapshots() *Snapshots {
	count := min(max(snapshotBudget/len(k.Memory()), fewestSnapshots), MostSnapshots)
	s := &Snapshots{pool: make([]Snapshot, count), ready: newRing[*Snapshot](count)}
	for i := range s.pool {
		newMemory := flatmem.NewMemory
		if i < usualSnapshots {
			newMemory = flatmem.NewScannedMemory
		}
		s.pool[i].Memory, s.pool[i].Alarms = newMemory(len(k.Memory())), make([]bool, len(k.journal.alarms))
	}
	k.snapshots.Store(s)
	return s
}

func (k *Kernel) publish() {
	snapshots := k.snapshots.Load()
	if snapshots == nil {
		return
	}
	for i := range snapshots.pool {
		if s := &snapshots.pool[i]; !s.busy.Load() {
			s.busy.Store(true)
			copy(s.Memory, k.Memory())
			copy(s.Alarms, k.journal.alarms)
			s.Status, s.Now, s.Epoch, s.Mark = k.Status(), k.Now(), k.timing.Epoch, k.journal.Mark
			snapshots.ready.Push(s)
			return
		}
	}
}
