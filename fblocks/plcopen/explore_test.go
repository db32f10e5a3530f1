package plcopen

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
)

// An exploration visits every state that a block of type T can reach, and in
// each tries every combination of its boolean inputs, with and without a tick of
// time passing. Every time input is two ticks, or negative in a call with bad times.
// S_StartReset and S_AutoReset are settings: they change only between runs.
type exploration[T comparable] struct {
	typ      *fblocks.Type
	table    *table
	tick     time.Duration
	badTimes bool
	// check states the block's own invariants. It sees every call of an active block.
	check func(b *T, w *witness)
}

const (
	defaultTick = 50 * time.Millisecond
	limitTicks  = 2
)

// history is what the invariants remember. It is kept apart from the block, from its pins alone.
type history struct {
	active, alarm bool
	lastReset     bool
	lastOut       bool
	locked        bool // a reset is owed
	armed         bool // the block's own precondition has been seen
	ticks         uint8
	modes         uint8
}

// A witness watches one call.
type witness struct {
	history
	ticked, first bool
	broken        string
}

func (w *witness) must(holds bool, invariant string) {
	if !holds && w.broken == "" {
		w.broken = invariant
	}
}

func (w *witness) onlyIf(out, permitted bool) {
	w.must(!out || permitted, "an output is off in the call that sees its demand")
}

// interlock checks that, once lock has been true, out stays off until Reset rises.
func (w *witness) interlock(out, lock, reset bool) {
	w.locked = lock || w.locked && (!reset || w.lastReset)
	w.lastReset = reset
	w.must(!out || !w.locked, "only a fresh edge of Reset enables")
}

// fell reports whether the main output has just gone off. Call it once.
func (w *witness) fell(out bool) bool {
	was := w.lastOut
	w.lastOut = out
	return was && !out
}

// overdue reports whether running has been true for as long as the time inputs allow.
func (w *witness) overdue(running bool) bool {
	switch {
	case !running:
		w.ticks = 0
	case w.ticks == 0 || w.ticked && w.ticks <= limitTicks:
		w.ticks++
	}
	return w.ticks > limitTicks
}

type node[T comparable] struct {
	block T
	history
}

// explorer holds one instance, and pointers into it.
type explorer[T comparable] struct {
	exploration[T]
	now              node[T]
	block            fblocks.Block
	common           *Common
	inputs, settings []*bool
	outputs          []*bool // those that are FALSE when idle
	limits, stamps   []*time.Duration
	witness          witness
	cycle            fblocks.Cycle
	reached          [1 << 16]bool
}

func (e exploration[T]) run(t *testing.T) {
	t.Helper()
	x := newExplorer(e)
	states := 0
	for settings := range 1 << len(x.settings) {
		states += x.search(t, settings)
	}
	t.Logf("%d states, %d inputs each", states, x.choices())

	explained, reached := map[string]bool{}, map[string]bool{}
	for _, code := range e.typ.Codes["DiagCode"] {
		if code.Value != unsureMuting { // only a lost signal leads there
			explained[fmt.Sprintf("%04X", code.Value)] = true
		}
	}
	for code, seen := range x.reached {
		if seen {
			reached[fmt.Sprintf("%04X", code)] = true
		}
	}
	assert.Equal(t, slices.Sorted(maps.Keys(explained)), slices.Sorted(maps.Keys(reached)),
		"the explained codes are the reachable ones")
}

func newExplorer[T comparable](e exploration[T]) *explorer[T] {
	x := &explorer[T]{exploration: e}
	if x.tick == 0 {
		x.tick = defaultTick
	}
	base := unsafe.Pointer(&x.now.block)
	x.block, x.common = any(&x.now.block).(fblocks.Block), (*Common)(base)
	x.cycle.OnReport = x.onReport
	for _, pin := range e.typ.Pins {
		at := unsafe.Add(base, pin.Offset)
		switch {
		case pin.Type.Kind == fblocks.KindTime:
			x.limits = append(x.limits, (*time.Duration)(at))
		case pin.Type.Kind != fblocks.KindBool || pin.Name == "S_TestOut":
		case pin.Name == "S_StartReset" || pin.Name == "S_AutoReset":
			x.settings = append(x.settings, (*bool)(at))
		case pin.Direction == fblocks.In:
			x.inputs = append(x.inputs, (*bool)(at))
		default:
			x.outputs = append(x.outputs, (*bool)(at))
		}
	}
	value := reflect.ValueOf(&x.now.block).Elem()
	for _, field := range reflect.VisibleFields(value.Type()) {
		if field.Type == reflect.TypeFor[time.Duration]() && !field.IsExported() {
			x.stamps = append(x.stamps, (*time.Duration)(value.FieldByIndex(field.Index).Addr().UnsafePointer()))
		}
	}
	return x
}

