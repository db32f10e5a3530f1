package supervise

import (
	"math"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
)

// Model is everything about a loaded project that does not change while it runs.
type Model struct {
	Name string
	// Signature changes with any safety-relevant change to the project.
	Signature string
	// FormerSignatures maps each signature that an earlier release gave this same
	// project to a correction that changes what the project does, in words for an
	// operator. One of them may be Signature itself.
	FormerSignatures map[string]string
	Cycle            time.Duration
	// Simulated says that simulated devices stand behind the stations.
	Simulated bool
	// Objects form a tree, in which a parent comes before its children.
	Objects []Object
	Points  []Point
	// Logic holds the drawings and texts for fplc's own live page. Its format is private, and may change.
	Logic []byte
}

// ObjectKind says what an [Object] stands for.
type ObjectKind uint8

const (
	// Group is a structure, an array, or the global variables.
	Group ObjectKind = iota
	// Program is an instance of a PROGRAM.
	Program
	// Block is an instance of a function block, or the resource block.
	Block
	// Station is a black channel, with its counters.
	Station
	// Connection is a safety connection, with its signals.
	Connection
	// Device is the simulated far end of a connection.
	Device
)

// Object is a named holder of points and other objects.
type Object struct {
	// Path is unique among objects and points, in any letter case, and is what
	// the project calls the object: "main.estop", "io".
	Path string
	Name string
	Kind ObjectKind
	// Parent indexes Model.Objects, and is -1 at the top.
	Parent int
	// Type is a block's or program's type name, or a connection's profile.
	Type string
	Doc  string
	// Properties are fixed facts, such as a connection's parameters.
	Properties []Property
}

// Property is a fixed fact about an object, in words.
type Property struct{ Name, Value string }

// Role says what a [Point] is to its object.
type Role uint8

const (
	// Variable is a program's or block's own variable, or a counter.
	Variable Role = iota
	// Input is an input pin.
	Input
	// Output is an output pin.
	Output
	// Parameter is a pin that configures its block.
	Parameter
	// InputSignal is a channel that a connection reads from the field.
	InputSignal
	// OutputSignal is a channel that a connection drives, as it was last sent.
	OutputSignal
)

// Access says which command can change a [Point].
type Access uint8

const (
	// ReadOnly points accept no command. Every safe signal is one.
	ReadOnly Access = iota
	// Writable points are the plain variables that the project lists. They accept [Write].
	Writable
	// WritableUnlocked points are block parameters. They accept [Write] while the resource is unlocked.
	WritableUnlocked
	// Simulated points are the inputs and faults of simulated devices. They accept [Simulate].
	Simulated
)

// Point is one value that supervisors can watch.
type Point struct {
	// Path is what the project calls the point: "main.estop.DiagCode", "main.level[2]".
	Path string
	Name string
	// Object indexes Model.Objects.
	Object int
	Type   fblocks.DataType
	Role   Role
	Access Access
	// Retain marks a value that survives a restart: a latch, a stored fault, a RETAIN variable.
	Retain bool
	// Spare marks a signal that the project does not name, where it names others of the same connection.
	Spare bool
	// Initial is a parameter's value as the project gives it.
	Initial Value
	Doc     string
	// Codes explains the values of a diagnosis pin. An enumeration's are in Type.Enum.
	Codes []fblocks.Code
	// Upstream lists, for an output signal, the input signals and the block
	// outputs that it depends on, nearest first, as indexes into Model.Points.
	Upstream []int
}

// Value is a value of any [fblocks.Kind]: 0 or 1 for BOOL, sign-extended for
// signed integers, nanoseconds for TIME, and the bits of a float64 for REAL and LREAL.
type Value uint64

// Bool returns the Value of a BOOL.
func Bool(b bool) Value {
	if b {
		return 1
	}
	return 0
}

// Int returns the Value of a signed integer or a TIME.
func Int(i int64) Value { return Value(i) }

// Float returns the Value of a REAL or LREAL.
func Float(f float64) Value { return Value(math.Float64bits(f)) }

// Bool reads a BOOL.
func (v Value) Bool() bool { return v != 0 }

// Int reads a signed integer or a TIME.
func (v Value) Int() int64 { return int64(v) }

// Float reads a REAL or LREAL.
func (v Value) Float() float64 { return math.Float64frombits(uint64(v)) }

// Sample is a point's value in one scan. A point that is no signal has the status Good.
type Sample struct {
	Value  Value
	Status fblocks.Status
}
