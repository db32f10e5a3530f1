package profinet

import (
	"errors"
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// maxPendingCalls bounds what a device can make the controller queue by plugging modules.
const maxPendingCalls = 4096

func (c *Controller) takeAlarmPacket(now time.Duration, payload []byte) {
	p, err := wire.ParseRTA(payload)
	if err != nil || p.To != c.request.Alarm.Reference {
		c.handover.counters.Errors.Add(1)
		return
	}
	if p.Type == wire.RTAError {
		c.end(now, fmt.Errorf("the device ended the connection: %w", p.Status()))
		return
	}
	body, isNew := c.alarms.receive(p)
	if !isNew {
		return
	}
	alarm, err := wire.ParseAlarm(body)
	if err != nil || alarm.Ack || c.client.Pending() > maxPendingCalls {
		c.abort(now, wire.AbortAsked, errors.New("the device sent a malformed alarm, or too many"))
		return
	}
	c.alarms.send(wire.Alarm{High: p.High, Ack: true, Type: alarm.Type, Address: alarm.Address, Specifier: alarm.Specifier})
	c.takeAlarm(alarm)
}

func (c *Controller) takeAlarm(a wire.Alarm) {
	i := c.station.find(a.Address)
	switch a.Type {
	case wire.AlarmPull, wire.AlarmPullModule, wire.AlarmControlled:
		for j, m := range c.station.Submodules {
			if j == i || a.WholeModule() && m.Slot == a.Slot {
				c.health.takeDiagnosis(wire.Diagnosis{Address: m.Address, Change: wire.AllGone})
				c.setCondition(j, a.Type.String(), false)
			}
		}
	case wire.AlarmPlug, wire.AlarmPlugWrong, wire.AlarmReleased:
		c.plugged(i, a)
	case wire.AlarmUpload:
		c.takeUploadRequest(i, a)
	case wire.AlarmReturn:
		if i >= 0 && c.cyclic.usable[i] {
			c.setCondition(i, "", true)
		}
	default:
		diagnoses, err := a.Diagnoses()
		if err != nil || len(diagnoses) == 0 {
			c.health.event(a, fmt.Sprintf("%v, with data 0x%04X %.64x", a.Type, a.Format, a.Data))
			return
		}
		for _, d := range diagnoses {
			c.health.takeDiagnosis(d)
		}
	}
}

// plugged gives a submodule that is back its parameters. Its data stay bad until the device says otherwise.
func (c *Controller) plugged(i int, a wire.Alarm) {
	if i < 0 {
		c.health.event(a, a.Type.String())
	} else if m := &c.station.Submodules[i]; a.Type == wire.AlarmPlugWrong {
		c.setCondition(i, fmt.Sprintf("%v: its ident numbers are 0x%08X and 0x%08X, not 0x%08X and 0x%08X",
			a.Type, a.Module, a.Submodule, m.Module, m.Submodule), false)
	} else {
		c.setCondition(i, "", true)
		c.writeParameters(i)
	}
	if a.Type != wire.AlarmPlugWrong {
		c.endParameters(wire.PlugPrmEnd, a.Specifier&wire.SpecifierSequence)
	}
}

func (c *Controller) takeUploadRequest(i int, a wire.Alarm) {
	requests, err := a.IParRequests()
	if err != nil || i < 0 || c.station.Submodules[i].Connection == NoConnection {
		c.health.event(a, fmt.Sprintf("%v, which is served only for a connection's iParameters", a.Type))
		return
	}
	for _, request := range requests {
		c.handover.deliver(channel.Record{Kind: channel.RecordRequest, Slot: c.station.Submodules[i].Connection, Data: request})
	}
}

// setCondition says what is the matter with a submodule, and whether its data may be used.
func (c *Controller) setCondition(i int, words string, usable bool) {
	c.cyclic.usable[i] = usable
	c.health.setCondition(i, condition{words, usable})
	if c.state == exchanging {
		c.handover.counters.SetProblem(c.health.problem())
	}
}

// explain looks a submodule up in a device's list of differences.
func explain(differences []wire.Difference, e wire.Expected) (words string, usable, differs bool) {
	for _, d := range differences {
		// A module that is missing or wrong takes all its submodules with it, listed or not.
		if d.Covers(e.Address) || d.Slot == e.Slot && d.ModuleState <= wire.WrongModule {
			words, usable = d.Explain(e)
			return words, usable, true
		}
	}
	return "", true, false
}
