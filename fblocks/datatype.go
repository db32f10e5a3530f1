package fblocks

// The bit-string types of IEC 61131-3. Go's own unsigned types stand for
// USINT, UINT, UDINT and ULINT.
type (
	// Byte is BYTE.
	Byte uint8
	// Word is WORD.
	Word uint16
	// DWord is DWORD.
	DWord uint32
	// LWord is LWORD.
	LWord uint64
)

// Kind is an elementary type of IEC 61131-3.
type Kind uint8

// The kinds. KindTime is a [time.Duration].
const (
	KindBool Kind = iota + 1
	KindSInt
	KindInt
	KindDInt
	KindLInt
	KindUSInt
	KindUInt
	KindUDInt
	KindULInt
	KindByte
	KindWord
	KindDWord
	KindLWord
	KindReal
	KindLReal
	KindTime
)

var kinds = [...]struct {
	name string
	size int
}{
	KindBool: {"BOOL", 1},
	KindSInt: {"SINT", 1}, KindInt: {"INT", 2}, KindDInt: {"DINT", 4}, KindLInt: {"LINT", 8},
	KindUSInt: {"USINT", 1}, KindUInt: {"UINT", 2}, KindUDInt: {"UDINT", 4}, KindULInt: {"ULINT", 8},
	KindByte: {"BYTE", 1}, KindWord: {"WORD", 2}, KindDWord: {"DWORD", 4}, KindLWord: {"LWORD", 8},
	KindReal: {"REAL", 4}, KindLReal: {"LREAL", 8}, KindTime: {"TIME", 8},
}

// String returns the kind's name in Structured Text.
func (k Kind) String() string {
	if k == 0 || int(k) >= len(kinds) {
		return "invalid"
	}
	return kinds[k].name
}

// Size returns the kind's size in octets.
func (k Kind) Size() int {
	if int(k) >= len(kinds) {
		return 0
	}
	return kinds[k].size
}

// DataType is the type of a pin, a variable or a signal.
type DataType struct {
	Kind Kind
	// Safe marks the SAFE variant, which no plain value may reach.
	Safe bool
	// Signal marks a [Signal] of the kind, where the status follows the value.
	Signal bool
	// Enum names the values of an enumeration, and is nil otherwise.
	Enum *Enum
}

// Size returns the octets that a value of the type takes in memory.
func (t DataType) Size() int {
	if t.Signal {
		return 2 * t.Kind.Size()
	}
	return t.Kind.Size()
}

// String returns the type's name in Structured Text, such as SAFEBOOL_SIGNAL.
func (t DataType) String() string {
	if t.Enum != nil {
		return t.Enum.Name
	}
	name := t.Kind.String()
	if t.Safe {
		name = "SAFE" + name
	}
	if t.Signal {
		name += "_SIGNAL"
	}
	return name
}

// Enum is an enumeration: in Structured Text, a type with named values.
type Enum struct {
	Name   string
	Values []Code
}

// Enumerated is implemented by a Go integer type whose pins are enumerations.
type Enumerated interface {
	// Enum returns the same *Enum on every call.
	Enum() *Enum
}

// Code explains one value of an enumeration or of a diagnosis pin.
type Code struct {
	Value int64
	// Name is the value's identifier in an enumeration, and empty elsewhere.
	Name string
	// Meaning says in a few words what the value means.
	Meaning string
	// Advice tells a technician what to do next, where anything is to be done.
	Advice string
}
