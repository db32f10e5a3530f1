// Package image is the channel for an embedder that has a fieldbus stack of its
// own, such as a PROFINET controller or an EtherCAT master. The project says
// "channel: image", the runtime hands out the station's [Image], and each cycle is:
//
//	img.SetInputs(in) // what the stack received
//	rt.Scan(now)
//	img.Outputs(out)  // what the stack is to send
//
// The stack may also run on another thread than the scan, and at another rate.
// Nothing here waits or allocates.
//
// Inputs are what fplc receives, and outputs what it sends, in either role. The
// connections' PDUs lie end to end in the project's order, unless each has an
// address, such as "inputs=16 outputs=8", that gives its offsets in the stack's images.
package image

import (
	"errors"
	"slices"
	"sync/atomic"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/exchange"
)

// ErrTooShort means that an image is shorter than [Image.InputSize] or [Image.OutputSize].
var ErrTooShort = errors.New("the process image is too short for the station's connections")

// Slot is what a fieldbus stack needs to know about one connection.
type Slot struct {
	// Name is the connection's name in the project.
	Name string
	// Module is the module's id in the device file, if there is one.
	Module string
	// Slot and Subslot are where the module is plugged in.
	Slot, Subslot int
	// Plain marks ordinary I/O, with no safety layer.
	Plain bool
	// Input and Output are the PDUs' places in the stack's images.
	Input, Output channel.Span
	// Settings are the project's overrides of the module's non-safety parameters.
	Settings map[string]string
	// Records, such as the F-Parameters, are for the stack to write to the
	// module each time that it connects. [Image.NextRecord] does not repeat them.
	Records []channel.Record
}

// Image is the embedder's side of one station. Different methods may run at the
// same time as each other and as a scan, but each on one goroutine at a time.
type Image struct {
	config                channel.Config
	slots                 []Slot
	inputSize, outputSize int

	invalid            []atomic.Bool
	gathered, latest   channel.Frame // of SetInputs, and of Outputs
	inputs, outputs    *channel.Mailbox
	toScan, toEmbedder *exchange.Queue
	counters           exchange.Counters
}

// Slots lists the station's connections, in the project's order. Slot numbers
// elsewhere index this list. Its maps and records must not be changed.
func (m *Image) Slots() []Slot { return slices.Clone(m.slots) }

// InputSize returns the least number of octets that SetInputs accepts.
func (m *Image) InputSize() int { return m.inputSize }

// OutputSize returns the least number of octets that Outputs accepts.
func (m *Image) OutputSize() int { return m.outputSize }

// SetInputs copies the connections' PDUs out of the stack's input image, for the
// next scan. Call it only when the stack has received something: while it is not
// called, the connections' watchdogs run out.
func (m *Image) SetInputs(image []byte) error {
	if len(image) < m.inputSize {
		m.counters.Errors.Add(1)
		return ErrTooShort
	}
	for i := range m.slots {
		copy(m.config.Slots[i].Receive.Of(m.gathered.Image), m.slots[i].Input.Of(image))
		m.gathered.Valid[i] = !m.invalid[i].Load()
	}
	m.inputs.Put(m.gathered.Image, m.gathered.Valid)
	m.counters.Received.Add(1)
	return nil
}

// SetValid says whether the later calls of SetInputs bring data for a slot. Pass
// false while its module is pulled, its provider status is bad or its working
// counter is wrong. Slots begin valid. It reports false if there is no such slot.
func (m *Image) SetValid(slot int, valid bool) bool {
	if slot < 0 || slot >= len(m.invalid) {
		return false
	}
	m.invalid[slot].Store(!valid)
	return true
}

// Outputs copies the latest scan's PDUs into the stack's output image, and leaves
// the rest of it alone. Before the first scan they are zero. After the runtime is
// closed, one more call gets the fail-safe values.
//
// fresh is false if no scan has ended since the last call. A safety device notices
// by itself when that goes on; plain outputs are for the stack to switch off.
func (m *Image) Outputs(image []byte) (fresh bool, err error) {
	if len(image) < m.outputSize {
		m.counters.Errors.Add(1)
		return false, ErrTooShort
	}
	if fresh = m.outputs.Take(&m.latest); fresh {
		m.counters.Sent.Add(1)
	}
	for i := range m.slots {
		copy(m.slots[i].Output.Of(image), m.config.Slots[i].Send.Of(m.latest.Image))
	}
	return fresh, nil
}

// PutRecord copies a record that the stack received, such as a diagnosis or the
// answer to a write, for the next scan. It reports false if the queue is full,
// or if the record has no kind, an unknown slot or too much data.
func (m *Image) PutRecord(r channel.Record) bool {
	ok := m.toScan.Push(r)
	if !ok {
		m.counters.Errors.Add(1)
	}
	return ok
}

// NextRecord returns the oldest record that a connection wants the stack to
// send. Its Data stays valid until the next call. A stack that carries no
// records need never call it.
func (m *Image) NextRecord() (channel.Record, bool) { return m.toEmbedder.Pop() }
