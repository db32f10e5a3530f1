package devicefile

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/text/xmltree"
)

// dictionary is a module's objects and their types.
type dictionary struct {
	objects map[int64]*xmltree.Element
	types   map[string]*xmltree.Element
}

// object is what the dictionary says of one entry.
type object struct {
	typeName string
	bits     int64
	// info holds the default and the limits. It may be nil.
	info *xmltree.Element
}

func (x esi) newDictionary(unit *xmltree.Element) dictionary {
	d := dictionary{map[int64]*xmltree.Element{}, map[string]*xmltree.Element{}}
	for _, part := range x.dictionaries(unit) {
		for _, e := range part.All("Objects", "Object") {
			if index, ok := parseInt(e.Find("Index").Text()); ok && index != 0 {
				d.objects[index] = e
			}
		}
		for _, e := range part.All("DataTypes", "DataType") {
			d.types[e.Find("Name").Text()] = e
		}
	}
	return d
}

// children is All for lists that an object's 8-bit subindex bounds.
func children(e *xmltree.Element, name string) []*xmltree.Element {
	const most = 512
	all := e.Children()
	return slices.DeleteFunc(slices.Clone(all[:min(len(all), most)]), func(c *xmltree.Element) bool { return c.Name != name })
}

func (d dictionary) lookup(e entry) object {
	describe := func(definition, info *xmltree.Element) object {
		bits, _ := parseInt(definition.Find("BitSize").Text())
		return object{definition.Find("Type").Text(), bits, info}
	}
	whole := d.objects[e.index]
	members := children(d.types[whole.Find("Type").Text()], "SubItem")
	if len(members) == 0 {
		return describe(whole, whole.Find("Info"))
	}
	// An object's values are tied to its type's members by name; an array's by position.
	values := children(whole.Find("Info"), "SubItem")
	for i, member := range members {
		if array := d.types[member.Find("Type").Text()]; member.Find("SubIdx") == nil && int(e.subindex) < len(values) {
			return object{typeName: array.Find("BaseType").Text(), info: values[e.subindex].Find("Info")}
		}
		if subindex, ok := parseInt(member.Find("SubIdx").Text()); !ok || subindex != e.subindex {
			continue
		}
		sameName := func(v *xmltree.Element) bool { return v.Find("Name").Text() == member.Find("Name").Text() }
		at := slices.IndexFunc(values, sameName)
		if len(values) == len(members) && (at < 0 || sameName(values[i])) {
			at = i
		}
		if at < 0 {
			return describe(member, nil)
		}
		return describe(member, values[at].Find("Info"))
	}
	return object{}
}

// join makes one entry of a value that the PDU's CRCs cut into words.
func (d dictionary) join(entries []entry) []entry {
	var joined []entry
	for len(entries) > 0 {
		e, n := entries[0], 1
		for n < len(entries) && entries[n].continues(e) {
			n++
		}
		if n > 1 {
			e.bits = width(entries[:n])
			if o := d.lookup(e); o.bits == int64(e.bits) {
				e.typeName = strings.ToUpper(o.typeName)
			}
		}
		joined, entries = append(joined, e), entries[n:]
	}
	return joined
}

// continues reports whether the entry is a further word of first's value. Vendors
// repeat the index, or write padding that has the value's name.
func (e entry) continues(first entry) bool {
	sameObject := e.index == first.index && e.subindex == first.subindex
	namedPadding := e.index == 0 && e.name == first.name && e.name != ""
	return first.index != 0 && first.bits == 16 && e.bits == 16 && (sameObject || namedPadding)
}

