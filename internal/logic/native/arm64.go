package native

import (
	"encoding/binary"
	"math/bits"
)

// arm64 needs ARMv8.0. The target's registers are X0 to X13, and it takes X30, V0 and V1 besides.
type arm64 struct {
	text
	// far makes conditional jumps reach further than 1 MiB, with a second instruction.
	far bool
}

const (
	linkRegister = 30
	zeroRegister = 31
)

var arm64Conditions = [...]uint32{
	equal: 0x0, notEqual: 0x1, below: 0x3, notBelow: 0x2, above: 0x8, notAbove: 0x9, less: 0xB, notLess: 0xA, greater: 0xC, notGreater: 0xD,
}

var arm64Operations = [...]uint32{
	add: 0x8B000000, sub: 0xCB000000, and: 0x8A000000, or: 0xAA000000, xor: 0xCA000000, mul: 0x9B007C00, shiftLeft: 0x9AC02000, shiftRight: 0x9AC02400,
}

// The kinds of access to memory, and the instructions that more than one method needs.
const (
	storing       = 0x38000000
	loading       = 0x38400000
	loadingSigned = 0x38800000
	ofReal        = 0x04000000

	addImmediate      = 0x91000000
	subImmediate      = 0xD1000000
	conditionalBranch = 0x54000000
	immediateLimit    = 1 << 12
)

func (a *arm64) emit(word uint32) { a.octets = binary.LittleEndian.AppendUint32(a.octets, word) }

// emit3 emits an instruction with the registers Rd, Rn and Rm.
func (a *arm64) emit3(word uint32, d, n, m register) {
	a.emit(word | uint32(m)<<16 | uint32(n)<<5 | uint32(d))
}

func (a *arm64) padTo(offset int) { a.fill(offset, 0) }

func (a *arm64) link() ([]byte, error) {
	for _, r := range a.references {
		word, words := binary.LittleEndian.Uint32(a.octets[r.at:]), (a.labels[r.to]-r.at)/4
		width, shift := 26, 0
		if word&0xFF000000 == conditionalBranch {
			width, shift = 19, 5
		}
		if words != words<<(32-width)>>(32-width) {
			return nil, errTooLarge
		}
		binary.LittleEndian.PutUint32(a.octets[r.at:], word|uint32(words)&(1<<width-1)<<shift)
	}
	return a.octets, nil
}

func (a *arm64) access(kind uint32, r register, size int, at address) {
	const scaled, indexed = 0x01000000, 0x00206800
	kind |= uint32(bits.TrailingZeros(uint(size))) << 30
	switch offset, aligned := uint32(at.offset), at.offset%int32(size) == 0; {
	case aligned && offset/uint32(size) < immediateLimit:
		a.emit3(kind|scaled|offset/uint32(size)<<10, r, at.base, 0)
	case at.offset >= -256 && at.offset < 256:
		a.emit3(kind|offset&0x1FF<<12, r, at.base, 0)
	case aligned && offset < immediateLimit*immediateLimit:
		a.emit3(addImmediate|1<<22|offset/immediateLimit<<10, spareAddress, at.base, 0)
		a.access(kind, r, size, address{spareAddress, at.offset % immediateLimit})
	default:
		a.constant(spareAddress, uint64(at.offset))
		a.emit3(kind|indexed, r, at.base, spareAddress)
	}
}

func (a *arm64) load(to register, size int, from address)  { a.access(loading, to, size, from) }
func (a *arm64) store(size int, to address, from register) { a.access(storing, from, size, to) }

func (a *arm64) loadSigned(to register, size int, from address) {
	if size == 8 {
		a.load(to, size, from)
	} else {
		a.access(loadingSigned, to, size, from)
	}
}

func (a *arm64) storeConstant(size int, to address, n uint64) {
	if n == 0 {
		a.store(size, to, zeroRegister)
		return
	}
	a.constant(spare, n)
	a.store(size, to, spare)
}

// constant starts from all zeros or all ones, and sets each 16 bits that differ.
func (a *arm64) constant(to register, n uint64) {
	const movz, movn, movk = 0xD2800000, 0x92800000, 0xF2800000
	background := uint16(int64(n) >> 63)
	if background == 0 {
		a.emit(movz | uint32(uint16(n))<<5 | uint32(to))
	} else {
		a.emit(movn | uint32(^uint16(n))<<5 | uint32(to))
	}
	for i := uint32(1); i < 4; i++ {
		if part := uint16(n >> (16 * i)); part != background {
			a.emit(movk | i<<21 | uint32(part)<<5 | uint32(to))
		}
	}
}

func (a *arm64) move(to, from register) { a.emit3(arm64Operations[or], to, zeroRegister, from) }

func (a *arm64) point(to register, at address) { a.sum(to, at.base, uint64(at.offset)) }

