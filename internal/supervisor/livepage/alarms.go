package livepage

import (
	"cmp"
	"maps"
	"slices"

	"github.com/fplc-runtime/fplc/supervise"
)

// alarms are the active ones. An alarm whose message changes keeps its place and
// its first message, so that a repaired fault is still the first cause.
type alarms map[alarmKey]alarm

type alarmKey struct {
	kind   supervise.EventKind
	source string
}

type alarm struct {
	// Event raised the alarm.
	supervise.Event
	latest string
}

func (a alarms) update(u *supervise.Update) {
	a.apply(u.Events)
	if !u.Full {
		return
	}
	active := alarms{}
	active.apply(u.Alarms)
	maps.DeleteFunc(a, func(key alarmKey, _ alarm) bool { return !active[key].Active })
	a.apply(u.Alarms)
}

func (a alarms) apply(events []supervise.Event) {
	for _, e := range events {
		key := alarmKey{e.Kind, e.Source}
		switch raised, known := a[key]; {
		case !e.Kind.IsAlarm():
		case !e.Active:
			delete(a, key)
		case known:
			a[key] = alarm{raised.Event, e.Message}
		default:
			a[key] = alarm{e, e.Message}
		}
	}
}

// list returns the alarms in the order in which they were raised.
func (a alarms) list() []supervise.Event {
	events := make([]supervise.Event, 0, len(a))
	for _, active := range a {
		if active.latest != active.Message {
			active.Message += ". Now: " + active.latest
		}
		events = append(events, active.Event)
	}
	slices.SortFunc(events, func(x, y supervise.Event) int { return cmp.Compare(x.Sequence, y.Sequence) })
	return events
}

func (a alarms) trip(block string) (alarm, bool) {
	trip, ok := a[alarmKey{supervise.Trip, block}]
	return trip, ok
}
