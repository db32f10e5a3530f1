package connections

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// Field moves one signal between a connection's data and the memory. It is
// small, since a scan walks one for every signal.
type Field struct {
	memory             int32
	octet, healthOctet uint16
	// mask is a BOOL's bit, and 0 for a number.
	mask, healthMask uint8
	size             uint8
	littleEndian     bool
	form             layer.QualifierForm
	// latch and resuming belong to the connection. A host's output is resuming from
	// the connection's fail-safe values until its qualifier has been believed.
	latch    latch
	resuming bool
}

// NewField returns the field of a signal whose value lies at offset in memory.
func NewField(s layer.Signal, offset int, littleEndian bool) Field {
	f := Field{
		memory: int32(offset), octet: uint16(s.Bit / 8), size: uint8(s.Kind.Size()), littleEndian: littleEndian,
		form: s.Qualifier.Form, healthOctet: uint16(s.Qualifier.Bit / 8), healthMask: 1 << (s.Qualifier.Bit % 8),
	}
	if s.Kind == fblocks.KindBool {
		f.mask = 1 << (s.Bit % 8)
	}
	return f
}

// Decode copies the value from data to memory.
func (f *Field) Decode(memory, data []byte) {
	if f.mask == 0 {
		f.decodeNumber(memory, data)
		return
	}
	memory[f.memory] = min(data[f.octet]&f.mask, 1)
}

func (f *Field) decodeNumber(memory, data []byte) {
	var bits uint64
	for i, octet := range data[f.octet:][:f.size] {
		bits |= uint64(octet) << f.shift(i)
	}
	flatmem.StoreBits(memory[f.memory:], int(f.size), bits)
}

// Encode copies the value from memory to data, which must start as zeros.
func (f *Field) Encode(data, memory []byte) {
	if f.mask == 0 {
		f.encodeNumber(data, memory)
		return
	}
	data[f.octet] |= f.mask & -min(memory[f.memory], 1)
}

func (f *Field) encodeNumber(data, memory []byte) {
	bits := flatmem.LoadBits(memory[f.memory:], int(f.size))
	for i := range int(f.size) {
		data[int(f.octet)+i] = byte(bits >> f.shift(i))
	}
}

func (f *Field) shift(octet int) int {
	if f.littleEndian {
		return 8 * octet
	}
	return 8 * (int(f.size) - 1 - octet)
}

// Zero gives the value in memory its fail-safe value.
func (f *Field) Zero(memory []byte) {
	if f.size == 1 {
		memory[f.memory] = 0
		return
	}
	clear(memory[f.memory:][:f.size])
}

// Qualified reports whether the device reports this channel's health on its own.
func (f *Field) Qualified() bool { return f.form != layer.NoQualifier }

// health reads the channel's qualifier from the input data.
func (f *Field) health(inputs []byte) fblocks.Status {
	switch {
	case f.form == layer.StatusOctet:
		return fblocks.Status(inputs[f.healthOctet])
	case f.form == layer.QualifierBit && inputs[f.healthOctet]&f.healthMask == 0:
		return fblocks.BadSensorFailure
	}
	return fblocks.Good
}

// SetHealth writes the channel's qualifier into input data that started as zeros.
func (f *Field) SetHealth(inputs []byte, status fblocks.Status) {
	switch {
	case f.form == layer.StatusOctet:
		inputs[f.healthOctet] = byte(status)
	case f.form == layer.QualifierBit && status.IsGood():
		inputs[f.healthOctet] |= f.healthMask
	}
}

// status is the signal's status in memory, which follows its value.
func (f *Field) status(memory []byte) *byte { return &memory[f.memory+int32(f.size)] }

func (f *Field) passivate(memory []byte, why fblocks.Status) {
	f.Zero(memory)
	*f.status(memory) = byte(why)
}
