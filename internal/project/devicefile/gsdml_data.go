package devicefile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/text/xmltree"
)

// side reads an <Input> or an <Output>.
func (g gsdml) side(m *Module, e *xmltree.Element) ioSide {
	var side ioSide
	octets := 0
	for _, item := range e.All("DataItem") {
		d := g.dataItem(item)
		if octets += d.size; octets > maxData {
			g.failAt(item, "the data of module %q is longer than the limit of %d octets", m.ID, maxData)
		}
		if d.asBits {
			g.spend(item.Line, 7*d.size)
		}
		if !g.spend(item.Line, d.size) {
			return ioSide{}
		}
		side.items = append(side.items, d)
	}
	for _, channel := range e.All("Channel") {
		data := channel.Find("Data")
		if data == nil || !g.spend(channel.Line, 1+octets/8) {
			g.failAt(channel, "<Channel> lacks its <Data>")
			return ioSide{}
		}
		side.channels = append(side.channels, ioChannel{
			number:    int(g.required(channel, "Number", math.MaxUint16)),
			bit:       int(g.required(data, "BitOffset", 8*maxData)),
			bits:      int(g.required(data, "BitLength", 8*maxData)),
			qualifier: g.qualifier(m, channel.Find("Quality"), e.Name == "Input"),
		})
	}
	return side
}

func (g gsdml) dataItem(e *xmltree.Element) dataItem {
	name := clip(e.Attr("DataType"))
	d := dataItem{
		dataType: dataTypes[name], typeName: name, text: g.text(e),
		asBits: g.flag(e, "UseAsBits", false), subordinate: g.flag(e, "Subordinate", false),
	}
	if d.size == 0 {
		if d.size = int(g.number(e, "Length", 0, maxData)); d.size == 0 {
			g.failAt(e, "the DataType %q is unknown, or needs a Length", name)
		}
	}
	if bits := e.All("BitDataItem"); d.asBits && len(bits) > 0 {
		d.bits = map[int]string{}
		for _, bit := range bits {
			d.bits[int(g.required(bit, "BitOffset", int64(8*d.size-1)))] = g.text(bit)
		}
	}
	return d
}

func (g gsdml) qualifier(m *Module, e *xmltree.Element, ofInput bool) layer.Qualifier {
	// What travels in the output data is not the device's report.
	if e == nil || g.flag(e, "OppositeDirection", false) == ofInput {
		return layer.Qualifier{}
	}
	q := layer.Qualifier{Form: layer.QualifierBit, Bit: int(g.required(e, "BitOffset", 8*maxData))}
	switch format := cmp.Or(e.Attr("Format"), "Qualifier"); format {
	case "Qualifier":
	case "Status":
		q.Form = layer.StatusOctet
	default:
		m.problem("line %d: fplc cannot evaluate a channel's quality in the format %q", e.Line, clip(format))
		return layer.Qualifier{}
	}
	return q
}

func (g gsdml) declaredCRCs(record, io *xmltree.Element) CRCs {
	read := func(e *xmltree.Element, name string) CRC {
		value := g.number(e, name, -1, math.MaxUint32)
		return CRC{Declared: uint32(max(value, 0)), Missing: value < 0}
	}
	version := int(g.number(io, "F_IO_StructureDescVersion", 1, math.MaxUint8))
	if version != 1 && version != 2 {
		g.failAt(io, "F_IO_StructureDescVersion is %d; fplc knows 1 and 2", version)
	}
	return CRCs{CRC0: read(record, "F_ParamDescCRC"), CRC7: read(io, "F_IO_StructureDescCRC"), CRC7Version: version}
}

func (g gsdml) fParameters(record *xmltree.Element) fParameters {
	var ps fParameters
	for _, field := range fFields {
		e := record.Find(field.name)
		always := field.name == "F_Par_Version"
		if !always && (e == nil || !g.flag(e, "Visible", !field.hidden)) {
			continue
		}
		p := fParameter{fField: field, Range: field.standard}
		p.fixed = !g.flag(e, "Changeable", !field.fixed)
		if field.values != nil {
			g.namedValues(e, &p)
		} else {
			p.Default = g.number(e, "DefaultValue", p.Default, field.largest())
			if allowed := g.numbers(e, "AllowedValues", "", field.largest()); allowed != nil {
				p.Allowed = allowed
			}
		}
		ps = append(ps, p)
	}
	return ps
}

