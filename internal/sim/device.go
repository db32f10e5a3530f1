// Package sim simulates the far ends of a project's connections. Each runs the
// profile's real state machine, behind an in-memory channel or a real one.
//
// All that can be set or seen of a device lies in a flat memory, so that
// scenarios, the live page and snapshots treat it like any variable.
package sim

import (
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project"
)

// Place is where a simulated device lies in memory.
type Place struct {
	// Link holds a [Link]; Failed says that the device reports its own failure.
	Link, Failed flatmem.Cell
	// Values and Broken have a cell for each signal, in the order of connections.Place:
	// those that the controller receives, and then those that it sends.
	Values, Broken []flatmem.Cell
}

// NewPlace takes the room for a connection's far end from space.
func NewPlace(space *flatmem.Space, c *project.Connection) Place {
	flag := fblocks.DataType{Kind: fblocks.KindBool}
	place := Place{Link: space.Cell(fblocks.DataType{Kind: fblocks.KindUSInt, Enum: links}), Failed: space.Cell(flag)}
	for _, signal := range c.AllSignals() {
		place.Values = append(place.Values, space.Cell(fblocks.DataType{Kind: signal.Kind}))
	}
	for range place.Values {
		place.Broken = append(place.Broken, space.Cell(flag))
	}
	return place
}

// Device is the far end of one connection. Where the project is itself the
// device, it is a host that acknowledges as soon as it may.
type Device struct {
	config *project.Connection
	role   channel.Role
	memory []byte
	// link, failed and broken are offsets in memory; broken is the first of a row.
	link, failed, broken int
	fields               []connections.Field
	sensors              int // the signals that this end sends come first in fields

	end                 layer.End
	options             layer.Options
	control             layer.Control
	status              layer.Status
	in, out, pdu, heard []byte
	wasBroken, faulted  bool
	lastLink            Link
	feedback            []feedback
	tap                 *tap
}

func newDevice(config *project.Connection, place Place, memory []byte, options layer.Options) *Device {
	d := &Device{
		config: config, role: channel.Device, memory: memory, options: options,
		link: place.Link.Offset, failed: place.Failed.Offset,
	}
	pduSize := config.Plan.InputPDU
	if config.Role == channel.Device {
		d.role, pduSize = channel.Host, config.Plan.OutputPDU
	}
	_, sent := config.Signals(d.role)
	d.sensors, d.pdu = len(sent), make([]byte, pduSize)
	d.in, d.out = connections.Buffers(&config.Config, d.role)
	d.heard = make([]byte, 0, max(config.Plan.InputPDU, config.Plan.OutputPDU))
	for i, signal := range config.AllSignals() {
		d.broken = place.Broken[0].Offset
		d.fields = append(d.fields, connections.NewField(signal, place.Values[i].Offset, config.Plan.LittleEndian))
		place.Values[i].Set(memory, config.Simulated[signal.Name])
	}
	d.wireFeedback(place)
	d.powerOn()
	return d
}

func (d *Device) powerOn() {
	d.options.Seed++
	d.end = d.config.Plan.Open(d.role, d.options)
	d.control, d.status = layer.Control{}, layer.Status{}
	clear(d.pdu)
}

// Status returns what the device's safety layer last reported.
func (d *Device) Status() layer.Status { return d.status }

// step runs the device once. It reports whether anything is on the wire.
func (d *Device) step(now time.Duration, pdu, wire []byte) bool {
	state := Link(d.memory[d.link])
	if state == LinkReplaced && d.lastLink != LinkReplaced {
		d.options.Store = &memoryStore{}
	}
	if state.powered() && !d.lastLink.powered() {
		d.powerOn()
	}
	d.lastLink = state
	if !state.powered() {
		d.status = layer.Status{}
		d.drive()
		return false
	}
	if !state.connected() {
		pdu = nil
	} else if pdu != nil {
		d.heard = append(d.heard[:0], pdu...)
	}
	d.sense()
	d.status = d.end.Receive(now, d.tap.pass(now, Outgoing, pdu), d.control, d.in)
	d.answer()
	d.drive()
	d.end.Send(now, d.out, d.control, d.pdu)
	sent := d.tap.pass(now, Incoming, d.pdu)
	state.carry(wire, sent, d.heard)
	return state.connected() && sent != nil
}

// sense builds the data to send. A broken channel that has no qualifier of its
// own is a failure of the whole device.
func (d *Device) sense() {
	clear(d.out)
	anyBroken := false
	d.control.DeviceFault = d.memory[d.failed] != 0
	for i, broken := range d.memory[d.broken:][:len(d.fields)] {
		f := &d.fields[i]
		health := fblocks.Good
		if broken != 0 {
			health, anyBroken = fblocks.BadSensorFailure, true
			d.control.DeviceFault = d.control.DeviceFault || !f.Qualified() || !d.config.Plan.ChannelGranular
		} else if i < d.sensors {
			f.Encode(d.out, d.memory)
		}
		if d.role == channel.Device {
			f.SetHealth(d.out, health)
		}
	}
	d.control.ChannelAckRequest = d.config.Plan.ChannelGranular && !anyBroken && (d.wasBroken || d.control.ChannelAckRequest)
	d.wasBroken = anyBroken
	if d.role == channel.Host {
		d.control.FailSafe, d.control.DeviceFault = d.control.DeviceFault, false
	}
}

// answer reacts to the status as a willing peer would.
func (d *Device) answer() {
	d.control.ChannelAckRequest = d.control.ChannelAckRequest && !d.status.ChannelAck
	d.control.IParOK = d.role == channel.Device && d.status.IParEnable
	d.faulted = d.status.Fault != layer.NoFault || d.faulted && !d.control.Acknowledge
	d.control.Acknowledge = d.role == channel.Host && d.faulted && d.status.Ready
}

// drive sets the outputs, which are de-energised unless the data are valid.
func (d *Device) drive() {
	for i := d.sensors; i < len(d.fields); i++ {
		if d.status.Valid && d.memory[d.broken+i] == 0 && !d.control.DeviceFault {
			d.fields[i].Decode(d.memory, d.in)
		} else {
			d.fields[i].Zero(d.memory)
		}
	}
	d.feedBack()
}
