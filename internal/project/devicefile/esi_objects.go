package devicefile

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/text/xmltree"
)

// maxObjects bounds the dictionary entries, and their named values, of a whole file.
const maxObjects = 2_000_000

func (u unitReader) readObjects(e *xmltree.Element) {
	d := u.newDictionary(e)
	for _, index := range slices.Sorted(maps.Keys(d.objects)) {
		whole := d.objects[index]
		if u.objects > maxObjects {
			u.refuse(whole, "the file has more than the limit of %d dictionary entries", maxObjects)
			return
		}
		record := Object{Index: u.index(whole.Find("Index")), Record: english(whole, "Name")}
		members, values := children(d.types[whole.Find("Type").Text()], "SubItem"), children(whole.Find("Info"), "SubItem")
		if len(members) == 0 {
			u.addObject(d, Object{Index: record.Index}, whole, whole, whole.Find("Info"))
		}
		for _, member := range members {
			if subindex, ok := parseInt(member.Find("SubIdx").Text()); ok {
				at := slices.IndexFunc(values, func(v *xmltree.Element) bool { return v.Find("Name").Text() == member.Find("Name").Text() })
				record.Subindex = uint8(subindex)
				u.addObject(d, record, member, whole, infoAt(values, at))
				continue
			}
			array := d.types[member.Find("Type").Text()]
			count, _ := parseInt(array.Find("ArrayInfo", "Elements").Text())
			for i := range int(min(count, math.MaxUint8)) {
				record.Subindex = uint8(i + 1)
				o := u.addObject(d, record, member, whole, infoAt(values, i+1))
				o.Name, o.Type, o.Bits = strconv.Itoa(i+1), array.Find("BaseType").Text(), o.Bits/int(count)
			}
		}
	}
}

func infoAt(values []*xmltree.Element, at int) *xmltree.Element {
	if at < 0 || at >= len(values) {
		return nil
	}
	return values[at].Find("Info")
}

func (u unitReader) addObject(d dictionary, o Object, definition, whole, info *xmltree.Element) *Object {
	bits, _ := parseInt(definition.Find("BitSize").Text())
	o.Name, o.Type, o.Bits = english(definition, "Name"), definition.Find("Type").Text(), int(min(max(bits, 0), math.MaxUint16))
	o.Writable = strings.Contains(cmp.Or(definition.Find("Flags", "Access"), whole.Find("Flags", "Access")).Text(), "w")
	o.Default, _ = hex.DecodeString(info.Find("DefaultData").Text()) // a default only informs
	if value, ok := parseInt(info.Find("DefaultValue").Text()); ok {
		o.Default = binary.LittleEndian.AppendUint64(nil, uint64(value))[:min(o.Size(), 8)]
	}
	for _, named := range children(d.types[o.Type], "EnumInfo") {
		if value, ok := parseInt(named.Find("Enum").Text()); ok {
			o.Meanings = append(o.Meanings, Meaning{value, english(named, "Text")})
		}
	}
	u.objects += 1 + len(o.Meanings)
	u.unit.Objects = append(u.unit.Objects, o)
	return &u.unit.Objects[len(u.unit.Objects)-1]
}

// Size is the octets that a transfer of the object has.
func (o Object) Size() int { return (o.Bits + 7) / 8 }

// FullName tells entries of one name apart.
func (o Object) FullName() string { return strings.TrimPrefix(o.Record+"/"+o.Name, "/") }

func (o Object) kind() fblocks.Kind { return esiKinds[strings.ToUpper(o.Type)] }

func (o Object) isText() bool { return strings.HasPrefix(strings.ToUpper(o.Type), "STRING") }

func (o Object) isSigned() bool {
	return slices.Contains([]fblocks.Kind{fblocks.KindSInt, fblocks.KindInt, fblocks.KindDInt, fblocks.KindLInt}, o.kind())
}

// DefaultText returns the default as a project would write it.
func (o Object) DefaultText() string {
	value := binary.LittleEndian.Uint64(append(slices.Clone(o.Default), make([]byte, 8)...))
	switch unused := 64 - min(o.Bits, 64); {
	case len(o.Default) == 0:
		return "-"
	case o.isText():
		return strings.TrimRight(string(o.Default), "\x00")
	case o.Bits > 64:
		return fmt.Sprintf("hex %x", o.Default)
	case o.kind() == fblocks.KindReal:
		return fmt.Sprint(math.Float32frombits(uint32(value)))
	case o.kind() == fblocks.KindLReal:
		return fmt.Sprint(math.Float64frombits(value))
	case o.isSigned():
		return fmt.Sprint(int64(value) << unused >> unused)
	}
	return fmt.Sprint(value)
}

// Encode returns a project's value as the device takes it. "hex 01 02" gives the octets of any object.
func (o Object) Encode(text string) ([]byte, error) {
	if digits, raw := strings.CutPrefix(strings.ToLower(text), "hex "); raw {
		data, err := hex.DecodeString(fold(digits))
		if err != nil || len(data) == 0 || o.Bits > 0 && len(data) > o.Size() {
			return nil, errors.New("after hex it takes pairs of digits, and no more than the object holds")
		}
		return data, nil
	}
	number := strings.TrimSpace(strings.ToLower(text))
	switch kind := o.kind(); {
	case o.isText() && len(text) > o.Size():
		return nil, fmt.Errorf("it takes at most %d characters", o.Size())
	case o.isText():
		return []byte(text), nil
	case o.Bits == 0 || o.Bits > 64:
		return nil, errors.New("the device file does not show it as a number; give its octets, lowest first, as in \"hex e8 03\"")
	case kind == fblocks.KindReal || kind == fblocks.KindLReal:
		value, err := strconv.ParseFloat(number, 8*kind.Size())
		if err != nil {
			return nil, errors.New("it takes a number, such as 1.5")
		}
		if kind == fblocks.KindReal {
			return binary.LittleEndian.AppendUint32(nil, math.Float32bits(float32(value))), nil
		}
		return binary.LittleEndian.AppendUint64(nil, math.Float64bits(value)), nil
	}
	value, ok := parseInt(cmp.Or(map[string]string{"true": "1", "false": "0"}[number], number))
	if named := slices.IndexFunc(o.Meanings, func(m Meaning) bool { return fold(m.Text) == fold(text) }); !ok && named >= 0 {
		value, ok = o.Meanings[named].Value, true
	}
	if !ok || !o.Range().Contains(value) {
		return nil, fmt.Errorf("it takes %v", o.Range())
	}
	return binary.LittleEndian.AppendUint64(nil, uint64(value))[:o.Size()], nil
}

// Range returns the values of an object that is a whole number.
func (o Object) Range() (r Range) {
	for _, m := range o.Meanings {
		r.Allowed = append(r.Allowed, [2]int64{m.Value, m.Value})
	}
	switch {
	case len(r.Allowed) > 0, o.isText(), o.Bits == 0, o.Bits > 64, o.kind() == fblocks.KindReal, o.kind() == fblocks.KindLReal:
		return r
	case o.isSigned():
		return between(0, -1<<(o.Bits-1), 1<<(o.Bits-1)-1)
	}
	return between(0, 0, 1<<min(o.Bits, 63)-1)
}
