//go:build linux && (amd64 || arm64)

package native_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic/native"
)

// pair runs the same instructions in the interpreter and as native code.
type pair struct {
	t                    *testing.T
	code                 *vm.Code
	interpreter, machine *vm.Machine
	native               *vm.NativeMachine
	cycle                fblocks.Cycle
}

func newPair(t *testing.T, code vm.Code, size int, instructions ...vm.Instruction) *pair {
	code.Instructions = append(slices.Clip(instructions), vm.Instruction{Op: vm.Return}, vm.Instruction{})
	code.Entries, code.Image, code.Values = []vm.Entry{{Every: 1}}, make([]byte, size), size
	native.Attach(&code)
	p := &pair{t: t, code: &code, interpreter: vm.New(&code)}
	p.machine, p.native = start(t, &code)
	return p
}

// run starts both from the interpreter's memory, and requires that they end alike.
func (p *pair) run() {
	got, want := p.machine.State(), p.interpreter.State()
	copy(got, want)
	before := bytes.Clone(want[:min(len(want), 64)])
	gotFault, wantFault := p.native.Run(&p.cycle, 0), p.interpreter.Run(&p.cycle, 0)
	if !bytes.Equal(got, want) || (gotFault == nil) != (wantFault == nil) || gotFault != nil && *gotFault != *wantFault {
		p.t.Fatalf("%+v from %x:\nnative code %x, %v\ninterpreter %x, %v", p.code.Instructions[0], before, got[:len(before)], gotFault, want[:len(before)], wantFault)
	}
}

// The places of a result and two operands.
const result, first, second = 0, 8, 16

func (p *pair) runWith(x, y uint64) {
	memory := p.interpreter.State()
	binary.LittleEndian.PutUint64(memory[result:], 0xA5A5A5A5A5A5A5A5)
	binary.LittleEndian.PutUint64(memory[first:], x)
	binary.LittleEndian.PutUint64(memory[second:], y)
	p.run()
}

var kinds = []fblocks.Kind{
	fblocks.KindBool, fblocks.KindSInt, fblocks.KindInt, fblocks.KindDInt, fblocks.KindLInt, fblocks.KindUSInt, fblocks.KindUInt, fblocks.KindUDInt,
	fblocks.KindULInt, fblocks.KindByte, fblocks.KindLWord, fblocks.KindTime, fblocks.KindReal, fblocks.KindLReal,
}

// edges returns values at which an operation is likely to go wrong, as they lie in memory.
func edges(kind fblocks.Kind) (values []uint64) {
	if kind == fblocks.KindBool {
		return []uint64{0, 1}
	}
	if scalar.IsFloat(kind) {
		for _, f := range []float64{0, 0.1, 0.5, 1.5, 2.5, 127.5, 255.5, 32767.5, 1 << 31, 1 << 32, 1 << 63, 1 << 64, 1e-45, 5e-324, math.MaxFloat32, math.MaxFloat64, math.Inf(1)} {
			values = append(values, scalar.Bits(kind, scalar.FromFloat(kind, f)), scalar.Bits(kind, scalar.FromFloat(kind, -f)))
		}
		// A signalling NaN, and a quiet one with a payload.
		if kind == fblocks.KindReal {
			return append(values, 0x7F800001, 0xFFC00123)
		}
		return append(values, 0x7FF0000000000001, 0xFFF8000000000123)
	}
	values = []uint64{3, 7, 31, 63, 1<<60 + 1<<36 + 1}
	for _, bit := range []int{0, 3, 4, 5, 6, 7, 8, 15, 16, 31, 32, 62, 63} {
		values = append(values, 1<<bit, 1<<bit-1, -(uint64(1) << bit))
	}
	for i := range values {
		values[i] = scalar.Bits(kind, scalar.Value(values[i]))
	}
	slices.Sort(values)
	return slices.Compact(values)
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector, and has one goroutine")
	}
}

// sweep runs an instruction with each pair of values.
func sweep(t *testing.T, code vm.Code, in vm.Instruction, xs, ys []uint64) {
	p := newPair(t, code, 24, in)
	defer p.native.Close()
	for _, x := range xs {
		for _, y := range ys {
			p.runWith(x, y)
		}
	}
}

