package profinet

import (
	"net/netip"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/rpc"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// MaxHoldTime is the longest data hold time that the cycle counter can span.
const MaxHoldTime = 1920 * time.Millisecond

const activityTimeUnit = 100 * time.Millisecond

// relation is a device's tie to its controller, from Connect to Release or an abort.
type relation struct {
	request *wire.ConnectRequest
	cyclic  *cyclic
	alarms  *alarms
	client  rpc.Client
	// matched marks the submodules that the controller expects as they are.
	matched     []bool
	differences []wire.Difference
	// nextStepBy is when a start-up that has stalled is given up.
	nextStepBy time.Duration
	// ready says that the controller has answered ApplicationReady, so that alarms may flow.
	ready bool

	// notifications[0] is under way while notifying is set.
	notifications []wire.Alarm
	notifying     bool
	alarmSequence uint16
	// plugged holds the submodules that wait for their parameters, by their alarm's number.
	plugged map[uint16]int
}

func (r *relation) keepAlive(now time.Duration) {
	r.nextStepBy = now + time.Duration(r.request.ActivityTimeout)*activityTimeUnit
}

func (d *Device) connect(now time.Duration, call *rpc.Call) wire.Status {
	request, err := wire.ParseConnectRequest(call.Blocks)
	if err != nil {
		return wire.FaultyArguments
	}
	if refusal := d.check(request); refusal != 0 {
		return refusal
	}
	places, err := request.Places()
	if err != nil {
		return wire.FaultyOffset
	}
	if d.stopping || d.relation != nil && d.relation.request.MAC != request.MAC {
		return wire.OutOfRelations
	}
	if d.relation != nil {
		d.abort(wire.AbortRerun)
	}
	if request.Output.FrameID == wire.FrameAny {
		request.Output.FrameID = request.Input.FrameID
	}
	d.relation = d.newRelation(now, request, places)
	response := wire.ConnectResponse{
		AR: request.AR, Session: request.Session, MAC: d.endpoint.MAC, InputID: request.Input.FrameID, OutputID: request.Output.FrameID,
		AlarmReference: request.Session, MaxLength: request.Alarm.MaxLength, Differences: d.relation.differences,
	}
	if request.Properties&wire.ARAdvancedStartup != 0 {
		response.Name = d.identity.Name
	}
	call.Respond(0, response.Marshal(request))
	d.handover.counters.Down("taking parameters from the controller " + request.Name)
	return 0
}

// check refuses what the device file rules out, and what would make no sense.
func (d *Device) check(r *wire.ConnectRequest) wire.Status {
	switch {
	case r.Type != wire.ARController:
		return wire.FaultyARType
	case r.ActivityTimeout == 0:
		return wire.FaultyARTimeout
	case r.Alarm.Timeout == 0:
		return wire.FaultyAlarmCR
	case !wire.IsCyclic(r.Input.FrameID), !wire.IsCyclic(r.Output.FrameID) && r.Output.FrameID != wire.FrameAny:
		return wire.FaultyFrameID
	}
	for _, cr := range []wire.CR{r.Input, r.Output} {
		switch {
		case cr.Class != 1 && cr.Class != 2:
			return wire.FaultyClass
		case cr.Size < wire.MinCyclicData || cr.Size > wire.MaxCyclicData:
			return wire.FaultyDataLength
		case !slices.Contains(d.station.SendClocks, cr.SendClock):
			return wire.FaultySendClock
		case cr.Reduction == 0 || cr.Interval() < d.station.MinInterval:
			return wire.FaultyReduction
		case cr.Hold == 0 || cr.HoldTime() > MaxHoldTime:
			return wire.FaultyHold
		}
	}
	for _, e := range r.Expected {
		if i := d.station.find(e.Address); i >= 0 {
			if m := d.station.Submodules[i]; m.Module == e.Module && m.Submodule == e.Submodule && m.Expected != e {
				return wire.FaultySize
			}
		}
	}
	return 0
}

func (d *Device) newRelation(now time.Duration, request *wire.ConnectRequest, places []wire.Place) *relation {
	controller := peer{d.caller.mac, netip.AddrPortFrom(d.caller.address.Addr(), wire.RPCPort)}
	tag := d.callerTag
	r := &relation{
		request: request, matched: make([]bool, len(d.station.Submodules)), plugged: map[uint16]int{},
		cyclic: newCyclic(now, d.station, d.handover, &d.endpoint, request.MAC, request.Input, request.Output),
		alarms: newAlarms(&d.endpoint, request.MAC, request.Alarm, request.Session, request.Alarm.Reference),
		client: rpc.Client{
			Object: request.Object, Interface: wire.ControllerInterface, Activity: newUUID(),
			Send: func(p wire.Packet) { d.endpoint.sendPacket(d.endpoint.CallPort, controller, tag, p) },
		},
	}
	r.keepAlive(now)
	r.cyclic.problem = len(d.diagnoses) > 0
	for at, e := range request.Expected {
		i := d.station.find(e.Address)
		if i >= 0 && d.station.Submodules[i].Expected == e {
			r.matched[i], r.cyclic.usable[i] = true, !d.pulled[i]
			r.cyclic.own[i], r.cyclic.theirs[i] = places[at].Input, places[at].Output
		}
		if i < 0 || !r.cyclic.usable[i] {
			r.differences = append(r.differences, d.difference(e, i))
		}
	}
	return r
}

// difference says what is there in place of e. i is the submodule at its address, or -1.
func (d *Device) difference(e wire.Expected, i int) wire.Difference {
	difference := wire.Difference{Address: e.Address, ModuleState: wire.ProperModule, SubmoduleState: wire.NoSubmodule}
	inSlot := slices.IndexFunc(d.station.Submodules, func(m Submodule) bool { return m.Slot == e.Slot })
	if inSlot < 0 {
		difference.ModuleState, difference.WholeSlot = wire.NoModule, true
		return difference
	}
	if difference.Module = d.station.Submodules[inSlot].Module; difference.Module != e.Module {
		difference.ModuleState = wire.WrongModule
	}
	if i >= 0 && !d.pulled[i] {
		difference.Submodule, difference.SubmoduleState = d.station.Submodules[i].Submodule, wire.WrongSubmodule
	}
	return difference
}

func (d *Device) control(now time.Duration, call *rpc.Call) wire.Status {
	m, err := wire.ParseControl(call.Blocks)
	r := d.relation
	if err != nil {
		return wire.FaultyArguments
	}
	if r == nil || m.AR != r.request.AR || m.Session != r.request.Session {
		return wire.UnknownRelation
	}
	ready := wire.Control{Step: wire.ApplicationReady, AR: m.AR, Session: m.Session, Alarm: m.Alarm}
	switch i, isPlugged := r.plugged[m.Alarm]; {
	case m.Step == wire.Release:
		d.end(wire.AbortReleased)
	case m.Step == wire.PrmEnd && !r.cyclic.running:
		r.cyclic.run(now)
		ready.Differences = r.differences
		d.announce(ready)
	case m.Step == wire.PlugPrmEnd && isPlugged:
		delete(r.plugged, m.Alarm)
		r.cyclic.usable[i], ready.Step = !d.pulled[i], wire.PlugApplicationReady
		d.announce(ready)
	default:
		return wire.StateConflict
	}
	m.Done, m.Differences = true, nil
	call.Respond(0, m.Marshal())
	return 0
}

// announce tells the controller that the device, or a plugged submodule, is ready.
func (d *Device) announce(ready wire.Control) {
	r := d.relation
	r.client.Call(wire.OpControl, ready.Marshal(), func(_ time.Duration, _ []byte, err error) {
		if err != nil {
			d.abort(wire.AbortCall)
			return
		}
		r.ready = true
		d.handover.counters.SetProblem("")
		d.handover.counters.Up()
	})
}
