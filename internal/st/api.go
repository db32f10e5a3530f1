// Package st compiles Structured Text and runs it. This file is all that the
// rest of fplc sees; the stages are in the sub-packages.
package st

import (
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/diag"
)

// Config is the input of a compilation.
type Config struct {
	Sources []Source
	// Blocks are the native block types that programs may instantiate.
	Blocks []*fblocks.Type
	// Externals are global instances that the runtime provides. They live in the
	// first Reserved octets of memory, which the compiler leaves alone.
	Externals []External
	Reserved  int
	// Cycle is the time between scans. Zero means unknown, as when a lone file is checked.
	Cycle time.Duration
	// Coverage makes the program count which branches it takes.
	Coverage bool
}

// Source is one file, already decoded.
type Source struct{ Path, Text string }

// External is a global instance, such as a connection. A program reads and
// writes its members, and may "call" it to do only that. Its own names shadow it.
type External struct {
	Name, TypeName string
	Members        []Member
}

// Member is a pin or a signal of an External.
type Member struct {
	Name string
	Type fblocks.DataType
	// Offset counts from the start of memory.
	Offset int
	// Writable says that the program may assign the member.
	Writable bool
	// Output marks a signal that drives the field, and so should be written exactly once.
	Output bool
}

// SymbolKind says what a Symbol names.
type SymbolKind uint8

// The kinds of symbol.
const (
	// Scalar is an elementary value, an enumeration or a signal.
	Scalar SymbolKind = iota
	Structure
	Array
	// Instance is an instance of a function block, native or written in ST.
	Instance
	// ProgramInstance is an instance of a PROGRAM.
	ProgramInstance
)

// Section is where a variable is declared.
type Section uint8

// The sections. A native block's pins are in the section that matches their direction.
const (
	Local Section = iota
	Input
	Output
	InOut
	Parameter
	Global
)

// Symbol is something in memory that keeps its value between scans.
type Symbol struct {
	// Name is the last part of Path, as declared: "estop", or "[2]" in an array.
	Name string
	// Path is "main.estop.DiagCode" or "main.level[2]"; a global's is its bare name.
	Path    string
	Kind    SymbolKind
	Section Section
	Pos     diag.Pos
	// TypeName is the type as a programmer would write it.
	TypeName string
	// Type is a Scalar's type.
	Type fblocks.DataType
	// Offset and Size are its place in memory, where it lies as the Go value would.
	Offset, Size int
	// Block is a native Instance's type, and Pin is a native pin's declaration.
	Block *fblocks.Type
	Pin   *fblocks.Pin
	// Retain and Constant hold for a symbol's children too, and are set in them.
	Retain, Constant bool
	// Location is a located variable's address in upper case, such as "%IX0.1".
	Location string
	// Subrange holds the bounds of a subrange type, and is nil otherwise.
	Subrange *[2]int64
}

// Wire is a copy from a native block's output or in-out pin to a fixed place.
type Wire struct{ From, To, Size int }

// Fault is an error at run time.
type Fault struct {
	Pos diag.Pos
	// Cause is "division by zero" or the like.
	Cause string
}

// Conversion is one use of an explicit conversion from a plain to a safe type.
type Conversion struct {
	Pos diag.Pos
	// Text is the expression as written.
	Text string
}

// Branch is one way through an IF or CASE.
type Branch struct {
	Pos diag.Pos
	// Label is "IF", "ELSIF", "ELSE", "implicit ELSE" or "CASE 3".
	Label string
}
