// Package kernel is all that runs in a scan: commands, connections, logic and
// snapshots. It takes a finished Plan, and knows nothing of the files, the
// compiler or the simulator behind it.
//
// A Kernel has one core, or as a twin two, which get the same bytes, time and
// commands. It alone touches the channels, and sends only what both have computed.
//
// What must be trusted while a controller runs is this folder, with the public
// packages of the blocks and the safety layers. A test guards that boundary.
package kernel

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/supervise"
)

// Kernel is one running instance of a Plan. One goroutine, the scan's, calls
// its methods, except where one says otherwise.
type Kernel struct {
	plan *Plan
	// Supervisors see the first core, with its journal and blobs. second is nil unless this is a twin.
	first, second *core
	cores         []*core
	journal       *journal
	blobs         *blobs
	links         []link
	seed          uint64
	executors     Executors

	comparator comparator
	code       codeCheck
	trust      trust
	// flaw is what this scan's checks have found, and held says that its outputs wait for Confirm.
	flaw flaw
	held bool
	// digest is that of the held scan.
	digest uint64

	timing Timing
	pace   pace

	commands *ring[*Request]
	// submitting makes one producer of all who queue commands. The scan never takes it.
	submitting sync.Mutex
	// lastScanAt is the time of the latest scan, plus what a simulation has left out of its clock.
	lastScanAt time.Duration
	// stalled sums the time by which scans have been late.
	stalled atomic.Int64
	// finished is the last scan that has left its snapshot.
	finished  atomic.Uint64
	snapshots atomic.Pointer[Snapshots]
}

// Options say what kind of kernel to make.
type Options struct {
	// Execution replaces the plan's, if it is set.
	Execution Execution
	// Unobserved says that nobody will read the events, so that they need no room.
	Unobserved bool
}

// New returns a kernel with its memory, which needs Start before it scans.
func New(plan *Plan, options Options) *Kernel {
	k := &Kernel{plan: plan, commands: newRing[*Request](MaxQueuedCommands)}
	k.executors.Execution = cmp.Or(options.Execution, plan.Execution, Interpreted)
	k.code.original = sealPlan(plan, "the loaded program")
	k.first = k.addCore(k.executors.Execution != Interpreted, options.Unobserved)
	if k.executors.Execution == Twin {
		k.second = k.addCore(false, true)
	}
	k.journal, k.blobs = k.first.journal, k.first.blobs
	for _, c := range k.cores {
		var parameters []parameter
		if !options.Unobserved {
			parameters = make([]parameter, 0, maxChangedParameters)
		}
		c.reset(parameters)
	}
	k.executors.NoNative = k.first.noNative
	return k
}

func (k *Kernel) addCore(native, unobserved bool) *core {
	c := &core{program: newProgram(k.plan, native), journal: newJournal(k.plan.Alarms(), unobserved), blobs: new(blobs)}
	k.cores = append(k.cores, c)
	return c
}

// Begin is the first half of a scan: commands, inputs and logic. Finish or Hold is the second.
// None of them reads a clock, does I/O, waits on a lock or, in steady state, allocates.
func (k *Kernel) Begin(now time.Duration) {
	k.Confirm(noDigest)
	for _, c := range k.cores {
		c.advanceClock(now)
		c.expireConfigureInRun()
		c.releaseNotices(false)
	}
	k.runCommands()
	if k.trust == silent {
		return
	}
	k.eachLink((*link).fetch)
	for _, c := range k.cores {
		c.compute()
	}
}

// Finish is the second half of a scan: the checks, the outputs and the snapshot.
func (k *Kernel) Finish() {
	k.check()
	k.release()
}

// check makes the outgoing PDUs, and looks for a reason not to send them.
func (k *Kernel) check() {
	if k.flaw = (flaw{}); k.trust == silent {
		return
	}
	// The core that ran last is still in the cache.
	for _, c := range slices.Backward(k.cores) {
		c.encode()
	}
	if k.second != nil {
		k.flaw = k.comparator.check()
	}
	if damaged := k.code.step(); damaged != "" && !k.flaw.found() {
		k.flaw = flaw{kind: damagedCode, text: damaged}
	}
}

func (k *Kernel) release() {
	withheld := k.flaw.found() || k.trust == silent
	if withheld {
		k.eachLink((*link).sendZeros)
	} else {
		k.eachLink((*link).send)
	}
	if k.flaw.found() {
		k.distrust(k.describe(k.flaw))
	}
	k.publish()
	for _, c := range k.cores {
		c.finished = c.status.Scan
	}
	k.finished.Store(k.first.finished)
}

// Fail enters the fault state. The first cause is the one that stays.
func (k *Kernel) Fail(cause string) {
	for _, c := range k.cores {
		c.fail(cause)
	}
}

// Store sets a cell between two scans, with none of a command's checks. It is for scenarios.
func (k *Kernel) Store(at flatmem.Cell, sample supervise.Sample) {
	for _, c := range k.cores {
		at.Store(c.memory, sample)
	}
}

// Set is Store for a good value.
func (k *Kernel) Set(at flatmem.Cell, value supervise.Value) {
	for _, c := range k.cores {
		at.Set(c.memory, value)
	}
}

// Close frees the executors' code. The kernel must not run its logic again.
func (k *Kernel) Close() {
	k.trust = silent
	for _, c := range k.cores {
		c.end()
		c.executor.Close()
	}
}

// Memory returns the memory in which every variable lies. To write to it, but for the
// part of the simulated devices, is a difference to a twin: use Set.
func (k *Kernel) Memory() []byte { return k.first.memory }

// Status returns the condition of the runtime after the last scan.
func (k *Kernel) Status() supervise.Status {
	status := k.first.status
	status.ScanTime, status.MaxScanTime, status.Overruns = k.timing.ScanTime, k.pace.longestScan, k.timing.Overruns
	return status
}

// Finished returns the number of the last scan that has come to its end. Any goroutine may call it.
func (k *Kernel) Finished() uint64 { return k.finished.Load() }

// Now returns the time of the last scan.
func (k *Kernel) Now() time.Duration { return k.first.cycle.Now }

// Taken says which branches of the logic have run, if its code counts them.
func (k *Kernel) Taken() []bool { return k.first.machine.Taken() }

// Executors says what runs the logic. Any goroutine may call it.
func (k *Kernel) Executors() Executors { return k.executors }
