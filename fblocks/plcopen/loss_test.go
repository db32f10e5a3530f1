package plcopen

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
)

// A comparison visits every state of two instances with the same physical inputs,
// of which one loses the signals of some pins and gets them back, any number of
// times. Between two events both are called until they are at rest.
//
// An event is a change of one input, a loss, a return, or the passing of all timers.
// While lost, a contact or a button may change once, since no block can know of more.
type comparison struct {
	typ    *fblocks.Type
	inputs []*fblocks.Pin
	stamps []int
	// losable has a bit for each input that is lost, and mayChange for those that may change meanwhile.
	losable, mayChange uint16
	// answers are the inputs that answer the block's own outputs. Two instances in different
	// states cannot share those, so they are compared up to the next answer, timeout or real reset.
	answers uint16

	sure, lossy []byte
	plant       plant
}

type plant struct {
	values, changed uint16
	lost            bool
	// started says that the lossy instance has had its first good values, from which the other starts too.
	started bool
	// parted says that the two are in different states.
	parted bool
}

const allTimers = time.Minute

func newComparison(typ *fblocks.Type) *comparison {
	c := &comparison{typ: typ}
	c.sure, _ = instance(typ)
	c.lossy, _ = instance(typ)
	for i := range typ.Pins {
		pin := &typ.Pins[i]
		switch {
		case pin.Direction != fblocks.In:
		case pin.Type.Kind == fblocks.KindTime:
			for _, memory := range [][]byte{c.sure, c.lossy} {
				*(*time.Duration)(unsafe.Pointer(&memory[pin.Offset])) = 100 * time.Millisecond
			}
		// The selector's other positions are like its first two.
		case pin.Type.Kind == fblocks.KindBool && (pin.Name < "S_Mode2" || pin.Name > "S_Mode7"):
			c.inputs = append(c.inputs, pin)
		}
	}
	value := reflect.ValueOf(typ.At(c.sure)).Elem()
	for _, field := range reflect.VisibleFields(value.Type()) {
		if field.Type == reflect.TypeFor[time.Duration]() && !field.IsExported() {
			c.stamps = append(c.stamps, int(value.FieldByIndex(field.Index).UnsafeAddr()-value.UnsafeAddr()))
		}
	}
	return c
}

func common(memory []byte) *Common { return (*Common)(unsafe.Pointer(&memory[0])) }

func (c *comparison) pins(names ...string) (set uint16) {
	for i, pin := range c.inputs {
		if slices.Contains(names, pin.Name) {
			set |= 1 << i
		}
	}
	return set
}

// settle calls both instances until they rest, and returns an output that only the lossy one has on.
func (c *comparison) settle() string {
	for i, pin := range c.inputs {
		value := byte(c.plant.values >> i & 1)
		c.sure[pin.Offset], c.lossy[pin.Offset] = value, value
		doubt, _ := pin.DoubtOffset()
		if c.sure[doubt], c.lossy[doubt] = 0, 0; c.plant.lost && c.losable>>i&1 != 0 {
			c.lossy[pin.Offset], c.lossy[doubt] = 0, byte(fblocks.Lost)
		}
	}
	var cycle fblocks.Cycle
	sure, lossy := c.typ.At(c.sure), c.typ.At(c.lossy)
	for range 7 {
		alarm := common(c.lossy).alarm
		if lossy.Step(&cycle); alarm && !common(c.lossy).alarm && common(c.lossy).loss.outputs == fblocks.Lost {
			return "the end of its alarm"
		}
		if c.plant.started = c.plant.started || common(c.lossy).Ready && common(c.lossy).loss.outputs != fblocks.Lost; c.plant.started {
			sure.Step(&cycle)
		}
	}
	c.plant.parted = c.answers != 0 && common(c.sure).row != common(c.lossy).row
	for _, pin := range c.typ.Pins {
		if pin.Direction == fblocks.Out && pin.Type.Safe && pin.Name != "S_TestOut" && c.lossy[pin.Offset] > c.sure[pin.Offset] {
			return pin.Name
		}
	}
	return ""
}

