package native

import (
	"encoding/binary"
	"math"
)

// amd64 needs SSE2 and nothing later. It leaves alone what Go reserves: RSP, RBP, R14 and XMM15.
type amd64 struct{ text }

// amd64Registers has their numbers: 0 to 3 are RAX, RCX, RDX and RBX, and 6 and 7 RSI and RDI.
var amd64Registers = [...]byte{
	r0: 0, r1: 1, r2: 2, r3: 8, frame: 3, memory: 6, context: 7, spare: 9, table: 13, operand0: 10, operand1: 11, operand2: 15, operand3: 12,
}

var amd64Conditions = [...]byte{
	equal: 0x4, notEqual: 0x5, below: 0x2, notBelow: 0x3, above: 0x7, notAbove: 0x6, less: 0xC, notLess: 0xD, greater: 0xF, notGreater: 0xE,
}

// amd64Operations has each one's number within its group of opcodes.
var amd64Operations = [...]byte{add: 0, or: 1, and: 4, sub: 5, xor: 6, shiftLeft: 4, shiftRight: 5}

const amd64Compare = 7

// opcode is an instruction without its operands.
type opcode struct {
	prefix byte
	// wide asks for operands of 64 bits.
	wide bool
	// code is one octet, or 0x0F and another.
	code uint16
}

// sized returns the variant for a size of an opcode that is given for one octet.
func sized(size int, code uint16) opcode {
	switch size {
	case 1:
		return opcode{code: code}
	case 2:
		return opcode{prefix: 0x66, code: code + 1}
	}
	return opcode{wide: size == 8, code: code + 1}
}

func wide(code uint16) opcode { return opcode{wide: true, code: code} }

// scalarOf returns the variant for a size of an instruction of SSE.
func scalarOf(size int, code uint16) opcode {
	if size == 4 {
		return opcode{prefix: 0xF3, code: code}
	}
	return opcode{prefix: 0xF2, code: code}
}

func (a *amd64) emit(octets ...byte) { a.octets = append(a.octets, octets...) }

func (a *amd64) immediate(size int, n uint64) {
	a.octets = binary.LittleEndian.AppendUint64(a.octets, n)[:len(a.octets)+size]
}

// head emits an instruction up to its ModRM. Only r0 to r3 serve as octets, and they need no REX for that.
func (a *amd64) head(op opcode, mode, reg, rm byte) {
	if op.prefix != 0 {
		a.emit(op.prefix)
	}
	rex := reg>>3<<2 | rm>>3
	if op.wide {
		rex |= 8
	}
	if rex != 0 {
		a.emit(0x40 | rex)
	}
	if op.code > 0xFF {
		a.emit(0x0F)
	}
	a.emit(byte(op.code), mode<<6|reg&7<<3|rm&7)
}

func (a *amd64) onRegister(op opcode, reg byte, rm register) { a.head(op, 3, reg, amd64Registers[rm]) }

func (a *amd64) onMemory(op opcode, reg byte, at address) {
	mode, size := byte(2), 4
	if fitsInt8(uint64(at.offset)) {
		mode, size = 1, 1
	}
	base := amd64Registers[at.base]
	if a.head(op, mode, reg, base); base == 12 {
		a.emit(0x24) // R12 needs a SIB
	}
	a.immediate(size, uint64(at.offset))
}

func fitsInt8(n uint64) bool  { return n == uint64(int8(n)) }
func fitsInt32(n uint64) bool { return n == uint64(int32(n)) }

func (a *amd64) padTo(offset int) { a.fill(offset, 0xCC) }

func (a *amd64) link() ([]byte, error) {
	for _, r := range a.references {
		binary.LittleEndian.PutUint32(a.octets[r.at:], uint32(a.labels[r.to]-r.at-4))
	}
	return a.octets, nil
}

func (a *amd64) load(to register, size int, from address) {
	a.onMemory([...]opcode{1: {code: 0x0FB6}, 2: {code: 0x0FB7}, 4: {code: 0x8B}, 8: wide(0x8B)}[size], amd64Registers[to], from)
}

func (a *amd64) loadSigned(to register, size int, from address) {
	a.onMemory(wide([...]uint16{1: 0x0FBE, 2: 0x0FBF, 4: 0x63, 8: 0x8B}[size]), amd64Registers[to], from)
}

func (a *amd64) store(size int, to address, from register) {
	a.onMemory(sized(size, 0x88), amd64Registers[from], to)
}

func (a *amd64) storeConstant(size int, to address, n uint64) {
	if size == 8 && !fitsInt32(n) {
		a.constant(spare, n)
		a.store(size, to, spare)
		return
	}
	a.onMemory(sized(size, 0xC6), 0, to)
	a.immediate(min(size, 4), n)
}

func (a *amd64) constant(to register, n uint64) {
	number, size := amd64Registers[to], 4
	if n > math.MaxUint32 {
		a.emit(0x48 | number>>3)
		size = 8
	} else if number >= 8 {
		a.emit(0x41)
	}
	a.emit(0xB8 | number&7)
	a.immediate(size, n)
}

func (a *amd64) move(to, from register)        { a.onRegister(wide(0x8B), amd64Registers[to], from) }
func (a *amd64) point(to register, at address) { a.onMemory(wide(0x8D), amd64Registers[to], at) }

func (a *amd64) compute(op operation, to, with register) {
	switch op {
	case mul:
		a.onRegister(wide(0x0FAF), amd64Registers[to], with)
	case shiftLeft, shiftRight:
		a.onRegister(wide(0xD3), amd64Operations[op], to)
	default:
		a.onRegister(wide(uint16(amd64Operations[op]<<3|3)), amd64Registers[to], with)
	}
}

