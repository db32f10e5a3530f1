package devicefile

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/text/xmltree"
)

// esi reads an EtherCAT device's description.
type esi struct {
	*reader
	*esiState
}

type esiState struct {
	// placed leads from an <Entry> to its place in a unit's PDOs.
	placed map[*xmltree.Element]*PDOEntry
	// followed holds the files that were referred to, by path.
	followed     map[string]*xmltree.Element
	followedSize int64
	objects      int
}

// entry is one item of a PDO, or of the safety parameters.
type entry struct {
	// index is 0 for padding.
	index, subindex int64
	bits            int
	name, typeName  string
	place           *PDOEntry
}

func readESI(r *reader, root *xmltree.Element) {
	x, f := esi{r, &esiState{placed: map[*xmltree.Element]*PDOEntry{}, followed: map[string]*xmltree.Element{}}}, r.file
	descriptions := cmp.Or(root.Find("Descriptions"), root)
	devices, modules := descriptions.All("Devices", "Device"), descriptions.All("Modules", "Module")
	all := slices.Concat(devices, modules)
	if len(all) == 0 {
		r.failAt(root, "the ESI file describes no <Device> and no <Module>")
		return
	}
	f.Format, f.Vendor = "ESI", english(root.Find("Vendor"), "Name")
	f.Device = cmp.Or(english(all[0], "Name"), english(all[0], "Type"))
	if len(devices) > 1 {
		f.Device = cmp.Or(english(descriptions.Find("Groups", "Group"), "Name"), f.Device)
	}
	vendor, _ := parseInt(root.Find("Vendor", "Id").Text())
	f.EtherCAT = &EtherCAT{VendorID: uint32(vendor)}
	f.Modules = x.modules(modules)
	byIdent := map[uint32]*Module{}
	for _, m := range f.Modules {
		byIdent[m.Carried.Unit.Ident] = m
	}
	referred := x.referredModules(root, map[string]bool{filepath.Clean(f.Path): true})
	pluggable := slices.Concat(f.Modules, referred)
	for _, e := range devices {
		x.device(e, byIdent, pluggable)
	}
	slices.SortStableFunc(f.Modules, func(a, b *Module) int { return cmp.Or(a.Line-b.Line, a.Column-b.Column) })
	// The file's own modules have the same ids whether or not the other files are there.
	chooseIDs(f.Modules)
	chooseIDs(referred)
	for _, m := range referred {
		m.Carried.referred = true
	}
	f.Modules = append(f.Modules, referred...)
	for _, m := range f.Modules {
		if beside := m.Carried.Beside; beside != nil {
			beside.ID, beside.Name, beside.Carried.Holders = m.ID+" standard data", "Standard data of "+m.Name, m.Carried.Holders
			f.Modules = append(f.Modules, beside)
		}
	}
}

// modules returns those that have data. The master learns of all.
func (x esi) modules(all []*xmltree.Element) (modules []*Module) {
	for _, e := range all {
		unit := x.readUnit(e, &Unit{}).unit
		x.file.EtherCAT.Modules = append(x.file.EtherCAT.Modules, unit)
		if m := x.module(e, unit, "ModuleIdent", false); m != nil {
			modules = append(modules, m)
		}
	}
	return modules
}

// device lists a device by its own data, or else lends its name to the safety module that stands for it.
func (x esi) device(e *xmltree.Element, byIdent map[uint32]*Module, pluggable []*Module) {
	t := x.terminal(e)
	x.file.EtherCAT.Devices = append(x.file.EtherCAT.Devices, t)
	var defaults []*Module
	kinds := slices.DeleteFunc(slices.Clone(t.Slots), func(s Slot) bool { return s.Further })
	for _, slot := range kinds {
		if m := byIdent[slot.Default]; m != nil && slot.Default != 0 {
			defaults = append(defaults, m)
		}
	}
	if !x.spend(e.Line, len(kinds)*len(pluggable)/16) {
		return
	}
	for _, m := range pluggable {
		if slices.ContainsFunc(kinds, func(s Slot) bool { return s.Takes(m.Carried.Unit) }) {
			m.Carried.Holders = append(m.Carried.Holders, t)
		}
	}
	if m := x.module(e, &t.Unit, "RevisionNo", len(defaults) > 0); m != nil {
		m.Carried.Holders, x.file.Modules = []*Terminal{t}, append(x.file.Modules, m)
		return
	}
	for _, m := range defaults {
		m.Aliases = append(m.Aliases, t.Type, t.Name)
	}
}

