package profisafe

import (
	"encoding/binary"
	"fmt"
	"math"
)

// DataType is a type that a PDU may hold (Table 2). All are big-endian, and the
// fail-safe value of each is all zeros.
type DataType uint8

// The data types.
const (
	Integer16 DataType = iota + 1
	Integer32
	Unsigned8
	Unsigned16
	Unsigned32
	Float32
	// Unsigned8Status and Float32Status are a value followed by a status octet.
	Unsigned8Status
	Float32Status
	// Trailer4 and Trailer5 stand for the flags and CRC2 in a device file. They hold no [Value].
	Trailer4
	Trailer5
)

type dataTypeInfo struct {
	name            string
	size            int
	least, greatest int64
}

var dataTypes = map[DataType]dataTypeInfo{
	Integer16:       {"Integer16", 2, math.MinInt16, math.MaxInt16},
	Integer32:       {"Integer32", 4, math.MinInt32, math.MaxInt32},
	Unsigned8:       {"Unsigned8", 1, 0, math.MaxUint8},
	Unsigned16:      {"Unsigned16", 2, 0, math.MaxUint16},
	Unsigned32:      {"Unsigned32", 4, 0, math.MaxUint32},
	Float32:         {"Float32", 4, 0, 0},
	Unsigned8Status: {"Unsigned8+Unsigned8", 2, 0, math.MaxUint8},
	Float32Status:   {"Float32+Unsigned8", 5, 0, 0},
	Trailer4:        {"F_MessageTrailer4Byte", 4, 0, 0},
	Trailer5:        {"F_MessageTrailer5Byte", 5, 0, 0},
}

// ParseDataType returns the type that a device file names, if PROFIsafe allows it.
func ParseDataType(name string) (DataType, bool) {
	for t, info := range dataTypes {
		if info.name == name {
			return t, true
		}
	}
	return 0, false
}

// String returns the type's name in device files.
func (t DataType) String() string {
	if info, known := dataTypes[t]; known {
		return info.name
	}
	return fmt.Sprintf("DataType(%d)", uint8(t))
}

// Size returns the type's octets.
func (t DataType) Size() int { return dataTypes[t].size }

// Value is one item of data. A type uses Integer or Float, and Status if it has one.
type Value struct {
	Integer int64
	Float   float32
	Status  uint8
}

func (t DataType) checkRoom(data []byte) error {
	if t < Integer16 || t > Float32Status {
		return fmt.Errorf("%v holds no value", t)
	}
	if len(data) < t.Size() {
		return fmt.Errorf("%v needs %d octets, and there are %d", t, t.Size(), len(data))
	}
	return nil
}

// Decode reads a value from the start of data.
func (t DataType) Decode(data []byte) (Value, error) {
	var v Value
	if err := t.checkRoom(data); err != nil {
		return v, err
	}
	switch t {
	case Integer16:
		v.Integer = int64(int16(binary.BigEndian.Uint16(data)))
	case Integer32:
		v.Integer = int64(int32(binary.BigEndian.Uint32(data)))
	case Unsigned8, Unsigned8Status:
		v.Integer = int64(data[0])
	case Unsigned16:
		v.Integer = int64(binary.BigEndian.Uint16(data))
	case Unsigned32:
		v.Integer = int64(binary.BigEndian.Uint32(data))
	default:
		v.Float = math.Float32frombits(binary.BigEndian.Uint32(data))
	}
	if t == Unsigned8Status || t == Float32Status {
		v.Status = data[t.Size()-1]
	}
	return v, nil
}

// Encode writes a value at the start of data. It refuses an integer that does not fit.
func (t DataType) Encode(data []byte, v Value) error {
	if err := t.checkRoom(data); err != nil {
		return err
	}
	if info := dataTypes[t]; v.Integer < info.least || v.Integer > info.greatest {
		return fmt.Errorf("%v cannot hold the integer %d", t, v.Integer)
	}
	switch t {
	case Unsigned8, Unsigned8Status:
		data[0] = byte(v.Integer)
	case Integer16, Unsigned16:
		binary.BigEndian.PutUint16(data, uint16(v.Integer))
	case Integer32, Unsigned32:
		binary.BigEndian.PutUint32(data, uint32(v.Integer))
	default:
		binary.BigEndian.PutUint32(data, math.Float32bits(v.Float))
	}
	if t == Unsigned8Status || t == Float32Status {
		data[t.Size()-1] = v.Status
	}
	return nil
}
