// Package ethercat is an EtherCAT master. Like PROFINET's machines it takes Ethernet
// frames and a time, and sends Ethernet frames: it opens no socket and reads no
// clock. One goroutine drives it, and a [Handover] joins each terminal to the scan.
//
// The cyclic exchange (cyclic.go) never waits. All that does wait is a
// [Conversation]: one surveys the line (line.go), and one for each station brings
// its terminal up and watches it (terminal.go).
package ethercat

import (
	"fmt"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

// Place says which terminal of a line is meant.
type Place struct {
	// Position counts from 0. It is ignored if there is an Alias.
	Position int
	Alias    uint16
}

func (p Place) String() string {
	if p.Alias != 0 {
		return fmt.Sprintf("alias %d", p.Alias)
	}
	return fmt.Sprintf("position %d", p.Position)
}

// Station is one terminal as the project wants it. Both ends work from it.
type Station struct {
	Name string
	Place
	// Device is the EEPROM that such a terminal would have, with the project's PDOs.
	Device wire.EEPROM
	// AcceptsRevision is the device file's rule.
	AcceptsRevision func(found uint32) bool
	// Virtual marks the sync managers that only stand for registers, and are not set up.
	Virtual [wire.MaxSMs]bool
	// Windows place the sync managers in the terminal's outputs and inputs, which have these octets.
	Windows               []Window
	OutputSize, InputSize int
	// Connections follow the channel's slots.
	Connections []Connection
	// Steps are the writes of the start-up, in order.
	Steps []Step
	// Modules are the idents in a modular device's slots, with 0 for an empty one.
	Modules []uint32
	// Dictionary is what a simulated terminal serves, beside its identity and PDOs.
	Dictionary []Value
	// Sync is nil for a terminal that runs without the distributed clock.
	Sync     *Sync
	Timeouts Timeouts
	// Update is the longest time between two frames. Hold is how long the scan's outputs count as new.
	Update, Hold time.Duration
}

// HasMailbox reports whether sync managers 0 and 1 are a mailbox.
func (s *Station) HasMailbox() bool {
	sms := s.Device.SyncManagers
	return len(sms) >= 2 && sms[0].Use == wire.Requests && sms[1].Use == wire.Replies
}

// silentWatchdog returns the time after which the terminal may switch its outputs off and yet stay
// in OP, as one without a processor does. It is 0 if the watchdog is off, or a mailbox shows that there is a processor.
func (s *Station) silentWatchdog() time.Duration {
	armed := func(sm wire.SyncManager) bool {
		return sm.Use == wire.Outputs && sm.Enabled && sm.Control&wire.SMWatchdog != 0
	}
	if s.HasMailbox() || !slices.ContainsFunc(s.Device.SyncManagers, armed) {
		return 0
	}
	registers := map[uint16]uint16{wire.RegWatchdogDivider: wire.DefaultWatchdogDivider, wire.RegWatchdogTime: wire.DefaultWatchdogTime}
	for _, step := range s.Steps {
		if len(step.Data) >= 2 {
			registers[step.Register] = le.Uint16(step.Data)
		}
	}
	return wire.WatchdogTime(registers[wire.RegWatchdogDivider], registers[wire.RegWatchdogTime])
}

// Window is what one FMMU maps.
type Window struct {
	FMMU   int
	Output bool
	// Offset is in the terminal's outputs or inputs, and Start in its memory.
	Offset        int
	Start, Length uint16
}

// Connection says where a slot's data are.
type Connection struct {
	Plain           bool
	Outputs, Inputs []Run
}

// Run is a number of bits at one place in the channel's image, and at another in the terminal's data.
type Run struct{ Image, Terminal, Bits int }

// Transition is a step up in a terminal's state.
type Transition uint8

// The transitions.
const (
	ToPreOp Transition = iota
	ToSafeOp
	ToOp
)

// Step is a write to a register or, if that is 0, to an object.
type Step struct {
	When     Transition
	Register uint16
	Object   wire.Object
	Complete bool
	Data     []byte
	// Purpose names the step in a message.
	Purpose string
}

// Value is an entry of a dictionary.
type Value struct {
	wire.Object
	Data     []byte
	Writable bool
}

// Sync is how a terminal uses the distributed clock.
type Sync struct {
	Activation   uint16
	Sync0, Sync1 Pulse
}

// Pulse is the timing of a SYNC signal, as an ESI file gives it.
type Pulse struct {
	// Period counts only if Factor is 0.
	Period, Shift time.Duration
	Factor        int
}

// Timeouts are how long a terminal may take.
type Timeouts struct{ Init, PreOp, Op, Mailbox time.Duration }
