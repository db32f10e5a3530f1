package livepage

import "github.com/fplc-runtime/fplc/supervise"

// event is a line of the journal.
type event struct {
	supervise.Event
	Tone  tone
	Label string
}

func newEvent(e supervise.Event) event {
	e.Time = e.Time.Local()
	switch {
	case !e.Kind.IsAlarm():
		return event{e, idle, string(e.Kind)}
	case e.Active:
		return event{e, bad, string(e.Kind)}
	}
	return event{e, good, "cleared"}
}

func (v *viewer) events(name string, size int, events []supervise.Event) list[event] {
	return section[supervise.Event, event]{
		name: name, size: size, row: newEvent,
		matches: func(e supervise.Event) bool { return v.matches(e.Source, e.Message, e.User, string(e.Kind)) },
	}.list(v.query, events)
}

// newestScanFirst reverses a history, but keeps the order within each scan: a cause stays above its effects.
func newestScanFirst(history []supervise.Event) []supervise.Event {
	result := make([]supervise.Event, 0, len(history))
	for end := len(history); end > 0; {
		start := end - 1
		for start > 0 && history[start-1].Scan == history[start].Scan && history[start-1].Time.Equal(history[start].Time) {
			start--
		}
		result, end = append(result, history[start:end]...), start
	}
	return result
}
