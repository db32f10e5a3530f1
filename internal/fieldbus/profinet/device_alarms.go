package profinet

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// maxNotifications bounds the alarms that wait for the controller. Past it the relation ends.
const maxNotifications = 1024

// diagnose records that a submodule's diagnosis has come or gone.
func (d *Device) diagnose(i int, code uint16, appears bool) {
	diagnosis := wire.Diagnosis{Address: d.station.Submodules[i].Address, Channel: wire.WholeSubmodule, Code: code, Change: wire.Appears}
	at := slices.Index(d.diagnoses, diagnosis)
	alarm := wire.Alarm{Type: wire.AlarmDiagnosis, Format: wire.FormatChannel}
	switch {
	case appears && at < 0 && len(d.diagnoses) < maxDiagnoses:
		d.diagnoses = append(d.diagnoses, diagnosis)
	case !appears && at >= 0:
		d.diagnoses = slices.Delete(d.diagnoses, at, at+1)
		alarm.Type, diagnosis.Change = wire.AlarmDiagnosisGone, wire.Gone
		if d.hasDiagnosis(diagnosis.Address) {
			alarm.Type, diagnosis.Change = wire.AlarmDiagnosis, wire.GoneOthersRemain
		}
	default:
		return
	}
	alarm.Data = diagnosis.Marshal()
	d.notify(i, alarm)
}

func (d *Device) hasDiagnosis(a wire.Address) bool {
	return slices.ContainsFunc(d.diagnoses, func(known wire.Diagnosis) bool { return known.Address == a })
}

// SetPulled pulls the submodule at a, or plugs it in again.
func (d *Device) SetPulled(a wire.Address, pulled bool) {
	i := d.station.find(a)
	if i < 0 || d.pulled[i] == pulled {
		return
	}
	d.pulled[i] = pulled
	if !pulled {
		d.notify(i, wire.Alarm{Type: wire.AlarmPlug})
		return
	}
	d.diagnoses = slices.DeleteFunc(d.diagnoses, func(known wire.Diagnosis) bool { return known.Address == a })
	if d.relation != nil {
		d.relation.cyclic.usable[i] = false
	}
	d.notify(i, wire.Alarm{Type: wire.AlarmPull})
}

// notify queues an alarm about a submodule, if a controller has it.
func (d *Device) notify(i int, alarm wire.Alarm) {
	r := d.relation
	if r == nil {
		return
	}
	r.cyclic.problem = len(d.diagnoses) > 0
	if !r.matched[i] {
		return
	}
	if len(r.notifications) == maxNotifications {
		d.abort(wire.AbortAlarm)
		return
	}
	m := &d.station.Submodules[i]
	alarm.Address, alarm.Module, alarm.Submodule, alarm.Specifier = m.Address, m.Module, m.Submodule, r.alarmSequence
	if alarm.Type == wire.AlarmPlug {
		r.plugged[r.alarmSequence] = i
	}
	r.alarmSequence = (r.alarmSequence + 1) & wire.SpecifierSequence
	if alarm.Format == wire.FormatChannel && d.hasDiagnosis(m.Address) {
		alarm.Specifier |= wire.SpecifierChannelDiagnosis | wire.SpecifierSubmoduleDiagnosis
	}
	if alarm.Format == wire.FormatChannel && r.cyclic.problem {
		alarm.Specifier |= wire.SpecifierARDiagnosis
	}
	r.notifications = append(r.notifications, alarm)
}

// sendAlarm sends the next notification, once the controller has acknowledged the last.
func (d *Device) sendAlarm() {
	if r := d.relation; r.ready && !r.notifying && len(r.notifications) > 0 {
		r.notifying = true
		r.alarms.send(r.notifications[0])
	}
}

func (d *Device) takeAlarmPacket(payload []byte) {
	r := d.relation
	p, err := wire.ParseRTA(payload)
	if err != nil || p.To != r.request.Session {
		d.handover.counters.Errors.Add(1)
		return
	}
	if p.Type == wire.RTAError {
		d.end(p.Status())
		return
	}
	body, isNew := r.alarms.receive(p)
	if !isNew || !r.notifying {
		return
	}
	if ack, err := wire.ParseAlarm(body); err == nil && ack.Ack && ack.Type == r.notifications[0].Type {
		r.notifications, r.notifying = r.notifications[1:], false
	}
}
