// Package fblocks is the contract between function blocks and the runtime.
//
// A block is a Go struct with a Step method. Tagged fields are its pins; the
// others are its private state:
//
//	type Blink struct {
//		Period time.Duration `fb:"in,PERIOD" doc:"Time from one flash to the next"`
//		Q      bool          `fb:"out,Q"`
//	}
//
//	func (b *Blink) Step(c *fblocks.Cycle) { b.Q = b.Period > 0 && c.Now%b.Period < b.Period/2 }
//
// [Declare] reads that declaration once. The block's Structured Text pins, its
// OPC UA nodes and its row on the live page all derive from the result.
//
// The libraries are in the sub-packages iec, sis and plcopen.
package fblocks

import (
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/diagnosis"
)

// Block is one instance of a function block.
type Block interface {
	// Step executes the block once. It must not allocate, wait, do I/O or read
	// a clock. A panic puts the runtime into its fault state.
	Step(c *Cycle)
}

// Watcher is a block that must react when the logic stops calling it.
type Watcher interface {
	Block
	// Watch runs after the logic in every scan, whether or not Step ran. It
	// reports whether it is overriding the block's outputs, in which case the
	// runtime copies them again to wherever the program wired them.
	Watch(c *Cycle) bool
}

// Latcher is a block with a latch that an operator can clear.
type Latcher interface {
	Block
	// ClearLatch reports whether the latch is now clear. It stays set while its cause lasts.
	ClearLatch(c *Cycle) bool
}

// Resumer is a block that works out its private state from its retained pins.
type Resumer interface {
	Block
	// Resume is called before the first Step of a run, if the instance is RETAIN or has a retain pin.
	// Those pins then have their retained values.
	Resume()
}

// Cycle is what a block may know of the scan that calls it.
type Cycle struct {
	// Now is the start of the scan on a monotonic clock with an arbitrary origin.
	Now time.Duration
	// Resource is the controller's resource block. The runtime always sets it;
	// nil stands for a resource that is locked and in service.
	Resource *Resource
	// DoubtReset says that the block's pin named Reset is in doubt, or is down as its signal comes or
	// comes back. A button that is stuck then looks like a press, and must count as held.
	// It is set only for a safety block that has no [Doubt] field, which serves better.
	DoubtReset bool
	// Resting says, in Watch, that the block's task was not due in this scan.
	Resting bool
	// OnReport receives what blocks report. It may be nil.
	OnReport func(b Block, r Report, reason string)
	// Diagnoses is for the runtime's own RDIAG and RALRM. Other blocks cannot look into it.
	Diagnoses diagnosis.Handle
}

// Report is a change in a block that belongs in the journal.
type Report uint8

const (
	// Tripped says that the block has taken its safe action. It raises the block's alarm.
	Tripped Report = iota + 1
	// Recovered says that the block permits operation again. It ends the block's alarm.
	Recovered
	// Noted is any other change worth recording.
	Noted
)

// Report records a change in b. Call it on the change, not in every scan, and
// pass a reason that needs no allocation, such as a constant.
func (c *Cycle) Report(b Block, r Report, reason string) {
	if c.OnReport != nil {
		c.OnReport(b, r, reason)
	}
}
