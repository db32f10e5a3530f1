package kernel

import (
	"cmp"
	"fmt"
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
	errProgramDamaged    = fmt.Errorf("%w: the loaded program is damaged in memory; start the process again", supervise.ErrRefused)
	errLostAtRestart     = fmt.Errorf("%w: %s", supervise.ErrRefused, lostAtRestart)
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

func (k *core) execute(r *Request) error {
	err := r.Err
	if r.Action == supervise.ReportTrouble {
		k.setAlarm(SystemAlarm, r.Text != "", cmp.Or(r.Text, "the trouble is over"), "")
		return err
	}
	if err == nil {
		err = k.permit(r)
	}
	// A change of state cannot fail once it is permitted, and its events belong after the command's.
	changesState := r.Action == supervise.Restart || r.Action == supervise.Halt
	if err == nil && !changesState {
		err = k.carryOut(r)
	}
	k.record(Entry{Kind: supervise.Operation, Source: r.Source, Message: r.Text, User: r.User, Refusal: err})
	if err == nil && changesState {
		err = k.carryOut(r)
	}
	return err
}

// permit refuses what the controller's state forbids.
func (k *core) permit(r *Request) error {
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

func (k *core) carryOut(r *Request) error {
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
		k.stop("an operator stopped the runtime")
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
func (k *core) acknowledge(r *Request) error {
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

func (k *core) clearLatch(index int) (err error) {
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
