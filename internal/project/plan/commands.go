package plan

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

// Check reports what is wrong with a command whatever the controller's state.
func (b *Build) Check(command supervise.Command) error { return b.Prepare(command).Err }

// Prepare resolves a command, so that the scan has only to carry it out.
func (b *Build) Prepare(command supervise.Command) *kernel.Request {
	r := &kernel.Request{
		Action: command.Action, Value: command.Value, Index: kernel.Everything, Signal: connections.Whole,
		Source: clean(command.Target), Text: clean(string(command.Action)), User: clean(command.User),
	}
	switch command.Action {
	case supervise.Acknowledge:
		r.Err = b.prepareAcknowledge(r)
	case supervise.ClearLatch:
		r.Err = b.prepareClearLatch(r)
	case supervise.Write, supervise.Simulate:
		r.Err = b.prepareWrite(r)
	case supervise.ConfigureInRun:
		r.Text += map[bool]string{true: " begin", false: " end"}[r.Value.Bool()]
	case supervise.Record, supervise.ReportTrouble:
		r.Text = clean(command.Text)
	case supervise.SetFaultState, supervise.Restart, supervise.Halt, supervise.Lock, supervise.Unlock:
	default:
		r.Err = fmt.Errorf("%w: %s", supervise.ErrUnknown, r.Text)
	}
	return r
}

// clean makes a supervisor's text fit for a journal.
func clean(text string) string {
	return diag.Printable(kernel.Shorten(text))
}

func unknown(err error) error { return fmt.Errorf("%w: %w", supervise.ErrUnknown, err) }

func (b *Build) prepareAcknowledge(r *kernel.Request) (err error) {
	if r.Source == "" {
		r.Text += " all"
		return nil
	}
	if r.Index, r.Signal, err = b.FindConnection(r.Source); err != nil {
		return unknown(err)
	}
	_, r.Source = b.AlarmSource(b.Connections[r.Index].alarm + 1 + r.Signal)
	return nil
}

func (b *Build) prepareClearLatch(r *kernel.Request) error {
	if r.Source == "" || strings.EqualFold(r.Source, b.Kernel.Blocks[0].Path) {
		r.Text += " all"
		return nil
	}
	symbol, err := b.lookup(r.Source)
	if err != nil {
		return unknown(err)
	}
	if symbol.Block != nil {
		if _, ok := symbol.Block.At(symbol.Block.Initial()).(fblocks.Latcher); ok {
			r.Index, r.Source = b.Kernel.BlockAt(symbol.Offset), symbol.Path
			return nil
		}
	}
	return fmt.Errorf("%w: %s has no latch", supervise.ErrUnknown, symbol.Path)
}

func (b *Build) prepareWrite(r *kernel.Request) error {
	v, err := b.Resolve(r.Source)
	if err != nil {
		return unknown(err)
	}
	r.Cell, r.IsParameter, r.IsOutput = v.Cell(), v.Access == supervise.WritableUnlocked, b.isOutput(v)
	r.Source, r.Text = v.Path, r.Text+" "+literal.Format(v.Type, r.Value)
	notFinite := flatmem.IsFloat(v.Type.Kind) && (math.IsNaN(r.Value.Float()) || math.IsInf(r.Value.Float(), 0))
	switch {
	case v.Access == supervise.ReadOnly || (v.Access == supervise.Simulated) != (r.Action == supervise.Simulate):
		return fmt.Errorf("%s is %w", v.Path, supervise.ErrNotWritable)
	case !v.Fits(r.Value) || notFinite && r.Action == supervise.Write:
		return fmt.Errorf("%w for %s, which is %s", supervise.ErrOutOfRange, v.Path, v.Type)
	}
	return nil
}

// AlarmSource returns the kind of an alarm, and the path of what raises it.
func (b *Build) AlarmSource(alarm int) (supervise.EventKind, string) {
	switch {
	case alarm == kernel.RuntimeAlarm:
		return supervise.RuntimeFault, ""
	case alarm == kernel.SystemAlarm:
		return supervise.SystemFault, ""
	case alarm >= b.Kernel.FirstBlockAlarm:
		return supervise.Trip, b.Kernel.Blocks[alarm-b.Kernel.FirstBlockAlarm].Path
	}
	i, own := slices.BinarySearchFunc(b.Connections, alarm, func(c Connection, alarm int) int { return c.alarm - alarm })
	if own {
		return supervise.CommunicationFault, b.Connections[i].Name
	}
	c := b.Connections[i-1]
	return supervise.Passivation, c.Name + "." + c.AllSignals()[alarm-c.alarm-1].Name
}

// Restored returns the retained values that still have a place, in the order of their paths so that runs repeat.
func (b *Build) Restored(retained map[string]supervise.Value) (restored []kernel.Restored) {
	for _, path := range slices.Sorted(maps.Keys(retained)) {
		v, err := b.Resolve(path)
		if isParameter := v.Access == supervise.WritableUnlocked; err == nil && v.Fits(retained[path]) && (isParameter || v.Retain) {
			restored = append(restored, kernel.Restored{Cell: v.Cell(), Value: retained[path], IsParameter: isParameter})
		}
	}
	return restored
}
