// Package profinet holds the protocol machines of a PROFINET IO controller and device,
// RT class 1. A machine takes Ethernet frames and a time, and sends Ethernet
// frames: it has its own ARP and UDP, opens no socket and reads no clock. One
// goroutine drives it, and a [Handover] joins it to the scan.
package profinet

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// NoConnection stands in Submodule.Connection, and in a record's Slot, for the station itself.
const NoConnection = -1

// Station is one device as the project wants it. Both ends work from it.
type Station struct {
	Name    string
	Address netip.Prefix
	Gateway netip.Addr

	VendorID, DeviceID, Instance uint16
	// AnyDeviceID says that the device file forbids comparing the first two with the device's.
	AnyDeviceID bool
	// Neighbour is the port on which a device without a name is taken for this one, or empty.
	Neighbour string
	NoLLDP    bool
	// Type and Order are what a simulated device says that it is.
	Type, Order string

	// SendClock is in wire.ClockUnit. A frame goes out every Reduction clocks, and
	// a consumer gives up after Hold frames.
	SendClock, Reduction, Hold uint16
	// SendClocks and MinInterval are what the device supports.
	SendClocks  []uint16
	MinInterval time.Duration
	VLAN        uint16
	// AdvancedStartup is for devices that know no other, and LegacyFrames for
	// those from before PROFINET 2.3.
	AdvancedStartup, LegacyFrames bool

	// Submodules are in the order of their slots. The first is the access point's own.
	Submodules []Submodule
	// Cycle is the scan's.
	Cycle time.Duration
	// Describe returns the words for a diagnosis, or "". It may be nil.
	Describe func(wire.Diagnosis) string
}

// Submodule is one plugged submodule.
type Submodule struct {
	wire.Expected
	Name string
	// Records are written at start-up, in order.
	Records []Record
	// Connection indexes the channel's slots. Send and Receive are that slot's.
	Connection    int
	Send, Receive channel.Span
}

// Record is one set of parameters.
type Record struct {
	Index uint16
	Data  []byte
	// Safety marks the F-Parameters, which a device end hands to its scan.
	Safety bool
}

func (s *Submodule) String() string { return fmt.Sprintf("%v (%s)", s.Address, s.Name) }

// find returns the index of the submodule at a, or -1.
func (s *Station) find(a wire.Address) int {
	return slices.IndexFunc(s.Submodules, func(m Submodule) bool { return m.Address == a })
}

// serving returns the index of the submodule of a connection, or -1.
func (s *Station) serving(connection int) int {
	return slices.IndexFunc(s.Submodules, func(m Submodule) bool { return m.Connection == connection })
}

func (s *Station) object() wire.UUID { return wire.Object(s.Instance, s.DeviceID, s.VendorID) }

// Request returns the part of a Connect that follows from the station alone.
func (s *Station) Request() (*wire.ConnectRequest, error) {
	const activityTimeout, alarmRetries, alarmLength = 200, 3, 200
	cr := wire.CR{
		Class: 2, SendClock: s.SendClock, Reduction: s.Reduction, Phase: 1,
		Watchdog: s.Hold, Hold: s.Hold, Tag: wire.NewTag(6, s.VLAN), FrameID: wire.FrameCyclic,
	}
	if s.LegacyFrames {
		cr.Class, cr.FrameID = 1, wire.FrameCyclicLegacy
	}
	r := &wire.ConnectRequest{
		Type: wire.ARController, Properties: wire.ARDefault, ActivityTimeout: activityTimeout, Input: cr, Output: cr,
		Alarm: wire.AlarmCR{
			// An alarm's four tries must outlast any pause that the data hold time forgives.
			Timeout: uint16(1 + cr.HoldTime()/(alarmRetries*alarmTimeUnit)), Retries: alarmRetries,
			MaxLength: alarmLength, High: wire.NewTag(6, s.VLAN), Low: wire.NewTag(5, s.VLAN),
		},
	}
	r.Input.Reference, r.Output.Reference, r.Output.FrameID = 1, 2, wire.FrameAny
	if s.AdvancedStartup {
		r.Properties |= wire.ARAdvancedStartup
	}
	for _, m := range s.Submodules {
		r.Expected = append(r.Expected, m.Expected)
	}
	return r, r.LayOut()
}

// Machine is a controller or a device.
type Machine interface {
	// Receive takes a frame, which may be meant for another machine. It keeps no part of it.
	Receive(now time.Duration, frame []byte)
	// Tick does what is due, and returns when to call it again. Call it after Receive too.
	Tick(now time.Duration) time.Duration
	// Stop starts an orderly end, which is over when Stopped says so.
	Stop(now time.Duration)
	Stopped() bool
}

// pollInterval is the longest that a machine leaves its timers and the scan's records alone.
const pollInterval = 10 * time.Millisecond