// forget clears what has no bearing on later calls: the switches that a sequence
// error shows, which of those errors it is, and the time stamps of a block that permits nothing.
func (c *comparison) forget(memory []byte) {
	m := common(memory)
	if m.steady = 0; !strings.HasPrefix(c.typ.Name, "SF_Muting") || m.out != 0 {
		return
	}
	if m.code&0xF00F == wrongAtRest || m.code >= 0xC006 {
		m.row, m.code, m.DiagCode = uint8(mutingSeqTable.index(wrongAtRest)), wrongAtRest, wrongAtRest
	}
	for _, at := range c.stamps {
		clear(memory[at:][:8])
	}
}

// happen reports false if the event is not possible now.
func (c *comparison) happen(event int, settings uint16) bool {
	input := uint16(1) << event
	switch {
	case event == len(c.inputs):
		c.plant.lost, c.plant.changed = !c.plant.lost, 0
	case event > len(c.inputs) && c.plant.parted:
		return false
	case event > len(c.inputs):
		for _, at := range c.stamps {
			*(*time.Duration)(unsafe.Pointer(&c.sure[at])) = -allTimers
			*(*time.Duration)(unsafe.Pointer(&c.lossy[at])) = -allTimers
		}
	case settings&input != 0, c.plant.parted && (c.answers|c.pins("Reset"))&input != 0:
		return false
	case input != c.pins("Reset") && c.waitsForRelease():
		return false
	case c.plant.lost && c.losable&input != 0:
		if (c.mayChange&^c.plant.changed)&input == 0 {
			return false
		}
		c.plant.changed |= input
		fallthrough
	default:
		c.plant.values ^= input
	}
	return true
}

// waitsForRelease reports that only the sure instance is in the error of a held
// Reset. It is blind there, and would miss what the other one rightly sees.
func (c *comparison) waitsForRelease() bool {
	sure := common(c.sure).DiagCode
	return c.typ == guardMonitoringType && sure == 0xC001 && common(c.lossy).DiagCode != sure
}

func (c *comparison) describe(event int) string {
	what := "start with"
	switch {
	case event == len(c.inputs):
		what = "loss or return"
	case event > len(c.inputs):
		what = "time passes"
	case event >= 0:
		what = c.inputs[event].Name + " changes"
	}
	var on []string
	for i, pin := range c.inputs {
		if c.plant.values>>i&1 != 0 {
			on = append(on, pin.Name)
		}
	}
	return fmt.Sprintf("%s %v lost=%t: %04X, and with losses %04X", what, on, c.plant.lost,
		common(c.sure).DiagCode, common(c.lossy).DiagCode)
}

// search returns the number of states, and a shortest way to break the rule if there is one.
func (c *comparison) search() (states int, broken string) {
	type state struct {
		sure, lossy string
		plant       plant
	}
	type visit struct {
		state
		parent, event int
	}
	var queue []visit
	reset := c.pins("Reset")
	seen := map[state]bool{}
	load := func(s state) {
		copy(c.sure, s.sure)
		copy(c.lossy, s.lossy)
		c.plant = s.plant
	}
	arrive := func(parent, event int) {
		output := c.settle()
		// Once a real reset has both of them permitting, they start afresh.
		if event >= 0 && 1<<event == reset && (!c.plant.lost || c.losable&reset == 0) && output == "" && common(c.lossy).out.has(q) {
			copy(c.sure, c.lossy)
		}
		c.forget(c.sure)
		c.forget(c.lossy)
		if s := (state{string(c.sure), string(c.lossy), c.plant}); !seen[s] && broken == "" {
			seen[s], queue = true, append(queue, visit{s, parent, event})
			for at := len(queue) - 1; output != "" && at >= 0; at = queue[at].parent {
				load(queue[at].state)
				broken = c.describe(queue[at].event) + "\n" + broken
			}
		}
	}
	start := state{sure: string(c.sure), lossy: string(c.lossy)}
	defer load(start)
	settings := c.pins("Activate", "S_StartReset", "S_AutoReset", "StaticControl", "NoExternalTest", "AutoSetMode")
	// To keep the muting blocks' search short, these two change only where they can be lost alone.
	givens := c.pins("S_MutingLamp", "MutingEnable")
	if givens&c.losable == c.losable {
		givens &^= c.losable
	}
	for start.plant.values = range 1 << len(c.inputs) {
		if on := givens | c.pins("Activate"); start.plant.values&on != on {
			continue
		}
		for _, start.plant.lost = range []bool{false, true} {
			// What changes before a block has seen a good value is before its start.
			start.plant.changed = c.losable * uint16(bit(1, start.plant.lost))
			load(start)
			arrive(-1, -1)
		}
	}
	for i := 0; i < len(queue) && broken == ""; i++ {
		for event := range len(c.inputs) + 2 {
			if load(queue[i].state); c.happen(event, settings|givens) {
				arrive(i, event)
			}
		}
	}
	return len(queue), broken
}

