package engine

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"
	"sync/atomic"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/cell"
	"github.com/fplc-runtime/fplc/internal/diag"
	"github.com/fplc-runtime/fplc/internal/link"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	maxQueuedCommands = 256
	// maxCommandsPerScan bounds what a flood of commands adds to a scan.
	maxCommandsPerScan = 16
	maxCommandText     = 512
	everything         = -1
)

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

// request is a command with its target resolved, so that the scan has only to carry it out.
type request struct {
	action supervise.Action
	value  supervise.Value
	// index is a connection's or a native block's, or everything.
	index, signal int
	variable      Variable
	// source, text and user are for the journal.
	source, text, user string
	// err is set beforehand for a command that is only to be recorded as refused.
	err      error
	progress atomic.Uint32
	// seen is the last scan that its sender can have seen, and scan the one that carried it out.
	seen, scan uint64
	// expires is the reading of Controller.stalled past which its sender has given up.
	expires time.Duration
}

// The progress of a request.
const (
	waiting = iota
	taken
	done
	withdrawn
)

// Check reports what is wrong with a command whatever the controller's state.
func (b *Build) Check(command supervise.Command) error { return b.prepare(command).err }

func (b *Build) prepare(command supervise.Command) *request {
	r := &request{
		action: command.Action, value: command.Value, index: everything, signal: link.Whole,
		source: clean(command.Target), text: clean(string(command.Action)), user: clean(command.User),
	}
	switch command.Action {
	case supervise.Acknowledge:
		r.err = b.prepareAcknowledge(r)
	case supervise.ClearLatch:
		r.err = b.prepareClearLatch(r)
	case supervise.Write, supervise.Simulate:
		r.err = b.prepareWrite(r)
	case supervise.ConfigureInRun:
		r.text += map[bool]string{true: " begin", false: " end"}[r.value.Bool()]
	case supervise.Record, supervise.ReportTrouble:
		r.text = clean(command.Text)
	case supervise.SetFaultState, supervise.Restart, supervise.Halt, supervise.Lock, supervise.Unlock:
	default:
		r.err = fmt.Errorf("%w: %s", supervise.ErrUnknown, r.text)
	}
	return r
}

// clean makes a supervisor's text fit for a journal.
func clean(text string) string {
	return diag.Printable(strings.ToValidUTF8(text[:min(len(text), maxCommandText)], "\uFFFD"))
}

func unknown(err error) error { return fmt.Errorf("%w: %w", supervise.ErrUnknown, err) }

func (b *Build) prepareAcknowledge(r *request) (err error) {
	if r.source == "" {
		r.text += " all"
		return nil
	}
	if r.index, r.signal, err = b.FindConnection(r.source); err != nil {
		return unknown(err)
	}
	_, r.source = b.alarmSource(b.Connections[r.index].alarm + 1 + r.signal)
	return nil
}

func (b *Build) prepareClearLatch(r *request) error {
	if r.source == "" || strings.EqualFold(r.source, b.natives[0].path) {
		r.text += " all"
		return nil
	}
	symbol, err := b.lookup(r.source)
	if err != nil {
		return unknown(err)
	}
	if symbol.Block != nil {
		if _, ok := symbol.Block.At(symbol.Block.Initial()).(fblocks.Latcher); ok {
			r.index, r.source = b.nativeAt(symbol.Offset), symbol.Path
			return nil
		}
	}
	return fmt.Errorf("%w: %s has no latch", supervise.ErrUnknown, symbol.Path)
}

func (b *Build) prepareWrite(r *request) (err error) {
	if r.variable, err = b.Resolve(r.source); err != nil {
		return unknown(err)
	}
	v := r.variable
	r.source, r.text = v.Path, r.text+" "+cell.Format(v.Type, r.value)
	notFinite := cell.IsFloat(v.Type.Kind) && (math.IsNaN(r.value.Float()) || math.IsInf(r.value.Float(), 0))
	switch {
	case v.Access == supervise.ReadOnly || (v.Access == supervise.Simulated) != (r.action == supervise.Simulate):
		return fmt.Errorf("%s is %w", v.Path, supervise.ErrNotWritable)
	case !v.Fits(r.value) || notFinite && r.action == supervise.Write:
		return fmt.Errorf("%w for %s, which is %s", supervise.ErrOutOfRange, v.Path, v.Type)
	}
	return nil
}

// Apply carries out a command at once, between two scans.
func (c *Controller) Apply(command supervise.Command) error {
	r := c.Build.prepare(command)
	r.seen = math.MaxUint64
	c.execute(r)
	return r.err
}

