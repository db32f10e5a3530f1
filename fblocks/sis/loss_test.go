package sis

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
)

// A loss is how a lost signal arrives at a pin. The zero loss is none.
type loss struct {
	status fblocks.Status
	doubt  fblocks.Doubt
	// permissive makes the pin read as if it permitted, as it does behind a NOT.
	permissive bool
}

var losses = []loss{
	{status: fblocks.BadCommunicationLost}, {status: fblocks.BadBlackChannel, permissive: true},
	{status: fblocks.Uncertain, permissive: true}, {status: fblocks.InitiateFaultState, permissive: true},
	{status: fblocks.Good, doubt: fblocks.Lost}, {status: fblocks.Good, doubt: 1, permissive: true},
}

func (l loss) bit(level uint8) (bit, fblocks.Doubt) {
	if l == (loss{}) {
		return bit{Value: level != 0, Status: fblocks.Good}, 0
	}
	return bit{Value: l.permissive, Status: l.status}, l.doubt
}

// analogLevels lie below, at the edge of, and within the limits 10 and 90 with a hysteresis of 5.
var analogLevels = []float64{50, 0, 12, 88, 100}

func (l loss) number(level uint8) (number, fblocks.Doubt) {
	switch {
	case l == (loss{}):
		return good(analogLevels[level]), 0
	case l.permissive:
		return number{Value: 50, Status: l.status}, l.doubt
	}
	return number{Status: l.status}, l.doubt
}

// A comparison visits every state of two instances with the same physical inputs, of which one
// loses the signals of some pins and gets them back, any number of times. A scan follows each event.
type comparison[B comparable] struct {
	initial        B
	inputs, levels uint8
	// latching has a bit for each input whose passing change is latched. While lost it
	// may change only once, since no block can know of more. The others change freely.
	latching uint8
	wire     func(b *B, input, level uint8, l loss)
	permits  func(b *B) bool
}

type instance[B comparable] struct {
	block    B
	resource fblocks.Resource
}

type twins[B comparable] struct {
	sure, lossy instance[B]
	levels      [4]uint8
	changed     uint8
	// started says that the lossy instance has had its first good values, from which the other starts too.
	lost, started bool
}

func (c comparison[B]) scan(in *instance[B], levels [4]uint8, lost uint8, how loss) {
	for input := range c.inputs {
		if lost>>input&1 != 0 {
			c.wire(&in.block, input, levels[input], how)
		} else {
			c.wire(&in.block, input, levels[input], loss{})
		}
	}
	cycle, block := fblocks.Cycle{Resource: &in.resource}, any(&in.block).(fblocks.Block)
	in.resource.Step(&cycle)
	block.Step(&cycle)
	if w, ok := block.(fblocks.Watcher); ok {
		w.Watch(&cycle)
	}
}

// successors returns the plant after no event, a loss or a return, and each change of one input.
func (c comparison[B]) successors(s twins[B], losable uint8) []twins[B] {
	toggled := s
	toggled.lost, toggled.changed = !s.lost, 0
	next := []twins[B]{s, toggled}
	for input := range c.inputs {
		for level := range c.levels {
			changed := s
			if s.lost && s.started {
				changed.changed |= 1 << input & losable & c.latching
			}
			if changed.levels[input] = level; level != s.levels[input] && s.changed>>input&1 == 0 {
				next = append(next, changed)
			}
		}
	}
	return next
}

func (c comparison[B]) search(t *testing.T, losable uint8, how loss) {
	type visit struct {
		twins[B]
		parent int
	}
	// Before the start nothing is called, so the first events reach every combination of inputs.
	fresh := instance[B]{block: c.initial}
	queue, seen := []visit{{twins[B]{sure: fresh, lossy: fresh, lost: true}, -1}}, map[twins[B]]bool{}
	recovers := false
	for i := 0; i < len(queue); i++ {
		next := c.successors(queue[i].twins, losable)
		if s := queue[i].twins; !s.started {
			next = append(next, twins[B]{sure: fresh, lossy: fresh, levels: s.levels})
		}
		for _, s := range next {
			if s.lost {
				c.scan(&s.lossy, s.levels, losable, how)
			} else {
				c.scan(&s.lossy, s.levels, 0, how)
			}
			// An instance that can decide without its lost inputs has started too.
			if s.started = s.started || !s.lost || c.permits(&s.lossy.block); s.started {
				c.scan(&s.sure, s.levels, 0, how)
			}
			if c.permits(&s.lossy.block) && !c.permits(&s.sure.block) {
				way := []string{fmt.Sprintf("%d %t", s.levels[:c.inputs], s.lost)}
				for at := i; at > 0; at = queue[at].parent {
					way = append(way, fmt.Sprintf("%d %t", queue[at].levels[:c.inputs], queue[at].lost))
				}
				slices.Reverse(way)
				t.Fatalf("%+v\nlosing %04b as %+v; the inputs, and whether those are lost: %q", c.initial, losable, how, way)
			}
			recovers = recovers || queue[i].started && queue[i].lost && !s.lost && c.permits(&s.lossy.block)
			if !seen[s] {
				seen[s], queue = true, append(queue, visit{s, i})
			}
		}
	}
	require.True(t, recovers || c.latching != 0, "it never comes back")
}

// run loses all inputs together, and each alone, in each way.
func (c comparison[B]) run(t *testing.T, ways ...loss) {
	for _, how := range ways {
		c.search(t, 1<<c.inputs-1, how)
		for input := range c.inputs {
			c.search(t, 1<<input, how)
		}
	}
}

