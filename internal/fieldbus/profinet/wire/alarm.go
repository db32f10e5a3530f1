package wire

import (
	"errors"
	"fmt"
)

// The types of packet in the alarms' transport.
const (
	RTAData  = 1
	RTAAck   = 3
	RTAError = 4
)

// RTA is one packet of the alarms' transport.
type RTA struct {
	High                   bool
	To, From               uint16
	Type                   uint8
	Sequence, Acknowledged uint16
	Body                   []byte
}

// IsAlarm says whether a frame id belongs to the alarms' transport.
func IsAlarm(id uint16) bool { return id == FrameAlarmHigh || id == FrameAlarmLow }

// ParseRTA reads a PROFINET payload.
func ParseRTA(payload []byte) (RTA, error) {
	c := cursor{rest: payload}
	p := RTA{High: c.u16() == FrameAlarmHigh, To: c.u16(), From: c.u16(), Type: c.u8() & 0x0F}
	c.take(1)
	p.Sequence, p.Acknowledged = c.u16(), c.u16()
	p.Body = c.take(int(c.u16()))
	return p, c.err()
}

// Marshal returns the PROFINET payload.
func (p RTA) Marshal() []byte {
	const version, window, wantsAck = 0x10, 0x01, 0x10
	id, flags := uint16(FrameAlarmLow), uint8(window)
	if p.High {
		id = FrameAlarmHigh
	}
	if p.Type == RTAData {
		flags |= wantsAck
	}
	var b builder
	b.u16(id, p.To, p.From)
	b.octets(version|p.Type, flags)
	b.u16(p.Sequence, p.Acknowledged)
	b.sized(func() { b.octets(p.Body...) })
	return b.out
}

// Status returns the reason that an RTAError packet gives.
func (p RTA) Status() Status { return Status((&cursor{rest: p.Body}).u32()) }

// AlarmType says what an alarm is about.
type AlarmType uint16

// The alarm types that are acted on.
const (
	AlarmDiagnosis     AlarmType = 0x01
	AlarmProcess       AlarmType = 0x02
	AlarmPull          AlarmType = 0x03
	AlarmPlug          AlarmType = 0x04
	AlarmControlled    AlarmType = 0x08
	AlarmReleased      AlarmType = 0x09
	AlarmPlugWrong     AlarmType = 0x0A
	AlarmReturn        AlarmType = 0x0B
	AlarmDiagnosisGone AlarmType = 0x0C
	AlarmUpload        AlarmType = 0x1E
	AlarmPullModule    AlarmType = 0x1F
)

var alarmNames = map[AlarmType]string{
	AlarmDiagnosis: "diagnosis", AlarmProcess: "process alarm", AlarmPull: "submodule pulled",
	AlarmPlug: "submodule plugged", 0x05: "status alarm", 0x06: "parameters changed on the device",
	0x07: "media redundancy alarm", AlarmControlled: "taken over by an engineering tool",
	AlarmReleased: "released by its former owner", AlarmPlugWrong: "wrong submodule plugged",
	AlarmReturn: "data valid again", AlarmDiagnosisGone: "diagnosis gone", 0x0E: "port changed",
	0x11: "network component problem", AlarmUpload: "request to save or restore parameters",
	AlarmPullModule: "module pulled",
}

func (t AlarmType) String() string { return lookUp(alarmNames, t, "alarm of type") }

// The bits of an alarm's specifier above its sequence number.
const (
	SpecifierSequence           = 0x07FF
	SpecifierChannelDiagnosis   = 0x0800
	SpecifierSubmoduleDiagnosis = 0x2000
	SpecifierARDiagnosis        = 0x8000
)

// Alarm is a notification, or its acknowledgement.
type Alarm struct {
	High, Ack bool
	Type      AlarmType
	Address
	// Module and Submodule are ident numbers, in a notification.
	Module, Submodule uint32
	Specifier         uint16
	// Format says what Data holds. Both may be absent.
	Format uint16
	Data   []byte
	// Status is in an acknowledgement.
	Status Status
}

// WholeModule says that the alarm is about every submodule of its slot. Subslot 0 is the older way to say so.
func (a Alarm) WholeModule() bool { return a.Type == AlarmPullModule || a.Subslot == 0 }

const (
	blockAlarmHigh  = 0x0001
	blockAlarmLow   = 0x0002
	blockIParameter = 0x0F02

	formatMaintenance = 0x8100
	formatIParameter  = 0x8201
)

// ParseAlarm reads the body of an RTAData packet.
func ParseAlarm(body []byte) (Alarm, error) {
	kind, _, c := (&cursor{rest: body}).block()
	a := Alarm{High: kind&^blockResponse == blockAlarmHigh, Ack: kind&blockResponse != 0}
	if !a.High && kind&^blockResponse != blockAlarmLow {
		return a, fmt.Errorf("block 0x%04X is not an alarm", kind)
	}
	a.Type, a.Address = AlarmType(c.u16()), c.address()
	if a.Ack {
		a.Specifier, a.Status = c.u16(), Status(c.u32())
		return a, c.err()
	}
	a.Module, a.Submodule, a.Specifier = c.u32(), c.u32(), c.u16()
	if len(c.rest) >= 2 && be.Uint16(c.rest) == formatMaintenance {
		c.take(2)
		c.block() // a summary of what the diagnosis after it says in full
	}
	if len(c.rest) > 0 {
		a.Format = c.u16()
		a.Data = c.rest
	}
	return a, c.err()
}

// Marshal returns the body of an RTAData packet.
func (a Alarm) Marshal() []byte {
	kind := uint16(blockAlarmLow)
	if a.High {
		kind = blockAlarmHigh
	}
	if a.Ack {
		kind |= blockResponse
	}
	var b builder
	b.block(kind, func() {
		b.u16(uint16(a.Type))
		b.address(a.Address)
		if a.Ack {
			b.u16(a.Specifier)
			b.u32(uint32(a.Status))
			return
		}
		b.u32(a.Module, a.Submodule)
		b.u16(a.Specifier)
		if a.Format != 0 || len(a.Data) > 0 {
			b.u16(a.Format)
			b.octets(a.Data...)
		}
	})
	return b.out
}

// IParRequestSize is the size of a request to the iPar-Server: four 32-bit words.
const IParRequestSize = 16

// UploadAlarm returns the notification that carries a request to the iPar-Server.
func UploadAlarm(request []byte) Alarm {
	var b builder
	b.block(blockIParameter, func() {
		b.u16(0)
		b.octets(request...)
	})
	return Alarm{Type: AlarmUpload, Format: formatIParameter, Data: b.out}
}

// IParRequests returns the requests to the iPar-Server in an AlarmUpload.
func (a Alarm) IParRequests() (requests [][]byte, err error) {
	if a.Format != formatIParameter {
		return nil, errors.New("the alarm is not for the iPar-Server")
	}
	err = eachBlock(a.Data, func(_, _ uint16, c *cursor) {
		c.take(2)
		requests = append(requests, c.take(IParRequestSize))
	})
	return requests, err
}
