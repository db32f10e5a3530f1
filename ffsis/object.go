package ffsis

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"
	"unsafe"

	"github.com/fplc-runtime/fplc/fblocks"
)

// Object is something in a device that clients read and write. The sub-index is
// 0 for all of it. The device has applied the write-lock before it calls Write.
// An error other than [ErrNoMember] or [ErrLocked] reaches the client as [ErrValue].
type Object interface {
	Read(subIndex uint8) ([]byte, error)
	Write(subIndex uint8, value []byte) error
}

type writeLock struct{ resource *fblocks.Resource }

func (w writeLock) Read(subIndex uint8) ([]byte, error) {
	switch {
	case subIndex != 0:
		return nil, ErrNoMember
	case w.resource.Unlocked:
		return []byte{0}, nil
	}
	return []byte{1}, nil
}

func (w writeLock) Write(subIndex uint8, value []byte) error {
	switch {
	case subIndex != 0:
		return ErrNoMember
	case len(value) != 1 || value[0] > 1:
		return ErrValue
	case !w.resource.SetUnlocked(value[0] == 0):
		return ErrLocked
	}
	return nil
}

// SubIndex returns the sub-index of a Param pin in the type's [Parameters].
func SubIndex(t *fblocks.Type, pin string) (subIndex uint8, found bool) {
	i := slices.IndexFunc(parameterPins(t), func(p fblocks.Pin) bool { return p.Name == pin })
	return uint8(i + 1), i >= 0
}

func parameterPins(t *fblocks.Type) []fblocks.Pin {
	return slices.DeleteFunc(slices.Clone(t.Pins), func(p fblocks.Pin) bool { return p.Direction != fblocks.Param })
}

// parameters is a block's Param pins, in the block's own memory.
type parameters struct {
	pins            []fblocks.Pin
	memory, initial []byte
}

// Parameters returns an object whose members are the Param pins of b, a block of
// type t, in the order of their declaration. The whole object is the members end
// to end, and is written entirely or not at all.
//
// A value is big-endian. A BOOL is one octet, a TIME is eight of nanoseconds, and a
// signal is its status and then its value. A write is refused if it holds a BOOL
// above 1, a negative TIME, a number that is not finite or a value outside its enumeration.
// A pin's initial value is always accepted, since an infinite limit means that there is none.
func Parameters(t *fblocks.Type, b fblocks.Block) (Object, error) {
	block := reflect.ValueOf(b)
	if reflect.TypeOf(b) != reflect.TypeOf(t.At(t.Initial())) || block.IsNil() {
		return nil, fmt.Errorf("ffsis: the block is a %T, and no instance of %s", b, t.Name)
	}
	pins := parameterPins(t)
	if len(pins) == 0 || len(pins) > math.MaxUint8 {
		return nil, fmt.Errorf("ffsis: %s has %d Param pins, but must have from 1 to 255", t.Name, len(pins))
	}
	// Declare has made sure that the block holds no pointer.
	return parameters{pins, unsafe.Slice((*byte)(block.UnsafePointer()), len(t.Initial())), t.Initial()}, nil
}

func (p parameters) members(subIndex uint8) ([]fblocks.Pin, error) {
	switch {
	case subIndex == 0:
		return p.pins, nil
	case int(subIndex) > len(p.pins):
		return nil, ErrNoMember
	}
	return p.pins[subIndex-1 : subIndex], nil
}

var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

// convert copies a number between the wire's octet order and the machine's.
func convert(to, from []byte) {
	if copy(to, from); littleEndian {
		slices.Reverse(to)
	}
}

func (p parameters) Read(subIndex uint8) (value []byte, err error) {
	pins, err := p.members(subIndex)
	for _, pin := range pins {
		number := make([]byte, pin.Type.Kind.Size())
		convert(number, p.memory[pin.Offset:])
		if pin.Type.Signal {
			value = append(value, p.memory[pin.Offset+len(number)])
		}
		value = append(value, number...)
	}
	return value, err
}

func (p parameters) Write(subIndex uint8, value []byte) error {
	pins, err := p.members(subIndex)
	if err != nil {
		return err
	}
	changed := slices.Clone(p.memory)
	for _, pin := range pins {
		size := pin.Type.Kind.Size()
		if pin.Type.Signal && len(value) > 0 {
			changed[pin.Offset+size], value = value[0], value[1:]
		}
		if len(value) < size {
			return ErrValue
		}
		number := changed[pin.Offset : pin.Offset+size]
		if convert(number, value); !suits(pin.Type, value[:size]) && !bytes.HasPrefix(p.initial[pin.Offset:], number) {
			return ErrValue
		}
		value = value[size:]
	}
	if len(value) != 0 {
		return ErrValue
	}
	copy(p.memory, changed)
	return nil
}

func suits(t fblocks.DataType, number []byte) bool {
	var bits uint64
	for _, b := range number {
		bits = bits<<8 | uint64(b)
	}
	finite := func(f float64) bool { return !math.IsNaN(f) && !math.IsInf(f, 0) }
	switch {
	case t.Enum != nil:
		mask := uint64(math.MaxUint64) >> (64 - 8*len(number))
		return slices.ContainsFunc(t.Enum.Values, func(c fblocks.Code) bool { return uint64(c.Value)&mask == bits })
	case t.Kind == fblocks.KindBool:
		return bits <= 1
	case t.Kind == fblocks.KindTime:
		return int64(bits) >= 0
	case t.Kind == fblocks.KindReal:
		return finite(float64(math.Float32frombits(uint32(bits))))
	case t.Kind == fblocks.KindLReal:
		return finite(math.Float64frombits(bits))
	}
	return true
}
