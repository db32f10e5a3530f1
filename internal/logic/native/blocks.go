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

// expectation is some octets of a calm block.
type expectation struct {
	offset uint32
	size   int
	value  uint64
}

// calm returns the fewest comparisons that find fields of one octet at their values.
func calm[Block any](values map[string]uint64) (list []expectation) {
	for path, value := range values {
		list = append(list, expectation{fieldOf[Block](path), 1, value})
	}
	slices.SortFunc(list, func(a, b expectation) int { return cmp.Compare(a.offset, b.offset) })
	for size := 1; size < 8; size *= 2 {
		for i := 0; i+1 < len(list); i++ {
			if a, b := list[i], list[i+1]; a.size == size && b.size == size && a.offset+uint32(size) == b.offset {
				list = slices.Replace(list, i, i+2, expectation{a.offset, 2 * size, a.value | b.value<<(8*size)})
			}
		}
	}
	return list
}

var (
	timerIn, timerQ, timerRunning = fieldOf[iec.TON]("In"), fieldOf[iec.TON]("Q"), fieldOf[iec.TON]("running")
	timerPT, timerET, timerStart  = fieldOf[iec.TON]("PT"), fieldOf[iec.TON]("ET"), fieldOf[iec.TON]("start")
	calmTimer                     = calm[iec.TON](map[string]uint64{
		"resuming": 0, "doubt.in": 0, "doubt.q": 0, "doubt.et": 0, "doubt.held": 0,
		"doubt.late": 0, "doubt.early": 0, "doubt.seen": 1, "doubt.interrupted": 0, "doubt.blind": 0,
	})

	edgeClk, edgeQ, edgeLast = fieldOf[iec.RTrig]("Clk"), fieldOf[iec.RTrig]("Q"), fieldOf[iec.RTrig]("last")
	calmEdge                 = calm[iec.RTrig](map[string]uint64{"doubt.in": 0, "doubt.out": 0, "doubt.last": 0})
)

func (t *translator) requireCalm(block address, expectations []expectation) {
	for _, e := range expectations {
		t.compareMemory(e.size, block.plus(e.offset), e.value)
		t.jumpIf(notEqual, t.rarely())
	}
}

func (t *translator) risingEdge(in *vm.Instruction) {
	block := t.at(in.B)
	t.requireCalm(block, calmEdge)
	t.logic(in.X, in.A, in.C)
	t.load(r1, 1, block.plus(edgeLast))
	t.store(1, block.plus(edgeClk), r0)
	t.store(1, block.plus(edgeLast), r0)
	t.compare(r0, r1)
	t.storeCondition(block.plus(edgeQ), above)
}

func (t *translator) onDelay(in *vm.Instruction) {
	block, runs, started, over := t.at(in.B), t.newLabel(), t.newLabel(), t.newLabel()
	if t.requireCalm(block, calmTimer); in.Kind != 0 {
		t.storeConstant(8, block.plus(timerPT), constantOf(in))
	}
	t.logic(in.X, in.A, in.C)
	t.store(1, block.plus(timerIn), r0)
	t.compareConstant(r0, 0)
	t.jumpIf(notEqual, runs)
	t.store(1, block.plus(timerQ), r0)
	t.store(1, block.plus(timerRunning), r0)
	t.store(8, block.plus(timerET), r0)
	t.jump(t.next())

	t.mark(runs)
	t.load(r1, 8, contextNow)
	t.compareMemory(1, block.plus(timerRunning), 0)
	t.jumpIf(notEqual, started)
	t.store(1, block.plus(timerRunning), r0)
	t.store(8, block.plus(timerStart), r1)
	t.mark(started)
	t.compareMemory(1, block.plus(timerQ), 0)
	t.jumpIf(notEqual, t.next())
	t.load(r2, 8, block.plus(timerStart))
	t.compute(sub, r1, r2)
	t.load(r2, 8, block.plus(timerPT))
	t.compare(r1, r2)
	t.jumpIf(less, over)
	t.store(1, block.plus(timerQ), r0)
	t.move(r1, r2)
	t.compareConstant(r2, 0)
	t.jumpIf(notLess, over)
	t.constant(r1, 0)
	t.mark(over)
	t.store(8, block.plus(timerET), r1)
}
