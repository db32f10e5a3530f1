package wire

import (
	"math/bits"

	"github.com/gopcua/opcua/ua"
)

// composite stands for any array or nested value. No variable, argument or
// operand takes one, so its only use is to be of the wrong type.
var composite = *ua.MustVariant([]*ua.Variant{})

func (d *decoder) variant(into *ua.Variant) {
	start := d.rest
	mask := byte(d.unsigned(1))
	kind := ua.TypeID(mask &^ (ua.VariantArrayValues | ua.VariantArrayDimensions))
	switch {
	case kind == ua.TypeIDNull:
	case mask&ua.VariantArrayValues != 0:
		for n := d.arrayLength(); n > 0 && d.status == ua.StatusOK; n-- {
			d.skip(kind)
		}
		if mask&ua.VariantArrayDimensions != 0 {
			d.take(4 * d.arrayLength())
		}
		*into = composite
	case kind == ua.TypeIDDateTime:
		*into = *ua.MustVariant(d.time())
	case kind >= ua.TypeIDExtensionObject:
		d.skip(kind)
		*into = composite
	default:
		d.rest = start
		d.leaf(into)
	}
}

var fixedSizes = map[ua.TypeID]int{
	ua.TypeIDBoolean: 1, ua.TypeIDSByte: 1, ua.TypeIDByte: 1, ua.TypeIDInt16: 2, ua.TypeIDUint16: 2,
	ua.TypeIDInt32: 4, ua.TypeIDUint32: 4, ua.TypeIDFloat: 4, ua.TypeIDStatusCode: 4,
	ua.TypeIDInt64: 8, ua.TypeIDUint64: 8, ua.TypeIDDouble: 8, ua.TypeIDDateTime: 8, ua.TypeIDGUID: 16,
}

// skip passes over one value of a built-in type.
func (d *decoder) skip(kind ua.TypeID) {
	if size, ok := fixedSizes[kind]; ok {
		d.take(size)
		return
	}
	switch kind {
	case ua.TypeIDString, ua.TypeIDByteString, ua.TypeIDXMLElement:
		d.bytes()
	case ua.TypeIDNodeID, ua.TypeIDExpandedNodeID:
		d.leaf(new(ua.ExpandedNodeID))
	case ua.TypeIDQualifiedName:
		d.take(2)
		d.bytes()
	case ua.TypeIDLocalizedText:
		d.leaf(new(ua.LocalizedText))
	case ua.TypeIDExtensionObject:
		d.nested(func() { d.extension(new(ua.ExtensionObject)) })
	case ua.TypeIDDataValue:
		d.nested(func() { d.dataValue(new(ua.DataValue)) })
	case ua.TypeIDVariant:
		d.nested(func() { d.variant(new(ua.Variant)) })
	case ua.TypeIDDiagnosticInfo:
		d.nested(d.skipDiagnosticInfo)
	case 26, 27, 28, 29, 30, 31: // reserved for later types, which are to be taken as ByteStrings
		d.bytes()
	default:
		d.fail(ua.StatusBadDecodingError)
	}
}

func (d *decoder) skipDiagnosticInfo() {
	const indexes = ua.DiagnosticInfoSymbolicID | ua.DiagnosticInfoNamespaceURI |
		ua.DiagnosticInfoLocale | ua.DiagnosticInfoLocalizedText
	mask := byte(d.unsigned(1))
	d.take(4 * bits.OnesCount8(mask&indexes))
	if mask&ua.DiagnosticInfoAdditionalInfo != 0 {
		d.bytes()
	}
	if mask&ua.DiagnosticInfoInnerStatusCode != 0 {
		d.take(4)
	}
	if mask&ua.DiagnosticInfoInnerDiagnosticInfo != 0 {
		d.nested(d.skipDiagnosticInfo)
	}
}

func (d *decoder) dataValue(into *ua.DataValue) {
	into.EncodingMask = byte(d.unsigned(1))
	into.Value = new(ua.Variant)
	optional := func(field byte, size int) *ua.Buffer {
		if !into.Has(field) {
			size = 0
		}
		return ua.NewBuffer(d.take(size))
	}
	if into.Has(ua.DataValueValue) {
		d.variant(into.Value)
	}
	into.Status = ua.StatusCode(optional(ua.DataValueStatusCode, 4).ReadUint32())
	into.SourceTimestamp = optional(ua.DataValueSourceTimestamp, 8).ReadTime()
	into.SourcePicoseconds = optional(ua.DataValueSourcePicoseconds, 2).ReadUint16()
	into.ServerTimestamp = optional(ua.DataValueServerTimestamp, 8).ReadTime()
	into.ServerPicoseconds = optional(ua.DataValueServerPicoseconds, 2).ReadUint16()
}
