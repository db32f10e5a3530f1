// Package ir is a checked program: every name is resolved, every expression has
// a type, and every conversion is explicit.
package ir

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// Class is the shape of a type.
type Class uint8

// The classes.
const (
	// Invalid is the type of what has been reported, and silences further errors.
	Invalid Class = iota
	// Scalar is an elementary type, an enumeration or a signal.
	Scalar
	Array
	Struct
	// Block is a function block or a program written in Structured Text.
	Block
	// Native is a function block written in Go.
	Native
	// External is an instance that the runtime provides. Its fields' offsets count from the start of memory.
	External
	// Untyped is a literal number before its use gives it a type.
	Untyped
)

// Content says what a type holds, at any depth.
type Content uint8

// The contents.
const (
	HoldsSafe Content = 1 << iota
	HoldsInstance
	HoldsNative
	HoldsSafetyBlock
	HoldsRetained
	HoldsLocated
)

// Type is a data type or a block type.
type Type struct {
	Class Class
	// Name is the type as a programmer would write it.
	Name string
	// Data and Subrange describe a Scalar.
	Data     fblocks.DataType
	Subrange *[2]int64
	// Element, Low and Length describe an Array.
	Element     *Type
	Low, Length int64
	// Members are the fields, pins or variables. A signal has Value and Status.
	*Members
	POU    *POU
	Native *fblocks.Type
	// Init is a declared type's own initial value, and Base is the type that it was declared as.
	Init *Init
	Base *Type

	Content Content
	// Depth counts the types within each other, and Values the scalars in all, up to a limit.
	Depth  int
	Values int64
	// Size and Align are set by the layout.
	Size, Align int
}

// Kind returns a Scalar's kind.
func (t *Type) Kind() fblocks.Kind { return t.Data.Kind }

// Holds reports whether the type has any of the content.
func (t *Type) Holds(c Content) bool { return t.Content&c != 0 }

// IsSignal reports whether a value of the type travels with a status.
func (t *Type) IsSignal() bool { return t.Data.Signal }

// Members is a list of variables that can be searched by name.
type Members struct {
	Fields []*Var
	// ByKey maps names in upper case to fields.
	ByKey map[string]*Var
}

// Section is where a variable is declared.
type Section uint8

// The sections. A native block's pins are in the one that matches their direction.
const (
	Local Section = iota
	Input
	Output
	InOut
	Parameter
	Global
	Temporary
)

// Var is a variable, a pin or a field.
type Var struct {
	Name    string
	Pos     source.Pos
	Type    *Type
	Section Section
	Init    *Init
	// Owner is the POU in whose instance or frame the variable lies. A global and a field have none.
	Owner *POU
	// Alias is the global that a located variable stands for.
	Alias    *Var
	Location string
	Pin      *fblocks.Pin
	Wire     *Wire

	Constant, Retain bool
	// ReadOnly marks VAR_INPUT CONSTANT, and what only the runtime writes.
	ReadOnly bool
	// Drives marks what goes to the field, and so should be written once.
	Drives bool
	// Assigned says that some statement writes the variable or a part of it.
	Assigned bool
	// Bound says that the runtime copies a signal into the variable, or into a part of it.
	Bound bool
	// Doubt is one more than the offset of the member's fblocks.Doubt, if it has one of its own, or else 0.
	Doubt int
	// Flowing, if it is set, is what this pin of a connection reads unless the signals are lost.
	Flowing *uint8
	// Offset is set by the layout. It counts from the start of what holds the variable.
	Offset int
}

// IsReference reports whether the variable holds the address of the caller's.
func (v *Var) IsReference() bool { return v.Section == InOut && v.Pin == nil }

// IsStored reports whether the variable has a value of its own that lasts from scan to scan.
func (v *Var) IsStored() bool { return !v.IsReference() && v.Section != Temporary }

// Init is an initial value. What it leaves out keeps the type's own.
type Init struct {
	Value    scalar.Value
	Elements []Run
	// Flat says that Elements run through all dimensions, not only the first.
	Flat   bool
	Fields []FieldInit
}

// Run is Count elements of an array that start alike. Init may be nil.
type Run struct {
	Count int64
	Init  *Init
}

// FieldInit is the initial value of one member.
type FieldInit struct {
	Field *Var
	Init  *Init
}

// POUKind tells the three kinds of program organisation unit apart.
type POUKind uint8

// The kinds.
const (
	Program POUKind = iota
	FunctionBlock
	Function
)

// POU is a program, a function block or a function.
type POU struct {
	Kind POUKind
	Pos  source.Pos
	// Type holds the variables, and has the POU's name.
	Type *Type
	// Result is a function's value, and ENO the flag of that name. Either may be nil.
	Result, ENO *Var
	Body        []Stmt
	// BodyFrom and BodyTo enclose the text of the statements.
	BodyFrom, BodyTo source.Pos
	// Wires has the variables that keep the values of a drawing's wires, by their names.
	Wires map[string]*Var
	// Frame is where a function's variables lie. With no recursion, one frame is enough.
	Frame int
	// Scratch is the room in a block's instance for intermediate values, which starts at ScratchOffset.
	Scratch, ScratchAlign, ScratchOffset int
}

// Unit is a whole checked program.
type Unit struct {
	POUs []*POU
	// Globals holds the global variables, the program instances and the places of located variables.
	Globals []*Var
	// Roots are the globals that have names.
	Roots []*Var
	// Schedule is in the order of execution.
	Schedule []Scheduled
	Branches []Branch
	// Trusts are the conversions from plain to safe.
	Trusts []*Trust
	// Respelt are the addresses that are one variable under several spellings.
	Respelt []string
}

// Scheduled is a program instance that runs in every so many scans.
type Scheduled struct {
	Every uint64
	Call  *Call
}

// Branch is one way through an IF or a CASE.
type Branch struct {
	Pos   source.Pos
	Label string
}
