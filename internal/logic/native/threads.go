package native

import (
	"slices"
	"unsafe"

	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

// A plant's program calls thousands of Go blocks in a row, wired in a few ways. As plain code
// that would outgrow the processor's caches and its branch predictor, and be slower than the
// interpreter. So each way of wiring is translated once, and reads its operands from a table.

// thread is a row of pieces in static code, into which no jump leads.
type thread []piece

// piece is the call of a Go block, with the instructions since the call before.
type piece struct {
	first, instance uint32
	// shape is its instructions, with each operand either relative to the instance or an index into operands.
	shape    []vm.Instruction
	operands []uint32
}

// A piece's record in the table has these words, and then its operands.
const (
	recordCode = 4 * iota
	recordFirst
	recordInstance
	recordOperands
)

// fromTable marks an operand of a shape as an index. No offset in memory is that large.
const fromTable = 1 << 30

// operandRegisters hold the addresses of an instruction's operands from the table. None that has five needs r3.
var operandRegisters = [...]register{operand0, operand1, operand2, operand3, r3}

// operandsOf returns the fields of an instruction that are operands, or nil if it cannot be part of a piece.
func operandsOf(in *vm.Instruction) []*uint32 {
	all := []*uint32{&in.A, &in.B, &in.C, &in.D, &in.E}
	switch op := in.Op; {
	case op == vm.Native:
		return all[1:2]
	case op >= vm.Set1 && op <= vm.Set8, op == vm.Fade, op == vm.Fill && in.X == 0:
		return all[:1]
	case moved(op) != 0, op >= vm.AddConst1 && op <= vm.InRange4, op >= vm.Good && op <= vm.QualifyBool,
		slices.Contains([]vm.Op{vm.Copy, vm.DoubtOf, vm.Unary, vm.Convert, vm.GetBit, vm.SetBit, vm.Gather, vm.Spread}, op):
		return all[:2]
	case op >= vm.Less32 && op <= vm.SubInt4, slices.Contains([]vm.Op{vm.Logic2, vm.JoinDoubts, vm.Binary, vm.OnDelay, vm.RisingEdge}, op):
		return all[:3]
	case op == vm.Logic4, op == vm.DoubtLogic:
		return all
	}
	return nil
}

// instanceSize returns that of the block which an instruction calls, or 0.
func (t *translator) instanceSize(in *vm.Instruction) uint32 {
	switch in.Op {
	case vm.Native:
		return uint32(len(t.code.Blocks[in.A].Initial()))
	case vm.OnDelay:
		return uint32(unsafe.Sizeof(iec.TON{}))
	case vm.RisingEdge:
		return uint32(unsafe.Sizeof(iec.RTrig{}))
	}
	return 0
}

// threads finds the rows in the routine at hand that are long, and repeat their shapes.
func (t *translator) threads() (threads []thread) {
	const long, repeats = 200, 4
	var row thread
	endRow := func() {
		shapes := map[string]bool{}
		for _, p := range row {
			shapes[p.key()] = true
		}
		if len(row) >= max(long, repeats*len(shapes)) || t.eager && len(row) > 0 {
			threads = append(threads, row)
		}
		row = nil
	}
	for first, i := t.start, t.start; t.static && i < t.end; i++ {
		if t.joins[i] {
			endRow()
			first = i
		}
		if in := &t.code.Instructions[i]; operandsOf(in) == nil {
			endRow()
			first = i + 1
		} else if size := t.instanceSize(in); size != 0 {
			row, first = append(row, newPiece(t.code.Instructions[first:i+1], first, size)), i+1
		}
	}
	return threads
}

func newPiece(instructions []vm.Instruction, first, size uint32) piece {
	p := piece{first: first, instance: instructions[len(instructions)-1].B, shape: slices.Clone(instructions)}
	for i := range p.shape {
		for _, operand := range operandsOf(&p.shape[i]) {
			if *operand-p.instance < size {
				*operand -= p.instance
				continue
			}
			if !slices.Contains(p.operands, *operand) {
				p.operands = append(p.operands, *operand)
			}
			*operand = fromTable + uint32(slices.Index(p.operands, *operand))
		}
	}
	return p
}

func (p piece) key() string { return string(flatmem.Octets(p.shape)) }

// translateThread lays out the new shapes, the way out, the table, and the way in.
func (t *translator) translateThread(row thread) {
	last := row[len(row)-1]
	end, enter := last.first+uint32(len(last.shape)), t.newLabel()
	t.jump(enter)
	var words []uint32
	for _, p := range row {
		key := p.key()
		if _, known := t.shapes[key]; !known {
			t.padTo((t.here() + 15) &^ 15)
			t.shapes[key] = t.here()
			t.translateShape(p)
		}
		words = append(append(words, uint32(t.shapes[key]), p.first, p.instance), p.operands...)
	}
	words = append(words, uint32(t.here()))
	t.jump(label(end))
	t.padTo((t.here() + 3) &^ 3)
	start := t.here()
	t.data(words)
	t.mark(enter)
	t.load(table, 8, contextText)
	t.dispatch(start)
	t.position = position{index: end - 1}
}

// dispatch moves on in the table, and goes to the code that the record there names.
func (t *translator) dispatch(octets int) {
	t.computeConstant(add, table, uint64(octets))
	t.load(r0, 4, address{table, recordCode})
	t.load(r1, 8, contextText)
	t.compute(add, r0, r1)
	t.jumpTo(r0)
}

func (t *translator) translateShape(p piece) {
	t.load(frame, 4, address{table, recordInstance})
	t.compute(add, frame, memory)
	for i := range p.shape {
		t.position = position{index: uint32(i), following: t.newLabel(), inShape: true}
		in := p.shape[i]
		var loaded []uint32
		for _, operand := range operandsOf(&in) {
			if *operand < fromTable {
				continue
			}
			if !slices.Contains(loaded, *operand) {
				r := operandRegisters[len(loaded)]
				t.load(r, 4, address{table, recordOperands + 4*int32(*operand-fromTable)})
				t.compute(add, r, memory)
				loaded = append(loaded, *operand)
			}
			*operand = fromTable + uint32(slices.Index(loaded, *operand))
		}
		t.instruction(&in)
		t.mark(t.following)
	}
	t.dispatch(recordOperands + 4*len(p.operands))
}

// shapedAt is at within a shape. A field that is no operand gives an address that nothing uses.
func shapedAt(offset uint32) address {
	if i := offset - fromTable; i < uint32(len(operandRegisters)) {
		return address{operandRegisters[i], 0}
	}
	return address{frame, int32(offset)}
}
