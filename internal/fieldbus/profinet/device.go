package profinet

import (
	"crypto/sha256"
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/rpc"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// deviceCallPort is where a device's own calls come from.
const deviceCallPort = 0xC001

// Device presents a station as a PROFINET device, to one controller at a time.
// Like a new device it has no IP address until DCP gives it one, but it has its name.
type Device struct {
	station  *Station
	handover *Handover
	endpoint Endpoint
	identity wire.Identity
	server   rpc.Server

	// alias is the port that the device's cable goes to, as LLDP says until aliasUntil.
	alias      string
	aliasUntil time.Duration

	// delayed is an answer to Identify that waits for its turn.
	delayed   []byte
	delayedAt time.Duration

	// pulled and records have an entry for each submodule.
	pulled    []bool
	records   []map[uint16][]byte
	diagnoses []wire.Diagnosis
	// asked is a call that waits for the scan's answer.
	asked *scanCall

	// caller is who sent the packet that is being served, and callerTag its VLAN tag.
	caller    peer
	callerTag wire.Tag
	relation  *relation

	stopping bool
	stopAt   time.Duration
}

// DeviceMAC returns a simulated device's address: a locally administered one that follows from its name.
func DeviceMAC(name string) wire.MAC {
	sum := sha256.Sum256([]byte(name))
	sum[0] = 0x02
	return wire.MAC(sum[:6])
}

// NewDevice returns a device that sends its frames with send.
func NewDevice(s *Station, h *Handover, mac wire.MAC, send func([]byte) error) *Device {
	d := &Device{
		station: s, handover: h, endpoint: Endpoint{MAC: mac, CallPort: deviceCallPort, Send: send},
		identity: wire.Identity{MAC: mac, Name: s.Name, Type: s.Type, VendorID: s.VendorID, DeviceID: s.DeviceID, Instance: s.Instance},
		pulled:   make([]bool, len(s.Submodules)),
	}
	for _, m := range s.Submodules {
		records := map[uint16][]byte{}
		for _, r := range m.Records {
			records[r.Index] = r.Data
		}
		d.records = append(d.records, records)
	}
	d.server = rpc.Server{Object: s.object(), Interface: wire.DeviceInterface, Handle: d.serve}
	h.counters.Down("waiting for a controller")
	return d
}

// Receive is Machine's.
func (d *Device) Receive(now time.Duration, frame []byte) {
	header, payload, err := wire.ParseEthernet(frame)
	if header.Type == wire.TypeLLDP && header.To == wire.LLDPGroup {
		d.takeLLDP(now, payload)
	}
	if err != nil || header.To != d.endpoint.MAC && header.To != wire.Broadcast && header.To != wire.IdentifyGroup {
		return
	}
	switch id := wire.FrameID(payload); {
	case header.Type == wire.TypeARP:
		if a, ok := wire.ParseARP(payload); ok {
			d.endpoint.answerARP(a, d.replyTag(header))
		}
	case header.Type == wire.TypeIPv4:
		d.takePacket(now, header, payload)
	case header.Type != wire.TypePROFINET:
	case wire.IsDCP(id):
		d.takeDCP(now, header, payload)
	case d.relation == nil || header.From != d.relation.request.MAC:
	case wire.IsCyclic(id):
		d.relation.cyclic.consume(now, payload)
	case wire.IsAlarm(id):
		d.takeAlarmPacket(payload)
	}
}

// replyTag falls back on the station's VLAN, since a raw socket gets frames without their tags.
func (d *Device) replyTag(header wire.Ethernet) wire.Tag {
	if header.Tag != 0 {
		return header.Tag
	}
	return wire.NewTag(0, d.station.VLAN)
}

func (d *Device) takePacket(now time.Duration, header wire.Ethernet, payload []byte) {
	switch p, from, port, ok := d.endpoint.packet(header, payload); {
	case !ok:
	case d.relation != nil && d.relation.client.Expects(p):
		d.relation.client.Receive(now, p)
	case port == wire.RPCPort:
		tag := d.replyTag(header)
		d.caller, d.callerTag = from, tag
		d.server.Receive(now, p, func(p wire.Packet) { d.endpoint.sendPacket(wire.RPCPort, from, tag, p) })
	}
}

func (d *Device) serve(now time.Duration, call *rpc.Call) {
	var refusal wire.Status
	switch call.Operation {
	case wire.OpConnect:
		refusal = d.connect(now, call)
	case wire.OpControl, wire.OpRelease:
		refusal = d.control(now, call)
	default:
		refusal = d.access(now, call)
	}
	if refusal != 0 {
		d.handover.counters.Errors.Add(1)
		call.Respond(call.Operation.Failed()|refusal, nil)
	}
	if refusal != 0 && d.relation == nil && call.Operation == wire.OpConnect {
		d.handover.counters.Down(fmt.Sprintf("refused a controller: %v", wire.FailedConnect|refusal))
	}
}

// Tick is Machine's.
func (d *Device) Tick(now time.Duration) time.Duration {
	if d.delayed != nil && now >= d.delayedAt {
		_ = d.endpoint.Send(d.delayed) // the asker repeats its question
		d.delayed = nil
	}
	d.takeScanRecords(now)
	d.handover.flush()
	next := now + pollInterval
	switch r := d.relation; {
	case r == nil:
	case d.stopping && now >= d.stopAt:
		d.abort(wire.AbortAsked)
	case r.cyclic.expired(now):
		d.abort(wire.AbortHoldTime)
	case !r.cyclic.running && now >= r.nextStepBy:
		d.abort(wire.AbortStartUp)
	default:
		next = min(next, r.cyclic.provide(now))
		d.sendAlarm()
		if !r.alarms.tick(now) {
			d.abort(wire.AbortAlarm)
			break
		}
		r.client.Tick(now)
	}
	return next
}

// abort ends the relation and tells the controller.
func (d *Device) abort(reason wire.Status) {
	d.relation.alarms.abort(reason)
	d.end(reason)
}

func (d *Device) end(reason wire.Status) {
	d.relation = nil
	d.handover.invalidate()
	d.handover.counters.Down("the connection ended: " + reason.Error())
}

// Stop is Machine's.
func (d *Device) Stop(now time.Duration) {
	d.stopping = true
	if d.relation != nil {
		d.stopAt = now + d.relation.cyclic.lingerTime()
	}
}

// Stopped is Machine's.
func (d *Device) Stopped() bool { return d.stopping && d.relation == nil }
