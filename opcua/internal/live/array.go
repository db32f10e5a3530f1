package live

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/supervise"
)

// Axis is one dimension of a view of many slots: Length of them, Stride apart.
type Axis struct{ Length, Stride int }

// Elements returns the number of slots that an array's view shows, and 0 for any other view or nil.
func (v *View) Elements() int {
	if v == nil || v.Axes == nil {
		return 0
	}
	count := 1
	for _, axis := range v.Axes {
		count *= axis.Length
	}
	return count
}

// LastSlot returns the highest slot that the view shows.
func (v *View) LastSlot() int {
	last := v.Slot
	for _, axis := range v.Axes {
		last += (axis.Length - 1) * axis.Stride
	}
	return last
}

// Array is the values of an array at one time, with the last index running fastest.
type Array struct {
	axes   []Axis
	values []supervise.Value
}

// readArray gives the array the status of its worst element, and the time of its latest.
func (t *Table) readArray(v *View) Reading {
	whole := Reading{Kind: t.slots[v.Slot].Kind, Array: &Array{v.Axes, make([]supervise.Value, 0, v.Elements())}}
	var gather func(slot int, axes []Axis)
	gather = func(slot int, axes []Axis) {
		if len(axes) > 0 {
			for i := range axes[0].Length {
				gather(slot+i*axes[0].Stride, axes[1:])
			}
			return
		}
		const severityShift = 30
		element := &t.slots[slot]
		whole.Array.values, whole.Time = append(whole.Array.values, element.Value), max(whole.Time, element.Time)
		if element.Status>>severityShift > whole.Status>>severityShift {
			whole.Status = element.Status
		}
	}
	gather(v.Slot, v.Axes)
	return whole
}

func (r Reading) appendArray(b []byte) []byte {
	mask, isMatrix := byte(Builtin(r.Kind))|ua.VariantArrayValues, len(r.Array.axes) > 1
	if isMatrix {
		mask |= ua.VariantArrayDimensions
	}
	b = binary.LittleEndian.AppendUint32(append(b, mask), uint32(len(r.Array.values)))
	for _, r.Value = range r.Array.values {
		b = r.appendScalar(b)
	}
	if isMatrix {
		b = binary.LittleEndian.AppendUint32(b, uint32(len(r.Array.axes)))
		for _, axis := range r.Array.axes {
			b = binary.LittleEndian.AppendUint32(b, uint32(axis.Length))
		}
	}
	return b
}

// Within reports whether a number, or each of an array's, is within a deadband of another reading's. NaN is not.
func (r Reading) Within(deadband float64, other Reading) bool {
	within := func(a, b supervise.Value) bool {
		return math.Abs(Reading{Kind: r.Kind, Value: a}.Number()-Reading{Kind: r.Kind, Value: b}.Number()) <= deadband
	}
	if r.Array != nil && other.Array != nil {
		return slices.EqualFunc(r.Array.values, other.Array.values, within)
	}
	return within(r.Value, other.Value)
}
