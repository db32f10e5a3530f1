// Package logic compiles Structured Text, ladder and FBD. It is all that the rest of
// fplc sees. The stages are its sub-packages: syntax parses, check gives the tree
// types (package ir), flow analyses it, and gen compiles it for the kernel's vm.
package logic

import (
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// Config is the input of a compilation.
type Config struct {
	Sources []Source
	// Blocks are the native block types that programs may instantiate.
	Blocks []*fblocks.Type
	// Yielding are those of Blocks whose names a program may take without a warning.
	Yielding []*fblocks.Type
	// Externals are global instances that the runtime provides. They live in the
	// first Reserved octets of memory, which the compiler leaves alone.
	Externals []External
	Reserved  int
	// Bound has the paths or addresses of the variables into which the runtime copies signals.
	Bound []string
	// DoubtAll gives a doubt to every value that a signal can reach, which only a test needs.
	DoubtAll bool
	// Cycle is the time between scans. Zero means unknown, as when a lone file is checked.
	Cycle time.Duration
	// Coverage makes the program count which branches it takes.
	Coverage bool
	// Order, unless it is empty, is the order of execution that the project chose for its drawings.
	Order Order
}

// Source is one file, already decoded.
type Source struct{ Path, Text string }

// External is a global instance, such as a connection. A program reads and
// writes its members, and may "call" it to do only that. Its own names shadow it.
type External struct {
	Name, TypeName string
	Members        []Member
	// Station, if it is set, gathers the outputs that are never written into one warning with those of its other externals.
	Station string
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
	// Doubt, unless it is 0, is where the member's fblocks.Doubt lies.
	Doubt int
	// Flowing, if it is set, is what the member reads unless the connection's signals are lost.
	Flowing *uint8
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
