package devicefile

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// dataType is one of PROFIBUS's and PROFINET's types of cyclic data.
type dataType struct {
	// size is in octets. It is 0 where the item gives it.
	size int
	// kind is 0 for what is shown as separate octets.
	kind fblocks.Kind
	// status says that the last octet is the value's status.
	status bool
	// safe marks the types of IEC 61784-3-3, Table 2.
	safe bool
}

const (
	trailer4 = "F_MessageTrailer4Byte"
	trailer5 = "F_MessageTrailer5Byte"
)

var dataTypes = map[string]dataType{
	"Boolean":    {size: 1, kind: fblocks.KindByte},
	"Integer8":   {size: 1, kind: fblocks.KindSInt},
	"Integer16":  {size: 2, kind: fblocks.KindInt, safe: true},
	"Integer32":  {size: 4, kind: fblocks.KindDInt, safe: true},
	"Integer64":  {size: 8, kind: fblocks.KindLInt},
	"Unsigned8":  {size: 1, kind: fblocks.KindUSInt, safe: true},
	"Unsigned16": {size: 2, kind: fblocks.KindUInt, safe: true},
	"Unsigned32": {size: 4, kind: fblocks.KindUDInt, safe: true},
	"Unsigned64": {size: 8, kind: fblocks.KindULInt},
	"Float32":    {size: 4, kind: fblocks.KindReal, safe: true},
	"Float64":    {size: 8, kind: fblocks.KindLReal},

	"Float32+Unsigned8":   {size: 5, kind: fblocks.KindReal, status: true, safe: true},
	"Float32+Status8":     {size: 5, kind: fblocks.KindReal, status: true, safe: true},
	"Unsigned8+Unsigned8": {size: 2, kind: fblocks.KindUSInt, status: true, safe: true},
	trailer4:              {size: 4, safe: true},
	trailer5:              {size: 5, safe: true},

	// PROFIdrive's scaled numbers are left unscaled.
	"N2": {size: 2, kind: fblocks.KindInt}, "X2": {size: 2, kind: fblocks.KindInt}, "E2": {size: 2, kind: fblocks.KindInt},
	"N4": {size: 4, kind: fblocks.KindDInt}, "X4": {size: 4, kind: fblocks.KindDInt}, "C4": {size: 4, kind: fblocks.KindDInt},
	"V2": {size: 2, kind: fblocks.KindWord}, "L2": {size: 2, kind: fblocks.KindWord},
	"R2": {size: 2, kind: fblocks.KindUInt}, "T2": {size: 2, kind: fblocks.KindUInt}, "D2": {size: 2, kind: fblocks.KindUInt},
	"T4": {size: 4, kind: fblocks.KindUDInt}, "Unipolar2.16": {size: 2, kind: fblocks.KindUInt},

	"Unsigned8_S": {size: 1}, "Unsigned16_S": {size: 2}, "Integer16_S": {size: 2}, "OctetString2+Unsigned8": {size: 3},
	"Date": {size: 7}, "NetworkTime": {size: 8}, "NetworkTimeDifference": {size: 8},
	"TimeOfDay with date indication": {size: 6}, "TimeOfDay without date indication": {size: 4},
	"TimeDifference with date indication": {size: 6}, "TimeDifference without date indication": {size: 4},
	"TimeStamp": {size: 12}, "TimeStampDifference": {size: 12}, "TimeStampDifferenceShort": {size: 8},
}

// dataItem is one value in the cyclic data.
type dataItem struct {
	dataType
	typeName, text string
	asBits         bool
	// subordinate items hold qualifiers.
	subordinate bool
	// bits holds the texts of the bits in use. If it is empty, all are in use.
	bits map[int]string
}

func (d dataItem) isTrailer() bool { return d.typeName == trailer4 || d.typeName == trailer5 }

// ioChannel ties a value to its qualifier.
type ioChannel struct {
	number, bit, bits int
	qualifier         layer.Qualifier
}

// ioSide is the cyclic data in one direction.
type ioSide struct {
	items    []dataItem
	channels []ioChannel
}

// size counts the trailer too.
func (s ioSide) size() (octets int) {
	for _, item := range s.items {
		octets += item.size
	}
	return octets
}

func (s ioSide) trailerSize() int {
	if n := len(s.items); n > 0 && s.items[n-1].isTrailer() {
		return s.items[n-1].size
	}
	return 0
}

func (s ioSide) dataSize() int { return s.size() - s.trailerSize() }

// ioData is a PROFIBUS or PROFINET module's cyclic data.
type ioData struct{ in, out ioSide }

// layout places the signals, and reports to m the channels that do not fit.
func (d ioData) layout(m *Module, order BitOrder) layer.Layout {
	layout := layer.Layout{InputSize: d.in.dataSize(), OutputSize: d.out.dataSize()}
	qualifiers := d.qualifierBits(m)
	inputs := slices.DeleteFunc(d.in.drafts(m, true, order), func(s draft) bool { return qualifiers[s.Bit] })
	layout.Inputs, layout.Outputs = nameSignals(inputs, d.out.drafts(m, false, order))
	return layout
}

// qualifierBits returns the bits of the input data that are some channel's qualifier.
func (d ioData) qualifierBits(m *Module) map[int]bool {
	bits := map[int]bool{}
	for _, c := range slices.Concat(d.in.channels, d.out.channels) {
		width := map[layer.QualifierForm]int{layer.QualifierBit: 1, layer.StatusOctet: 8}[c.qualifier.Form]
		if width > 0 && (c.qualifier.Bit+width > 8*d.in.dataSize() || c.qualifier.Bit%width != 0) {
			m.problem("the qualifier of channel %d, at bit %d, does not fit the input data", c.number, c.qualifier.Bit)
		}
		for i := range width {
			bits[c.qualifier.Bit+i] = true
		}
	}
	return bits
}

