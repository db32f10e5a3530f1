package iec

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
)

// levels are those of a waveform: FALSE and TRUE, then both in doubt.
const levels = "_#?!"

// A rig drives a block by its pins, as the runtime does. PT is two ticks, and PV is 2.
type rig struct {
	typ    *fblocks.Type
	memory []byte
	now    time.Duration
}

func newRig(name string) *rig {
	types := Types()
	r := &rig{typ: types[slices.IndexFunc(types, func(t *fblocks.Type) bool { return t.Name == name })]}
	r.memory = unsafe.Slice((*byte)(unsafe.Pointer(&make([]uint64, 32)[0])), len(r.typ.Initial()))
	for _, pin := range r.typ.Pins {
		switch at := unsafe.Pointer(&r.memory[pin.Offset]); pin.Name {
		case "PT":
			*(*time.Duration)(at) = 2 * tick
		case "PV":
			*(*int16)(at) = 2
		}
	}
	return r
}

func (r *rig) pin(name string) (value, doubt *byte) {
	pin := &r.typ.Pins[slices.IndexFunc(r.typ.Pins, func(p fblocks.Pin) bool { return p.Name == name })]
	offset, _ := pin.DoubtOffset()
	return &r.memory[pin.Offset], &r.memory[offset]
}

// play takes waveforms such as "CU=_# R=__", and returns that of an output.
func (r *rig) play(inputs, output string) (result string) {
	waves := strings.Fields(inputs)
	_, first, _ := strings.Cut(waves[0], "=")
	for i := range first {
		for _, input := range waves {
			name, wave, _ := strings.Cut(input, "=")
			value, doubt := r.pin(name)
			level := byte(strings.IndexByte(levels, wave[i]))
			*value, *doubt = level&1, level>>1*byte(fblocks.Lost)
		}
		r.now += tick
		r.typ.At(r.memory).Step(&fblocks.Cycle{Now: r.now})
		value, doubt := r.pin(output)
		level := 2 * min(*doubt, 1)
		if output != "ET" { // of a time, only its doubt
			level += *value
		}
		result += string(levels[level])
	}
	return result
}

// pins returns the block's memory without its private state.
func (r *rig) pins() []byte {
	kept := make([]byte, len(r.memory))
	for _, pin := range r.typ.Pins {
		size := map[string]int{"PT": 7, "ET": 7, "PV": 1, "CV": 1}[pin.Name] + 1
		copy(kept[pin.Offset:][:size], r.memory[pin.Offset:])
	}
	return kept
}

// restarted returns the block after a restart that has retained its pins, on another clock.
func (r *rig) restarted() *rig {
	next := newRig(r.typ.Name)
	copy(next.memory, r.pins())
	next.now = time.Hour
	next.typ.At(next.memory).(fblocks.Resumer).Resume()
	return next
}

func TestDoubtPassesThrough(t *testing.T) {
	for _, c := range []struct{ block, inputs, output, want string }{
		{"R_TRIG", "CLK=_#?#_!#?_#", "Q", "_#_!_!___#"},
		{"F_TRIG", "CLK=#?#_!_!#_", "Q", "_!_#_!__#"},
		{"TP", "IN=?#___!___?_#?_", "Q", "?##__!!__??!!?"},
		{"TON", "IN=###?###__", "Q", "__!???!__"},
		{"TON", "IN=_?__###", "Q", "______#"},
		{"TON", "IN=?????_#", "Q", "__???__"},
		{"TON", "IN=!!!#!#_", "Q", "__!!!!_"},
		{"TON", "IN=#?###", "Q", "__??!"},
		{"TON", "IN=___?####", "Q", "_____?!#"},
		{"TOF", "IN=#????#", "Q", "###??#"},
		{"TOF", "IN=___!___", "Q", "___!!!?"},
		{"TOF", "IN=!___", "Q", "!!!?"},
		{"TOF", "IN=###!!!#", "Q", "#####!#"},
		{"TOF", "IN=#_!___", "Q", "###!!?"},
		{"TOF", "IN=###_!___", "Q", "#####!!?"},
		{"SR", "S1=#?__!#?_ R=?_?#####", "Q1", "##!_!#?_"},
		{"SR", "S1=!________", "Q1", "!!!!!!!##"},
		{"RS", "S=!#?#_?_ R1=#__?#_#", "Q1", "_##!_?_"},
		{"RS", "S=!________", "Q1", "!!!!!!!##"},
		{"CTU", "CU=#?##____ R=_____?__ PV=_______?", "Q", "#!!##!#!"},
		{"CTD", "CD=_?______ LD=____?___ PV=______?_", "Q", "#!!#!#!#"},
		{"CTUD", "CU=?_________ CD=___?______ R=______?___ LD=_______?__ PV=________?_", "QD", "!!#!!#!!!#"},
	} {
		assert.Equal(t, c.want, newRig(c.block).play(c.inputs, c.output), "%s %s", c.block, c.inputs)
	}
}

