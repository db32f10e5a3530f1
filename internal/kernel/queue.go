package kernel

import (
	"context"
	"math"
	"time"

	"github.com/fplc-runtime/fplc/supervise"
)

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
			r.scan = k.first.status.Scan
			r.progress.Store(done)
		}
	}
}

// countStall adds how late this scan is, and returns the sum. Scans that keep
// their cycle add nothing, so those in virtual time age no command.
func (k *Kernel) countStall() time.Duration {
	now := k.first.cycle.Now + k.timing.Uncounted
	late := now - k.lastScanAt - k.plan.Cycle
	if k.lastScanAt = now; late > 0 && k.first.status.Scan > 1 {
		k.stalled.Add(int64(late))
	}
	return time.Duration(k.stalled.Load())
}

// execute gives a command to each core. If they answer differently, their states differ too.
func (k *Kernel) execute(r *Request) {
	if r.Action == supervise.Restart && r.Err == nil && k.first.permit(r) == nil {
		r.Err = k.prepareRestart()
	}
	err := k.first.execute(r)
	if k.second != nil {
		_ = k.second.execute(r)
	}
	r.Err = err
}
