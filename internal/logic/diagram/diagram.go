// Package diagram describes ladder and FBD bodies as plain data: what is drawn, and
// where in memory the last value of each pin lies. It can be encoded as JSON.
package diagram

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// Body is the drawing of one POU.
type Body struct {
	POU string
	// Ladder is false for FBD.
	Ladder bool
	// Placed says that the file gives coordinates. They may be shared by all networks, or start afresh in each.
	Placed bool
	// Networks are in the order of the drawing.
	Networks []Network
	// Started is TRUE once the body has run.
	Started ProbeID
	// Probes are the values that pins refer to.
	Probes []Probe
	// Instances has each place where the POU runs. A function has one, which shows its last call.
	Instances []Instance
}

// Instance is one copy of a POU's variables.
type Instance struct {
	// Path is "main" or "main.pumps[2]", or a function's name.
	Path string
	// Offset counts from the start of memory.
	Offset int
}

// Probe is a value as it was when its element last ran.
type Probe struct {
	// Type may be a signal, whose status follows its value. Its Kind is not valid unless Stored.
	Type fblocks.DataType
	// Stored is false for an array, a structure or an instance, which pass by reference.
	Stored bool
	// Offset counts from an Instance's.
	Offset int
	// Safe says that plain values can at most switch the value off.
	Safe bool
}

// ProbeID is one more than an index of Body.Probes. Zero means that there is nothing to read:
// the pin is open, or its element never runs.
type ProbeID int

// Network is the elements that hang together.
type Network struct {
	// Number counts from 1, as in messages.
	Number int
	// Title is the network's title or comment, and Label the name that jumps lead to.
	Title, Label string
	Elements     []Element
	Wires        []Wire
	// Skipped is TRUE while a jump leads past the network. It is out of date after a Return that is taken.
	Skipped ProbeID
}

// Kind says what an Element is.
type Kind string

// The kinds. A network has its own copy of a rail that several share.
const (
	LeftRail  Kind = "leftRail"
	RightRail Kind = "rightRail"
	Contact   Kind = "contact"
	Coil      Kind = "coil"
	Block     Kind = "block"
	// Input reads an expression, Output writes a variable, and InOut writes one and supplies it.
	Input  Kind = "input"
	Output Kind = "output"
	InOut  Kind = "inOut"
	// A Connector's value goes on at each Continuation of the same Text. No Wire joins them.
	Connector    Kind = "connector"
	Continuation Kind = "continuation"
	Jump         Kind = "jump"
	Return       Kind = "return"
)

// Modifier is the marks on a contact, a coil or a pin.
type Modifier struct {
	Negated, Rising, Falling, Set, Reset bool
}

// Point is in the file's units, with Y downwards.
type Point struct{ X, Y float64 }

// Element is one symbol.
type Element struct {
	Kind Kind
	// Text is the variable or expression, a block's type, a connector's name or a jump's label.
	Text string
	// Instance is a function block's, and Code the Structured Text of an EXECUTE box.
	Instance, Code string
	// Modifier is a contact's or a coil's. Other elements have theirs on their pins.
	Modifier
	// At is the top left corner. Width and Height may be zero even if the body is Placed.
	At            Point
	Width, Height float64
	// A VAR_IN_OUT is among both the Inputs and the Outputs. Other elements than blocks have at most one of each.
	Inputs, Outputs []Pin
	// State is whether a contact is closed, with its Modifier applied, a coil's variable after the coil has run,
	// or whether a jump or a return is taken.
	State ProbeID
	// Order counts the blocks, coils and outputs of the body as they run, from 1. It is 0 for the rest.
	Order int
	Pos   diag.Pos
}

// Pin is where wires end or start.
type Pin struct {
	// Name is empty except on a block.
	Name string
	Modifier
	// At counts from the element's corner. It is zero if the file does not say.
	At Point
	// Value is what is on the wires outside: at an input their OR before the Modifier, and at an output what comes after it.
	Value ProbeID
}

// End is a pin of one of the network's elements, by their indexes.
type End struct{ Element, Pin int }

// Wire leads from an output to an input. It carries the Value of From.
type Wire struct {
	From, To End
	// Route has the corners that the file gives, from From to To, in the coordinates of Element.At.
	Route []Point
}

// EdgeTrigger starts the name of the instance behind an edge, which a drawing shows as a mark and not as a block.
const EdgeTrigger = "__EDGE"
