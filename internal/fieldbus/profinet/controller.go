package profinet

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/rpc"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

const (
	retryAfter = 500 * time.Millisecond
	// readyTimeout is how long a device may take from the end of its parameters to being ready.
	readyTimeout = 300 * time.Second
	// slowStart is when that wait becomes worth telling of.
	slowStart      = 2 * time.Second
	releaseTimeout = 500 * time.Millisecond
	controllerName = "fplc"
)

// controllerObject has no vendor id, since the project has none.
var controllerObject = wire.Object(1, 1, 0)

type controllerState uint8

const (
	resting controllerState = iota
	finding
	connecting
	parameterising
	exchanging
	lingering
	releasing
	stopped
)

// Controller keeps one device connected. It goes from finding to exchanging, and
// after any failure rests and starts again, until Stop.
type Controller struct {
	station   *Station
	handover  *Handover
	endpoint  Endpoint
	tag       wire.Tag
	request   *wire.ConnectRequest
	places    []wire.Place
	health    health
	announcer announcer

	state controllerState
	// deadline ends the states that wait for a time.
	deadline time.Duration
	// lost is why the last relation ended, until there is a new one.
	lost           error
	finder         *finder
	device         peer
	client         *rpc.Client
	server         rpc.Server
	recordSequence uint16
	// cyclic and alarms exist from parameterising to releasing.
	cyclic *cyclic
	alarms *alarms
}

// NewController returns a controller. Those that share an endpoint need different numbers,
// and number 0 sends the LLDP for all.
func NewController(s *Station, h *Handover, e Endpoint, number uint16) (*Controller, error) {
	request, err := s.Request()
	if err != nil {
		return nil, err
	}
	request.MAC, request.Object, request.Name = e.MAC, controllerObject, controllerName
	request.Input.FrameID += number
	c := &Controller{station: s, handover: h, endpoint: e, request: request, health: newHealth(s, h), client: &rpc.Client{}}
	if number == 0 && !s.NoLLDP {
		c.announcer = newAnnouncer(e)
	}
	if s.VLAN != 0 {
		c.tag = wire.NewTag(0, s.VLAN)
	}
	c.server = rpc.Server{Object: controllerObject, Interface: wire.ControllerInterface, Handle: c.serve}
	c.places, err = request.Places()
	return c, err
}

// Receive is Machine's.
func (c *Controller) Receive(now time.Duration, frame []byte) {
	header, payload, err := wire.ParseEthernet(frame)
	ours := header.From == c.device.mac
	if err != nil || !ours && c.state != finding || header.To != c.endpoint.MAC && header.To != wire.Broadcast {
		return
	}
	switch id := wire.FrameID(payload); {
	case header.Type == wire.TypeARP:
		c.takeARP(ours, payload)
	case header.Type == wire.TypeIPv4 && ours:
		c.takePacket(now, header, payload)
	case header.Type != wire.TypePROFINET:
	case wire.IsDCP(id) && c.state == finding:
		if d, err := wire.ParseDCP(payload); err == nil {
			c.finder.takeDCP(now, header.From, d)
		}
	case c.cyclic == nil:
	case wire.IsCyclic(id):
		c.cyclic.consume(now, payload)
	case wire.IsAlarm(id):
		c.takeAlarmPacket(now, payload)
	}
}

func (c *Controller) takeARP(ours bool, payload []byte) {
	a, ok := wire.ParseARP(payload)
	if ok && c.state == finding {
		c.finder.takeARP(a)
	}
	if ok && ours {
		c.endpoint.answerARP(a, c.tag)
	}
}

func (c *Controller) takePacket(now time.Duration, header wire.Ethernet, payload []byte) {
	switch p, from, port, ok := c.endpoint.packet(header, payload); {
	case !ok:
	case c.client.Expects(p):
		c.device = from // a device may answer from another port, which later calls then use
		c.client.Receive(now, p)
	case port == wire.RPCPort:
		c.server.Receive(now, p, func(p wire.Packet) { c.endpoint.sendPacket(wire.RPCPort, from, c.tag, p) })
	}
}

// Tick is Machine's.
func (c *Controller) Tick(now time.Duration) time.Duration {
	c.announcer.tick(now)
	c.advance(now)
	next := now + pollInterval
	switch {
	case c.cyclic == nil:
	case c.cyclic.expired(now):
		c.abort(now, wire.AbortHoldTime, c.cyclic.whyExpired())
	case !c.alarms.tick(now):
		c.abort(now, wire.AbortAlarm, errors.New("the device did not confirm an alarm's acknowledgement"))
	default:
		next = min(next, c.cyclic.provide(now))
	}
	c.takeScanRecord()
	c.client.Tick(now)
	c.handover.flush()
	return next
}

func (c *Controller) advance(now time.Duration) {
	switch {
	case c.state == finding:
		if ready, err := c.finder.tick(now); err != nil {
			c.end(now, err)
		} else if ready {
			c.connect()
		}
	case now < c.deadline:
		if c.state == parameterising && c.deadline-now < readyTimeout-slowStart {
			c.handover.counters.Down("waiting for the device to take its parameters and become ready")
		}
	case c.state == resting:
		c.state, c.finder = finding, newFinder(now, c.station, &c.endpoint, c.tag, c.health.tell)
	case c.state == parameterising:
		c.abort(now, wire.AbortStartUp, fmt.Errorf("the device did not become ready within %v", readyTimeout))
	case c.state == lingering:
		c.state, c.deadline = releasing, now+releaseTimeout
		c.client.Cancel()
		c.client.Call(wire.OpRelease, c.control(wire.Release, 0), func(now time.Duration, _ []byte, _ error) { c.end(now, nil) })
	case c.state == releasing:
		c.abort(now, wire.AbortAsked, nil)
	}
}

