package vm

import (
	"bytes"
	"slices"
	"strings"
	"unsafe"

	"github.com/fplc-runtime/fplc/fblocks"
)

// A Witness holds a safety block that knows nothing of doubt to the rule for lost
// signals. From the first doubt on, a copy of the instance runs beside it and sees
// the last certain value of each input instead. The block permits only what the
// copy permits too. The copy ends when the two are alike again.
//
// The copy, and then a witnessState, lie after the instance.
type Witness struct {
	size            int
	inputs, outputs []span
	// permits are the values of the safe outputs, which permit unless they are zero.
	permits []span
	// reset is the index among the inputs of the one named Reset, or -1.
	reset int
	// resetStatus is the offset of its status, if it is a signal, and 0 otherwise.
	resetStatus int
}

// span is a pin. An input is a button if it is a plain BOOL, which nothing relies on to switch off.
type span struct {
	offset, size int
	button       bool
}

type witnessState struct {
	// started says that the inputs have all been certain, and apart that the copy runs.
	started, apart bool
	// resetKnown says that Reset was good and certain in the last call.
	resetKnown bool
	// doubtful and withheld have a bit for each of the first 64 inputs.
	doubtful, withheld uint64
}

// NeedsWitness reports whether the runtime must hold the block to the rule.
func NeedsWitness(t *fblocks.Type) bool { return t.Safety && !t.HeedsDoubt() }

// WitnessedSize is the room for an instance with its witness, which must be aligned to 8 octets.
func WitnessedSize(t *fblocks.Type) int {
	return 2*WitnessOffset(t) + int(unsafe.Sizeof(witnessState{}))
}

// WitnessOffset is the distance from an instance to its copy.
func WitnessOffset(t *fblocks.Type) int { return (len(t.Initial()) + 7) &^ 7 }

// NewWitness returns the witness of a block type.
func NewWitness(t *fblocks.Type) Witness {
	w := Witness{size: WitnessOffset(t), reset: -1}
	for _, pin := range t.Pins {
		isBool := pin.Type.Kind == fblocks.KindBool
		at := span{pin.Offset, pin.Type.Size(), isBool && !pin.Type.Safe && !pin.Type.Signal}
		if pin.Direction != fblocks.Out {
			if strings.EqualFold(pin.Name, "Reset") {
				if w.reset = len(w.inputs); pin.Type.Signal {
					w.resetStatus = pin.Offset + pin.Type.Kind.Size()
				}
			}
			w.inputs = append(w.inputs, at)
		}
		if pin.Direction == fblocks.Out || pin.Direction == fblocks.InOut {
			if w.outputs = append(w.outputs, at); pin.Type.Safe {
				w.permits = append(w.permits, span{offset: pin.Offset, size: pin.Type.Kind.Size()})
			}
		}
	}
	return w
}

// WatchesSignal reports whether Reset is a signal, whose return the block must hear of even where no pin has a doubt.
func (w Witness) WatchesSignal() bool { return w.resetStatus > 0 }

// Witness returns the copy that may run beside the instance at offset, or nil if its type needs none.
func (m *Machine) Witness(t *fblocks.Type, offset int) fblocks.Block {
	if !NeedsWitness(t) {
		return nil
	}
	return t.At(m.memory[offset+WitnessOffset(t):])
}

func (m *Machine) stepWitnessed(cycle *fblocks.Cycle, in *Instruction, at int) {
	w := &m.code.Witnesses[in.C]
	own, state := m.memory[at:][:w.size], (*witnessState)(unsafe.Pointer(&m.memory[at+2*w.size]))
	step := func() {
		cycle.DoubtReset = w.reset >= 0 && w.doubtsReset(state, own)
		m.block(in, unsafe.Pointer(&own[0])).Step(cycle)
		cycle.DoubtReset = false
	}
	if in.X == 1 {
		step()
		return
	}
	other, doubts := m.memory[at+w.size:][:w.size], m.memory[at+m.code.Shadow:][:w.size]
	doubt := w.passInputs(state, own, other, doubts)
	step()
	if state.apart && state.started {
		if m.quiet = (fblocks.Cycle{Now: cycle.Now}); cycle.Resource != nil {
			m.quietResource, m.quiet.Resource = *cycle.Resource, &m.quietResource
		}
		m.block(in, unsafe.Pointer(&other[0])).Step(&m.quiet)
	}
	w.passOutputs(state, own, other, doubts, doubt)
}

// doubtsReset reports whether a button that is stuck down could look like a press: in doubt, or down when it is first known.
func (w *Witness) doubtsReset(state *witnessState, own []byte) bool {
	inDoubt, wasKnown := state.doubtful>>w.reset&1 != 0, state.resetKnown
	state.resetKnown = !inDoubt && (w.resetStatus == 0 || fblocks.Status(own[w.resetStatus]).IsGood())
	return inDoubt || !wasKnown && own[w.inputs[w.reset].offset] != 0
}

// passInputs gives the copy each input that is certain, and returns the doubt of them all.
func (w *Witness) passInputs(state *witnessState, own, other, doubts []byte) (doubt fblocks.Doubt) {
	wasDoubtful := state.doubtful
	state.doubtful = 0
	for i, pin := range w.inputs {
		if doubts[pin.offset] != 0 {
			doubt, state.doubtful = doubt|fblocks.Doubt(doubts[pin.offset]), state.doubtful|1<<i
		}
	}
	if doubt != 0 && !state.apart && !state.started {
		copy(other, own)
	}
	state.apart = state.apart || doubt != 0
	for i, pin := range w.inputs {
		bit := uint64(1) << i
		if !state.apart || doubts[pin.offset] != 0 {
			continue
		}
		// A button that went down unseen is no press, so the copy waits for its release.
		if pin.button && state.started && wasDoubtful&bit != 0 && other[pin.offset] == 0 {
			state.withheld |= bit
		}
		if own[pin.offset] == 0 {
			state.withheld &^= bit
		}
		if state.withheld&bit == 0 {
			copy(other[pin.offset:][:pin.size], own[pin.offset:])
		}
	}
	state.started = state.started || doubt == 0
	return doubt
}

func (w *Witness) passOutputs(state *witnessState, own, other, doubts []byte, doubt fblocks.Doubt) {
	state.apart = state.apart && (doubt != 0 || !bytes.Equal(own, other))
	if !state.apart {
		copy(other, own)
	}
	for _, pin := range w.outputs {
		doubts[pin.offset] = uint8(doubt)
	}
	for _, pin := range w.permits {
		value, witnessed := own[pin.offset:][:pin.size], other[pin.offset:][:pin.size]
		if !state.started || slices.Max(witnessed) == 0 {
			clear(value)
		} else if bytes.Equal(value, witnessed) {
			doubts[pin.offset] = 0
		}
	}
}
