package sis

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/fblocks"
)

func TestKeySwitchDecidesTheWriteLock(t *testing.T) {
	var desk, field Lock
	r := newRig(&desk, &field)
	for _, c := range []struct {
		desk, field bit
		want        bool
	}{{off, off, false}, {on, on, true}, {on, off, false}, {off, on, false}, {on, lost, false}, {on, on, true}} {
		desk.Key, field.Key = c.desk, c.field
		r.run(2 * cycle)
		assert.Equal(t, c.want, desk.Unlocked, "%+v", c)
		assert.False(t, r.resource.SetUnlocked(!c.want))
		assert.Equal(t, c.want, r.resource.Unlocked)
	}
	r.skip = true
	r.run(2 * cycle)
	assert.False(t, r.resource.Unlocked, "a key that is not read locks")
}

func TestResourceOutOfServiceTakesEveryBlockWithIt(t *testing.T) {
	d, a := DiscreteInput{Channel: on}, AnalogInput{Channel: good(1)}
	m, l := Comparator{In: good(1), HighLimit: 2}, Logic{In1: on, N: 1}
	o := NewOutput()
	o.CascadeIn = on
	r := newRig(&d, &a, &m, &l, &o)
	r.unlock()
	r.resource.TargetMode = fblocks.ModeOutOfService
	r.scan()
	idle := bit{Status: fblocks.BadOutOfService}
	assert.Equal(t, []bit{idle, idle, idle, idle}, []bit{d.Out, m.Out, l.Out, o.Out})
	assert.Equal(t, number{Status: fblocks.BadOutOfService}, a.Out)
	r.resource.SetUnlocked(false)
	r.scan()
	assert.Equal(t, []bit{on, on, on, on}, []bit{d.Out, m.Out, l.Out, o.Out})
}

func TestEveryCauseIsExplained(t *testing.T) {
	assert.Len(t, reactions, len(causes.Values))
	for _, cause := range causes.Values[1:] {
		assert.NotEmpty(t, cause.Advice, cause.Name)
		assert.NotEmpty(t, reactions[cause.Value].latched, cause.Name)
	}
}

// loop is one safety function: ten blocks, from three transmitters to a valve.
type loop struct {
	inputs [3]AnalogInput
	limits [3]Comparator
	guard  DiscreteInput
	vote   Logic
	all    Logic
	valve  Output
}

func newLoop() loop {
	l := loop{guard: DiscreteInput{Channel: on}, vote: Logic{N: 3, M: 2, Operation: MOutOfN}, all: Logic{N: 2}, valve: NewOutput()}
	for i := range l.inputs {
		l.inputs[i] = AnalogInput{RawLow: 4, RawHigh: 20, High: 16}
		l.limits[i] = Comparator{HighLimit: 10, Hysteresis: 1}
	}
	return l
}

func (l *loop) step(c *fblocks.Cycle, raw number) {
	for i := range l.inputs {
		l.inputs[i].Channel = raw
		l.inputs[i].Step(c)
		l.limits[i].In = l.inputs[i].Out
		l.limits[i].Step(c)
	}
	l.vote.In1, l.vote.In2, l.vote.In3 = l.limits[0].Out, l.limits[1].Out, l.limits[2].Out
	l.vote.Step(c)
	l.guard.Step(c)
	l.all.In1, l.all.In2 = l.vote.Out, l.guard.Out
	l.all.Step(c)
	l.valve.CascadeIn = l.all.Out
	l.valve.Step(c)
	l.valve.Watch(c)
}

func TestTripsAndRecoveriesAllocateNothing(t *testing.T) {
	l, reports := newLoop(), 0
	c := fblocks.Cycle{Resource: &fblocks.Resource{}, OnReport: func(fblocks.Block, fblocks.Report, string) { reports++ }}
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		for _, raw := range [...]number{good(8), good(19), good(0), {}} {
			l.step(&c, raw)
		}
	}))
	assert.Positive(t, reports)
}

func BenchmarkTenThousandBlocks(b *testing.B) {
	for name, raw := range map[string]number{"running": good(8), "tripped": good(19), "bad": {}} {
		b.Run(name, func(b *testing.B) {
			loops, c := make([]loop, 1000), fblocks.Cycle{Resource: &fblocks.Resource{}}
			for i := range loops {
				loops[i] = newLoop()
			}
			for b.Loop() {
				c.Now += cycle
				for i := range loops {
					loops[i].step(&c, raw)
				}
			}
		})
	}
}