// largeSearches have tests of their own, so that a mutant meets them last, and only if they reach it.
var largeSearches = []*fblocks.Type{modeSelectorType, mutingSeqType, mutingParType, mutingPar2SensorType}

func TestALostSignalNeverPermitsWhatAGoodOneDoesNot(t *testing.T) {
	compare(t, slices.DeleteFunc(Types(), func(typ *fblocks.Type) bool { return slices.Contains(largeSearches, typ) })...)
}

func TestALostSignalNeverSelectsAMode(t *testing.T)        { compare(t, modeSelectorType) }
func TestALostSignalNeverMutesInSequence(t *testing.T)     { compare(t, mutingSeqType) }
func TestALostSignalNeverMutesInParallel(t *testing.T)     { compare(t, mutingParType) }
func TestALostSignalNeverMutesWithTwoSensors(t *testing.T) { compare(t, mutingPar2SensorType) }

func compare(t *testing.T, types ...*fblocks.Type) {
	t.Parallel()
	for _, typ := range types {
		t.Run(typ.Name, func(t *testing.T) {
			if t.Parallel(); testing.Short() && slices.Contains(largeSearches, typ) {
				t.Skip("the largest searches are too slow under the race detector")
			}
			c := newComparison(typ)
			all := uint16(1)<<len(c.inputs) - 1
			sets := []uint16{all, all &^ c.pins("Activate"), all &^ c.pins("Activate", "Reset", "S_StartReset", "S_AutoReset")}
			for i := range c.inputs {
				sets = append(sets, 1<<i)
			}
			c.mayChange = c.pins("Reset", "S_ChannelA", "S_ChannelB", "S_ChannelNC", "S_ChannelNO", "S_GuardSwitch1", "S_GuardSwitch2", "S_Button1", "S_Button2")
			c.answers = c.pins("S_Acknowledge", "S_EDM1", "S_EDM2", "S_GuardLock", "S_GuardMonitoring", "UnlockRequest", "S_OSSD_In")
			total := 0
			for _, c.losable = range sets {
				states, broken := c.search()
				total += states
				if broken != "" {
					var names []string
					for i, pin := range c.inputs {
						if c.losable>>i&1 != 0 {
							names = append(names, pin.Name)
						}
					}
					t.Errorf("losing %s:\n%s", strings.Join(names, ", "), broken)
					break
				}
			}
			t.Logf("%d states", total)
			require.Positive(t, total)
		})
	}
}

// Behind a NOT a lost signal reads TRUE. So that the comparison holds for it too, the value must not matter.
func TestAValueInDoubtHasNoEffect(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, typ := range Types() {
		c := newComparison(typ)
		var cycle fblocks.Cycle
		for range 20_000 {
			pin, doubtful := c.inputs[random.IntN(len(c.inputs))], random.IntN(8) == 0
			doubt, heeded := pin.DoubtOffset()
			require.True(t, heeded, "%s.%s", typ.Name, pin.Name)
			value := byte(min(random.IntN(3), 1))
			c.sure[pin.Offset], c.lossy[pin.Offset], c.sure[doubt], c.lossy[doubt] = value, value, 0, 0
			if doubtful {
				c.sure[pin.Offset], c.lossy[pin.Offset], c.sure[doubt], c.lossy[doubt] = 0, 1, 1, 1
			}
			cycle.Now += 10 * time.Millisecond
			typ.At(c.sure).Step(&cycle)
			typ.At(c.lossy).Step(&cycle)
			if one, other := common(c.sure), common(c.lossy); one.DiagCode != other.DiagCode || one.out != other.out {
				require.Equal(t, typ.At(c.sure), typ.At(c.lossy), typ.Name)
			}
		}
	}
}
