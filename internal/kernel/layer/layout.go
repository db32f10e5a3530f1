package layer

import "github.com/fplc-runtime/fplc/fblocks"

// Layout says where a connection's signals lie in its data. Inputs travel from
// the device to the host, outputs the other way.
type Layout struct {
	// InputSize and OutputSize are octets of data, without the profile's trailer.
	InputSize, OutputSize int
	Inputs, Outputs       []Signal
}

// Signal is one channel of a module.
type Signal struct {
	// Name is an identifier of Structured Text, unique in the layout in any letter case.
	Name string
	// Label is the device file's own text for the signal.
	Label string
	Kind  fblocks.Kind
	// Bit is the signal's place: 8 times its octet, plus its bit, where 0 is the
	// least significant. Anything but a BOOL starts on an octet.
	Bit int
	// Qualifier says how the device reports the channel's health.
	Qualifier Qualifier
}

// Qualifier is a channel's health, which always travels in the input data.
type Qualifier struct {
	Form QualifierForm
	// Bit is its place, counted as Signal.Bit is.
	Bit int
}

// QualifierForm says how a qualifier is coded.
type QualifierForm uint8

const (
	// NoQualifier means that the channel is as healthy as its connection.
	NoQualifier QualifierForm = iota
	// QualifierBit is 1 for good, so that fail-safe zeros mean bad.
	QualifierBit
	// StatusOctet is a whole fblocks.Status.
	StatusOctet
)
