package devicefile

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"

	"github.com/fplc-runtime/fplc/internal/project/profile"
)

// The data types of F-Parameters, numbered as CRC0 numbers them.
const (
	bitArea = iota
	unsigned8
	unsigned16
	unsigned32
)

// fField is an F-Parameter as IEC 61784-3-3, 8.1 defines it.
type fField struct {
	name     string
	dataType int
	// flag, shift and width place a bit area in the record's two flag octets.
	flag, shift, width int
	// values holds the names that GSDML gives to the values, if it gives any.
	values []string
	// standard, hidden and fixed are the defaults of GSDML's schema.
	standard      Range
	hidden, fixed bool
}

// fFields is in the order of the record.
var fFields = []fField{
	{name: "F_Check_SeqNr", width: 1, values: []string{"NoCheck", "Check"}, standard: only(0), hidden: true, fixed: true},
	{name: "F_Check_iPar", shift: 1, width: 1, values: []string{"NoCheck", "Check"}, standard: between(0, 0, 1), hidden: true, fixed: true},
	{name: "F_SIL", shift: 2, width: 2, values: []string{"SIL1", "SIL2", "SIL3", "NoSIL"}, standard: between(2, 0, 3)},
	{name: "F_CRC_Length", shift: 4, width: 2, values: []string{"3-Byte-CRC", "2-Byte-CRC", "4-Byte-CRC"}, standard: only(0), hidden: true, fixed: true},
	{name: "F_CRC_Seed", shift: 6, width: 1, values: []string{"CRC-Seed16", "CRC-Seed24/32"}, standard: only(1), fixed: true},
	{name: "F_Passivation", flag: 1, width: 1, values: []string{"Device/Module", "Channel"}, standard: only(0), fixed: true},
	{name: "F_Block_ID", flag: 1, shift: 3, width: 3, standard: between(0, 0, 7), fixed: true},
	{name: "F_Par_Version", flag: 1, shift: 6, width: 2, standard: only(1), fixed: true},
	{name: "F_Source_Add", dataType: unsigned16, width: 16, standard: between(1, 1, 65534)},
	{name: "F_Dest_Add", dataType: unsigned16, width: 16, standard: between(1, 1, 65534)},
	{name: "F_WD_Time", dataType: unsigned16, width: 16, standard: between(150, 1, 65535)},
	{name: "F_WD_Time_2", dataType: unsigned16, width: 16, standard: between(1000, 1, 65535)},
	{name: "F_iPar_CRC", dataType: unsigned32, width: 32, standard: between(0, 0, math.MaxUint32)},
	{name: "F_Par_CRC", dataType: unsigned16, width: 16, standard: between(53356, 0, 65535)},
}

// largest is the greatest value that the field can have.
func (f fField) largest() int64 {
	if f.values != nil {
		return int64(len(f.values) - 1)
	}
	return 1<<f.width - 1
}

// fParameter is an F-Parameter as one file describes it.
type fParameter struct {
	fField
	Range
	// texts are the names of values, as they go into CRC0.
	texts []Meaning
}

// fParameters are those that a module's description makes visible, in the order of the record.
type fParameters []fParameter

func (ps fParameters) find(name string) (fParameter, bool) {
	i := slices.IndexFunc(ps, func(p fParameter) bool { return p.name == name })
	if i < 0 {
		return fParameter{}, false
	}
	return ps[i], true
}

// value returns a default. One that is not described is 0.
func (ps fParameters) value(name string) int64 {
	p, _ := ps.find(name)
	return p.Default
}

// trailerSize is the octets that follow the data in a PDU.
func (ps fParameters) trailerSize() int {
	switch {
	case ps.value("F_CRC_Length") != 2:
		return 4
	case ps.value("F_Par_Version") == 0:
		return 6 // V1 mode also sends its consecutive number.
	}
	return 5
}

// crc0 is the signature of the description (IEC 61784-3-3, 8.3.3.3).
func (ps fParameters) crc0() uint32 {
	var stream []byte
	for _, p := range ps {
		number := func(value int64) {
			stream = binary.LittleEndian.AppendUint16(stream, uint16(value))
			if p.dataType == unsigned32 {
				stream = binary.LittleEndian.AppendUint16(stream, uint16(value>>16))
			}
		}
		stream = append(append(stream, p.name...), byte(p.dataType), byte(p.shift))
		number(p.Default)
		least, most := p.ends()
		if least == most || len(p.texts) == 0 {
			number(least)
			number(most)
			continue
		}
		for _, t := range p.texts {
			if p.Contains(t.Value) {
				stream = append(stream, t.Text...)
				number(t.Value)
			}
		}
	}
	return crc16(stream)
}

// defaultParCRC returns the F_Par_CRC of the defaults. Vendors compute the one in
// their files with F_CRC_Seed and F_Passivation cleared, unlike the one on the wire.
func (ps fParameters) defaultParCRC(onTheWire bool) uint32 {
	record := []byte{0, 0}
	var iParCRC []byte
	for _, p := range ps {
		switch {
		case p.name == "F_Par_CRC", !onTheWire && (p.name == "F_CRC_Seed" || p.name == "F_Passivation"):
		case p.name == "F_iPar_CRC":
			if ps.value("F_Block_ID")&1 != 0 {
				iParCRC = binary.BigEndian.AppendUint32(nil, uint32(p.Default))
			}
		case p.name == "F_WD_Time_2" && ps.value("F_Block_ID")&2 == 0:
		case p.dataType == bitArea:
			record[p.flag] |= byte(p.Default << p.shift)
		default:
			record = binary.BigEndian.AppendUint16(record, uint16(p.Default))
		}
	}
	return crc16(append(iParCRC, record...))
}