func (s ioSide) drafts(m *Module, input bool, order BitOrder) []draft {
	var drafts []draft
	at := 0
	for _, item := range s.items {
		if !item.isTrailer() && !item.subordinate {
			for _, d := range item.drafts(input, order) {
				d.Bit += at
				d.number = len(drafts)
				if d.Qualifier.Form != layer.NoQualifier {
					d.Qualifier.Bit += at
				}
				drafts = append(drafts, d)
			}
		}
		at += 8 * item.size
	}
	s.qualify(m, drafts)
	return slices.DeleteFunc(drafts, func(d draft) bool { return unused.MatchString(d.Label) })
}

// qualify gives each signal the number and the qualifier of its channel.
func (s ioSide) qualify(m *Module, drafts []draft) {
	for _, c := range s.channels {
		found := 0
		for i := range drafts {
			if d := &drafts[i]; c.bit <= d.Bit && d.Bit < c.bit+c.bits {
				found++
				if c.qualifier.Form != layer.NoQualifier {
					d.Qualifier = c.qualifier
				}
				if c.bits == 1 || d.Kind != fblocks.KindBool && c.bits == 8*d.Kind.Size() {
					d.number = c.number
				}
			}
		}
		if found == 0 && m.Profile == PROFIsafe {
			m.problem("channel %d starts at bit %d, where the data has no signal", c.number, c.bit)
		}
	}
}

// drafts returns the item's signals, placed from its own start.
func (d dataItem) drafts(input bool, order BitOrder) []draft {
	whole := func(kind fblocks.Kind, bit int, text string) draft {
		return draft{Signal: layer.Signal{Label: d.text, Kind: kind, Bit: bit}, text: text}
	}
	switch {
	case d.asBits && !d.status:
		return d.bitDrafts(order)
	case d.kind == 0:
		octets := make([]draft, d.size)
		for i := range octets {
			octets[i] = whole(fblocks.KindByte, 8*i, d.part(i))
		}
		return octets
	case !d.status:
		return []draft{whole(d.kind, 0, d.text)}
	}
	value, status := whole(d.kind, 0, d.text), 8*(d.size-1)
	if input {
		value.Qualifier = layer.Qualifier{Form: layer.StatusOctet, Bit: status}
		return []draft{value}
	}
	// An output's status goes to the device, so the logic has to set it.
	return []draft{value, whole(fblocks.KindByte, status, d.text+" status")}
}

func (d dataItem) bitDrafts(order BitOrder) []draft {
	var drafts []draft
	for bit := range 8 * d.size {
		text, listed := d.bits[bit]
		if !listed && len(d.bits) > 0 {
			continue
		}
		label := text
		if text == "" {
			label, text = d.text, d.part(bit)
		}
		drafts = append(drafts, draft{Signal: layer.Signal{Label: label, Kind: fblocks.KindBool, Bit: d.place(bit, order)}, text: text})
	}
	return drafts
}

// part returns the text for a bit or an octet that has none of its own.
func (d dataItem) part(number int) string {
	if saysNothing.MatchString(d.text) {
		return ""
	}
	return fmt.Sprint(d.text, " ", number)
}

// checkSafe reports what PROFIsafe does not allow in the data.
func (d ioData) checkSafe(m *Module, trailer int) {
	for i, side := range [2]ioSide{d.in, d.out} {
		direction := [2]string{"input", "output"}[i]
		if side.trailerSize() != trailer {
			m.problem("its %s data does not end in the trailer of %d octets that its F_CRC_Length calls for", direction, trailer)
			continue
		}
		for _, item := range side.items[:len(side.items)-1] {
			if !item.safe || item.isTrailer() {
				m.problem("PROFIsafe does not allow %s within the %s data", item.typeName, direction)
				break
			}
		}
	}
}

// crc7 is the signature of the data's structure (IEC 61784-3-3, 8.4.1).
func (d ioData) crc7(version int) uint32 {
	byChannel := len(d.in.channels)+len(d.out.channels) > 0
	stream := slices.Concat(d.in.structure(version, byChannel), d.out.structure(version, byChannel))
	if version == 1 {
		return crc16(stream)
	}
	return crc(0xF4ACFB13, 32, append([]byte{2}, stream...))
}

func (s ioSide) structure(version int, byChannel bool) []byte {
	octets := map[string]int{}
	for _, item := range s.items {
		if !item.subordinate {
			octets[item.typeName] += item.size
		}
	}
	composite := octets["Float32+Unsigned8"] + octets["Float32+Status8"]
	boolOctets := octets["Unsigned8"] + octets["Unsigned16"] + octets["Unsigned32"]
	bools := 8 * boolOctets
	if byChannel {
		bools = len(slices.DeleteFunc(slices.Clone(s.channels), func(c ioChannel) bool { return c.bits != 1 }))
	}
	ints, reals := octets["Integer16"]/2, octets["Float32"]/4
	counts := []int{s.size(), composite, bools, boolOctets, ints, reals}
	if version == 2 {
		counts = []int{s.size(), composite, octets["Unsigned8+Unsigned8"], bools, boolOctets, ints, octets["Integer32"] / 4, reals}
	}
	var stream []byte
	for _, count := range counts {
		stream = binary.BigEndian.AppendUint16(stream, uint16(count))
	}
	return stream
}
