// Package channel is the contract of a black channel: an untrusted transport
// that carries one station's PDUs. It may lose, repeat, reorder or corrupt them;
// the safety layers above detect that. Any safety layer runs over any channel.
//
// A channel owns its goroutines and sockets, and reconnects by itself. The scan
// only hands it bytes and takes bytes from it.
package channel

import (
	"net/url"
	"time"
)

// Channel is one station's transport. One goroutine, the scan's, calls Receive,
// Send and Stats. They must return at once, take no lock that another goroutine
// can hold, and allocate nothing.
type Channel interface {
	// Receive fills f with the latest frame and reports true, if one has arrived
	// since the last call. Otherwise it reports false and leaves f alone.
	Receive(f *Frame) bool
	// Send hands over the next image to send, replacing any that still waits.
	// The channel copies it.
	Send(image []byte)
	// Stats returns the counters.
	Stats() Stats
	// Close tries, for a short time, to deliver the last image, which holds the
	// fail-safe values. Then it releases everything.
	Close() error
}

// Frame is one station's incoming image: the PDUs of its slots, end to end.
type Frame struct {
	// Image has Config.ReceiveSize octets.
	Image []byte
	// Valid has an entry for each slot. It is false where the frame brings
	// nothing new for the slot, as when a module is pulled.
	Valid []bool
}

// Stats counts what a channel has done since it was opened.
type Stats struct {
	// Connected says that the channel believes that its peer is there.
	Connected bool
	// Sent and Received count frames.
	Sent, Received uint64
	// Errors counts failed operations and discarded frames.
	Errors uint64
	// Reconnects counts the times that the peer came back.
	Reconnects uint64
	// Problem is the latest trouble in words, and empty when it is over.
	Problem string
}

// Role says which end of a station a channel serves.
type Role uint8

const (
	// Host is the controller's end, which dials the address.
	Host Role = iota
	// Device is the far end, which listens on it.
	Device
)

// Config describes the station for which a channel is opened.
type Config struct {
	// Station is the station's name in the project.
	Station string
	// URL is the project's channel address. The scheme selects the [Driver].
	URL  *url.URL
	Role Role
	// Cycle is the time between two calls of Send.
	Cycle time.Duration
	// DeviceFile is the path of the station's GSDML, GSD or ESI file, if it has one.
	DeviceFile string
	// Slots are the station's connections, in the project's order.
	Slots []Slot
	// SendSize and ReceiveSize are the octets of the two images.
	SendSize, ReceiveSize int
}

// Slot is one connection's place in its station.
type Slot struct {
	// Name is the connection's name in the project.
	Name string
	// Module is the module's id in the device file, if there is one.
	Module string
	// Slot and Subslot are where the module is plugged in.
	Slot, Subslot int
	// Address is the project's address for the connection, in the channel's own notation.
	Address string
	// Plain marks ordinary I/O, whose PDU is bare data with no safety layer.
	Plain bool
	// Send and Receive are the PDUs' places in the two images.
	Send, Receive Span
	// InputNumbers and OutputNumbers are the numbers of two octets or more in the data
	// from the device and to it, for a channel that must put plain data into another order.
	InputNumbers, OutputNumbers []Span
	// Watchdog is how long the connection does without new data, or 0 if that is not known.
	Watchdog time.Duration
	// Settings are the project's overrides of the module's non-safety parameters, by name.
	Settings map[string]string
	// Records are what a host end writes to the device each time it connects,
	// if the channel carries records. Their Kind is RecordWrite.
	Records []Record
}

// Span is a part of an image.
type Span struct{ Offset, Size int }

// Of returns the span's part of image.
func (s Span) Of(image []byte) []byte { return image[s.Offset : s.Offset+s.Size : s.Offset+s.Size] }

// Driver is one kind of channel.
type Driver struct {
	// Scheme is what the project's channel address starts with, such as "udp".
	Scheme string
	// Check says what is wrong with a configuration, without opening anything. It may be nil.
	Check func(Config) error
	// Open starts a channel. A peer that is absent is no error.
	Open func(Config) (Channel, error)
}