func TestArithmeticAtItsLimits(t *testing.T) {
	skipIfShort(t)
	for _, kind := range kinds {
		for _, checked := range []uint16{0, vm.Checked} {
			in := vm.Instruction{Kind: kind, A: result, B: first, C: second}
			for op := scalar.Add; op <= scalar.Atan; op++ {
				in.Op, in.X = vm.Binary, uint16(op)|checked
				ys := edges(kind)
				if op.Shifts() {
					ys = edges(fblocks.KindLInt)
				} else if op >= scalar.Neg {
					in.Op, ys = vm.Unary, ys[:1]
				}
				if op != scalar.Not || !scalar.IsFloat(kind) {
					sweep(t, vm.Code{}, in, edges(kind), ys)
				}
			}
			for _, to := range kinds {
				in.Op, in.X = vm.Convert, uint16(to)|checked
				sweep(t, vm.Code{}, in, edges(kind), []uint64{0})
			}
		}
	}
	for op := vm.Less32; op <= vm.Mul64; op++ {
		values := edges([]fblocks.Kind{fblocks.KindReal, fblocks.KindLReal}[(op-vm.Less32)%2])
		sweep(t, vm.Code{}, vm.Instruction{Op: op, A: result, B: first, C: second}, values, values)
	}
}

func TestIndexesRangesAndLoopsAtTheirLimits(t *testing.T) {
	for _, kind := range slices.DeleteFunc(slices.Clone(kinds), func(k fblocks.Kind) bool { return !scalar.IsWhole(k) }) {
		values := edges(kind)
		for _, bounds := range []vm.Bounds{{Low: -8, High: 7, Stride: 12}, {Low: 1, High: 1 << 16, Stride: 1}, {Low: math.MinInt64, High: math.MaxInt64}} {
			for _, in := range []vm.Instruction{{Op: vm.Index}, {Op: vm.Index, X: 1}, {Op: vm.Confine}} {
				in.Kind, in.A, in.B, in.C = kind, result, first, second
				sweep(t, vm.Code{Arrays: []vm.Bounds{bounds}}, in, values, []uint64{100})
			}
		}
		for _, step := range []int64{1, -1, 3, -7, math.MaxInt64} {
			sweep(t, vm.Code{}, vm.Instruction{Op: vm.CountTurn, Kind: kind, A: result, B: first, C: second}.WithN(uint64(step)), values, values)
		}
	}
	ends := []uint32{0, 1, 127, 128, 254, 255, 1 << 15, 1<<16 - 2, 1 << 31, math.MaxUint32 - 1, math.MaxUint32}
	for op := vm.InRange1; op <= vm.InRange4; op++ {
		for _, low := range ends {
			for _, span := range ends {
				sweep(t, vm.Code{}, vm.Instruction{Op: op, A: result, B: first, C: low, D: span}, edges(fblocks.KindUDInt), []uint64{0})
			}
		}
	}
}

func TestEveryStatus(t *testing.T) {
	var signals []uint64
	for status := range uint64(256) {
		signals = append(signals, status<<8, status<<8|1)
	}
	for op, at := range map[vm.Op]uint32{vm.Good: first + 1, vm.DoubtOf: first + 1, vm.GoodAndTrue: first} {
		sweep(t, vm.Code{}, vm.Instruction{Op: op, A: result, B: at}, signals, []uint64{0})
	}
}

func TestEveryFunctionOfFourBOOLs(t *testing.T) {
	skipIfShort(t)
	const tables, inputs = 1 << 16, 4
	var instructions []vm.Instruction
	for table := range uint32(tables) {
		instructions = append(instructions, vm.Instruction{Op: vm.Logic4, X: uint16(table), A: inputs + table, B: 0, C: 1, D: 2, E: 3})
	}
	// On arm64 this jump is too far for one instruction.
	instructions = append([]vm.Instruction{{Op: vm.JumpIf, X: 2, A: tables + 1}}, instructions...)
	p := newPair(t, vm.Code{}, inputs+tables, instructions...)
	for row := range byte(1 << inputs) {
		copy(p.interpreter.State(), []byte{row & 1, row >> 1 & 1, row >> 2 & 1, row >> 3})
		p.run()
	}
	p.interpreter.State()[0] = 2
	p.run()
}

func randomise(random *rand.Rand, memory []byte) {
	for i := range memory {
		memory[i] = byte(random.Uint32())
	}
}

func TestRunsOfOctetsAtEachLengthAndOverlap(t *testing.T) {
	const size, middle, pointer = 512, 200, 504
	random, constants := rand.New(rand.NewPCG(1, 1)), make([]byte, size)
	randomise(random, constants)
	for _, length := range []uint32{1, 2, 3, 7, 8, 9, 15, 16, 31, 128, 129} {
		for _, to := range []uint32{0, middle - 1, middle, middle + 1, middle + length - 1, middle + length} {
			for _, in := range []vm.Instruction{
				{Op: vm.Copy, A: to, B: middle}, {Op: vm.Load, A: to, B: middle}, {Op: vm.Store, A: to, B: middle},
				{Op: vm.LoadAt, A: to, B: pointer, D: 3}, {Op: vm.StoreAt, A: pointer, B: to, D: 3}, {Op: vm.Fill, A: to, B: middle},
				{Op: vm.Gather, A: to, B: middle}, {Op: vm.Spread, A: to, B: middle}, {Op: vm.Fade, A: to},
			} {
				in.C = length
				p := newPair(t, vm.Code{Constants: constants}, size, in)
				memory := p.interpreter.State()
				if randomise(random, memory); in.Op == vm.Gather {
					clear(memory)
					memory[middle], memory[middle+length/2], memory[middle+length-1], memory[middle+length] = 1, 2, 4, 8
				}
				binary.LittleEndian.PutUint32(memory[pointer:], middle-3)
				p.run()
			}
		}
	}
}

