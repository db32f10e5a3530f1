// Package wire turns messages into gopcua's types and back. gopcua's own decoder
// allocates whatever a length field claims and recurses without bound, so it is
// only given values that have neither arrays nor nesting.
package wire

import (
	"encoding/binary"
	"math"
	"reflect"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// The limits on one message.
const (
	MaxArrayLength  = 65535
	MaxStringLength = 65535
	MaxNesting      = 32
	// maxElements bounds all of a message's arrays together.
	maxElements = 200_000
)

// Types maps the numbers of binary encodings to the structures that they stand for.
type Types map[uint32]reflect.Type

// TypesOf lists the services that the given pointers point to.
func TypesOf(services ...any) Types {
	types := Types{}
	for _, service := range services {
		types[uint32(ua.ServiceTypeID(service))] = reflect.TypeOf(service).Elem()
	}
	return types
}

// extensions are the only extension objects that are opened. Any other keeps its
// TypeID and has a nil Value.
var extensions = Types{
	id.AnonymousIdentityToken_Encoding_DefaultBinary: reflect.TypeFor[ua.AnonymousIdentityToken](),
	id.UserNameIdentityToken_Encoding_DefaultBinary:  reflect.TypeFor[ua.UserNameIdentityToken](),
	id.DataChangeFilter_Encoding_DefaultBinary:       reflect.TypeFor[ua.DataChangeFilter](),
	id.EventFilter_Encoding_DefaultBinary:            reflect.TypeFor[ua.EventFilter](),
	id.ReadEventDetails_Encoding_DefaultBinary:       reflect.TypeFor[ua.ReadEventDetails](),
	id.ElementOperand_Encoding_DefaultBinary:         reflect.TypeFor[ua.ElementOperand](),
	id.LiteralOperand_Encoding_DefaultBinary:         reflect.TypeFor[ua.LiteralOperand](),
	id.SimpleAttributeOperand_Encoding_DefaultBinary: reflect.TypeFor[ua.SimpleAttributeOperand](),
}

// DecodeRequest decodes a request of one of the given types. It returns the
// header even with a bad status, so that the fault can name its request. The
// request shares memory with message.
func DecodeRequest(message []byte, types Types) (ua.Request, *ua.RequestHeader, ua.StatusCode) {
	d := decoder{rest: message, elements: maxElements}
	var encoding ua.ExpandedNodeID
	d.leaf(&encoding)
	header := new(ua.RequestHeader)
	ahead := d
	ahead.value(reflect.ValueOf(header).Elem())
	if ahead.status != ua.StatusOK {
		return nil, header, ahead.status
	}
	requestType, ok := types[StandardNumber(encoding.NodeID)]
	if !ok {
		return nil, header, ua.StatusBadServiceUnsupported
	}
	request := reflect.New(requestType)
	d.value(request.Elem())
	if d.status != ua.StatusOK {
		return nil, header, d.status
	}
	return request.Interface().(ua.Request), header, ua.StatusOK
}

// StandardNumber returns the number of a node in namespace 0, and 0 for any other node.
func StandardNumber(node *ua.NodeID) uint32 {
	if node == nil || node.Namespace() != 0 {
		return 0
	}
	return node.IntID()
}

// decoder stops at its first error, after which every read gives a zero.
type decoder struct {
	rest     []byte
	status   ua.StatusCode
	depth    int
	elements int
}

func (d *decoder) fail(status ua.StatusCode) {
	if d.status == ua.StatusOK {
		d.status, d.rest = status, nil
	}
}

func (d *decoder) take(n int) []byte {
	if n > len(d.rest) {
		d.fail(ua.StatusBadDecodingError)
		return nil
	}
	taken := d.rest[:n:n]
	d.rest = d.rest[n:]
	return taken
}

func (d *decoder) unsigned(size int) uint64 {
	var padded [8]byte
	copy(padded[:], d.take(size))
	return binary.LittleEndian.Uint64(padded[:])
}

// length reads a length, of which each unit takes at least one octet. Null is 0.
func (d *decoder) length(limit int) int {
	switch n := int(int32(d.unsigned(4))); {
	case n > limit:
		d.fail(ua.StatusBadEncodingLimitsExceeded)
	case n > len(d.rest):
		d.fail(ua.StatusBadDecodingError)
	case n > 0:
		return n
	}
	return 0
}

func (d *decoder) arrayLength() int {
	n := d.length(min(MaxArrayLength, d.elements))
	d.elements -= n
	return n
}

func (d *decoder) bytes() []byte { return d.take(d.length(MaxStringLength)) }

// time reads a DateTime. gopcua's reading overflows outside the years 1678 to 2262, and
// clients write "for ever" as the year 9999, so such a time becomes the nearest within them.
func (d *decoder) time() time.Time {
	const tick, unixEpoch, most = 100, 116444736000000000, math.MaxInt64 / 100
	ticks := int64(d.unsigned(8))
	if ticks <= 0 {
		return time.Time{}
	}
	return time.Unix(0, min(max(ticks-unixEpoch, -most), most)*tick).UTC()
}

// leaf has gopcua decode a value that holds no array and no other value.
func (d *decoder) leaf(into ua.BinaryDecoder) {
	n, err := into.Decode(d.rest)
	switch {
	case err != nil:
		d.fail(ua.StatusBadDecodingError)
	case n > MaxStringLength+16:
		d.fail(ua.StatusBadEncodingLimitsExceeded)
	default:
		d.take(n)
	}
}

// nested runs decode one level further down, unless that is too deep.
func (d *decoder) nested(decode func()) {
	if d.depth == MaxNesting {
		d.fail(ua.StatusBadEncodingLimitsExceeded)
	}
	if d.status == ua.StatusOK {
		d.depth++
		decode()
		d.depth--
	}
}

func (d *decoder) value(v reflect.Value) {
	switch size := int(v.Type().Size()); {
	case v.Kind() == reflect.Bool:
		v.SetBool(d.unsigned(1) != 0)
	case v.CanInt():
		v.SetInt(int64(d.unsigned(size)))
	case v.CanUint():
		v.SetUint(d.unsigned(size))
	case v.Kind() == reflect.Float64:
		v.SetFloat(math.Float64frombits(d.unsigned(size)))
	case v.Kind() == reflect.String:
		v.SetString(string(d.bytes()))
	case v.Kind() == reflect.Slice:
		d.slice(v)
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		d.value(v.Elem())
	case v.Kind() == reflect.Struct:
		d.nested(func() { d.structure(v) })
	default:
		d.fail(ua.StatusBadDecodingError)
	}
}

func (d *decoder) slice(v reflect.Value) {
	if v.Type().Elem().Kind() == reflect.Uint8 {
		v.SetBytes(d.bytes())
		return
	}
	n := d.arrayLength()
	v.Set(reflect.MakeSlice(v.Type(), n, n))
	for i := 0; i < n && d.status == ua.StatusOK; i++ {
		d.value(v.Index(i))
	}
}

func (d *decoder) structure(v reflect.Value) {
	switch into := v.Addr().Interface().(type) {
	case *time.Time:
		*into = d.time()
	case *ua.NodeID, *ua.ExpandedNodeID, *ua.LocalizedText:
		d.leaf(into.(ua.BinaryDecoder))
	case *ua.ExtensionObject:
		d.extension(into)
	case *ua.Variant:
		d.variant(into)
	case *ua.DataValue:
		d.dataValue(into)
	default:
		for i := range v.NumField() {
			d.value(v.Field(i))
		}
	}
}

func (d *decoder) extension(into *ua.ExtensionObject) {
	into.TypeID = new(ua.ExpandedNodeID)
	d.leaf(into.TypeID)
	into.EncodingMask = uint8(d.unsigned(1))
	if into.EncodingMask == ua.ExtensionObjectEmpty {
		return
	}
	body := d.take(d.length(math.MaxInt32))
	known, ok := extensions[StandardNumber(into.TypeID.NodeID)]
	if !ok || into.EncodingMask != ua.ExtensionObjectBinary || d.status != ua.StatusOK {
		return
	}
	after := d.rest
	d.rest = body
	value := reflect.New(known)
	d.value(value.Elem())
	if d.status == ua.StatusOK {
		into.Value, d.rest = value.Interface(), after
	}
}
