package native

import "encoding/binary"

// register is one of the target machine's, which has 64 bits.
type register uint8

const (
	r0 register = iota
	r1
	r2
	r3
	// frame is the base of the operands in a function block. In static code it is free.
	frame
	memory
	context
	// spare and spareAddress are for the back ends' own use.
	spare
	spareAddress
	// The rest serve threads.
	table
	operand0
	operand1
	operand2
	operand3
)

type address struct {
	base   register
	offset int32
}

func (a address) plus(octets uint32) address { return address{a.base, a.offset + int32(octets)} }

type operation uint8

// The count of a shift is below 64, and in r1 unless it is a constant. Shifts fill with zeros.
const (
	add operation = iota
	sub
	and
	or
	xor
	mul
	shiftLeft
	shiftRight
)

// condition is the result of the last comparison. Below and above are unsigned.
type condition uint8

const (
	equal condition = iota
	notEqual
	below
	notBelow
	above
	notAbove
	less
	notLess
	greater
	notGreater
)

func (c condition) not() condition { return c ^ 1 }

type realOperation uint8

const (
	realAdd realOperation = iota
	realSub
	realMul
	realDiv
	realRoot
)

// target is the machine that each back end encodes. Beside its registers it has one
// accumulator for reals. Sizes are in octets. Only comparisons set the condition, and any
// operation but a load, a store or a jump may spoil it.
type target interface {
	begin(instructions int)
	here() int
	newLabel() label
	mark(label)
	// padTo fills up with instructions that trap.
	padTo(offset int)
	data(words []uint32)
	link() ([]byte, error)

	load(to register, size int, from address)
	loadSigned(to register, size int, from address)
	store(size int, to address, from register)
	storeConstant(size int, to address, n uint64)
	constant(to register, n uint64)
	move(to, from register)
	// point gives a register an address.
	point(to register, at address)

	compute(op operation, to, with register)
	computeConstant(op operation, to register, n uint64)
	// computeOctet applies and, or or xor to the lowest octet of a register. Its others must be 0 for and.
	computeOctet(op operation, to register, with address)
	// divide leaves the quotient of r0 and r1 in r0, and the remainder in r2. It must not overflow.
	divide(signed bool)

	compare(x, y register)
	compareConstant(x register, n uint64)
	// compareMemory serves only the conditions of equality.
	compareMemory(size int, x address, n uint64)
	// storeCondition writes a BOOL, and may change r0.
	storeCondition(to address, c condition)
	jumpIf(c condition, to label)
	jump(to label)
	jumpVia(address)
	jumpTo(register)

	// call leaves a link, which ret needs. Only while it is saved may there be another call.
	call(label)
	saveLink(to address)
	restoreLink(from address)
	ret()

	loadReal(size int, from address)
	storeReal(size int, to address)
	// computeReal applies op to the accumulator and an operand, or for realRoot to the operand alone.
	computeReal(op realOperation, size int, with address)
	// compareReal returns the condition that holds if the accumulator is greater, or with orEqual at least equal.
	// It does not hold for a NaN.
	compareReal(size int, with address, orEqual bool) condition
	jumpUnlessFinite(size int, to label)
	resizeReal(to int)
	realFromInteger(size int, from register)
	// roundReal rounds ties to even. What does not fit gives the least or the greatest integer.
	roundReal(to register, size int)
}

type label int32

// text is machine code in the making.
type text struct {
	octets []byte
	// labels has the offset of each.
	labels     []int32
	references []reference
}

// reference is a jump or a call whose distance is yet to be filled in.
type reference struct {
	at int32
	to label
}

func (t *text) begin(instructions int) {
	const usualOctets = 16
	t.labels, t.octets = make([]int32, instructions+1), make([]byte, 0, usualOctets*instructions)
}

func (t *text) here() int      { return len(t.octets) }
func (t *text) mark(l label)   { t.labels[l] = int32(t.here()) }
func (t *text) refer(to label) { t.references = append(t.references, reference{int32(t.here()), to}) }

func (t *text) newLabel() label {
	t.labels = append(t.labels, 0)
	return label(len(t.labels) - 1)
}

func (t *text) data(words []uint32) {
	for _, word := range words {
		t.octets = binary.LittleEndian.AppendUint32(t.octets, word)
	}
}

func (t *text) fill(offset int, octet byte) {
	for t.here() < offset {
		t.octets = append(t.octets, octet)
	}
}
