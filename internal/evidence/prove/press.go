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

// longestDebounce bounds the time of a debouncer together with those that feed it. A press that lasted longer
// could be made during a trip, and start the machine when that ends.
const longestDebounce = 500 * time.Millisecond

// debouncer is a TON that only buttons start, with the longest time that it is given.
type debouncer struct {
	timer *kernel.Block
	delay *model.Delay
	// row has the debouncers that feed it, however indirectly, and itself.
	row []*kernel.Block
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
			found = append(found, debouncer{timer: timer, delay: delay})
		}
	}
	for _, d := range found {
		feeds := map[int]bool{p.build.Kernel.BlockAt(d.timer.Offset): true}
		for source := range p.build.Upstream(plan.Variable{Offset: d.timer.Offset + model.PinOf(d.timer.Type, "IN").Offset}) {
			feeds[p.build.Kernel.BlockAt(source)] = true
		}
		chain := slices.DeleteFunc(slices.Clone(found), func(other debouncer) bool { return !feeds[p.build.Kernel.BlockAt(other.timer.Offset)] })
		if timeOf(chain) <= longestDebounce {
			for _, feeder := range chain {
				d.row = append(d.row, feeder.timer)
			}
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

// longestPress returns for how many scans after a button's move the monitor can hold it to be pressed.
func (i *interlock) longestPress() uint64 {
	pause := 2 * i.slowest
	longest := pause
	for _, last := range i.debouncers {
		// The second pause follows a run that ends within the first.
		scans := 2 * pause
		for _, d := range i.debouncers {
			if slices.Contains(last.row, d.timer) {
				scans += d.delay.Scans + pause
			}
		}
		longest = max(longest, scans)
	}
	return longest
}

// pressAssumptions say how long a press lasts, if that is more than two scans.
func (i *interlock) pressAssumptions(cycle time.Duration) []string {
	var timers, spans []string
	for _, d := range i.debouncers {
		timers = append(timers, d.timer.Path)
	}
	if timers != nil {
		spans = append(spans, "one run of "+strings.Join(timers, " and "))
	}
	if i.slowest > 1 {
		spans = append(spans, fmt.Sprintf("two runs of a task of %v", time.Duration(i.slowest)*cycle))
	}
	if spans == nil {
		return nil
	}
	return []string{fmt.Sprintf("A press lasts for up to %v, so one that comes that soon before a trip ends still counts. That allows for %s.",
		time.Duration(i.longestPress())*cycle, strings.Join(spans, ", and for "))}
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

// pressed returns whether a button has moved so lately that the logic may still be answering.
func (m *monitor) pressed(i *interlock) aig.Lit {
	moves := aig.False
	for _, v := range i.buttons {
		moves = m.Or(moves, m.changes(v))
	}
	return m.prolonged(i, moves)
}

// prolonged holds each move for at most longestPress scans, whatever the logic does. Only a new move gives a debouncer
// another run, a run ends by the clock, and it counts only if it follows the move or a run in its own row without a break.
func (m *monitor) prolonged(i *interlock, moves aig.Lit) aig.Lit {
	moved := m.lately(i, moves)
	pressed := moved
	counts, lingers := map[*kernel.Block]aig.Lit{}, map[*kernel.Block]aig.Lit{}
	for _, d := range i.debouncers {
		counts[d.timer] = m.Latch(false)
		lingers[d.timer] = m.lately(i, counts[d.timer])
		pressed = m.Or(pressed, lingers[d.timer])
	}
	for _, d := range i.debouncers {
		follows := moved
		for _, feeder := range d.row {
			follows = m.Or(follows, lingers[feeder])
		}
		pin := func(name string) aig.Lit { return m.After(d.timer.Offset+model.PinOf(d.timer.Type, name).Offset, 1)[0] }
		// A timer that is not called keeps its pins, so they alone cannot say that its time is over.
		runs := m.All(pin("IN"), pin("Q").Not(), m.Lasts(d.delay))
		// One that is called again within a scan can start anew, and its pins never show that it stopped.
		ends := m.And(m.Previous(runs), m.Or(runs.Not(), m.Begins(d.delay)))
		spent := m.Since(m.And(ends, moved.Not()), moved)
		m.SetNext(counts[d.timer], m.All(follows, runs, spent.Not()))
	}
	return pressed
}
