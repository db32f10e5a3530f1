package kernel

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"
	"sync/atomic"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	// MaxQueuedCommands is how many commands can wait for a scan.
	MaxQueuedCommands = 256
	// MaxCommandsPerScan bounds what a flood of commands adds to a scan.
	MaxCommandsPerScan = 16
	maxCommandText     = 512
)

// Everything is the Index of a request for all connections, or all latches.
const Everything = -1

// Shorten bounds a text from outside, for the journal.
func Shorten(text string) string {
	return strings.ToValidUTF8(text[:min(len(text), maxCommandText)], "\uFFFD")
}

// The scan cannot allocate, so its refusals are made here.
var (
	errFaultPresent      = fmt.Errorf("%w: the fault is still present", supervise.ErrRefused)
	errCauseLasts        = fmt.Errorf("%w: the latch's cause is still present", supervise.ErrRefused)
	errRunning           = fmt.Errorf("%w: the runtime is already running", supervise.ErrRefused)
	errOlderThanFault    = fmt.Errorf("%w: the fault is newer than this command", supervise.ErrRefused)
	errTooOld            = fmt.Errorf("%w: it is older than its timeout", supervise.ErrRefused)
	errShuttingDown      = fmt.Errorf("%w: the runtime is shutting down", supervise.ErrRefused)
	errNotRunning        = fmt.Errorf("%w: the runtime is not running", supervise.ErrRefused)
	errConfiguring       = fmt.Errorf("%w: Configure in Run has already begun", supervise.ErrRefused)
	errKeySwitch         = fmt.Errorf("%w: only its key switch moves it", supervise.ErrLocked)
	errTooManyParameters = fmt.Errorf("%w: the limit of %d changed parameters is reached", supervise.ErrRefused, maxChangedParameters)
)

// Request is a command with its target resolved, so that the scan has only to carry it out.
type Request struct {
	Action supervise.Action
	Value  supervise.Value
	// Index is a connection's or a block's, or Everything.
	Index, Signal int
	// Cell is what is written. It may be a parameter, or an output that is off unless the logic runs.
	Cell                  flatmem.Cell
	IsParameter, IsOutput bool
	// Source, Text and User are for the journal.
	Source, Text, User string
	// Err is set beforehand for a command that is only to be recorded as refused.
	Err error

	progress atomic.Uint32
	// seen is the last scan that its sender can have seen, and scan the one that carried it out.
	seen, scan uint64
	// expires is the reading of Kernel.stalled past which its sender has given up.
	expires time.Duration
}

// The progress of a request.
const (
	waiting = iota
	taken
	done
	withdrawn
)

// Apply carries out a command at once, between two scans.
func (k *Kernel) Apply(r *Request) error {
	r.seen = math.MaxUint64
	k.execute(r)
	return r.Err
}

// Do queues a command and waits for the end of the scan that carries it out. Any goroutine
// but the scan's may call it. A command that is given up on is never carried out.
func (k *Kernel) Do(ctx context.Context, r *Request) error {
	timeout := k.plan.MaxCycle + MaxQueuedCommands/MaxCommandsPerScan*k.plan.Cycle
	patience := time.NewTimer(timeout)
	defer patience.Stop()
	if deadline, ok := ctx.Deadline(); ok {
		timeout = min(timeout, time.Until(deadline))
	}
	// After a freeze the scan may run before this goroutine can withdraw the command, so it checks too.
	r.seen, r.expires = k.finished.Load(), time.Duration(k.stalled.Load())+timeout
	if err := ctx.Err(); err != nil {
		return err
	}
	k.submitting.Lock()
	queued := k.commands.Push(r)
	k.submitting.Unlock()
	if !queued {
		return supervise.ErrBusy
	}
	// Polling spares the scan from waking anyone.
	poll := time.NewTicker(k.plan.PollInterval())
	defer poll.Stop()
	for r.progress.Load() != done || k.finished.Load() < r.scan {
		var err error
		select {
		case <-poll.C:
		case <-ctx.Done():
			if err = ctx.Err(); r.progress.Load() == taken {
				<-poll.C
			}
		case <-patience.C:
			err = supervise.ErrOffline
		}
		if err != nil && r.progress.CompareAndSwap(waiting, withdrawn) {
			return err
		}
		if err != nil && r.progress.Load() == done {
			break
		}
	}
	return r.Err
}

