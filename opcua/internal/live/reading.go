// Package live holds the controller's latest values, and gives them their OPC UA form.
package live

import (
	"encoding/binary"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/opcua/internal/wire"
	"github.com/fplc-runtime/fplc/supervise"
)

// Reading is a value at one time. It is small, because monitored items queue many.
type Reading struct {
	// Value is of the given Kind. If Kind is 0, the value is Other.
	Value supervise.Value
	Other *ua.Variant
	// Array, if it is set, has values of the Kind in place of the one.
	Array *Array
	// Time is the source timestamp in Unix nanoseconds, or 0 for none.
	Time    int64
	Status  ua.StatusCode
	Kind    fblocks.Kind
	Quality fblocks.Status
}

// IsBad reports whether a status has the severity Bad.
func IsBad(status ua.StatusCode) bool { return status&ua.StatusBad != 0 }

// SameValue reports whether two readings show the same value. A bad one shows none.
func (r Reading) SameValue(other Reading) bool {
	if IsBad(r.Status) || IsBad(other.Status) {
		return IsBad(r.Status) == IsBad(other.Status)
	}
	if r.Array != nil && other.Array != nil {
		return slices.Equal(r.Array.values, other.Array.values)
	}
	return r.Value == other.Value && (r.Other == other.Other || reflect.DeepEqual(r.Other, other.Other))
}

// Number returns a numeric value as a client sees it.
func (r Reading) Number() float64 {
	switch r.Kind {
	case fblocks.KindReal, fblocks.KindLReal:
		return r.Value.Float()
	case fblocks.KindTime:
		return float64(r.Value.Int()) / float64(time.Millisecond)
	case fblocks.KindULInt, fblocks.KindLWord:
		return float64(r.Value)
	}
	return float64(r.Value.Int())
}

var builtins = [...]ua.TypeID{
	fblocks.KindBool: ua.TypeIDBoolean,
	fblocks.KindSInt: ua.TypeIDSByte, fblocks.KindInt: ua.TypeIDInt16, fblocks.KindDInt: ua.TypeIDInt32, fblocks.KindLInt: ua.TypeIDInt64,
	fblocks.KindUSInt: ua.TypeIDByte, fblocks.KindUInt: ua.TypeIDUint16, fblocks.KindUDInt: ua.TypeIDUint32, fblocks.KindULInt: ua.TypeIDUint64,
	fblocks.KindByte: ua.TypeIDByte, fblocks.KindWord: ua.TypeIDUint16, fblocks.KindDWord: ua.TypeIDUint32, fblocks.KindLWord: ua.TypeIDUint64,
	fblocks.KindReal: ua.TypeIDFloat, fblocks.KindLReal: ua.TypeIDDouble, fblocks.KindTime: ua.TypeIDDouble,
}

// Builtin returns the built-in type that carries a kind.
func Builtin(kind fblocks.Kind) ua.TypeID { return builtins[kind] }

// KindOf returns the kind in which values of a type travel. Every enumeration is an Int32.
func KindOf(t fblocks.DataType) fblocks.Kind {
	if t.Enum != nil {
		return fblocks.KindDInt
	}
	return t.Kind
}

func (r Reading) appendVariant(b []byte) []byte {
	switch {
	case r.Kind == 0:
		return wire.AppendVariant(b, r.Other)
	case r.Array != nil:
		return r.appendArray(b)
	}
	return r.appendScalar(append(b, byte(Builtin(r.Kind))))
}

func (r Reading) appendScalar(b []byte) []byte {
	bits := uint64(r.Value)
	switch r.Kind {
	case fblocks.KindReal:
		bits = uint64(math.Float32bits(float32(r.Number())))
	case fblocks.KindTime:
		bits = math.Float64bits(r.Number())
	}
	b = binary.LittleEndian.AppendUint64(b, bits)
	return b[:len(b)-8+r.Kind.Size()]
}

// Append appends the reading as a DataValue. A bad one has no value.
func (r Reading) Append(b []byte, stamps ua.TimestampsToReturn, serverTime int64) []byte {
	mask := len(b)
	b = append(b, 0)
	if !IsBad(r.Status) {
		b[mask] |= ua.DataValueValue
		b = r.appendVariant(b)
	}
	if r.Status != ua.StatusOK {
		b[mask] |= ua.DataValueStatusCode
		b = binary.LittleEndian.AppendUint32(b, uint32(r.Status))
	}
	if r.Time != 0 && (stamps == ua.TimestampsToReturnSource || stamps == ua.TimestampsToReturnBoth) {
		b[mask] |= ua.DataValueSourceTimestamp
		b = appendTime(b, r.Time)
	}
	if stamps == ua.TimestampsToReturnServer || stamps == ua.TimestampsToReturnBoth {
		b[mask] |= ua.DataValueServerTimestamp
		b = appendTime(b, serverTime)
	}
	return b
}

// appendTime appends a DateTime, which counts 100 ns from the year 1601.
func appendTime(b []byte, unixNano int64) []byte {
	const unixEpoch = 116444736000000000
	return binary.LittleEndian.AppendUint64(b, uint64(unixNano/100+unixEpoch))
}

// Parse turns what a client wrote into a value of the given type.
func Parse(v *ua.Variant, t fblocks.DataType) (supervise.Value, ua.StatusCode) {
	if v.EncodingMask() != byte(Builtin(KindOf(t))) {
		return 0, ua.StatusBadTypeMismatch
	}
	switch v.Type() {
	case ua.TypeIDBoolean:
		return supervise.Bool(v.Bool()), ua.StatusOK
	case ua.TypeIDByte, ua.TypeIDUint16, ua.TypeIDUint32, ua.TypeIDUint64:
		return supervise.Value(v.Uint()), ua.StatusOK
	case ua.TypeIDFloat, ua.TypeIDDouble:
		return parseFloat(v.Float(), t.Kind)
	}
	if t.Enum != nil && Explain(t.Enum.Values, v.Int()) == nil {
		return 0, ua.StatusBadOutOfRange
	}
	return supervise.Int(v.Int()), ua.StatusOK
}

func parseFloat(f float64, kind fblocks.Kind) (supervise.Value, ua.StatusCode) {
	nanoseconds := math.Round(f * float64(time.Millisecond))
	switch {
	case math.IsNaN(f) || math.IsInf(f, 0):
	case kind != fblocks.KindTime:
		return supervise.Float(f), ua.StatusOK
	case math.Abs(nanoseconds) < math.MaxInt64:
		return supervise.Int(int64(nanoseconds)), ua.StatusOK
	}
	return 0, ua.StatusBadOutOfRange
}

// Explain returns the code that has a value, or nil.
func Explain(codes []fblocks.Code, value int64) *fblocks.Code {
	for i := range codes {
		if codes[i].Value == value {
			return &codes[i]
		}
	}
	return nil
}