// describe sets the module's parameters and limits.
func (ps fParameters) describe(m *Module) {
	limits := map[string]*Range{"F_Source_Add": &m.Source, "F_Dest_Add": &m.Destination, "F_WD_Time": &m.Watchdog}
	for _, field := range fFields {
		p, described := ps.find(field.name)
		switch {
		case described && !p.Contains(p.Default):
			m.problem("the default of %s, %d, is not among its allowed values, %s", p.name, p.Default, p.Range)
		case described:
		case limits[field.name] != nil:
			p = fParameter{fField: field, Range: field.standard}
			m.problem("the file does not describe %s", field.name)
		case field.dataType == bitArea && field.name != "F_Check_SeqNr":
			// Listing it keeps a project from asking for what the module lacks.
			p = fParameter{fField: field, Range: only(0)}
		default:
			continue
		}
		listed := p.parameter().Choices
		if described && p.fixed {
			p.Range = only(p.Default)
		}
		if limit := limits[p.name]; limit != nil {
			*limit = p.Range
		} else if p.name != "F_Par_CRC" {
			parameter := p.parameter()
			parameter.Withheld = ps.withheld(parameter, listed)
			m.Parameters = append(m.Parameters, parameter)
		}
	}
}

func (ps fParameters) withheld(p Parameter, listed []string) map[string]string {
	reasons := map[string]string{}
	for _, value := range listed {
		switch {
		case slices.Contains(p.Choices, value):
		case value == "4-Byte-CRC" && ps.value("F_CRC_Seed") == 0:
			reasons[value] = "the module has F_CRC_Seed CRC-Seed16. " + profile.NoLongCRCForSeed16
		default:
			reasons[value] = "it also marks the parameter as not changeable from " + p.Value
		}
	}
	return reasons
}

func (p fParameter) parameter() Parameter {
	if p.values == nil {
		return Parameter{Parameter: profile.Parameter{Name: p.name, Value: strconv.FormatInt(p.Default, 10)}, Range: p.Range}
	}
	named := Parameter{Parameter: profile.Parameter{Name: p.name, Value: p.values[p.Default]}}
	for value, name := range p.values {
		if p.Contains(int64(value)) {
			named.Choices = append(named.Choices, name)
		}
	}
	return named
}

// describeSafe makes m a PROFIsafe module, and verifies the CRCs that the file declares.
func describeSafe(m *Module, ps fParameters, data ioData, declared CRCs) {
	m.Profile, m.CRCs = PROFIsafe, &declared
	declared.CRC0.Computed = ps.crc0()
	declared.CRC7.Computed = data.crc7(declared.CRC7Version)
	verify(m, declared.CRC0, "CRC0 (F_ParamDescCRC)", "its F-Parameters")
	verify(m, declared.CRC7, "CRC7 (F_IO_StructureDescCRC)", "its data")

	_, described := ps.find("F_Par_CRC")
	declared.ParCRC = CRC{Declared: uint32(ps.value("F_Par_CRC")), Computed: ps.defaultParCRC(false), Missing: !described}
	if onTheWire := ps.defaultParCRC(true); declared.ParCRC.Declared == onTheWire {
		declared.ParCRC.Computed = onTheWire
	}
	if !declared.ParCRC.OK() {
		m.note("the default F_Par_CRC does not fit the other defaults; fplc computes the one that it sends, and does not use this one")
	}
	if version, described := ps.find("F_Par_Version"); !described || !version.Contains(1) {
		m.note("it has only PROFIsafe's V1 mode and fplc only V2 mode, so no project can use it")
	} else if version.Default == 0 {
		m.note("its default is PROFIsafe's V1 mode, which fplc lacks; a project must set F_Par_Version to 1, and F_CRC_Length to a CRC of 3 or 4 octets")
	}
	ps.describe(m)
	data.checkSafe(m, ps.trailerSize())
	data.describe(m)
}

func verify(m *Module, c CRC, name, covered string) {
	const cure = "get a correct file from the vendor"
	if c.Missing {
		m.problem("%s is missing, so nothing secures the description of %s; %s", name, covered, cure)
	} else if !c.OK() {
		m.problem("%s is wrong: the file declares %d, but the description of %s gives %d; %s", name, c.Declared, covered, c.Computed, cure)
	}
}

func crc16(data []byte) uint32 { return crc(0x4EAB, 16, data) }

// crc starts from 0 and takes the most significant bit first.
func crc(polynomial uint32, width int, data []byte) uint32 {
	var register uint32
	for _, octet := range data {
		register ^= uint32(octet) << 24
		for range 8 {
			register = register<<1 ^ register>>31*(polynomial<<(32-width))
		}
	}
	return register >> (32 - width)
}