func TestALostSignalNeverPermitsAtAnInput(t *testing.T) {
	for _, invert := range []bool{false, true} {
		comparison[DiscreteInput]{initial: DiscreteInput{Invert: invert}, inputs: 1, levels: 2,
			wire:    func(d *DiscreteInput, _, level uint8, l loss) { d.Channel, d.doubt = l.bit(level) },
			permits: func(d *DiscreteInput) bool { return d.Out.Value },
		}.run(t, losses...)
	}
	comparison[AnalogInput]{initial: AnalogInput{RawLow: 10, RawHigh: 90, Low: 1, High: 2}, inputs: 1, levels: 5,
		wire:    func(a *AnalogInput, _, level uint8, l loss) { a.Channel, a.doubt = l.number(level) },
		permits: func(a *AnalogInput) bool { return a.Out.Status.IsGood() || a.Out.Value != 0 },
	}.run(t, losses...)
}

func TestALostSignalNeverPermitsAtAComparator(t *testing.T) {
	for _, hysteresis := range []float64{0, 5} {
		comparison[Comparator]{initial: Comparator{LowLimit: 10, HighLimit: 90, Hysteresis: hysteresis}, inputs: 1, levels: 5,
			wire:    func(m *Comparator, _, level uint8, l loss) { m.In, m.doubt = l.number(level) },
			permits: func(m *Comparator) bool { return m.Out.Value },
		}.run(t, losses...)
	}
}

func wireLogic(b *Logic, input, level uint8, l loss) {
	*[]*bit{&b.In1, &b.In2, &b.In3}[input], b.doubts[input] = l.bit(level)
}

func TestALostSignalNeverPermitsInAVote(t *testing.T) {
	for _, vote := range []Logic{{N: 2}, {N: 2, Operation: Or}, {N: 3, M: 2, Operation: MOutOfN}} {
		comparison[Logic]{initial: vote, inputs: uint8(vote.N), levels: 2, wire: wireLogic,
			permits: func(l *Logic) bool { return l.Out.Value },
		}.run(t, losses...)
	}
}

func TestALostSignalNeverUnlocks(t *testing.T) {
	comparison[Lock]{inputs: 1, levels: 2,
		wire:    func(k *Lock, _, level uint8, l loss) { k.Key, k.doubt = l.bit(level) },
		permits: func(k *Lock) bool { return k.turned },
	}.run(t, losses...)
}

func wireOutput(o *Output, input, level uint8, l loss) {
	switch signal, doubt := l.bit(level); input {
	case 0:
		o.CascadeIn, o.cascadeDoubt = signal, doubt
	case 1:
		o.ResetIn, o.resetDoubt = signal, doubt
	case 2:
		o.DeviceFault, o.deviceFaultDoubt = signal.Value, doubtOf(signal.Status, doubt)
	case 3:
		o.Channel.Status = trusted(signal, doubt).Status
	}
}

func TestALostSignalNeverPermitsAtAnOutput(t *testing.T) {
	for _, o := range []Output{{}, {Latch: true}, {Latch: true, AutoStart: true}, {Latch: true, resumed: true}, {Latch: true, EnergiseToTrip: true}} {
		comparison[Output]{initial: o, inputs: 4, levels: 2, latching: 0b0101, wire: wireOutput,
			permits: func(o *Output) bool { return o.Feedback.Value || o.Channel.Value && !o.EnergiseToTrip },
		}.run(t, losses[0], losses[len(losses)-1])
	}
}

func TestAValueInDoubtGetsABadStatus(t *testing.T) {
	d := DiscreteInput{Channel: on, doubt: 1}
	a := AnalogInput{Channel: good(50), doubt: 1}
	m := Comparator{In: good(50), HighLimit: 90, doubt: 1}
	r := newRig(&d, &a, &m)
	r.scan()
	assert.Equal(t, []fblocks.Status{fblocks.Bad, fblocks.Bad, fblocks.Bad}, []fblocks.Status{d.Out.Status, a.Out.Status, m.Out.Status})
	d.Channel = lost
	r.scan()
	assert.Equal(t, lost.Status, d.Out.Status, "a bad status keeps its reason")
	d.Channel, d.doubt, a.doubt, m.doubt = on, 0, 0, 0
	r.scan()
	assert.Equal(t, []bit{on, on}, []bit{d.Out, m.Out})
	assert.Equal(t, good(50), a.Out)
}

func TestAVoteIsInDoubtOnlyIfTheLostInputsDecideIt(t *testing.T) {
	l := Logic{N: 3, M: 2, Operation: MOutOfN}
	for _, how := range losses {
		for _, c := range []struct {
			inputs            string
			permits, doubtful bool
		}{{"##?", true, false}, {"#_?", false, true}, {"__?", false, false}, {"??#", false, true}, {"###", true, false}} {
			for i, input := range c.inputs {
				wireLogic(&l, uint8(i), map[rune]uint8{'#': 1}[input], map[rune]loss{'?': how}[input])
			}
			l.Step(&fblocks.Cycle{})
			assert.Equal(t, []bool{c.permits, c.doubtful}, []bool{l.Out.Value, l.doubt != 0}, "%s as %+v", c.inputs, how)
		}
	}
}

func TestAnOutputComesBackOnceItsResetIsSeenReleased(t *testing.T) {
	for _, how := range losses {
		for _, input := range []uint8{0, 2} {
			r := running(t, latching)
			wireOutput(r.Output, input, 0, how)
			wireOutput(r.Output, 1, 0, how)
			r.scan()
			r.expect(t, OutputLatched, false)
			assert.NotZero(t, r.doubt)
			wireOutput(r.Output, input, 1-input/2, loss{})
			wireOutput(r.Output, 1, 1, loss{})
			r.run(2 * cycle)
			r.expect(t, OutputAwaitingReset, false)
			assert.Zero(t, r.doubt)
			r.ResetIn = off
			r.scan()
			r.pressReset()
			r.expect(t, OutputPermitted, true)
		}
	}
}
