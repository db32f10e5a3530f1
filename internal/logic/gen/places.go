package gen

import (
	"math/bits"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// builder compiles one POU.
type builder struct {
	*generator
	pou *ir.POU
	// In static code the frame is the start of memory, and the POU's variables lie at base.
	static  bool
	base    int
	scratch scratch
	pos     source.Pos
	// careful says that the statement has a call, which may change a variable that has been read.
	careful bool
	// pinned holds the instances that are being called, so that their indexes are evaluated once.
	pinned              map[ir.Expr]place
	exit, next, returns label

	// doubt is the octet that collects the doubt of the value that is being computed, or anywhere.
	doubt int
	// guards are those of the regions around the statement. Two may be those of a RETURN and of the loop.
	guards                 []int
	returnGuard, loopGuard int
}

// scratch is a stack of intermediate values.
type scratch struct{ top, most, align int }

// anywhere, as a destination, leaves the choice to the code that computes the value.
const anywhere = -1

func (g *generator) newBuilder(pou *ir.POU, scratchStart int) *builder {
	return &builder{
		generator: g, pou: pou, pos: pou.Pos, scratch: scratch{scratchStart, scratchStart, 1}, pinned: map[ir.Expr]place{},
		doubt: anywhere, returnGuard: anywhere, loopGuard: anywhere,
	}
}

func (b *builder) emit(in vm.Instruction) {
	if n := len(b.Instructions); n == cap(b.Instructions) {
		// Doubling copies a long program less often than append would.
		b.Instructions, b.positions = slices.Grow(b.Instructions, n), slices.Grow(b.positions, n)
	}
	b.Instructions, b.positions = append(b.Instructions, in), append(b.positions, b.pos)
}

func (b *builder) emit3(op vm.Op, x, y, z int) {
	b.emit(vm.Instruction{Op: op, A: uint32(x), B: uint32(y), C: uint32(z)})
}

func (b *builder) mark(l label) { b.labels[l], b.lastMarked = b.here(), b.here() }
func (b *builder) jump(l label) { b.emit(vm.Instruction{Op: vm.Jump, A: uint32(l)}) }

func (b *builder) reserve(size, align int) int {
	offset := alignUp(b.scratch.top, align)
	b.scratch = scratch{offset + size, max(b.scratch.most, offset+size), max(b.scratch.align, align)}
	return offset
}

// settle frees the operands above top, and returns where an instruction that reads them writes its result.
func (b *builder) settle(to, top int, t *ir.Type) int {
	if b.scratch.top = top; to == anywhere {
		return b.reserve(t.Size, t.Align)
	}
	return to
}

// sized returns the variant of an operation for a width of 1, 2, 4 or 8 octets.
func sized(first vm.Op, size int) vm.Op { return first + vm.Op(bits.TrailingZeros(uint(size))) }

// sizedOr is sized, with an operation for all other sizes.
func sizedOr(first, other vm.Op, size int) vm.Op {
	if size == 1 || size == 2 || size == 4 || size == 8 {
		return sized(first, size)
	}
	return other
}

func (b *builder) move(to, from, size int) int {
	if to == anywhere || to == from {
		return from
	}
	if size == 16 {
		b.emit3(vm.Move16, to, from, size)
	} else {
		b.emit3(sizedOr(vm.Move1, vm.Copy, size), to, from, size)
	}
	return to
}

func (b *builder) set(to, size int, value uint64) {
	b.emit(vm.Instruction{Op: sized(vm.Set1, size), A: uint32(to)}.WithN(value))
}

type addressing uint8

const (
	inFrame addressing = iota
	absolute
	indirect
)

// place is where a value lies. An indirect one is offset past the address that the frame holds at pointer.
type place struct {
	addressing
	offset, pointer int
}

func (b *builder) absolute(offset int) place {
	if b.static {
		return place{offset: offset}
	}
	return place{addressing: absolute, offset: offset}
}

func (b *builder) variable(v *ir.Var) place {
	switch {
	case v.Owner == nil:
		return b.absolute(v.Offset)
	case v.Owner != b.pou:
		return b.absolute(v.Owner.Frame + v.Offset)
	case v.IsReference():
		return place{addressing: indirect, pointer: b.base + v.Offset}
	}
	return place{offset: b.base + v.Offset}
}

// place evaluates the indexes of x. What is no variable gets a place among the intermediate values.
func (b *builder) place(x ir.Expr) place {
	if p, ok := b.pinned[x]; ok {
		return p
	}
	switch x := x.(type) {
	case *ir.Ref:
		return b.variable(x.Var)
	case *ir.Field:
		p := b.place(x.Of)
		p.offset += x.Var.Offset
		return p
	case *ir.Index:
		return b.element(x)
	}
	return place{offset: b.value(x, anywhere)}
}

func (b *builder) element(x *ir.Index) place {
	p, array := b.place(x.Of), x.Of.Type()
	if constant, ok := x.Index.(*ir.Const); ok {
		p.offset += int(int64(constant.Value)-array.Low) * x.T.Size
		return p
	}
	pointer := b.reserve(addressSize, addressSize)
	top := b.scratch.top
	in := vm.Instruction{Op: vm.Index, Kind: x.Index.Type().Kind(), A: uint32(pointer), B: uint32(b.value(x.Index, anywhere)), C: uint32(p.pointer)}
	in.D = intern(b.bounds, &b.Arrays, vm.Bounds{Low: array.Low, High: array.Low + array.Length - 1, Stride: uint32(x.T.Size), Of: "index"})
	switch p.addressing {
	case inFrame:
		in.X, in.C, p.offset = 1, uint32(p.offset), 0
	case absolute:
		b.set(pointer, addressSize, 0)
		in.C = uint32(pointer)
	}
	b.pos, b.scratch.top = x.Index.Info().From, top
	if quick := in; in.X == 1 && (in.Kind == fblocks.KindInt || in.Kind == fblocks.KindDInt) {
		quick.Op = vm.Element
		b.emit(quick)
	}
	b.emit(in)
	return place{indirect, p.offset, pointer}
}

// load brings the value at a place into the frame. What the place needed above top is freed.
func (b *builder) load(to, top int, p place, t *ir.Type) int {
	if p.addressing == inFrame && (to != anywhere || !b.careful) {
		return b.move(to, p.offset, t.Size)
	}
	switch to = b.settle(to, top, t); p.addressing {
	case inFrame:
		b.move(to, p.offset, t.Size)
	case absolute:
		b.emit3(vm.Load, to, p.offset, t.Size)
	default:
		b.emit(vm.Instruction{Op: sizedOr(vm.LoadAt1, vm.LoadAt, t.Size), A: uint32(to), B: uint32(p.pointer), C: uint32(t.Size), D: uint32(p.offset)})
	}
	return to
}

func (b *builder) store(p place, from, size int) {
	switch p.addressing {
	case inFrame:
		b.move(p.offset, from, size)
	case absolute:
		b.emit3(vm.Store, p.offset, from, size)
	default:
		b.emit(vm.Instruction{Op: sizedOr(vm.StoreAt1, vm.StoreAt, size), A: uint32(p.pointer), B: uint32(from), C: uint32(size), D: uint32(p.offset)})
	}
}

// address returns where the frame holds the address of a place.
func (b *builder) address(p place) int {
	to := b.reserve(addressSize, addressSize)
	switch p.addressing {
	case inFrame:
		b.emit3(vm.Address, to, p.offset, 0)
	case absolute:
		b.set(to, addressSize, uint64(p.offset))
	default:
		b.emit(vm.Instruction{Op: vm.AddConst4, A: uint32(to), B: uint32(p.pointer), D: uint32(p.offset)})
	}
	return to
}