func (c *Controller) connect() {
	c.state, c.recordSequence = connecting, 0
	c.device = peer{c.finder.device.MAC, netip.AddrPortFrom(c.station.Address.Addr(), wire.RPCPort)}
	found := c.finder.device
	c.client = &rpc.Client{
		Object: wire.Object(c.station.Instance, found.DeviceID, found.VendorID), Interface: wire.DeviceInterface, Activity: newUUID(),
		Send: func(p wire.Packet) { c.endpoint.sendPacket(c.endpoint.CallPort, c.device, c.tag, p) },
	}
	// A new reference keeps the last relation's late alarms out of this one.
	c.request.AR, c.request.Session = newUUID(), c.request.Session%0xFFFF+1
	c.request.Alarm.Reference = c.request.Session
	c.client.Call(wire.OpConnect, c.request.Marshal(), func(now time.Duration, blocks []byte, err error) {
		if err == nil {
			err = c.connected(now, blocks)
		}
		if err != nil {
			c.end(now, fmt.Errorf("the device at %v did not accept the connection: %w", c.station.Address.Addr(), err))
		}
	})
}

func (c *Controller) connected(now time.Duration, blocks []byte) error {
	r, err := wire.ParseConnectResponse(blocks)
	if err != nil {
		return err
	}
	if r.AR != c.request.AR || !wire.IsCyclic(r.InputID) || !wire.IsCyclic(r.OutputID) {
		return errors.New("its response is for another connection, or lacks the frame ids")
	}
	input, output := c.request.Input, c.request.Output
	input.FrameID, output.FrameID = r.InputID, r.OutputID
	// Frames start now, since some devices want to see one before the end of their parameters.
	c.cyclic = newCyclic(now, c.station, c.handover, &c.endpoint, c.device.mac, output, input)
	c.alarms = newAlarms(&c.endpoint, c.device.mac, c.request.Alarm, c.request.Alarm.Reference, r.AlarmReference)
	c.state, c.deadline = parameterising, now+readyTimeout
	if err := c.finder.otherKind(); err != nil {
		c.health.tell(err.Error() + "; the file allows that")
	}
	for i, place := range c.places {
		c.cyclic.own[i], c.cyclic.theirs[i] = place.Output, place.Input
		words, usable, _ := explain(r.Differences, c.station.Submodules[i].Expected)
		c.setCondition(i, words, usable)
	}
	for i := range c.places {
		c.writeParameters(i)
	}
	c.endParameters(wire.PrmEnd, 0)
	return nil
}

func (c *Controller) control(step wire.Step, alarm uint16) []byte {
	return wire.Control{Step: step, AR: c.request.AR, Session: c.request.Session, Alarm: alarm}.Marshal()
}

func (c *Controller) endParameters(step wire.Step, alarm uint16) {
	c.client.Call(wire.OpControl, c.control(step, alarm), func(now time.Duration, _ []byte, err error) {
		if err != nil {
			c.abort(now, wire.AbortCall, fmt.Errorf("the device did not accept the end of its parameters: %w", err))
		}
	})
}

// serve answers the device's calls, which all say that something is ready.
func (c *Controller) serve(now time.Duration, call *rpc.Call) {
	m, err := wire.ParseControl(call.Blocks)
	switch {
	case err != nil || call.Operation != wire.OpControl:
		call.Respond(call.Operation.Failed()|wire.FaultyArguments, nil)
		return
	case c.cyclic == nil || m.AR != c.request.AR:
		call.Respond(wire.FailedControl|wire.UnknownRelation, nil)
		return
	case m.Step != wire.ApplicationReady && m.Step != wire.PlugApplicationReady:
		call.Respond(wire.FailedControl|wire.StateConflict, nil)
		return
	}
	call.Respond(0, wire.Control{Step: m.Step, Done: true, AR: m.AR, Session: m.Session, Alarm: m.Alarm}.Marshal())
	for i := range c.station.Submodules {
		if words, usable, differs := explain(m.Differences, c.station.Submodules[i].Expected); differs && c.cyclic.usable[i] {
			c.setCondition(i, words, usable)
		}
	}
	if m.Step == wire.ApplicationReady && c.state == parameterising {
		c.state, c.lost = exchanging, nil
		c.cyclic.run(now)
		c.handover.counters.SetProblem(c.health.problem())
		c.handover.counters.Up()
		c.readDiagnoses()
		c.readNameplate()
	}
}

// abort ends the relation and tells the device.
func (c *Controller) abort(now time.Duration, reason wire.Status, why error) {
	c.alarms.abort(reason)
	c.end(now, why)
}

// end gives up the attempt or the relation.
func (c *Controller) end(now time.Duration, why error) {
	c.client.Cancel()
	c.cyclic, c.alarms = nil, nil
	c.handover.invalidate()
	if c.state >= lingering {
		c.state = stopped
		c.handover.counters.Down("the channel is closed")
		return
	}
	if c.state == exchanging {
		c.lost = why
	} else if c.lost != nil {
		why = fmt.Errorf("%w; since then: %w", c.lost, why)
	}
	c.state, c.deadline = resting, now+retryAfter
	c.handover.counters.Errors.Add(1)
	c.handover.counters.Down(why.Error())
}

// Stop is Machine's. The last image goes out a few times, and then the device is released.
func (c *Controller) Stop(now time.Duration) {
	if c.state >= lingering {
		return
	}
	c.state = lingering
	c.announcer.stop()
	if c.cyclic == nil {
		c.end(now, nil)
		return
	}
	c.deadline = now + c.cyclic.lingerTime()
}

// Stopped is Machine's.
func (c *Controller) Stopped() bool { return c.state == stopped }