func TestATimersOwnDoubtDiesOutInALoop(t *testing.T) {
	timer := TON{PT: tick}
	timer.doubt.in = fblocks.Lost
	for i := range 40 {
		timer.Step(&fblocks.Cycle{Now: time.Duration(i) * tick})
		if i > 2 {
			timer.doubt.in = timer.doubt.q.Faded()
		}
	}
	assert.Zero(t, timer.doubt.q)
}

func TestAnOnDelayForgetsItsTime(t *testing.T) {
	timer := TON{PT: time.Second, ET: tick}
	timer.Step(&fblocks.Cycle{})
	assert.Zero(t, timer.ET)
}

func TestAResumedBlockGoesOnAsIfNoTimeHadPassed(t *testing.T) {
	const calls = 6
	for _, c := range [][3]string{
		{"R_TRIG", "CLK", "Q"}, {"F_TRIG", "CLK", "Q"}, {"TON", "IN", "Q"}, {"TOF", "IN", "Q"}, {"TP", "IN", "Q"},
		{"CTU", "CU", "Q"}, {"CTD", "CD", "Q"}, {"CTUD", "CU", "QU"}, {"CTUD", "CD", "QD"},
	} {
		for bits := range 1 << calls {
			wave := make([]byte, calls)
			for i := range wave {
				wave[i] = levels[bits>>i&1]
			}
			for cut := 1; cut < calls; cut++ {
				steady := newRig(c[0])
				steady.play(c[1]+"="+string(wave[:cut]), c[2])
				resumed := steady.restarted()
				steady.now -= tick
				for _, level := range wave[cut:] {
					input := c[1] + "=" + string(level)
					// Only values are compared: an input that rose while the logic was stopped is rightly in doubt.
					steady.play(input, c[2])
					resumed.play(input, c[2])
					require.True(t, bytes.Equal(steady.pins(), resumed.pins()), "%v %s|%s", c, wave[:cut], wave[cut:])
				}
			}
		}
	}
}

func TestAResumedBlockWaitsForItsSignal(t *testing.T) {
	for _, c := range []struct{ block, before, after, want string }{
		{"TON", "IN=##", "IN=????##", "????_#"},
		{"TON", "IN=###", "IN=!?#", "??#"},
		{"TON", "IN=###", "IN=?_#", "?__"},
		{"F_TRIG", "CLK=##", "CLK=??##_", "____#"},
		{"F_TRIG", "CLK=##", "CLK=?_#_", "_!_#"},
		{"R_TRIG", "CLK=##", "CLK=??#_#", "____#"},
		{"R_TRIG", "CLK=__", "CLK=!?#_#", "__!_#"},
		{"R_TRIG", "CLK=_#", "CLK=??#", "___"},
		{"F_TRIG", "CLK=#_", "CLK=??_", "___"},
		{"TP", "IN=#####", "IN=??###", "??___"},
		{"CTU", "CU=__", "CU=_#?#", "__?!"},
		{"CTU", "CU=#", "CU=??##_#", "???__#"},
		{"CTU", "CU=#_", "CU=!?##", "??!#"},
	} {
		r := newRig(c.block)
		r.play(c.before, "Q")
		assert.Equal(t, c.want, r.restarted().play(c.after, "Q"), "%+v", c)
	}
}
