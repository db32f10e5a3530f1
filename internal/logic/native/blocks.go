package native

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

// TON and R_TRIG run in line while they are calm: not resuming, and with no doubt present or
// remembered. Any other call goes to their Step, to which a test holds the calm ones.

// fieldOf returns the offset of a field of a block, which may be private, by its path.
func fieldOf[Block any](path string) (offset uint32) {
	within := reflect.TypeFor[Block]()
	for name := range strings.SplitSeq(path, ".") {
		field, found := within.FieldByName(name)
		if !found {
			panic("native: " + within.String() + " has no field " + name)
		}
		within, offset = field.Type, offset+uint32(field.Offset)
	}
	return offset
}

// pattern is some octets of a block.
type pattern struct {
	offset uint32
	size   int
	value  uint64
}

// patternsOf joins fields of one octet, with their values, where they are neighbours. The largest come first.
func patternsOf[Block any](values map[string]uint64) (list []pattern) {
	for path, value := range values {
		list = append(list, pattern{fieldOf[Block](path), 1, value})
	}
	slices.SortFunc(list, func(a, b pattern) int { return cmp.Compare(a.offset, b.offset) })
	for size := 1; size < 8; size *= 2 {
		for i := 0; i+1 < len(list); i++ {
			if a, b := list[i], list[i+1]; a.size == size && b.size == size && a.offset+uint32(size) == b.offset {
				list = slices.Replace(list, i, i+2, pattern{a.offset, 2 * size, a.value | b.value<<(8*size)})
			}
		}
	}
	slices.SortStableFunc(list, func(a, b pattern) int { return b.size - a.size })
	return list
}

var (
	timerIn, timerQ, timerRunning = fieldOf[iec.TON]("In"), fieldOf[iec.TON]("Q"), fieldOf[iec.TON]("running")
	timerPT, timerET, timerStart  = fieldOf[iec.TON]("PT"), fieldOf[iec.TON]("ET"), fieldOf[iec.TON]("start")
	calmTimer                     = patternsOf[iec.TON](map[string]uint64{
		"resuming": 0, "doubt.in": 0, "doubt.q": 0, "doubt.et": 0, "doubt.held": 0,
		"doubt.late": 0, "doubt.early": 0, "doubt.seen": 1, "doubt.interrupted": 0, "doubt.blind": 0,
	})
	restingTimer = patternsOf[iec.TON](map[string]uint64{"In": 0, "Q": 0, "running": 0, "resuming": 0})

	edgeQ, edgeLast = fieldOf[iec.RTrig]("Q"), fieldOf[iec.RTrig]("last")
	calmEdge        = patternsOf[iec.RTrig](map[string]uint64{"doubt.in": 0, "doubt.out": 0, "doubt.last": 0})
	lowEdge         = patternsOf[iec.RTrig](map[string]uint64{"Clk": 0, "Q": 0, "last": 0, "doubt.in": 0})
	highEdge        = patternsOf[iec.RTrig](map[string]uint64{"Clk": 1, "Q": 0, "last": 1, "doubt.in": 0})
)

// unlessAtRest goes on if a block is calm and its input FALSE, which takes one jump to find out.
// It goes aside if the input is TRUE, and hands over if the block is not calm.
func (t *translator) unlessAtRest(in *vm.Instruction, calm []pattern, whenTrue func()) {
	t.logic(in.X, in.A, in.C)
	for i, p := range calm {
		at, differences := t.at(in.B).plus(p.offset), min(r1+register(i), r2)
		if i > 0 && p.size == 1 && p.value == 0 {
			t.computeOctet(or, r1, at)
			continue
		}
		if t.load(differences, p.size, at); p.value != 0 {
			t.computeConstant(xor, differences, p.value)
		}
		if i > 0 {
			t.compute(or, r1, differences)
		}
	}
	notCalm := t.rarely()
	t.compute(or, r0, r1)
	t.compareConstant(r0, 0)
	t.jumpIf(notEqual, t.aside(func() {
		t.compareConstant(r1, 0)
		t.jumpIf(notEqual, notCalm)
		whenTrue()
	}))
}

func (t *translator) impose(block address, patterns []pattern) {
	for _, p := range patterns {
		t.storeConstant(p.size, block.plus(p.offset), p.value)
	}
}

func (t *translator) risingEdge(in *vm.Instruction) {
	block := t.at(in.B)
	t.unlessAtRest(in, calmEdge, func() {
		t.load(r1, 1, block.plus(edgeLast))
		t.impose(block, highEdge)
		t.computeConstant(xor, r1, 1)
		t.store(1, block.plus(edgeQ), r1)
	})
	t.impose(block, lowEdge)
}

func (t *translator) onDelay(in *vm.Instruction) {
	block := t.at(in.B)
	preset := func() {
		if in.Kind != 0 {
			t.storeConstant(8, block.plus(timerPT), constantOf(in))
		}
	}
	t.unlessAtRest(in, calmTimer, func() {
		preset()
		t.countDelay(block)
	})
	preset()
	t.impose(block, restingTimer)
	t.storeConstant(8, block.plus(timerET), 0)
}

// countDelay is a calm TON whose IN is TRUE.
func (t *translator) countDelay(block address) {
	started, counted := t.newLabel(), t.newLabel()
	t.storeConstant(1, block.plus(timerIn), 1)
	t.load(r1, 8, contextNow)
	t.compareMemory(1, block.plus(timerRunning), 0)
	t.jumpIf(notEqual, started)
	t.storeConstant(1, block.plus(timerRunning), 1)
	t.store(8, block.plus(timerStart), r1)
	t.mark(started)
	t.compareMemory(1, block.plus(timerQ), 0)
	t.jumpIf(notEqual, t.next())
	t.load(r2, 8, block.plus(timerStart))
	t.compute(sub, r1, r2)
	t.load(r2, 8, block.plus(timerPT))
	t.compare(r1, r2)
	t.jumpIf(less, counted)
	t.storeConstant(1, block.plus(timerQ), 1)
	t.move(r1, r2)
	t.compareConstant(r2, 0)
	t.jumpIf(notLess, counted)
	t.constant(r1, 0)
	t.mark(counted)
	t.store(8, block.plus(timerET), r1)
}
