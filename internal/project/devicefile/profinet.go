package devicefile

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Profinet is what an IO controller needs of a GSDML file.
type Profinet struct {
	VendorID, DeviceID uint16
	AccessPoints       []*AccessPoint
	// Modules is in the file's order, and does not include the access points.
	Modules   []*IOModule
	Diagnoses []Diagnosis
}

// AccessPoint is the module that holds a device's network interface.
type AccessPoint struct {
	// IOModule's Submodules include those of the interface and the ports.
	IOModule
	// Slot is the access point's own, and PhysicalSlots are all that the device has.
	Slot          uint16
	PhysicalSlots Numbers
	// StationName is the default name of the station.
	StationName string
	// MinDeviceInterval and SendClocks count units of 31.25 µs.
	MinDeviceInterval           int
	SendClocks, ReductionRatios Numbers
	// Instance is ObjectUUID_LocalIndex.
	Instance                                       uint16
	MaxInputLength, MaxOutputLength, MaxRecordSize int
	// LegacyStartup and AdvancedStartup are the start-up modes that it supports.
	LegacyStartup, AdvancedStartup bool
	// CheckDeviceID is false if a device with other vendor and device ids may stand in for it.
	CheckDeviceID bool
	// Modules are those that can be plugged into it.
	Modules []ModuleRef
}

// ModuleRef says in which slots a module can be.
type ModuleRef struct {
	Module *IOModule
	Placement
}

// SubmoduleRef says in which subslots a submodule can be.
type SubmoduleRef struct {
	Submodule *Submodule
	Placement
}

// Placement lists slots or subslots.
type Placement struct {
	// Allowed includes the other two. Used are those filled by default, and Fixed those always filled.
	Allowed, Used, Fixed Numbers
}

// Numbers is a set of numbers, as intervals that include both ends.
type Numbers [][2]int64

// Contains reports whether n is in the set.
func (s Numbers) Contains(n int) bool { return len(s) > 0 && Range{Allowed: s}.Contains(int64(n)) }

// List returns the numbers in ascending order.
func (s Numbers) List() []int {
	var list []int
	for _, a := range s.Union(nil) {
		for n := a[0]; n <= a[1]; n++ {
			list = append(list, int(n))
		}
	}
	return list
}

// Union returns the numbers of both sets, in ascending intervals that do not touch.
func (s Numbers) Union(other Numbers) Numbers {
	all := slices.Concat(s, other)
	slices.SortFunc(all, func(a, b [2]int64) int { return cmp.Compare(a[0], b[0]) })
	var union Numbers
	for _, a := range all {
		if last := len(union) - 1; last >= 0 && a[0] <= union[last][1]+1 {
			union[last][1] = max(union[last][1], a[1])
		} else {
			union = append(union, a)
		}
	}
	return union
}

// String returns the set as, for example, "0, 2..5".
func (s Numbers) String() string {
	if len(s) == 0 {
		return "none"
	}
	return Range{Allowed: s}.String()
}

// IOModule is what goes into a slot.
type IOModule struct {
	ID, Name, OrderNumber string
	Ident                 uint32
	// Submodules holds built-in ones, whose subslots are Fixed, and those that can be plugged in.
	Submodules []SubmoduleRef
}

// SubmoduleKind tells the submodules of the network interface from the others.
type SubmoduleKind uint8

// The kinds of submodule.
const (
	DataSubmodule SubmoduleKind = iota
	InterfaceSubmodule
	PortSubmodule
)

// Submodule is what goes into a subslot.
type Submodule struct {
	ID, Name   string
	Kind       SubmoduleKind
	Ident, API uint32
	// InputSize and OutputSize are octets, with PROFIsafe's trailer.
	InputSize, OutputSize int
	// Records are the standard parameter records, in the order in which to write them.
	Records []*Record
	// Safe says that it takes F-Parameters, at SafetyIndex. SafetySequence orders
	// that record among the others, as Record.Sequence does.
	Safe           bool
	SafetyIndex    uint16
	SafetySequence int
	// Parents are the modules, and access points' modules, that can hold it.
	Parents []*IOModule
}

// Record is a parameter record.
type Record struct {
	Name  string
	Index uint16
	// Sequence is the TransferSequence: records are written from the lowest up.
	Sequence int
	// Default is the whole record with every field at its default. Clone it before Field.Set.
	Default []byte
	Fields  []*Field
	// Problem, if not empty, says why Default is incomplete and must not be written.
	Problem string
}

// Field is one setting in a record.
type Field struct {
	// Name is the vendor's text. ID is the file's own, where it gives one.
	Name, ID string
	// Type is GSDML's DataType.
	Type string
	// Offset and Size are octets. A field of some Bits starts at Bit within its one octet.
	Offset, Size, Bit, Bits int
	Default                 string
	// Range bounds an integer.
	Range Range
	// Meanings are the vendor's texts for some values. Set accepts them.
	Meanings   []Meaning
	Changeable bool
}