// Do queues a command and waits for the end of the scan that carries it out. Any goroutine
// but the scan's may call it. A command that is given up on is never carried out.
func (c *Controller) Do(ctx context.Context, command supervise.Command) error {
	timeout := c.Build.Project.MaxCycle + maxQueuedCommands/maxCommandsPerScan*c.Build.Project.Cycle
	patience := time.NewTimer(timeout)
	defer patience.Stop()
	r := c.Build.prepare(command)
	if deadline, ok := ctx.Deadline(); ok {
		timeout = min(timeout, time.Until(deadline))
	}
	// After a freeze the scan may run before this goroutine can withdraw the command, so it checks too.
	r.seen, r.expires = c.finished.Load(), time.Duration(c.stalled.Load())+timeout
	if err := ctx.Err(); err != nil {
		return err
	}
	c.submitting.Lock()
	queued := c.commands.Push(r)
	c.submitting.Unlock()
	if !queued {
		return supervise.ErrBusy
	}
	// Polling spares the scan from waking anyone.
	poll := time.NewTicker(c.Build.PollInterval())
	defer poll.Stop()
	for r.progress.Load() != done || c.finished.Load() < r.scan {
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
	return r.err
}

// PollInterval is how often those who wait for a scan should look.
func (b *Build) PollInterval() time.Duration {
	return min(max(b.Project.Cycle/2, 2*time.Millisecond), 20*time.Millisecond)
}

func (c *Controller) runCommands() {
	c.expireConfigureInRun()
	stalled := c.countStall()
	for range maxCommandsPerScan {
		r, ok := c.commands.Pop()
		if !ok {
			return
		}
		if r.progress.CompareAndSwap(waiting, taken) {
			if r.err == nil && stalled > r.expires {
				r.err = errTooOld
			}
			c.execute(r)
			r.scan = c.status.Scan
			r.progress.Store(done)
		}
	}
}

// countStall adds how late this scan is, and returns the sum. Scans that keep
// their cycle add nothing, so those in virtual time age no command.
func (c *Controller) countStall() time.Duration {
	now := c.cycle.Now + c.uncounted
	late := now - c.lastScanAt - c.Build.Project.Cycle
	if c.lastScanAt = now; late > 0 && c.status.Scan > 1 {
		c.stalled.Add(int64(late))
	}
	return time.Duration(c.stalled.Load())
}

func (c *Controller) execute(r *request) {
	if r.action == supervise.ReportTrouble {
		c.setAlarm(systemAlarm, r.text != "", cmp.Or(r.text, "the trouble is over"), "")
		return
	}
	if r.err == nil {
		r.err = c.permit(r)
	}
	// A change of state cannot fail once it is permitted, and its events belong after the command's.
	changesState := r.action == supervise.Restart || r.action == supervise.Halt
	if r.err == nil && !changesState {
		r.err = c.carryOut(r)
	}
	c.record(entry{kind: supervise.Operation, source: r.source, message: r.text, user: r.user, refusal: r.err})
	if r.err == nil && changesState {
		r.err = c.carryOut(r)
	}
}

// permit refuses what the controller's state forbids.
func (c *Controller) permit(r *request) error {
	running := c.status.State == supervise.Run
	switch {
	case r.action == supervise.Restart && c.status.Ending:
		return errShuttingDown
	case r.action == supervise.Restart && running:
		return errRunning
	case r.action == supervise.Restart && r.seen < c.faultShown:
		return errOlderThanFault
	case r.action == supervise.Write && !running && c.Build.isOutput(r.variable):
		return errNotRunning
	case (r.action == supervise.ClearLatch || r.action == supervise.ConfigureInRun && r.value.Bool()) && !running:
		return errNotRunning
	case r.action == supervise.ConfigureInRun && r.value.Bool() && c.status.ConfiguringInRun:
		return errConfiguring
	case r.action == supervise.Write && r.variable.Access == supervise.WritableUnlocked && !c.resource.Unlocked:
		return supervise.ErrLocked
	}
	return nil
}

func (c *Controller) carryOut(r *request) error {
	switch r.action {
	case supervise.Acknowledge:
		return c.acknowledge(r)
	case supervise.ClearLatch:
		return c.clearLatch(r.index)
	case supervise.SetFaultState:
		c.resource.FaultState, c.clearAsked = true, false
	case supervise.Restart:
		c.restart()
	case supervise.Halt:
		c.Stop("an operator stopped the runtime")
	case supervise.Lock, supervise.Unlock:
		if !c.resource.SetUnlocked(r.action == supervise.Unlock) {
			return errKeySwitch
		}
	case supervise.ConfigureInRun:
		c.status.ConfiguringInRun, c.configuringSince = r.value.Bool(), c.cycle.Now
	case supervise.Write, supervise.Simulate:
		if r.variable.Access == supervise.WritableUnlocked {
			return c.changeParameter(r.variable.Cell(), r.value)
		}
		r.variable.Cell().Set(c.memory, r.value)
	}
	return nil
}

// acknowledge is refused only if something is passivated and nothing can come back.
func (c *Controller) acknowledge(r *request) error {
	connections := c.connections
	if r.index != everything {
		connections = connections[r.index : r.index+1]
	}
	var anyAccepted, anyRemains bool
	for _, connection := range connections {
		accepted, remains := connection.Acknowledge(r.signal)
		anyAccepted, anyRemains = anyAccepted || accepted, anyRemains || remains
	}
	if anyRemains && !anyAccepted {
		return errFaultPresent
	}
	return nil
}

func (c *Controller) clearLatch(index int) (err error) {
	if index == everything {
		c.clearAsked = true
		return nil
	}
	defer c.recoverBlock()
	n := c.Build.natives[index]
	if witness, ok := c.machine.Witness(n.block, n.offset).(fblocks.Latcher); ok {
		resource := *c.resource
		witness.ClearLatch(&fblocks.Cycle{Now: c.cycle.Now, Resource: &resource})
	}
	if err = errCauseLasts; n.block.At(c.memory[n.offset:]).(fblocks.Latcher).ClearLatch(&c.cycle) {
		return nil
	}
	return err
}