func (a *amd64) computeConstant(op operation, to register, n uint64) {
	switch {
	case op == shiftLeft || op == shiftRight:
		a.onRegister(wide(0xC1), amd64Operations[op], to)
		a.immediate(1, n)
	case op == mul || !fitsInt32(n):
		a.constant(spare, n)
		a.compute(op, to, spare)
	default:
		a.withImmediate(amd64Operations[op], to, n)
	}
}

func (a *amd64) withImmediate(number byte, r register, n uint64) {
	code, size := uint16(0x81), 4
	if fitsInt8(n) {
		code, size = 0x83, 1
	}
	a.onRegister(wide(code), number, r)
	a.immediate(size, n)
}

func (a *amd64) computeOctet(op operation, to register, with address) {
	a.onMemory(opcode{code: uint16(amd64Operations[op]<<3 | 2)}, amd64Registers[to], with)
}

func (a *amd64) divide(signed bool) {
	if signed {
		a.emit(0x48, 0x99) // CQO
		a.onRegister(wide(0xF7), 7, r1)
	} else {
		a.constant(r2, 0)
		a.onRegister(wide(0xF7), 6, r1)
	}
}

func (a *amd64) compare(x, y register) { a.onRegister(wide(amd64Compare<<3|3), amd64Registers[x], y) }

func (a *amd64) compareConstant(x register, n uint64) {
	switch {
	case n == 0:
		a.onRegister(wide(0x85), amd64Registers[x], x) // TEST
	case fitsInt32(n):
		a.withImmediate(amd64Compare, x, n)
	default:
		a.constant(spare, n)
		a.compare(x, spare)
	}
}

func (a *amd64) compareMemory(size int, x address, n uint64) {
	switch op := sized(size, 0x80); {
	case size > 1 && fitsInt8(n):
		op.code = 0x83
		a.onMemory(op, amd64Compare, x)
		a.immediate(1, n)
	case size == 8 && !fitsInt32(n):
		a.constant(spare, n)
		a.onMemory(wide(amd64Compare<<3|1), amd64Registers[spare], x)
	default:
		a.onMemory(op, amd64Compare, x)
		a.immediate(min(size, 4), n)
	}
}

// storeCondition goes through a register, since a SETcc to memory is slow to reach the load that follows.
func (a *amd64) storeCondition(to address, c condition) {
	a.constant(r0, 0)
	a.onRegister(opcode{code: 0x0F90 | uint16(amd64Conditions[c])}, 0, r0)
	a.store(1, to, r0)
}

func (a *amd64) branch(to label, code ...byte) {
	a.emit(code...)
	a.refer(to)
	a.immediate(4, 0)
}

func (a *amd64) jumpIf(c condition, to label) { a.branch(to, 0x0F, 0x80|amd64Conditions[c]) }
func (a *amd64) jump(to label)                { a.branch(to, 0xE9) }
func (a *amd64) call(to label)                { a.branch(to, 0xE8) }
func (a *amd64) jumpTo(r register)            { a.onRegister(opcode{code: 0xFF}, 4, r) }
func (a *amd64) jumpVia(at address)           { a.onMemory(opcode{code: 0xFF}, 4, at) }
func (a *amd64) saveLink(to address)          { a.onMemory(opcode{code: 0x8F}, 0, to) }   // POP
func (a *amd64) restoreLink(from address)     { a.onMemory(opcode{code: 0xFF}, 6, from) } // PUSH
func (a *amd64) ret()                         { a.emit(0xC3) }

// The accumulator is XMM0.
func (a *amd64) loadReal(size int, from address) { a.onMemory(scalarOf(size, 0x0F10), 0, from) }
func (a *amd64) storeReal(size int, to address)  { a.onMemory(scalarOf(size, 0x0F11), 0, to) }

func (a *amd64) computeReal(op realOperation, size int, with address) {
	a.onMemory(scalarOf(size, [...]uint16{realAdd: 0x0F58, realSub: 0x0F5C, realMul: 0x0F59, realDiv: 0x0F5E, realRoot: 0x0F51}[op]), 0, with)
}

// unordered is UCOMISS or UCOMISD.
func unordered(size int) opcode { return opcode{prefix: byte(size / 8 * 0x66), code: 0x0F2E} }

func (a *amd64) compareReal(size int, with address, orEqual bool) condition {
	if a.onMemory(unordered(size), 0, with); orEqual {
		return notBelow
	}
	return above
}

// jumpUnlessFinite looks whether x - x is a NaN.
func (a *amd64) jumpUnlessFinite(size int, to label) {
	a.head(opcode{code: 0x0F28}, 3, 1, 0) // MOVAPS
	a.head(scalarOf(size, 0x0F5C), 3, 1, 0)
	a.head(unordered(size), 3, 1, 1)
	a.branch(to, 0x0F, 0x8A) // JP
}

func (a *amd64) resizeReal(to int) { a.head(scalarOf(4+8-to, 0x0F5A), 3, 0, 0) }

func (a *amd64) realFromInteger(size int, from register) {
	a.head(opcode{code: 0x0F57}, 3, 0, 0) // XORPS, or the conversion would wait for the old value
	a.onRegister(opcode{scalarOf(size, 0).prefix, true, 0x0F2A}, 0, from)
}

func (a *amd64) roundReal(to register, size int) {
	a.head(opcode{scalarOf(size, 0).prefix, true, 0x0F2D}, 3, amd64Registers[to], 0)
}