// safetyParameters reads the payload's description: a length, the watchdog time,
// another length, and then the application's parameters.
func (x esi) safetyParameters(m *Module, mapping *xmltree.Element, d dictionary) {
	m.Source, m.Destination, m.Watchdog = between(1, 1, math.MaxUint16), between(1, 1, math.MaxUint16), between(0, 1, math.MaxUint16)
	if mapping == nil {
		m.note("the file has no <SafetyParaMapping>; if the device has application parameters, take them from its manual")
		return
	}
	const communication = 3
	entries := x.entries(mapping)
	if len(entries) < communication || slices.ContainsFunc(entries[:communication], func(e entry) bool { return e.bits != 16 }) {
		m.Problems = append(m.Problems, "its <SafetyParaMapping> does not start with a length, the watchdog time and a length, of 16 bits each")
		return
	}
	if watchdog, _ := d.limits(m, entries[1]); watchdog.Default > 0 {
		least, most := watchdog.ends()
		m.Watchdog = between(watchdog.Default, max(least, 1), most)
	}
	taken := names{"watchdog": 1, "source": 1, "destination": 1, "application_parameters": 1}
	var undefined []string
	for _, e := range entries[communication:] {
		if e.index != 0 && e.bits > 32 {
			m.Problems = append(m.Problems, fmt.Sprintf("its parameter %q has %d bits, and fplc takes at most 32 from a file", e.name, e.bits))
			continue
		}
		parameters, hasDefault := d.parameters(m, e)
		for _, p := range parameters {
			p.Name = taken.numbered(p.Name, "_", strings.ToLower(p.Name))
			m.Parameters = append(m.Parameters, p)
			x.spend(mapping.Line, len(p.Meanings))
			if !hasDefault {
				undefined = append(undefined, p.Name)
			}
		}
		if strings.Contains(e.name, "SRA") {
			m.note("the device wants the CRC of its SRA parameters, which fplc does not compute: take it from the vendor's tool")
		}
	}
	if len(undefined) > 0 {
		m.note("the file gives no default for " + strings.Join(undefined, ", ") + "; 0 is sent unless the project sets another value")
	}
}

// parameters returns an entry as one parameter, or long padding as several.
func (d dictionary) parameters(m *Module, e entry) (parameters []Parameter, hasDefault bool) {
	if e.index == 0 {
		for bits := e.bits; bits > 0; bits -= 32 {
			parameters = append(parameters, Parameter{Parameter: profile.Parameter{Name: "padding", Value: "0", Bits: min(bits, 32)}, Range: only(0)})
		}
		return parameters, true
	}
	p := Parameter{Label: e.name}
	p.Range, hasDefault = d.limits(m, e)
	p.Parameter = profile.Parameter{
		Name:  cmp.Or(identifier(e.name), fmt.Sprintf("x%04X_%d", e.index, e.subindex)),
		Value: strconv.FormatInt(p.Range.Default, 10), Bits: e.bits,
	}
	named := Range{Default: p.Range.Default}
	for _, info := range children(d.types[d.lookup(e).typeName], "EnumInfo") {
		if value, ok := parseInt(info.Find("Enum").Text()); ok && p.Range.Contains(value) {
			p.Meanings = append(p.Meanings, Meaning{value, english(info, "Text")})
			named.Allowed = append(named.Allowed, [2]int64{value, value})
		}
	}
	if len(named.Allowed) > 0 && named.Contains(named.Default) {
		p.Range = named
	}
	return []Parameter{p}, hasDefault
}

// limits returns an entry's default and the values that it can have.
func (d dictionary) limits(m *Module, e entry) (r Range, hasDefault bool) {
	o := d.lookup(e)
	kind := cmp.Or(esiKinds[strings.ToUpper(o.typeName)], esiKinds[e.typeName])
	var least, most int64 = 0, 1<<e.bits - 1
	if kind == fblocks.KindSInt || kind == fblocks.KindInt || kind == fblocks.KindDInt {
		least, most = -1<<(e.bits-1), most/2
	}
	read := func(what string, fallback int64, bigEndian bool) (int64, bool) {
		value, ok := infoValue(o.info, what, bigEndian)
		if least < 0 && value > most {
			value -= 1 << e.bits
		}
		if !ok || value < least || value > most {
			return fallback, false
		}
		return value, true
	}
	value, hasDefault := read("Default", 0, false)
	// One vendor writes some limits, but not the defaults, with the high octet first.
	for _, bigEndian := range []bool{false, true} {
		from, _ := read("Min", least, bigEndian)
		to, _ := read("Max", most, bigEndian)
		if r = between(value, from, to); r.Contains(value) || !hasDefault && from <= to {
			if bigEndian {
				m.note(fmt.Sprintf("the limits of %q hold its default only if read with the high octet first, as %s", e.name, r))
			}
			return r, hasDefault
		}
	}
	m.note(fmt.Sprintf("the limits of %q exclude its default, and are ignored", e.name))
	return between(value, least, most), hasDefault
}

// infoValue reads, for example, <DefaultValue> as a number or <DefaultData> as octets.
func infoValue(info *xmltree.Element, what string, bigEndian bool) (int64, bool) {
	if e := info.Find(what + "Value"); e != nil {
		return parseInt(e.Text())
	}
	octets, err := hex.DecodeString(info.Find(what + "Data").Text())
	if err != nil || len(octets) == 0 || len(octets) > 4 {
		return 0, false
	}
	if !bigEndian {
		slices.Reverse(octets)
	}
	var value int64
	for _, octet := range octets {
		value = value<<8 | int64(octet)
	}
	return value, true
}
