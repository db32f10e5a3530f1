// Package profile is the loading side of the safety layers. It reads and checks a
// connection's parameters, describes them for people, holds the timing formulas,
// and makes the plain configuration from which the kernel opens the ends.
package profile

import (
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/supervise"
)

// Profile is one safety layer, as a project names it.
type Profile struct {
	Name string
	// Plan validates a connection. An error about one parameter is a *ParameterError.
	Plan func(Spec) (*Plan, error)
}

// Spec is one connection as the project and its device file describe it.
type Spec struct {
	Name            string
	Cycle, Watchdog time.Duration
	// Source and Destination address the host and the device.
	Source, Destination uint32
	// InputSize and OutputSize are the octets of data from and to the device.
	InputSize, OutputSize int
	// Qualified says that the layout has a qualifier for some channel.
	Qualified bool
	// Parameters are the device file's defaults under the project's overrides, in
	// the file's order. Names compare in any letter case; an unknown one is an error.
	Parameters []Parameter
	// RecordIndex is where the device file wants the safety parameters written.
	RecordIndex uint16
}

// Parameter is one setting of a connection.
type Parameter struct {
	Name, Value string
	// Bits is the width of a parameter that belongs to the device and is only
	// passed on, as FSoE's application parameters are; its Value is a decimal number.
	// It is 0 for the profile's own parameters.
	Bits int
}

// ParameterError lets the project loader point at the line that is wrong.
type ParameterError struct {
	// Name is a parameter's, or one of "watchdog", "source" and "destination".
	Name, Problem string
}

func (e *ParameterError) Error() string { return e.Name + ": " + e.Problem }

// Plan is a validated connection.
type Plan struct {
	// InputPDU and OutputPDU are the octets of the PDUs from and to the device.
	InputPDU, OutputPDU int
	// Codename must be unique among the project's connections of this profile.
	Codename string
	// ChannelGranular says that a bad qualifier passivates only its own channel.
	ChannelGranular bool
	// LittleEndian is the octet order of numbers in the data.
	LittleEndian bool
	// Dated says that data carry their age: an End reports Status.Age and passes on Control.Age.
	Dated bool
	// Records are written to the device whenever the channel connects.
	Records []channel.Record
	// Properties are all the parameters and CRCs, for people to read. They are
	// part of the project's signature.
	Properties []supervise.Property
	// Timing is nil where there is no safety layer.
	Timing func(Delays) Timing
	// Ends is the profile's configuration for the kernel.
	layer.Ends
}

func refuse(name, format string, args ...any) error {
	return &ParameterError{Name: name, Problem: fmt.Sprintf(format, args...)}
}

// Plain is ordinary I/O, such as a reset button or a lamp.
var Plain = Profile{Name: "plain", Plan: planPlain}

func planPlain(spec Spec) (*Plan, error) {
	if len(spec.Parameters) > 0 {
		return nil, &ParameterError{Name: spec.Parameters[0].Name, Problem: "plain I/O has no safety parameters"}
	}
	return &Plan{
		InputPDU:        spec.InputSize,
		OutputPDU:       spec.OutputSize,
		ChannelGranular: true,
		Properties:      []supervise.Property{{Name: "Watchdog", Value: spec.Watchdog.String()}},
		Ends:            layer.Plain{Watchdog: spec.Watchdog},
	}, nil
}
