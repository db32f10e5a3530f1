package capture

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	"github.com/fplc-runtime/fplc/internal/decode/profisafelog"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

// Both flag octets have their toggle in the same bit.
const toggle = uint8(ps.ControlToggle)

// maxWrongListed bounds the wrong PDUs in a row that get a line each.
const maxWrongListed = 10

var senders = [...]string{ps.ToDevice: "host", ps.ToHost: "device"}

type connectionKey struct {
	device  wire.MAC
	address wire.Address
}

// connection follows one PROFIsafe connection, across the relations that carry it.
type connection struct {
	analysis *analysis
	key      connectionKey
	name     string

	decoder            *profisafelog.Decoder
	seed               ps.Seed
	watchdog           time.Duration
	channelPassivation bool
	sides              [2]side

	// live says that process values flow, as far as the capture shows.
	live         bool
	tally        pdulog.Tally
	passivations int
}

// side is one direction.
type side struct {
	pdu []byte
	// heard says that flags and toggledAt come from a PDU that was not wrong.
	heard     bool
	flags     uint8
	toggledAt time.Duration
	withdrawn bool
	// wrong counts the PDUs in a row that did not verify.
	wrong int
}

// addConnection returns the connection with a key, or nil if there are too many.
func (a *analysis) addConnection(key connectionKey, name string) *connection {
	if i := slices.IndexFunc(a.connections, func(c *connection) bool { return c.key == key }); i >= 0 {
		return a.connections[i]
	}
	if len(a.connections) == maxTracked {
		a.Failure = fmt.Sprintf("the capture has more than the limit of %d connections", maxTracked)
		return nil
	}
	c := &connection{analysis: a, key: key, name: name}
	a.connections = append(a.connections, c)
	return c
}

// start begins anew with a set of F-Parameters.
func (c *connection) start(config profisafelog.Config) {
	c.decoder, c.seed, c.sides = profisafelog.New(config), config.Seed, [2]side{}
	if p := config.Parameters; p != nil {
		c.seed, c.watchdog, c.channelPassivation = p.Seed, time.Duration(p.WatchdogMillis)*time.Millisecond, p.ChannelPassivation
		if p.SecondWatchdogMillis != 0 {
			c.watchdog += time.Duration(p.SecondWatchdogMillis) * time.Millisecond // it may be in use; the flags tell if it was not
		}
	}
}

func (c *connection) take(way ps.Direction, pdu []byte) {
	a, s := c.analysis, &c.sides[way]
	s.withdrawn = false
	if bytes.Equal(pdu, s.pdu) {
		c.tally[pdulog.Repeated]++
		return
	}
	s.pdu = append(s.pdu[:0], pdu...)
	e := c.decoder.Explain(way == ps.ToDevice, pdu)
	c.tally[e.Verdict]++
	if e.Verdict == pdulog.Repeated {
		return
	}
	parts, _ := ps.SplitPDU(c.seed, pdu)
	if s.wrong++; e.Verdict != pdulog.Wrong {
		s.wrong = 0
	}
	notable := e.Verdict != pdulog.Verified || !s.heard || (parts.Flags^s.flags)&^toggle != 0
	if a.All || notable && s.wrong <= maxWrongListed {
		a.say("%s: %-6s %-5v %s; %s", c.name, senders[way], e.Verdict, e.Content, e.Check)
	} else if s.wrong == maxWrongListed+1 {
		a.say("%s: more wrong PDUs follow from the %s; --all lists them", c.name, senders[way])
	}
	if e.Verdict == pdulog.Wrong {
		if a.Failure == "" {
			a.Failure = fmt.Sprintf("frame %d: the %s's PDU of %s does not verify: %s", a.frame.number, senders[way], c.name, e.Check)
		}
		c.passivate(fmt.Sprintf("the %s's PDU is wrong: %s", senders[way], e.Check))
		return
	}
	c.takeFlags(s, parts.Flags)
}

// takeFlags follows the connection's state, by a PDU that is not wrong.
func (c *connection) takeFlags(s *side, flags uint8) {
	// An end's watchdog starts before its PDU is on the wire, so it may react before the capture shows the whole time.
	overdue := c.silence(c.watchdog * 3 / 4)
	toggled := !s.heard || (flags^s.flags)&toggle != 0
	if s.heard, s.flags = true, flags; toggled {
		s.toggledAt = c.analysis.frame.time
	}
	if cause := c.flaggedCause(); cause != "" {
		c.passivate(cmp.Or(overdue, cause))
	} else if !c.live && toggled && c.silence(c.watchdog) == "" && c.sides[ps.ToHost].wrong+c.sides[ps.ToDevice].wrong == 0 {
		c.live = true
		c.analysis.say("%s: process values flow", c.name)
	}
}

// withdraw notes a frame whose provider status says that the PDU is not to be used.
func (c *connection) withdraw(way ps.Direction) {
	c.sides[way].withdrawn = true
	c.passivate(c.flaggedCause())
}

// flaggedCause returns the reason for fail-safe values that the frames themselves give, the most telling first.
func (c *connection) flaggedCause() string {
	status, control := ps.StatusByte(c.sides[ps.ToHost].flags), ps.ControlByte(c.sides[ps.ToDevice].flags)
	switch {
	case c.sides[ps.ToHost].withdrawn:
		return "the device marks the module's data as bad (provider status)"
	case c.sides[ps.ToDevice].withdrawn:
		return "the controller marks the module's data as bad (provider status)"
	case status&ps.StatusCRCError != 0:
		return "the device found the host's PDU corrupt or out of sequence (CE_CRC)"
	case status&ps.StatusTimeout != 0:
		return "the device's watchdog ran out before a new PDU came from the host (WD_timeout)"
	case status&ps.StatusDeviceFault != 0 && !c.channelPassivation:
		return "the device reports a fault of its own (Device_Fault); its diagnosis may say which"
	case control&ps.ControlReset != 0:
		return "the host has found an error in the device's PDUs or their timing, and resets the sequence (R_cons_nr)"
	case control&ps.ControlFailSafe != 0:
		return "the host asks for fail-safe values (activate_FV): its program does, or it is stopping"
	case status&ps.StatusFailSafe != 0:
		return "the device has gone to fail-safe values (FV_activated), as it does after a restart"
	}
	return ""
}

// silence says which end has let more than limit pass, if one has. It is the one whose turn it was.
func (c *connection) silence(limit time.Duration) string {
	host, device := c.sides[ps.ToDevice], c.sides[ps.ToHost]
	way := ps.ToHost
	if !device.heard || host.heard && host.toggledAt < device.toggledAt {
		way = ps.ToDevice
	}
	gap := c.analysis.frame.time - c.sides[way].toggledAt
	if way == ps.ToHost && host.heard {
		gap = c.analysis.frame.time - host.toggledAt // the host's watchdog starts when it sends
	}
	if c.watchdog == 0 || gap <= limit {
		return ""
	}
	return fmt.Sprintf("no new PDU from the %s for %v, and the watchdog time is %v", senders[way], gap.Round(time.Millisecond), c.watchdog)
}

func (c *connection) checkWatchdog() {
	if c.live {
		c.passivate(c.silence(c.watchdog))
	}
}

// passivate explains the first cause only, since the others follow from it. An empty cause is none.
func (c *connection) passivate(cause string) {
	if c.live && cause != "" {
		c.live = false
		c.passivations++
		c.analysis.say("%s: PASSIVATED: %s", c.name, cause)
	}
}
