// Package connections runs the connections of a project over their channels. It holds
// the rules that are the same for every profile: which signals are passivated,
// and that only an acknowledgement brings them back.
package connections

import (
	"cmp"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// Place is where a connection lies in memory.
type Place struct {
	// The connection starts with its Pins, and ends before End.
	Pins, End int
	// Signals are those that this end receives, and then those that it sends.
	Signals []flatmem.Cell
}

// NewPlace takes the room for a connection from space.
func NewPlace(space *flatmem.Space, c *Config) Place {
	place := Place{Pins: space.Take(len(PinsType.Initial()), 8)}
	for _, signal := range c.AllSignals() {
		place.Signals = append(place.Signals, space.Cell(fblocks.DataType{Kind: signal.Kind, Safe: !c.Plain(), Signal: true}))
	}
	place.End = space.Take(0, 1)
	return place
}

// Whole stands for the connection itself, where a signal's index is expected.
const Whole = -1

// Alarm raises or clears the alarm of a connection or of one of its signals.
// The scan calls it, with texts that need no allocation.
type Alarm func(signal int, active bool, message, detail string)

// Scan is what all connections share in one scan.
type Scan struct {
	Now time.Duration
	// Running is false in the stop and fault states.
	Running                  bool
	SecondWatchdog, Shutdown bool
	// Starting and Returned say that the logic's start, or the return of a signal, may still be passing through it.
	Starting, Returned bool

	// The connections add to these.
	BlackChannel, SignalBack bool
	CRCErrors, Timeouts      uint32
}

// Connection is this controller's end of one connection. It is small, since a scan walks it twice.
type Connection struct {
	end     layer.End
	pins    *Pins
	memory  []byte
	fields  []Field
	inputs  int // the received signals come first in fields
	in, out []byte
	control layer.Control

	isDevice, plain, granular bool
	// ready and lastFault are from the layer's last status.
	ready     bool
	lastFault layer.Fault
	// latched holds the connection passivated until it is acknowledged.
	latched bool
	// deviceFailed says that one of the reasons was a failure of the device. However short that was, the logic sees it once.
	deviceFailed, failureUnseen bool
	// shown is Good while process values flow, and otherwise why they do not.
	shown                fblocks.Status
	ack, channelAck      Button
	asked, askedChannels bool
	// offersValues says that a device end sends its signals even if it gets none.
	// A sensor does not wait for its host's outputs, and qualifiers that went bad
	// meanwhile would cost the host an acknowledgement.
	offersValues bool
	// waiting says that waitingSince counts, and follows that some are followed.
	waiting, follows bool
	channels         channelLatches

	// age is that of the received signals, or 0 while they are passivated.
	age time.Duration
	*seldom
}

// seldom is what a connection needs only at its start, in trouble, or if its data are dated.
type seldom struct {
	followed []*Connection
	// A released channel fails again at deadline, one window after the acknowledgement.
	window, deadline time.Duration

	alarm  Alarm
	notify func(message string)

	explained    bool
	waitingSince time.Duration
}

// Open starts the connection in its power-on state.
func (c *Connection) Open(config *Config, place Place, memory []byte, options layer.Options, alarm Alarm) {
	copy(memory[place.Pins:], PinsType.Initial())
	*c = Connection{
		end:      config.Ends.Open(config.Role, options),
		pins:     PinsType.At(memory[place.Pins:]).(*Pins),
		memory:   memory,
		isDevice: config.Role == channel.Device,
		plain:    config.Plain(),
		granular: config.ChannelGranular,
		shown:    fblocks.BadNoCommunication,
		seldom:   &seldom{window: config.Watchdog, alarm: alarm, notify: options.Notify},
	}
	c.in, c.out = buffersIn(options.Room, config, config.Role)
	received, _ := config.Signals(config.Role)
	c.inputs = len(received)
	c.fields = layer.Take[Field](options.Room, len(place.Signals))
	for i, signal := range config.AllSignals() {
		c.fields[i] = NewField(signal, place.Signals[i].Offset, config.LittleEndian)
	}
	c.offersValues = c.isDevice
	c.passivateAll()
	if options.StoredFault && !c.plain {
		c.trip(layer.Stored, "")
		c.pins.StoredFault = true // a store may read it before any scan
	}
}

// Buffers returns room for the data that the end with the role receives and sends.
func Buffers(config *Config, role channel.Role) (in, out []byte) {
	return buffersIn(nil, config, role)
}

func buffersIn(room *layer.Room, config *Config, role channel.Role) (in, out []byte) {
	split := config.Layout.InputSize
	both := layer.Take[byte](room, split+config.Layout.OutputSize)
	if role == channel.Device {
		return both[split:], both[:split:split]
	}
	return both[:split:split], both[split:]
}

// Follow makes what the connection sends at least as old as what source receives.
func (c *Connection) Follow(source *Connection) {
	c.follows, c.followed = true, append(c.followed, source)
}

// Pins returns the connection's pins, which lie in memory.
func (c *Connection) Pins() *Pins { return c.pins }

// Receive runs the safety layer on a PDU, or on nil, and sets every signal and
// pin that the logic reads.
func (c *Connection) Receive(s *Scan, pdu []byte) {
	c.takeRequests(s)
	status := c.end.Receive(s.Now, pdu, c.control, c.in)
	c.control.Acknowledge = false
	c.count(s, status.Fault)
	c.ready = status.Ready
	c.channels.deviceAsks = status.ChannelAckRequest

	switch {
	case status.Fault != layer.NoFault:
		c.trip(status.Fault, status.Detail)
	case c.plain && c.latched && status.Valid:
		c.release("the link is back")
	case c.shown == fblocks.Good && !status.Valid && !c.control.FailSafe && !c.obeysHost():
		c.trip(layer.PeerReset, status.Detail)
	}
	flowing := status.Valid && !c.latched && (c.plain || !c.control.FailSafe)
	flowing = flowing && c.readSignals(s, status.Resuming)
	if c.age = 0; flowing {
		c.age = status.Age
	}
	c.show(s, flowing)
	if c.pins.State == Starting {
		c.explainWait(s.Now, status.Detail)
	}
	c.pins.IParOK, c.pins.Indicator, c.pins.Diagnosis = status.IParOK, Indicator(status.Indicator), status.Diagnosis
}

// obeysHost reports whether a device end that gets no process values has only been
// asked for fail-safe ones. That is no fault: the host decides when they end.
func (c *Connection) obeysHost() bool { return c.isDevice && c.ready }

// takeRequests turns the pins and the operator's commands into the layer's control.
func (c *Connection) takeRequests(s *Scan) {
	pins := c.pins
	ackEdge := c.ack.Pressed(s, pins.Acknowledge, pins.doubts[0])
	channelEdge := c.channelAck.Pressed(s, pins.ChannelAck, pins.doubts[1])

	if (ackEdge || c.asked) && c.pins.AckRequest {
		c.release("acknowledged")
		c.control.Acknowledge = true
	}
	if channelEdge {
		c.acknowledgeChannels(0, len(c.fields))
	}
	c.control.ChannelAck, c.asked, c.askedChannels = c.askedChannels, false, false
	c.control.SecondWatchdog, c.control.Shutdown = s.SecondWatchdog, s.Shutdown
	c.readControl(s)
}

func (c *Connection) readControl(s *Scan) {
	c.control.FailSafe = c.latched || c.pins.ActivateFV || !s.Running
	c.control.Latched = c.latched
	c.control.IParEnable = c.pins.IParEnable && s.Running
}

func (c *Connection) count(s *Scan, fault layer.Fault) {
	s.BlackChannel = s.BlackChannel || fault == layer.BlackChannel
	if fault == c.lastFault {
		return
	}
	c.lastFault = fault
	switch fault {
	case layer.Corrupt, layer.PeerCorrupt, layer.LoopBack:
		c.pins.CRCErrors++
		s.CRCErrors++
	case layer.Timeout, layer.PeerTimeout:
		c.pins.Timeouts++
		s.Timeouts++
	}
}

// explainWait says once why a start-up takes longer than it should.
func (c *Connection) explainWait(now time.Duration, detail string) {
	const patience = 3 * time.Second
	if !c.waiting {
		c.waiting, c.waitingSince = true, now
	}
	if !c.explained && now-c.waitingSince > patience {
		c.explained = true
		c.notify(cmp.Or(detail, "the other end has not answered yet"))
	}
}

// trip passivates the whole connection. The first cause is the one that stays.
func (c *Connection) trip(fault layer.Fault, detail string) {
	// With channel-granular passivation a device has no other way to report its failure than to go to fail-safe values.
	if !c.deviceFailed && (fault == layer.DeviceFault || fault == layer.PeerReset && c.granular && !c.isDevice) {
		c.deviceFailed, c.failureUnseen = true, true
	}
	if !c.latched {
		c.latched, c.pins.Fault = true, Fault(fault)
		c.alarm(Whole, true, faults.Values[fault].Meaning, detail)
	}
}

func (c *Connection) release(why string) {
	c.latched, c.deviceFailed, c.pins.Fault = false, false, Fault(layer.NoFault)
	c.alarm(Whole, false, why, "")
}

// show sets the pins, and passivates the signals unless process values flow.
func (c *Connection) show(s *Scan, flowing bool) {
	state, why := Running, fblocks.Good
	switch {
	case flowing:
		c.waiting = false
	case c.latched && c.ready && !c.failureUnseen:
		state, why = AwaitingAck, fblocks.BadUnacknowledged
	case c.latched:
		state, why = Passivated, passivationStatus(c.lastFault)
		if c.deviceFailed {
			why = fblocks.BadDeviceFailure
		}
	case c.control.FailSafe, c.obeysHost():
		state, why = FailSafe, fblocks.BadOutOfService
	default:
		state, why = Starting, fblocks.BadNoCommunication
	}
	c.shown, c.failureUnseen = why, false
	c.offersValues = c.isDevice && !c.latched && !c.control.FailSafe
	if !flowing {
		c.forgetAcknowledgements()
		c.passivateAll()
	}
	pins := c.pins
	pins.State, pins.FVActivated, pins.AckRequest = state, !flowing, state == AwaitingAck
	pins.ChannelAckRequest = flowing && (c.channels.waiting > 0 || c.channels.deviceAsks)
	pins.StoredFault = !c.plain && (c.latched || c.channels.passivated > 0)
}

func passivationStatus(fault layer.Fault) fblocks.Status {
	switch fault {
	case layer.BadParameters:
		return fblocks.BadConfiguration
	case layer.BlackChannel:
		return fblocks.BadBlackChannel
	}
	return fblocks.BadCommunicationLost
}

func (c *Connection) passivateAll() {
	fields := c.fields
	if c.offersValues {
		fields = fields[:c.inputs]
		for i := c.inputs; i < len(c.fields); i++ {
			*c.fields[i].status(c.memory) = byte(fblocks.Good)
		}
	}
	for i := range fields {
		fields[i].passivate(c.memory, c.shown)
		fields[i].resuming = i >= c.inputs && !c.isDevice
	}
}

// Send encodes the output signals, leaves in each what was really sent, and
// runs the safety layer.
func (c *Connection) Send(s *Scan, pdu []byte) {
	c.readControl(s)
	clear(c.out)
	blocked := c.shown
	if c.offersValues {
		blocked = fblocks.Good
	}
	if blocked == fblocks.Good && c.control.FailSafe {
		blocked = fblocks.BadOutOfService
	}
	c.writeSignals(blocked)
	if c.control.Age = 0; c.follows {
		for _, source := range c.followed {
			c.control.Age = max(c.control.Age, source.age)
		}
	}
	c.end.Send(s.Now, c.out, c.control, pdu)
}

func (c *Connection) writeSignals(blocked fblocks.Status) {
	memory, out := c.memory, c.out
	for i := c.inputs; i < len(c.fields); i++ {
		f := &c.fields[i]
		status := f.status(memory)
		written := fblocks.Status(*status)
		switch {
		case blocked != fblocks.Good:
			f.passivate(memory, blocked)
			continue
		case f.latch != healthy:
			f.passivate(memory, f.latch.status())
		case f.resuming:
			f.passivate(memory, fblocks.BadNoCommunication)
		case written.IsGood():
			f.Encode(out, memory)
		default:
			f.Zero(memory)
		}
		if c.isDevice {
			f.SetHealth(out, written)
		}
	}
	if c.isDevice && blocked == fblocks.Good {
		for i := range c.inputs {
			c.fields[i].SetHealth(out, fblocks.Good)
		}
	}
}

// ResetInputs gives the input pins their initial values, as when the logic restarts.
func (c *Connection) ResetInputs() {
	c.pins.ActivateFV, c.pins.IParEnable = false, false
	c.pins.Acknowledge, c.pins.ChannelAck, c.pins.doubts = false, false, [2]fblocks.Doubt{}
}

// Acknowledge is an operator's acknowledgement of one signal, or of the [Whole]
// connection with its channels. It takes effect in the next Receive. It reports
// whether anything will be reintegrated, and whether anything stays passivated.
func (c *Connection) Acknowledge(signal int) (accepted, remains bool) {
	if signal != Whole {
		accepted, remains = c.acknowledgeChannels(signal, signal+1)
		return accepted, remains || c.latched
	}
	if c.latched {
		c.asked = c.pins.AckRequest
		return c.asked, !c.asked
	}
	return c.acknowledgeChannels(0, len(c.fields))
}
