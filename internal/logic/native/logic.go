package native

import "slices"

// truthTable is a function of four BOOLs. Bit i is its result when they spell i.
type truthTable uint16

// columns are the tables of the inputs themselves.
var columns = [...]truthTable{0xAAAA, 0xCCCC, 0xF0F0, 0xFF00}

// given returns the function with one input held at 0 or 1.
func (f truthTable) given(input, value int) truthTable {
	distance := 1 << input
	rows := f >> (value * distance) &^ columns[input]
	return rows | rows<<distance
}

// formula is a chain that loads one input, and then joins one more or inverts at each link. It is nil if there is none.
type formula []link

type link struct {
	op    operation
	input int
}

const inversion = -1

// functionOf returns a table in which an operand that is repeated counts only at its first mention.
func functionOf(table uint16, operands []uint32) (f truthTable) {
	for row := range 16 {
		own := 0
		for i, operand := range operands {
			own |= row >> slices.Index(operands, operand) & 1 << i
		}
		f |= truthTable(table>>own&1) << row
	}
	return f
}

// holds returns the condition that a function of BOOLs is TRUE.
func (t *translator) holds(table uint16, operands ...uint32) condition {
	f, whenTrue := functionOf(table, operands), notEqual
	if f != 0 && ^f != 0 && len(t.formulaOf(^f)) < len(t.formulaOf(f)) {
		f, table, whenTrue = ^f, ^table, equal
	}
	if input := slices.Index(columns[:], f); input >= 0 {
		t.compareMemory(1, t.at(operands[input]), 0)
	} else {
		t.logic(table, operands...)
		t.compareConstant(r0, 0)
	}
	return whenTrue
}

// logic leaves a function of BOOLs in r0, and may change r1.
func (t *translator) logic(table uint16, operands ...uint32) {
	f := functionOf(table, operands)
	if f == 0 || ^f == 0 {
		t.constant(r0, uint64(f&1))
		return
	}
	chain := t.formulaOf(f)
	if chain == nil {
		t.lookUp(table, operands)
	}
	for i, l := range chain {
		switch {
		case i == 0:
			t.load(r0, 1, t.at(operands[l.input]))
		case l.input == inversion:
			t.computeConstant(xor, r0, 1)
		default:
			t.computeOctet(l.op, r0, t.at(operands[l.input]))
		}
	}
}

func (t *translator) lookUp(table uint16, operands []uint32) {
	t.load(r1, 1, t.at(operands[len(operands)-1]))
	for _, operand := range slices.Backward(operands[:len(operands)-1]) {
		t.compute(add, r1, r1)
		t.computeOctet(or, r1, t.at(operand))
	}
	t.constant(r0, uint64(table))
	t.compute(shiftRight, r0, r1)
	t.computeConstant(and, r0, 1)
}

// formulaOf returns the shortest chain for a function that is not constant.
func (t *translator) formulaOf(f truthTable) formula {
	best, known := t.formulas[f]
	if !known {
		best = shorter(t.uninverted(f), t.uninverted(^f).then(xor, inversion))
		t.formulas[f] = best
	}
	return best
}

func (t *translator) uninverted(f truthTable) (best formula) {
	if input := slices.Index(columns[:], f); input >= 0 {
		return formula{{input: input}}
	}
	for input := range columns {
		switch low, high := f.given(input, 0), f.given(input, 1); {
		case low == ^truthTable(0) && high == 0:
		case low == 0:
			best = shorter(best, t.formulaOf(high).then(and, input))
		case ^high == 0:
			best = shorter(best, t.formulaOf(low).then(or, input))
		case low == ^high:
			best = shorter(best, t.formulaOf(low).then(xor, input))
		}
	}
	return best
}

func (f formula) then(op operation, input int) formula {
	if f == nil {
		return nil
	}
	return append(slices.Clip(f), link{op, input})
}

func shorter(a, b formula) formula {
	if a == nil || b != nil && len(b) < len(a) {
		return b
	}
	return a
}