// Each of these distances needs another form of address on some processor.
func TestOperandsFarIntoMemory(t *testing.T) {
	skipIfShort(t)
	var instructions []vm.Instruction
	for _, at := range []uint32{120, 128, 249, 257, 4095, 4096, 32760, 32768, 1<<24 - 8, 1 << 24, 1<<24 + 9} {
		instructions = append(instructions,
			vm.Instruction{Op: vm.Set8, A: at}.WithN(uint64(at)*0x0123456789AB),
			vm.Instruction{Op: vm.Move4, A: at + 16, B: at},
			vm.Instruction{Op: vm.AddConst1, A: at + 32, B: at + 1, D: at},
			vm.Instruction{Op: vm.Add64, A: at + 40, B: at, C: at})
	}
	newPair(t, vm.Code{}, 1<<24+64, instructions...).run()
}

// Calls share the code for common arguments, which must not change the order of those that depend on each other.
func TestArgumentsInAnyOrder(t *testing.T) {
	const calls, instance = 12, 16
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 2))
		var arguments, instructions []vm.Instruction
		for range 1 + random.IntN(6) {
			op := []vm.Op{vm.Move1, vm.Move1, vm.Move1, vm.Move2, vm.Move4, vm.Set1}[random.IntN(6)]
			arguments = append(arguments, vm.Instruction{Op: op, A: random.Uint32N(5), B: instance - 3 + random.Uint32N(6), D: 7})
		}
		for call := range uint32(calls) {
			at := instance * (1 + call%3)
			for _, in := range arguments {
				in.A += at
				instructions = append(instructions, in)
			}
			instructions = append(instructions, vm.Instruction{Op: vm.Call, A: uint32(calls*(len(arguments)+1) + 1), B: at})
		}
		instructions = append(instructions, vm.Instruction{Op: vm.Return}, vm.Instruction{Op: vm.AddInt4, A: 8, B: 8, C: 0}, vm.Instruction{Op: vm.AddInt4, A: 12, B: 12, C: 4})
		p := newPair(t, vm.Code{}, 4*instance, instructions...)
		randomise(random, p.interpreter.State())
		p.run()
	}
}

// The other tests would pass as well if the interpreter did all the work.
func TestOrdinaryOperandsStayInNativeCode(t *testing.T) {
	for _, kind := range kinds[1:] {
		value := func(n uint64) uint64 {
			v, _ := scalar.Convert(fblocks.KindLInt, kind, scalar.Value(n), false)
			return scalar.Bits(kind, v)
		}
		ops := []scalar.Op{scalar.Add, scalar.Sub, scalar.Mul, scalar.Div, scalar.Min, scalar.Max, scalar.Eq, scalar.Ne}
		if !scalar.IsFloat(kind) {
			ops = append(ops, scalar.Mod, scalar.Xor, scalar.Shl, scalar.Ror, scalar.Lt)
		}
		var instructions []vm.Instruction
		for _, op := range ops {
			instructions = append(instructions, vm.Instruction{Op: vm.Binary, Kind: kind, X: uint16(op) | vm.Checked, A: result, B: first, C: second})
		}
		for _, to := range kinds[1:] {
			if to != kind {
				instructions = append(instructions, vm.Instruction{Op: vm.Convert, Kind: kind, X: uint16(to) | vm.Checked, A: result, B: first})
			}
		}
		p := newPair(t, vm.Code{}, 24, instructions...)
		p.runWith(value(9), value(2))
		assert.Zero(t, p.native.Interpreted(), kind)
	}
}

func TestEveryOperationIsTranslated(t *testing.T) {
	for _, system := range []string{"linux/amd64", "linux/arm64"} {
		for op := vm.Return; op <= vm.Cover+1; op++ {
			code := &vm.Code{
				Instructions: []vm.Instruction{{Op: op, Kind: fblocks.KindInt, A: 1}, {}, {}}, Entries: []vm.Entry{{Every: 1}},
				Tables: []uint32{1, 1}, Arrays: []vm.Bounds{{}}, Blocks: []*fblocks.Type{roughType, roughType},
			}
			if op == vm.Convert {
				code.Instructions[0].X = uint16(fblocks.KindDInt)
			}
			_, err := native.Generate(code, native.Options{System: system})
			require.Equal(t, op > vm.Cover, err != nil, "operation %d: %v", op, err)
		}
	}
}
