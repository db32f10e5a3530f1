// Package kernel is all that runs in a scan: commands, connections, logic and
// snapshots. It takes a finished Plan, and knows nothing of the files, the
// compiler or the simulator behind it.
//
// What must be trusted while a controller runs is this folder, with the public
// packages of the blocks and the safety layers. A test guards that boundary.
package kernel

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/diagnosis"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/supervise"
)

// Kernel is one running instance of a Plan. One goroutine, the scan's, calls
// its methods, except where one says otherwise.
type Kernel struct {
	plan *Plan

	machine  *vm.Machine
	executor Executor
	// doubts lie beside the memory, if the logic has any.
	memory, doubts []byte
	cycle          fblocks.Cycle
	resource       *fblocks.Resource
	stations       []connections.Station
	connections    []*connections.Connection
	shared         connections.Scan
	watchers       []watcher
	// clearButton is CLR_FSTATE, and sinceReturn counts the scans since a signal came back.
	clearButton connections.Button
	sinceReturn uint64
	// clearAsked is an operator's command to clear every latch, until the resource block runs.
	clearAsked bool
	// parameters are those that an operator has changed.
	parameters []parameter
	// spare holds the retained values while the logic restarts.
	spare []supervise.Sample

	status supervise.Status
	// logicScans counts the scans since the logic started, and selects its tasks.
	logicScans uint64
	// restarted makes the logic's first scan see fail-safe values, however short the stop was.
	restarted bool
	// faultShown is the first scan whose snapshot shows the present fault state, or 0 if the run began in it.
	faultShown uint64
	// configuringSince is when Configure in Run began, while it lasts.
	configuringSince time.Duration
	// epoch is the wall-clock time at which the scan's clock was zero, if it is known.
	epoch time.Time

	journal  journal
	blobs    blobs
	commands *ring[*Request]
	// submitting makes one producer of all who queue commands. The scan never takes it.
	submitting sync.Mutex
	// lastScanAt is the time of the latest scan, plus uncounted: what a simulation has left out of its clock.
	lastScanAt, uncounted time.Duration
	// stalled sums the time by which scans have been late.
	stalled atomic.Int64
	// finished is the last scan that has left its snapshot.
	finished  atomic.Uint64
	snapshots atomic.Pointer[Snapshots]
}

// New returns a kernel with its memory, which needs Start before it scans.
// If it is unobserved, nobody will read its events, so they need no room.
func New(plan *Plan, unobserved bool) *Kernel {
	k := &Kernel{plan: plan, machine: vm.New(plan.Code), commands: newRing[*Request](MaxQueuedCommands)}
	k.memory, k.doubts = k.machine.Memory(), k.machine.Doubts()
	k.executor = interpreter{k.machine}
	k.journal.open(plan.Alarms(), unobserved)
	k.resource = k.block(0).(*fblocks.Resource)
	k.cycle = fblocks.Cycle{Resource: k.resource, OnReport: k.blockReport, Diagnoses: &diagnosis.Log{}}
	k.machine.Reset()
	k.resetResource()
	for i, b := range plan.Blocks {
		if b.Watch != nil {
			k.watchers = append(k.watchers, watcher{k.block(i).(fblocks.Watcher), b.Watch})
		}
	}
	k.spare = make([]supervise.Sample, len(plan.Kept))
	if !unobserved {
		k.parameters = make([]parameter, 0, maxChangedParameters)
	}
	return k
}

func (k *Kernel) block(index int) fblocks.Block {
	b := &k.plan.Blocks[index]
	return b.Type.At(k.memory[b.Offset:])
}

// Memory returns the kernel's memory, in which every variable lies.
func (k *Kernel) Memory() []byte { return k.memory }

// Status returns the condition of the runtime after the last scan.
func (k *Kernel) Status() supervise.Status { return k.status }

// Now returns the time of the last scan.
func (k *Kernel) Now() time.Duration { return k.cycle.Now }

// Taken says which branches of the logic have run, if its code counts them.
func (k *Kernel) Taken() []bool { return k.machine.Taken() }