func (k *Kernel) runCommands() {
	k.expireConfigureInRun()
	stalled := k.countStall()
	for range MaxCommandsPerScan {
		r, ok := k.commands.Pop()
		if !ok {
			return
		}
		if r.progress.CompareAndSwap(waiting, taken) {
			if r.Err == nil && stalled > r.expires {
				r.Err = errTooOld
			}
			k.execute(r)
			r.scan = k.status.Scan
			r.progress.Store(done)
		}
	}
}

// countStall adds how late this scan is, and returns the sum. Scans that keep
// their cycle add nothing, so those in virtual time age no command.
func (k *Kernel) countStall() time.Duration {
	now := k.cycle.Now + k.uncounted
	late := now - k.lastScanAt - k.plan.Cycle
	if k.lastScanAt = now; late > 0 && k.status.Scan > 1 {
		k.stalled.Add(int64(late))
	}
	return time.Duration(k.stalled.Load())
}

func (k *Kernel) execute(r *Request) {
	if r.Action == supervise.ReportTrouble {
		k.setAlarm(SystemAlarm, r.Text != "", cmp.Or(r.Text, "the trouble is over"), "")
		return
	}
	if r.Err == nil {
		r.Err = k.permit(r)
	}
	// A change of state cannot fail once it is permitted, and its events belong after the command's.
	changesState := r.Action == supervise.Restart || r.Action == supervise.Halt
	if r.Err == nil && !changesState {
		r.Err = k.carryOut(r)
	}
	k.record(Entry{Kind: supervise.Operation, Source: r.Source, Message: r.Text, User: r.User, Refusal: r.Err})
	if r.Err == nil && changesState {
		r.Err = k.carryOut(r)
	}
}

// permit refuses what the controller's state forbids.
func (k *Kernel) permit(r *Request) error {
	running := k.status.State == supervise.Run
	switch {
	case r.Action == supervise.Restart && k.status.Ending:
		return errShuttingDown
	case r.Action == supervise.Restart && running:
		return errRunning
	case r.Action == supervise.Restart && r.seen < k.faultShown:
		return errOlderThanFault
	case r.Action == supervise.Write && !running && r.IsOutput:
		return errNotRunning
	case (r.Action == supervise.ClearLatch || r.Action == supervise.ConfigureInRun && r.Value.Bool()) && !running:
		return errNotRunning
	case r.Action == supervise.ConfigureInRun && r.Value.Bool() && k.status.ConfiguringInRun:
		return errConfiguring
	case r.Action == supervise.Write && r.IsParameter && !k.resource.Unlocked:
		return supervise.ErrLocked
	}
	return nil
}

func (k *Kernel) carryOut(r *Request) error {
	switch r.Action {
	case supervise.Acknowledge:
		return k.acknowledge(r)
	case supervise.ClearLatch:
		return k.clearLatch(r.Index)
	case supervise.SetFaultState:
		k.resource.FaultState, k.clearAsked = true, false
	case supervise.Restart:
		k.restart()
	case supervise.Halt:
		k.Stop("an operator stopped the runtime")
	case supervise.Lock, supervise.Unlock:
		if !k.resource.SetUnlocked(r.Action == supervise.Unlock) {
			return errKeySwitch
		}
	case supervise.ConfigureInRun:
		k.status.ConfiguringInRun, k.configuringSince = r.Value.Bool(), k.cycle.Now
	case supervise.Write, supervise.Simulate:
		if r.IsParameter {
			return k.changeParameter(r.Cell, r.Value)
		}
		r.Cell.Set(k.memory, r.Value)
	}
	return nil
}

// acknowledge is refused only if something is passivated and nothing can come back.
func (k *Kernel) acknowledge(r *Request) error {
	chosen := k.connections
	if r.Index != Everything {
		chosen = chosen[r.Index : r.Index+1]
	}
	var anyAccepted, anyRemains bool
	for _, connection := range chosen {
		accepted, remains := connection.Acknowledge(r.Signal)
		anyAccepted, anyRemains = anyAccepted || accepted, anyRemains || remains
	}
	if anyRemains && !anyAccepted {
		return errFaultPresent
	}
	return nil
}

func (k *Kernel) clearLatch(index int) (err error) {
	if index == Everything {
		k.clearAsked = true
		return nil
	}
	defer k.recoverBlock()
	n := k.plan.Blocks[index]
	if witness, ok := k.machine.Witness(n.Type, n.Offset).(fblocks.Latcher); ok {
		resource := *k.resource
		witness.ClearLatch(&fblocks.Cycle{Now: k.cycle.Now, Resource: &resource})
	}
	if err = errCauseLasts; k.block(index).(fblocks.Latcher).ClearLatch(&k.cycle) {
		return nil
	}
	return err
}
