package capture

import (
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/profisafe"
)

func (a *analysis) takeAlarm(header wire.Ethernet, payload []byte) error {
	p, err := wire.ParseRTA(payload)
	if err != nil || p.Type != wire.RTAData && p.Type != wire.RTAError {
		return err
	}
	p.Acknowledged = 0 // it may have moved on in a repeat
	line, packet := streamKey{header.From, header.To, wire.FrameID(payload)}, string(p.Marshal())
	if a.lastAlarm[line] == packet {
		return nil
	}
	remember(a.lastAlarm, line, packet)
	r := a.latest[pair{header.To, header.From}]
	if p.Type == wire.RTAError {
		a.say("%s ends the connection with %s: %v", a.name(header.From), a.name(header.To), p.Status())
		cause := "the PROFINET connection has ended: " + p.Status().Error()
		r.end(cause)
		a.latest[pair{header.From, header.To}].end(cause)
		return nil
	}
	alarm, err := wire.ParseAlarm(p.Body)
	if err != nil || alarm.Ack {
		return err
	}
	diagnoses, err := alarm.Diagnoses()
	a.sayDiagnoses(header.From, diagnoses)
	if len(diagnoses) == 0 {
		a.say("%s %v: %v", a.name(header.From), alarm.Address, alarm.Type)
	}
	if r != nil && (alarm.Type == wire.AlarmPull || alarm.Type == wire.AlarmPullModule) {
		for _, t := range r.input.taps {
			if at := t.connection.key.address; at == alarm.Address || alarm.WholeModule() && at.Slot == alarm.Slot {
				t.connection.passivate("its module was pulled")
			}
		}
	}
	return err
}

func (a *analysis) sayDiagnoses(from wire.MAC, diagnoses []wire.Diagnosis) {
	for _, d := range diagnoses {
		words := ""
		if !d.Vendor {
			words = profisafe.Diagnosis(d.Code).Meaning()
		}
		switch d.Change {
		case wire.Appears:
			words = d.Describe(words)
		case wire.AllGone:
			words = "all diagnoses are gone"
		default:
			words = "gone: " + d.Describe(words)
		}
		a.say("%s %v: %s", a.name(from), d.Address, words)
	}
}
