package prove

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/circuits"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/model"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

// longestDebounce bounds the time of a debouncer together with those that feed it.
const longestDebounce = 5 * time.Second

// debouncer is a TON that only buttons start, with the longest time that it is given.
type debouncer struct {
	timer *kernel.Block
	delay *model.Delay
}

func (p *prover) findDebouncers(i *interlock, behind []int, free map[int]plan.Variable) {
	var found []debouncer
	for _, offset := range behind {
		index := p.build.Kernel.BlockAt(offset)
		if index < 0 || p.build.Kernel.Blocks[index].Type.Name != "TON" {
			continue
		}
		timer := &p.build.Kernel.Blocks[index]
		if offset != timer.Offset+model.PinOf(timer.Type, "IN").Offset {
			continue
		}
		pressed, others := false, false
		for source := range p.build.Upstream(plan.Variable{Offset: offset}) {
			_, isSignal := p.build.SignalAt(source)
			_, isFree := free[source]
			isButton := slices.ContainsFunc(i.buttons, func(v plan.Variable) bool { return v.Offset == source })
			pressed, others = pressed || isButton, others || !isButton && (isSignal || isFree)
		}
		if delay := p.longestDelayOf(timer); pressed && !others && delay != nil {
			found = append(found, debouncer{timer, delay})
		}
	}
	for _, d := range found {
		feeds := map[int]bool{p.build.Kernel.BlockAt(d.timer.Offset): true}
		for source := range p.build.Upstream(plan.Variable{Offset: d.timer.Offset + model.PinOf(d.timer.Type, "IN").Offset}) {
			feeds[p.build.Kernel.BlockAt(source)] = true
		}
		chain := slices.DeleteFunc(slices.Clone(found), func(other debouncer) bool { return !feeds[p.build.Kernel.BlockAt(other.timer.Offset)] })
		if timeOf(chain) <= longestDebounce {
			i.debouncers = append(i.debouncers, d)
		}
	}
}

func (p *prover) longestDelayOf(timer *kernel.Block) (longest *model.Delay) {
	fields := circuits.Of(timer.Type).Fields
	start := timer.Offset + fields[slices.IndexFunc(fields, func(f circuits.Field) bool { return f.Name == "start" })].Offset
	for _, d := range p.model.Delays {
		if d.Every == 0 && d.Stamp == start && (longest == nil || d.Limit > longest.Limit) {
			longest = d
		}
	}
	return longest
}

func timeOf(debouncers []debouncer) (total time.Duration) {
	for _, d := range debouncers {
		total += d.delay.Limit
	}
	return total
}

// pressAssumptions say how long a press lasts, if that is more than two scans.
func (i *interlock) pressAssumptions(cycle time.Duration) []string {
	var timers, spans []string
	for _, d := range i.debouncers {
		timers = append(timers, d.timer.Path)
	}
	if timers != nil {
		spans = append(spans, fmt.Sprintf("one run of %s, up to %v", strings.Join(timers, " and "), timeOf(i.debouncers)))
	}
	if i.slowest > 1 {
		span := fmt.Sprintf("two runs of a task of %v", time.Duration(i.slowest)*cycle)
		if timers != nil {
			span += " before and after each timer"
		}
		spans = append(spans, span)
	}
	if spans == nil {
		return nil
	}
	return []string{"A press lasts for " + strings.Join(spans, ", and for ") + ", even through a trip that comes and goes meanwhile."}
}

// changes returns whether a button has been seen to move.
func (m *monitor) changes(v plan.Variable) aig.Lit {
	now, seen := m.value(v.Cell()), aig.True
	before, start := now, aig.Const(0, len(now))
	if v.Symbol == nil {
		seen = m.And(m.isGood(v.Cell()), m.Previous(m.isGood(v.Cell())))
	} else {
		now = m.Given(v.Offset, v.Type.Kind.Size())[:len(now)]
		start = aig.Const(flatmem.LoadBits(m.build.Kernel.Code.Image[v.Offset:], v.Type.Kind.Size()), len(now))
	}
	before = aig.Each(before, start, func(l, start aig.Lit) aig.Lit { return m.Xor(m.Previous(m.Xor(l, start)), start) })
	return m.And(seen, m.Equal(now, before).Not())
}

// lately returns whether something has happened within two runs of the interlock's slowest task.
func (m *monitor) lately(i *interlock, happens aig.Lit) aig.Lit {
	fresh, older, runs := m.Latch(false), m.Latch(false), m.TaskRuns(i.slowest)
	m.SetNext(fresh, m.Or(happens, m.And(fresh, runs.Not())))
	m.SetNext(older, m.If(runs, fresh, older))
	return m.Any(happens, fresh, older)
}

// pressed returns whether a button has moved so lately that the logic may still be answering: through one run of each
// debouncer, and two runs of its slowest task. With more runs, a stuck button that feeds a blinker would be pressed for ever.
func (m *monitor) pressed(i *interlock) aig.Lit {
	moves := aig.False
	for _, v := range i.buttons {
		moves = m.Or(moves, m.changes(v))
	}
	moved := m.lately(i, moves)
	if len(i.debouncers) == 0 {
		return moved
	}
	debouncing, timing := m.Latch(false), aig.False
	for _, d := range i.debouncers {
		pin := func(name string) aig.Lit { return m.After(d.timer.Offset+model.PinOf(d.timer.Type, name).Offset, 1)[0] }
		// A timer that is not called keeps its pins, so they alone cannot say that its time is over.
		runs := m.All(pin("IN"), pin("Q").Not(), m.Lasts(d.delay))
		// One that is called again within a scan can start anew, and its pins never show that it stopped.
		ends := m.And(m.Previous(runs), m.Or(runs.Not(), m.Begins(d.delay)))
		spent := m.since(m.And(ends, moved.Not()), moved)
		timing = m.Or(timing, m.And(runs, spent.Not()))
	}
	pressed := m.Or(moved, m.lately(i, debouncing))
	m.SetNext(debouncing, m.And(pressed, timing))
	return pressed
}