func (a *arm64) sum(to, from register, n uint64) {
	switch {
	case n < immediateLimit:
		a.emit3(addImmediate|uint32(n)<<10, to, from, 0)
	case -n < immediateLimit:
		a.emit3(subImmediate|uint32(-n)<<10, to, from, 0)
	default:
		a.constant(spare, n)
		a.emit3(arm64Operations[add], to, from, spare)
	}
}

func (a *arm64) compute(op operation, to, with register) { a.emit3(arm64Operations[op], to, to, with) }

func (a *arm64) computeConstant(op operation, to register, n uint64) {
	switch op {
	case add:
		a.sum(to, to, n)
	case sub:
		a.sum(to, to, -n)
	default:
		a.constant(spare, n)
		a.compute(op, to, spare)
	}
}

func (a *arm64) computeOctet(op operation, to register, with address) {
	a.load(spare, 1, with)
	a.compute(op, to, spare)
}

func (a *arm64) divide(signed bool) {
	const udiv, sdiv, msub = 0x9AC00800, 0x9AC00C00, 0x9B008000
	if signed {
		a.emit3(sdiv, spare, r0, r1)
	} else {
		a.emit3(udiv, spare, r0, r1)
	}
	a.emit3(msub|uint32(r0)<<10, r2, spare, r1)
	a.move(r0, spare)
}

func (a *arm64) compare(x, y register) { a.emit3(0xEB000000, zeroRegister, x, y) }

func (a *arm64) compareConstant(x register, n uint64) {
	if n < immediateLimit {
		a.emit3(0xF1000000|uint32(n)<<10, zeroRegister, x, 0)
	} else {
		a.constant(spare, n)
		a.compare(x, spare)
	}
}

func (a *arm64) compareMemory(size int, x address, n uint64) {
	a.load(spareAddress, size, x)
	a.compareConstant(spareAddress, n)
}

func (a *arm64) storeCondition(to address, c condition) {
	a.emit3(0x9A800400|arm64Conditions[c.not()]<<12, r0, zeroRegister, zeroRegister) // CSET
	a.store(1, to, r0)
}

func (a *arm64) branch(word uint32, to label) {
	a.refer(to)
	a.emit(word)
}

func (a *arm64) branchIf(code uint32, to label) {
	if !a.far {
		a.branch(conditionalBranch|code, to)
		return
	}
	a.emit(conditionalBranch | 2<<5 | (code ^ 1))
	a.jump(to)
}

func (a *arm64) jumpIf(c condition, to label) { a.branchIf(arm64Conditions[c], to) }
func (a *arm64) jump(to label)                { a.branch(0x14000000, to) }
func (a *arm64) call(to label)                { a.branch(0x94000000, to) }
func (a *arm64) saveLink(to address)          { a.store(8, to, linkRegister) }
func (a *arm64) restoreLink(from address)     { a.load(linkRegister, 8, from) }
func (a *arm64) ret()                         { a.emit(0xD65F03C0) }

func (a *arm64) jumpVia(at address) {
	a.load(spare, 8, at)
	a.jumpTo(spare)
}

func (a *arm64) jumpTo(r register) { a.emit3(0xD61F0000, 0, r, 0) }

// precision is the field that says whether an instruction works on 32 or 64 bits. The accumulator is V0.
func precision(size int) uint32 { return uint32(size/8) << 22 }

func (a *arm64) loadReal(size int, from address) { a.access(loading|ofReal, 0, size, from) }
func (a *arm64) storeReal(size int, to address)  { a.access(storing|ofReal, 0, size, to) }

var arm64RealOperations = [...]uint32{realAdd: 0x1E202800, realSub: 0x1E203800, realMul: 0x1E200800, realDiv: 0x1E201800, realRoot: 0x1E21C000}

func (a *arm64) computeReal(op realOperation, size int, with address) {
	if a.access(loading|ofReal, 1, size, with); op == realRoot {
		a.emit3(arm64RealOperations[op]|precision(size), 0, 1, 0)
	} else {
		a.emit3(arm64RealOperations[op]|precision(size), 0, 0, 1)
	}
}

const fcmp = 0x1E202000

func (a *arm64) compareReal(size int, with address, orEqual bool) condition {
	a.access(loading|ofReal, 1, size, with)
	if a.emit3(fcmp|precision(size), 0, 0, 1); orEqual {
		return notLess
	}
	return greater
}

// jumpUnlessFinite looks whether x - x is a NaN.
func (a *arm64) jumpUnlessFinite(size int, to label) {
	const overflowSet = 0x6
	a.emit3(arm64RealOperations[realSub]|precision(size), 1, 0, 0)
	a.emit3(fcmp|precision(size), 0, 1, 1)
	a.branchIf(overflowSet, to)
}

func (a *arm64) resizeReal(to int) { a.emit(0x1E224000 | precision(4+8-to) | uint32(to/8)<<15) }

func (a *arm64) realFromInteger(size int, from register) {
	a.emit3(0x9E220000|precision(size), 0, from, 0)
}
func (a *arm64) roundReal(to register, size int) { a.emit3(0x9E200000|precision(size), to, 0, 0) }