func (g gsdml) namedValues(e *xmltree.Element, p *fParameter) {
	valueOf := func(name string) int64 {
		i := slices.IndexFunc(p.values, func(v string) bool { return strings.EqualFold(v, name) })
		if i < 0 {
			g.failAt(e, "%s has no value %q; expected one of %s", p.name, clip(name), strings.Join(p.values, ", "))
		}
		return int64(max(i, 0))
	}
	if name, present := e.Lookup("DefaultValue"); present {
		p.Default = valueOf(name)
	}
	if allowed := strings.Fields(e.Attr("AllowedValues")); len(allowed) > 0 {
		p.Allowed = nil
		for _, name := range allowed {
			p.Allowed = append(p.Allowed, only(valueOf(name)).Allowed...)
		}
	}
	for value, name := range p.values {
		p.texts = append(p.texts, Meaning{int64(value), name})
	}
}

func (g gsdml) records(list *xmltree.Element) []*Record {
	var records []*Record
	for _, e := range list.All("ParameterRecordDataItem") {
		length := int(g.required(e, "Length", math.MaxUint16))
		if !g.spend(e.Line, length) {
			return nil
		}
		record := &Record{
			Name:     g.text(e.Find("Name")),
			Index:    uint16(g.required(e, "Index", math.MaxUint16)),
			Sequence: int(g.number(e, "TransferSequence", 0, math.MaxUint16)),
			Default:  make([]byte, length),
		}
		g.fill(record, e)
		records = append(records, record)
	}
	slices.SortStableFunc(records, func(a, b *Record) int { return a.Sequence - b.Sequence })
	return records
}

// fill writes a record's constants, and then its fields' defaults over them.
func (g gsdml) fill(record *Record, e *xmltree.Element) {
	for _, constant := range e.All("Const") {
		offset := int(g.number(constant, "ByteOffset", 0, math.MaxUint16))
		octets, ok := parseOctets(constant.Attr("Data"))
		if !ok || offset+len(octets) > len(record.Default) {
			record.Problem = fmt.Sprintf("line %d: the constant is not hexadecimal, or does not fit the record", constant.Line)
			continue
		}
		copy(record.Default[offset:], octets)
	}
	for _, ref := range e.All("Ref") {
		field := g.field(ref)
		if !g.spend(ref.Line, field.Size+len(field.Meanings)/16) {
			return
		}
		if err := field.put(record.Default, field.Default); err != nil {
			record.Problem = fmt.Sprintf("line %d: the default of %q cannot be written: %v", ref.Line, field.Name, err)
			continue
		}
		record.Fields = append(record.Fields, field)
	}
}

func (g gsdml) field(e *xmltree.Element) *Field {
	f := &Field{
		Name: g.text(e), ID: clip(e.Attr("ID")), Type: clip(e.Attr("DataType")), Default: e.Attr("DefaultValue"),
		Offset:     int(g.number(e, "ByteOffset", 0, math.MaxUint16)),
		Meanings:   g.meanings[e.Attr("ValueItemTarget")],
		Changeable: g.flag(e, "Changeable", true),
	}
	switch t := dataTypes[f.Type]; {
	case f.Type == "Bit" || f.Type == "BitArea":
		f.Size, f.Bit, f.Bits = 1, int(g.number(e, "BitOffset", 0, 63)), int(g.number(e, "BitLength", 1, 63))
		if f.Bit+f.Bits > 8 {
			f.Type, f.Bits = "bit area that leaves its octet", 0
		}
	case t.size > 0 && t.kind != 0 && !t.status:
		f.Size = t.size
	case f.Type == "VisibleString" || f.Type == "OctetString":
		f.Size = int(g.number(e, "Length", 1, math.MaxUint16))
	default:
		f.Type = "field of the type " + f.Type
	}
	if least, most, isInteger := f.span(); isInteger {
		value, _ := parseInt(f.Default)
		f.Range = between(value, least, most)
		if allowed, _ := parseIntervals(e.Attr("AllowedValues"), math.MinInt64, math.MaxInt64); allowed != nil {
			f.Range.Allowed = allowed
		}
	}
	return f
}