// chooseIDs replaces a type that several modules share: by the name if that is
// unique, or else by the type and the number that follows it among the aliases.
func chooseIDs(modules []*Module) {
	types, titles := map[string]int{}, map[string]int{}
	for _, m := range modules {
		types[m.ID]++
		titles[m.Name]++
	}
	for _, m := range modules {
		switch {
		case types[m.ID] == 1 && m.ID != "":
		case titles[m.Name] == 1 && m.Name != "":
			m.ID = m.Name
		default:
			m.ID = m.Aliases[1]
		}
		// The problems were found before the id was known.
		problems := m.Problems
		m.Problems = nil
		for _, text := range problems {
			m.problem("%s", text)
		}
	}
}

func isTrue(text string) bool { return text == "1" || strings.EqualFold(text, "true") }

// english returns the text of a child that may be there in several languages.
func english(e *xmltree.Element, name string) string {
	for _, child := range e.All(name) {
		if child.Attr("LcId") == "1033" {
			return clip(child.Text())
		}
	}
	return clip(e.Find(name).Text())
}

// module returns nil for a device or module without data. The attribute of its
// <Type> that is called number tells it from others of that type.
func (x esi) module(e *xmltree.Element, unit *Unit, number string, hasModules bool) *Module {
	m := &Module{ID: english(e, "Type"), Line: e.Line, Column: e.Column, Profile: Plain, Carried: &Carried{Unit: unit}}
	m.Name = cmp.Or(english(e, "Name"), m.ID)
	value, _ := parseInt(e.Find("Type").Attr(number))
	m.Aliases = []string{m.ID, fmt.Sprintf("%s 0x%08X", m.ID, value)}
	in, out := x.pdos(e.All("TxPdo"), hasModules), x.pdos(e.All("RxPdo"), hasModules)
	if len(in)+len(out) == 0 || x.err != nil {
		return nil
	}
	var mapping *xmltree.Element
	for _, candidate := range e.All("SafetyParaMapping") {
		if mapping == nil && !isTrue(candidate.Attr("SRA_Parameter")) {
			mapping = candidate
		}
	}
	objects := x.newDictionary(e)
	inPDU, outPDU := findPDU(in, mapping != nil), findPDU(out, mapping != nil)
	switch {
	case inPDU != nil && outPDU != nil:
		m.Profile = FSoE
		describePDOs(m, objects.join(safeEntries(inPDU)), objects.join(safeEntries(outPDU)))
		x.safetyParameters(m, mapping, objects)
		m.Carried.Inputs, m.Carried.Outputs = inPDOs(inPDU), inPDOs(outPDU)
		beside := &Module{Line: e.Line, Column: e.Column, Profile: Plain, Carried: &Carried{Unit: unit}}
		if describePlain(beside, without(in, inPDU), without(out, outPDU)); len(beside.Layout.Inputs)+len(beside.Layout.Outputs) > 0 {
			m.Carried.Beside = beside
		}
	case mapping != nil || inPDU != nil || outPDU != nil:
		m.Profile = FSoE
		m.Problems = append(m.Problems, "its PDOs do not hold an FSoE PDU in each direction: a command, data with a CRC after every 16 bits, and a connection id")
	default:
		describePlain(m, slices.Concat(in...), slices.Concat(out...))
	}
	return m
}

func describePlain(m *Module, in, out []entry) {
	describePDOs(m, in, out)
	m.Carried.Inputs, m.Carried.Outputs = inPDOs(in), inPDOs(out)
}

func inPDOs(entries []entry) []*PDOEntry {
	places := make([]*PDOEntry, len(entries))
	for i, e := range entries {
		places[i] = e.place
	}
	return places
}

// without returns the entries of the PDOs that are not those of the PDU, which lie together.
func without(pdos [][]entry, pdu []entry) []entry {
	all := slices.Concat(pdos...)
	start := slices.Index(all, pdu[0])
	return slices.Delete(all, start, start+len(pdu))
}

// pdos returns the entries of the PDOs that are in use by default.
func (x esi) pdos(all []*xmltree.Element, hasModules bool) [][]entry {
	var pdos [][]entry
	bits := 0
	for _, pdo := range all {
		if _, assigned := pdo.Lookup("Sm"); !assigned && len(all) > 1 || hasModules && isTrue(pdo.Attr("OverwrittenByModule")) {
			continue
		}
		entries := x.entries(pdo)
		if bits += width(entries); bits > 8*math.MaxUint16 {
			x.failAt(pdo, "the PDOs are longer than the limit of %d octets", math.MaxUint16)
		}
		if len(entries) > 0 {
			pdos = append(pdos, entries)
		}
	}
	return pdos
}

func (x esi) entries(list *xmltree.Element) []entry {
	var entries []entry
	for _, e := range list.All("Entry") {
		item := entry{
			index: x.number(e, "Index", math.MaxUint16), bits: int(x.number(e, "BitLen", math.MaxUint16)),
			name: english(e, "Name"), typeName: strings.ToUpper(e.Find("DataType").Text()), place: x.placed[e],
		}
		if e.Find("SubIndex").Text() != "" {
			item.subindex = x.number(e, "SubIndex", math.MaxUint8)
		}
		if !x.spend(e.Line, item.bits) {
			return nil
		}
		if item.bits > 0 {
			entries = append(entries, item)
		}
	}
	return entries
}