// Set puts a project's value into the record: a number, one of the Meanings, or
// for an OctetString hexadecimal digits.
func (f *Field) Set(record []byte, value string) error {
	if i := slices.IndexFunc(f.Meanings, func(m Meaning) bool { return fold(m.Text) == fold(value) }); i >= 0 {
		// A number means itself, unless it is only allowed as a text.
		if n, ok := parseInt(value); !ok || !f.Range.Contains(n) {
			value = strconv.FormatInt(f.Meanings[i].Value, 10)
		}
	}
	n, isInteger := parseInt(value)
	switch {
	case len(f.Range.Allowed) > 0 && (!isInteger || !f.Range.Contains(n)):
		return fmt.Errorf("%q cannot be %q; it takes %s", f.Name, value, f.allowed())
	case !f.Changeable && value != f.Default && (!isInteger || len(f.Range.Allowed) == 0 || n != f.Range.Default):
		return fmt.Errorf("%q is fixed at %s by the device file", f.Name, f.Default)
	}
	if err := f.put(record, value); err != nil {
		return fmt.Errorf("%q cannot be %q: %w", f.Name, value, err)
	}
	return nil
}

func (f *Field) allowed() string {
	text := f.Range.String()
	for _, m := range f.Meanings {
		if f.Range.Contains(m.Value) {
			text += fmt.Sprintf("; %d is %q", m.Value, m.Text)
		}
	}
	return text
}

// span returns the values that an integer field can hold.
func (f *Field) span() (least, most int64, isInteger bool) {
	switch {
	case f.Bits > 0:
		return 0, 1<<f.Bits - 1, true
	case strings.HasPrefix(f.Type, "Integer"):
		return -1 << (8*f.Size - 1), 1<<(8*f.Size-1) - 1, true
	case strings.HasPrefix(f.Type, "Unsigned"), f.Type == "Boolean":
		return 0, 1<<min(8*f.Size, 63) - 1, true
	}
	return 0, 0, false
}

func (f *Field) put(record []byte, value string) error {
	if f.Offset+f.Size > len(record) {
		return errors.New("it lies outside the record")
	}
	octets := record[f.Offset : f.Offset+f.Size]
	if least, most, isInteger := f.span(); isInteger {
		n, ok := parseInt(value)
		if !ok || n < least || n > most {
			return fmt.Errorf("expected a whole number from %d to %d", least, most)
		}
		if f.Bits > 0 {
			n = int64(octets[0])&^(most<<f.Bit) | n<<f.Bit
		}
		putBigEndian(octets, uint64(n))
		return nil
	}
	switch f.Type {
	case "Float32", "Float64":
		return putFloat(octets, value)
	case "VisibleString":
		if len(value) > f.Size {
			return fmt.Errorf("expected at most %d characters", f.Size)
		}
		copy(octets, value+strings.Repeat(" ", f.Size))
		return nil
	case "OctetString":
		given, ok := parseOctets(value)
		if !ok || len(given) > f.Size {
			return fmt.Errorf("expected at most %d octets in hexadecimal", f.Size)
		}
		clear(octets[copy(octets, given):])
		return nil
	}
	return fmt.Errorf("fplc cannot write a %s", f.Type)
}

func putFloat(octets []byte, value string) error {
	x, err := strconv.ParseFloat(value, 8*len(octets))
	switch {
	case err != nil || math.IsNaN(x) || math.IsInf(x, 0):
		return errors.New("expected a number")
	case len(octets) == 4:
		putBigEndian(octets, uint64(math.Float32bits(float32(x))))
	default:
		putBigEndian(octets, math.Float64bits(x))
	}
	return nil
}

func putBigEndian(octets []byte, value uint64) {
	for i := range slices.Backward(octets) {
		octets[i], value = byte(value), value>>8
	}
}

// parseOctets reads "0x01,0x2" as well as "0102".
func parseOctets(text string) ([]byte, bool) {
	var octets []byte
	for _, part := range strings.Fields(strings.ReplaceAll(strings.ToLower(text), ",", " ")) {
		if digits, ok := strings.CutPrefix(part, "0x"); ok {
			part = strings.Repeat("0", len(digits)%2) + digits
		}
		decoded, err := hex.DecodeString(part)
		if err != nil {
			return nil, false
		}
		octets = append(octets, decoded...)
	}
	return octets, true
}

// Diagnosis is the vendor's text for a channel's error.
type Diagnosis struct {
	ErrorType uint16
	// API is 0 unless the error belongs to an application profile.
	API        uint32
	Text, Help string
	// Extended holds the texts of its extended error types.
	Extended []Diagnosis
}

// Diagnosis returns the vendor's text and help for a channel's error, which are empty if the file has none.
func (p *Profinet) Diagnosis(api uint32, errorType, extendedType uint16) (text, help string) {
	for _, d := range p.Diagnoses {
		if d.ErrorType != errorType || d.API != 0 && d.API != api {
			continue
		}
		for _, e := range d.Extended {
			if e.ErrorType == extendedType {
				return d.Text + ": " + e.Text, strings.TrimSpace(d.Help + " " + e.Help)
			}
		}
		return d.Text, d.Help
	}
	return "", ""
}