func setAll(pins []*bool, values int) {
	for i, pin := range pins {
		*pin = values>>i&1 != 0
	}
}

// choices counts the input combinations, times two for the tick and two for bad times.
func (x *explorer[T]) choices() int {
	if x.badTimes {
		return 4 << len(x.inputs)
	}
	return 2 << len(x.inputs)
}

// search explores breadth first, so that a failure comes with a shortest path.
func (x *explorer[T]) search(t *testing.T, settings int) (states int) {
	type visit struct {
		node[T]
		parent, choice int
	}
	x.now = node[T]{block: *(*T)(unsafe.Pointer(&x.typ.Initial()[0]))}
	setAll(x.settings, settings)
	queue, seen := []visit{{node: x.now}}, map[node[T]]bool{x.now: true}
	for i := 0; i < len(queue); i++ {
		for choice := range x.choices() {
			x.now = queue[i].node
			if x.call(choice); x.witness.broken != "" {
				broken, path := x.witness.broken, []string{fmt.Sprintf("%+v", x.now.block)}
				for at := queue[i]; at.node != queue[0].node; at = queue[at.parent] {
					x.now = queue[at.parent].node
					x.call(at.choice)
					path = append(path, fmt.Sprintf("%+v", x.now.block))
				}
				slices.Reverse(path)
				require.Fail(t, broken, strings.Join(path, "\n"))
			}
			if x.forget(); x.now != queue[i].node && !seen[x.now] {
				seen[x.now] = true
				queue = append(queue, visit{x.now, i, choice})
			}
		}
	}
	return len(queue)
}

// call runs the block once. The clock stays at zero, and the block's time stamps move back.
func (x *explorer[T]) call(choice int) {
	setAll(x.inputs, choice)
	choice >>= len(x.inputs)
	w := &x.witness
	*w = witness{history: x.now.history, ticked: choice&1 != 0, first: !x.now.active}
	for _, stamp := range x.stamps {
		if w.ticked {
			*stamp = max(*stamp-x.tick, -limitTicks*x.tick)
		}
	}
	for _, limit := range x.limits {
		if *limit = limitTicks * x.tick; choice&2 != 0 {
			*limit = -1
		}
	}
	m := x.common
	before := m.row
	if x.block.Step(&x.cycle); m.row != before {
		x.reached[m.DiagCode] = true
	}

	w.must(m.Ready == m.Activate && m.Ready == (m.DiagCode != 0), "Ready follows Activate")
	w.must(m.Error == (m.DiagCode >= 0xC000), "Error follows DiagCode")
	if w.active = m.Activate; w.active {
		x.check(&x.now.block, w)
	} else {
		w.must(!slices.ContainsFunc(x.outputs, func(out *bool) bool { return *out }), "an idle block's outputs are off")
		w.history = history{alarm: w.alarm}
	}
	x.now.history = w.history
}

func (x *explorer[T]) onReport(b fblocks.Block, r fblocks.Report, reason string) {
	w := &x.witness
	w.must(b == x.block && reason != "", "a report names its block and a reason")
	w.must(w.alarm == (r != fblocks.Tripped), "an alarm is raised once and ended once")
	w.alarm = r != fblocks.Recovered
}

// forget clears what has no bearing on later calls: the inputs, the switches
// that a sequence error shows, and the time stamps of a state without a timer.
func (x *explorer[T]) forget() {
	setAll(x.inputs, 0)
	for _, limit := range x.limits {
		*limit = 0
	}
	if !slices.ContainsFunc(x.table.rows[x.common.row].next, func(next transition) bool {
		return next.when&(expired|pair1Late|pair2Late) != 0
	}) {
		for _, stamp := range x.stamps {
			*stamp = 0
		}
	}
	x.common.DiagCode, x.common.steady = 0, 0 // TestSteadyShortcutChangesNothing covers the latter
	x.common.loss = loss{}                    // no signal is ever lost here
	if selector, ok := x.block.(*ModeSelector); ok {
		selector.position = position{}
	}
	if x.common.code&0xF00F == 0xC004 {
		x.common.code &^= 0x00F0
	}
}
