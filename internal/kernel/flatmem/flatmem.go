// Package flatmem reads and writes typed values in the controller's flat memory.
package flatmem

import (
	"encoding/binary"
	"math"
	"unsafe"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/hugepage"
	"github.com/fplc-runtime/fplc/supervise"
)

// Cell is the place and type of one value.
type Cell struct {
	Offset int
	Type   fblocks.DataType
}

// Load returns the cell's value, and its status if it is a signal.
func (c Cell) Load(memory []byte) supervise.Sample {
	kind := c.Type.Kind
	sample := supervise.Sample{Status: fblocks.Good}
	if c.Type.Signal {
		sample.Status = fblocks.Status(memory[c.Offset+kind.Size()])
	}
	bits := LoadBits(memory[c.Offset:], kind.Size())
	switch {
	case kind == fblocks.KindReal:
		sample.Value = supervise.Float(float64(math.Float32frombits(uint32(bits))))
	case IsSigned(kind):
		unused := 64 - 8*kind.Size()
		sample.Value = supervise.Int(int64(bits) << unused >> unused)
	default:
		sample.Value = supervise.Value(bits)
	}
	return sample
}

// Store sets the cell's value, and its status if it is a signal.
func (c Cell) Store(memory []byte, sample supervise.Sample) {
	kind := c.Type.Kind
	bits := uint64(sample.Value)
	if kind == fblocks.KindReal {
		bits = uint64(math.Float32bits(float32(sample.Value.Float())))
	}
	StoreBits(memory[c.Offset:], kind.Size(), bits)
	if c.Type.Signal {
		memory[c.Offset+kind.Size()] = byte(sample.Status)
	}
}

// Set stores a good value.
func (c Cell) Set(memory []byte, v supervise.Value) {
	c.Store(memory, supervise.Sample{Value: v, Status: fblocks.Good})
}

// LoadBits reads size octets in the machine's own order.
func LoadBits(memory []byte, size int) uint64 {
	switch size {
	case 1:
		return uint64(memory[0])
	case 2:
		return uint64(binary.NativeEndian.Uint16(memory))
	case 4:
		return uint64(binary.NativeEndian.Uint32(memory))
	}
	return binary.NativeEndian.Uint64(memory)
}

// StoreBits writes size octets in the machine's own order.
func StoreBits(memory []byte, size int, bits uint64) {
	switch size {
	case 1:
		memory[0] = byte(bits)
	case 2:
		binary.NativeEndian.PutUint16(memory, uint16(bits))
	case 4:
		binary.NativeEndian.PutUint32(memory, uint32(bits))
	default:
		binary.NativeEndian.PutUint64(memory, bits)
	}
}

// IsSigned reports whether values of the kind are signed integers, as TIME's are.
func IsSigned(k fblocks.Kind) bool {
	return k >= fblocks.KindSInt && k <= fblocks.KindLInt || k == fblocks.KindTime
}

// IsFloat reports whether the kind is REAL or LREAL.
func IsFloat(k fblocks.Kind) bool { return k == fblocks.KindReal || k == fblocks.KindLReal }

// Fits reports whether a variable of the type can hold v.
func Fits(t fblocks.DataType, v supervise.Value) bool {
	unused := 64 - 8*t.Kind.Size()
	switch {
	case t.Enum != nil:
		return Explain(t.Enum.Values, v) != nil
	case t.Kind == fblocks.KindBool:
		return v <= 1
	case t.Kind == fblocks.KindReal:
		return math.IsInf(v.Float(), 0) || !math.IsInf(float64(float32(v.Float())), 0)
	case IsSigned(t.Kind):
		return v.Int()<<unused>>unused == v.Int()
	}
	return v<<unused>>unused == v
}

// Explain returns the code for v, or nil.
func Explain(codes []fblocks.Code, v supervise.Value) *fblocks.Code {
	for i := range codes {
		if codes[i].Value == v.Int() {
			return &codes[i]
		}
	}
	return nil
}

// Space hands out places in a memory that is yet to be made.
type Space struct{ size int }

// Take returns the offset of size new octets.
func (s *Space) Take(size, align int) int {
	offset := (s.size + align - 1) / align * align
	s.size = offset + size
	return offset
}

// Cell returns a new cell of the type.
func (s *Space) Cell(t fblocks.DataType) Cell {
	return Cell{Offset: s.Take(t.Size(), t.Kind.Size()), Type: t}
}

// Size returns the octets handed out, rounded up to a multiple of 8.
func (s *Space) Size() int { return (s.size + 7) &^ 7 }

// NewMemory returns size zero octets, aligned for any cell.
func NewMemory(size int) []byte { return Octets(make([]uint64, size/8+1))[:size:size] }

// NewScannedMemory is NewMemory for what every scan walks. A large one is resident from the start.
func NewScannedMemory(size int) []byte { return Octets(hugepage.Make[uint64](size/8 + 1))[:size:size] }

// Octets returns the memory in which the items lie.
func Octets[T any](items []T) []byte {
	var item T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(items))), len(items)*int(unsafe.Sizeof(item)))
}