func (x esi) number(parent *xmltree.Element, name string, most int64) int64 {
	e := parent.Find(name)
	value, ok := parseInt(e.Text())
	if !ok || value < 0 || value > most {
		x.failAt(cmp.Or(e, parent), "<%s> is %q; expected a whole number from 0 to %d", name, clip(e.Text()), most)
		return 0
	}
	return value
}

func width(entries []entry) (bits int) {
	for _, e := range entries {
		bits += e.bits
	}
	return bits
}

var namesCRC = regexp.MustCompile(`(?i)crc`)

// findPDU returns the entries of an FSoE PDU. Vendors' names vary, so it goes by
// position and length. Unless the module is known to be safe, a name must confirm it.
func findPDU(pdos [][]entry, known bool) []entry {
	for _, pdo := range append(slices.Clip(pdos), slices.Concat(pdos...)) {
		if len(pdo) == 0 || !known && !slices.ContainsFunc(pdo, func(e entry) bool { return namesCRC.MatchString(e.name) }) {
			continue
		}
		// Standard bits may follow the connection id, which is in the same object as the command.
		end := len(pdo)
		for pdo[end-1].index != pdo[0].index {
			end--
		}
		for _, pdu := range [][]entry{pdo[:end], pdo} {
			if safeEntries(pdu) != nil {
				return pdu
			}
		}
	}
	return nil
}

// safeEntries returns a PDU's data without command, CRCs and connection id, or nil if it is no PDU.
func safeEntries(pdu []entry) []entry {
	const shortest = 48
	last := len(pdu) - 1
	if pdu[0].bits != 8 || pdu[0].index == 0 || pdu[last].bits != 16 || pdu[last].index == 0 {
		return nil
	}
	group := 16
	if width(pdu) == shortest {
		group = 8
	}
	var data []entry
	filled := 0
	for _, e := range pdu[1:last] {
		switch {
		case filled+e.bits <= group:
			data, filled = append(data, e), filled+e.bits
		case filled == group && e.bits == 16 && e.index != 0:
			filled = 0
		default:
			return nil
		}
	}
	if filled != 0 {
		return nil
	}
	return data
}

var esiKinds = map[string]fblocks.Kind{
	"SINT": fblocks.KindSInt, "INT": fblocks.KindInt, "DINT": fblocks.KindDInt, "LINT": fblocks.KindLInt,
	"INT8": fblocks.KindSInt, "INT16": fblocks.KindInt, "INT32": fblocks.KindDInt, "INT64": fblocks.KindLInt,
	"USINT": fblocks.KindUSInt, "UINT": fblocks.KindUInt, "UDINT": fblocks.KindUDInt, "ULINT": fblocks.KindULInt,
	"UINT8": fblocks.KindUSInt, "UINT16": fblocks.KindUInt, "UINT32": fblocks.KindUDInt, "UINT64": fblocks.KindULInt,
	"REAL": fblocks.KindReal, "LREAL": fblocks.KindLReal,
}

var bitStrings = map[int]fblocks.Kind{1: fblocks.KindBool, 8: fblocks.KindByte, 16: fblocks.KindWord, 32: fblocks.KindDWord, 64: fblocks.KindLWord}

func describePDOs(m *Module, in, out []entry) {
	m.Layout.InputSize, m.Layout.OutputSize = (width(in)+7)/8, (width(out)+7)/8
	m.Layout.Inputs, m.Layout.Outputs = nameSignals(entryDrafts(in), entryDrafts(out))
	if m.Profile == FSoE {
		m.LooseQualifiers = labelledQualifiers(m.Layout)
	}
}

func entryDrafts(entries []entry) []draft {
	var drafts []draft
	at := 0
	for _, e := range entries {
		// What is not a whole number on an octet's boundary becomes octets, or bits.
		kind, step := bitStrings[e.bits], e.bits
		if named := esiKinds[e.typeName]; 8*named.Size() == e.bits {
			kind = named
		}
		if at%8 != 0 || e.bits%8 != 0 {
			kind, step = fblocks.KindBool, 1
		} else if kind == 0 {
			kind, step = fblocks.KindByte, 8
		}
		for bit := 0; bit < e.bits && e.index != 0 && !unused.MatchString(e.name); bit += step {
			d := draft{Signal: layer.Signal{Label: e.name, Kind: kind, Bit: at + bit}, text: e.name, number: len(drafts)}
			if step != e.bits {
				d.text = dataItem{text: e.name}.part(bit / step)
			}
			drafts = append(drafts, d)
		}
		at += e.bits
	}
	return drafts
}
