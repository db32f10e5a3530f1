// Package sis holds the safety function blocks of IEC 61784-3-1, clause 6.2:
// inputs, the discrete output, voting, limits and the key switch.
//
// On every discrete signal true permits operation and false demands a trip. A
// signal whose status is not good always leaves a block with the value zero.
//
// Start an [Output] from [NewOutput] and a [Comparator] from [NewComparator].
// The other blocks start from their zero values.
package sis

import (
	"slices"
	"sync"

	"github.com/fplc-runtime/fplc/fblocks"
)

// Types returns the library's block types.
func Types() []*fblocks.Type { return slices.Clone(types()) }

// types waits for its first use, since the enumerations must be initialised first.
var types = sync.OnceValue(func() []*fblocks.Type {
	return []*fblocks.Type{discreteInputType(), analogInputType(), comparatorType(), logicType(), outputType(), lockType()}
})

// namedOnly is the source of a block that the standard lists and does not specify.
const namedOnly = "IEC 61784-3-1, 6.2.3.2.3.1 only names this block. Its pins and rules are our own design."

// alarm keeps a block's Tripped and Recovered reports in strict turns.
type alarm struct{ raised bool }

// raise raises the alarm, or notes a new reason for one that is raised.
func (a *alarm) raise(c *fblocks.Cycle, b fblocks.Block, reason string) {
	report := fblocks.Tripped
	if a.raised {
		report = fblocks.Noted
	}
	a.raised = true
	c.Report(b, report, reason)
}

func (a *alarm) end(c *fblocks.Cycle, b fblocks.Block, reason string) {
	if a.raised {
		a.raised = false
		c.Report(b, fblocks.Recovered, reason)
	}
}

// enum numbers its values by their places in the list.
func enum(name string, values []fblocks.Code) *fblocks.Enum {
	for i := range values {
		values[i].Value = int64(i)
	}
	return &fblocks.Enum{Name: name, Values: values}
}

// nameIn returns the identifier of a value of an enumeration made by enum.
func nameIn(e *fblocks.Enum, value uint8) string {
	if int(value) >= len(e.Values) {
		return "invalid"
	}
	return e.Values[value].Name
}

// doubtOf is the doubt of a signal's value.
func doubtOf(status fblocks.Status, doubt fblocks.Doubt) fblocks.Doubt {
	if !status.IsGood() {
		return fblocks.Lost
	}
	return doubt
}

// trusted gives a bad status to a value that was computed from a lost signal.
func trusted[T fblocks.Scalar](s fblocks.Signal[T], doubt fblocks.Doubt) fblocks.Signal[T] {
	if doubt != 0 && s.Status.IsGood() {
		s.Status = fblocks.Bad
	}
	return s
}

func unlocked(c *fblocks.Cycle) bool { return c.Resource != nil && c.Resource.Unlocked }

// outOfService reports whether the resource takes all its blocks out of service.
func outOfService(c *fblocks.Cycle) bool {
	return c.Resource != nil && c.Resource.Mode == fblocks.ModeOutOfService
}

func finite(x float64) bool { return x-x == 0 } //nolint:staticcheck // NaN and the infinities fail this

const (
	adviceInService = "Set MODE_TARGET back, on this block and on resource_block, or lock the controller."
	adviceResource  = "Set resource_block.MODE_TARGET to AUTO, or lock the controller."
	adviceUpstream  = "Follow the input back to the signal that is bad, remove its fault, and acknowledge it."
)
