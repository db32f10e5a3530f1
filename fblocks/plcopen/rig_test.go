package plcopen_test

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/plcopen"
)

// A rig drives a block by its pin names, as the runtime does.
type rig struct {
	tb     testing.TB
	typ    *fblocks.Type
	memory []byte
	block  fblocks.Block
	cycle  fblocks.Cycle
}

func blockNames() (names []string) {
	for _, typ := range plcopen.Types() {
		names = append(names, typ.Name)
	}
	return names
}

func newRig(tb testing.TB, name string) *rig {
	index := slices.Index(blockNames(), name)
	require.GreaterOrEqual(tb, index, 0, name)
	r := &rig{tb: tb, typ: plcopen.Types()[index]}
	size := len(r.typ.Initial())
	aligned := make([]uint64, size/8+1)
	r.memory = unsafe.Slice((*byte)(unsafe.Pointer(&aligned[0])), size)
	copy(r.memory, r.typ.Initial())
	r.block = r.typ.At(r.memory)
	r.cycle.Now = 50 * 24 * time.Hour // beyond 32 bits of milliseconds
	r.pin("Activate")[0] = 1
	return r
}

func (r *rig) pin(name string) []byte {
	index := slices.IndexFunc(r.typ.Pins, func(p fblocks.Pin) bool { return p.Name == name })
	require.GreaterOrEqual(r.tb, index, 0, "no pin %s", name)
	return r.memory[r.typ.Pins[index].Offset:]
}

// set takes PIN, !PIN, PIN=DURATION or +DURATION, which moves the clock.
func (r *rig) set(word string) {
	duration := func(text string) time.Duration {
		d, err := time.ParseDuration(text)
		require.NoError(r.tb, err)
		return d
	}
	switch name, value, isTime := strings.Cut(word, "="); {
	case isTime:
		binary.NativeEndian.PutUint64(r.pin(name), uint64(duration(value)))
	case word[0] == '+':
		r.cycle.Now += duration(word)
	case word[0] == '!':
		r.pin(word[1:])[0] = 0
	default:
		r.pin(word)[0] = 1
	}
}

func (r *rig) code() string {
	return fmt.Sprintf("%04X", binary.NativeEndian.Uint16(r.pin("DiagCode")))
}

func (r *rig) outputsOn() (names []string) {
	for _, pin := range r.typ.Pins {
		if pin.Direction == fblocks.Out && !slices.Contains([]string{"Ready", "Error", "DiagCode"}, pin.Name) && r.memory[pin.Offset] != 0 {
			names = append(names, pin.Name)
		}
	}
	return names
}

// play runs a line "INPUTS -> CODES OUTPUTS": it sets the inputs, makes a call
// for each code, and then expects just those outputs to be on.
func (r *rig) play(line string) {
	inputs, expected, _ := strings.Cut(line, "->")
	for _, word := range strings.Fields(inputs) {
		r.set(word)
	}
	var outputs []string
	for _, word := range strings.Fields(expected) {
		if len(word) > len("8000") {
			outputs = append(outputs, word)
			continue
		}
		r.block.Step(&r.cycle)
		require.Equal(r.tb, word, r.code(), line)
	}
	if expected != "" {
		require.ElementsMatch(r.tb, outputs, r.outputsOn(), line)
	}
}

func (r *rig) playUntilOn(script string) {
	for line := range strings.Lines(script) {
		if r.play(line); r.code() == "8000" {
			return
		}
	}
	require.Fail(r.tb, "the walk never reaches 8000")
}
