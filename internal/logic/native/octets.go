package native

import (
	"encoding/binary"
	"iter"
	"math/bits"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

// longest is the most octets that an instruction works on in line. Go's loops are better at more.
const longest = 128

const everyOctet = 0x0101010101010101

// pieces yields the offsets and sizes of the fewest accesses that cover so many octets.
func pieces(octets uint32) iter.Seq2[uint32, int] {
	return func(yield func(uint32, int) bool) {
		for at := uint32(0); at < octets; {
			size := min(8, 1<<(bits.Len32(octets-at)-1))
			if !yield(at, size) {
				return
			}
			at += uint32(size)
		}
	}
}

// copy goes upwards, so it hands over a copy to a place within its source. Either address may be based on r3.
func (t *translator) copy(to, from address, octets uint32) {
	onePiece := octets <= 8 && bits.OnesCount32(octets) == 1
	switch {
	case onePiece:
	case octets > longest, to.base == from.base && uint32(to.offset-from.offset) < octets:
		t.handOver()
		return
	case to.base != from.base:
		t.point(r0, to)
		t.point(r1, from)
		t.compute(sub, r0, r1)
		t.compareConstant(r0, uint64(octets))
		t.jumpIf(below, t.rarely())
	}
	t.copyUpwards(to, from, octets)
}

func (t *translator) copyUpwards(to, from address, octets uint32) {
	for at, size := range pieces(octets) {
		t.load(r0, size, from.plus(at))
		t.store(size, to.plus(at), r0)
	}
}

func (t *translator) fill(in *vm.Instruction) {
	if in.C > longest {
		t.handOver()
		return
	}
	to := t.at(in.A)
	if in.X == 1 {
		to = absolute(in.A)
	}
	for at, size := range pieces(in.C) {
		var piece [8]byte
		copy(piece[:size], t.code.Constants[in.B+at:])
		t.storeConstant(size, to.plus(at), binary.LittleEndian.Uint64(piece[:]))
	}
}

// unlessGood jumps if the status at an address is not good.
func (t *translator) unlessGood(status address, to label) {
	const limitBits = 3
	t.load(r1, 1, status)
	t.compareConstant(r1, uint64(fblocks.Good))
	t.jumpIf(below, to)
	t.computeConstant(sub, r1, uint64(fblocks.InitiateFaultState))
	t.compareConstant(r1, limitBits)
	t.jumpIf(notAbove, to)
}

func (t *translator) signal(in *vm.Instruction) {
	to, from := t.at(in.A), t.at(in.B)
	if in.Op == vm.QualifyBool {
		t.copy(to, from, 1)
		t.storeConstant(1, to.plus(1), uint64(fblocks.Good))
		return
	}
	done := t.newLabel()
	switch in.Op {
	case vm.Good:
		t.constant(r0, 0)
		t.unlessGood(from, done)
		t.constant(r0, 1)
	case vm.GoodAndTrue:
		t.constant(r0, 0)
		t.unlessGood(from.plus(1), done)
		t.load(r0, 1, from)
	default:
		t.constant(r0, uint64(fblocks.Lost))
		t.unlessGood(from, done)
		t.constant(r0, 0)
	}
	t.mark(done)
	t.store(1, to, r0)
}

func (t *translator) doubt(in *vm.Instruction) {
	a, b := t.at(in.A), t.at(in.B)
	switch {
	case in.Op == vm.JoinDoubts:
		t.load(r0, 1, b)
		t.computeOctet(or, r0, t.at(in.C))
		t.store(1, a, r0)
	case in.Op == vm.DoubtLogic:
		t.doubtLogic(in)
	case in.C > longest:
		t.handOver()
	case in.Op == vm.Gather:
		t.load(r0, 1, a)
		for at, size := range pieces(in.C) {
			t.load(r1, size, b.plus(at))
			t.compute(or, r0, r1)
		}
		for shift := uint64(32); shift >= 8; shift /= 2 {
			t.move(r1, r0)
			t.computeConstant(shiftRight, r1, shift)
			t.compute(or, r0, r1)
		}
		t.store(1, a, r0)
	case in.Op == vm.Spread:
		t.load(r1, 1, b)
		t.computeConstant(mul, r1, everyOctet)
		for at, size := range pieces(in.C) {
			t.load(r0, size, a.plus(at))
			t.compute(or, r0, r1)
			t.store(size, a.plus(at), r0)
		}
	default:
		for at, size := range pieces(in.C) {
			t.load(r0, size, a.plus(at))
			t.computeConstant(shiftRight, r0, 1)
			if size > 1 {
				t.computeConstant(and, r0, 0x7F*everyOctet&maskOf(size))
			}
			t.store(size, a.plus(at), r0)
		}
	}
}

func (t *translator) doubtLogic(in *vm.Instruction) {
	t.load(r0, 1, t.at(in.D))
	t.computeOctet(or, r0, t.at(in.E))
	t.compareConstant(r0, 0)
	t.jumpIf(equal, t.next())
	for _, operand := range [][2]uint32{{in.B, in.D}, {in.C, in.E}} {
		t.load(r1, 1, t.at(operand[0]))
		t.computeConstant(xor, r1, uint64(uint8(in.X)))
		t.computeOctet(or, r1, t.at(operand[1]))
		t.compareConstant(r1, 0)
		t.jumpIf(equal, t.next())
	}
	t.computeOctet(or, r0, t.at(in.A))
	t.store(1, t.at(in.A), r0)
}
